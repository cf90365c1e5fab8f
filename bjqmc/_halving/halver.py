"""One halving, for pools and users' rows alike: pair, sign, round, split."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._common.jobs import Job
from .._common.types import Floats, Indices, Points, Signs
from .._kernel.rng import derive_key
from .._kernel.rounding import find_odd, round_pivotal, trade
from . import tuning
from .runs import Runs, cut_tasks
from .signer import Signer


def count_digits(n_rows: int) -> int:
    """Return how many binary digits of `n_rows` masses are worth balancing.

    Rounding the rest away adds a variance of about `n_rows / 4**digits`.
    """
    return (n_rows.bit_length() + 1) // 2 + tuning.GUARD_DIGITS


class Sets(NamedTuple):
    """A partition in the making. Set i is to be `rows[edges[i]:edges[i + 1]]`."""

    rows: Indices
    edges: Indices
    key: int


@dataclass(frozen=True)
class Halver:
    """Halves rows of `points` by one method, as part of one job."""

    signer: Signer
    points: Points
    job: Job

    def pair(self, runs: Runs) -> None:
        """Reorder each run in place, so that consecutive rows are neighbours."""
        self.signer.pair(self.points, runs, self.job)

    def sign(self, runs: Runs) -> Signs:
        """Return a sign for each pair of consecutive rows. Runs have even lengths."""
        signs = np.empty(len(runs.rows) // 2, np.int8)
        segment = self.signer.segment
        cuts = np.arange(0, len(signs), segment, dtype=np.int64)
        self.job.map(
            lambda walks: self.signer.sign(self.points, runs, walks, signs),
            cut_tasks(np.union1d(runs.bounds // 2, cuts), segment),
        )
        return signs

    def round(self, runs: Runs, mass: Floats, digits: int, keep: int = 0) -> None:
        """Round the masses of paired rows in place, a binary digit at a time.

        For each digit, from the least significant, the rows that have it are halved:
        one half rounds up and the other down. So each mass keeps its expectation and
        stays between its floor and its ceiling, and each run keeps its sum.

        With `keep` at 0, each run's sum must be whole, and so is every result.
        Otherwise there is one run, and about `keep` fractions are left.
        """
        mass *= 2.0**digits
        round_pivotal(mass, runs.bounds, derive_key(runs.key, 0))
        if not keep:
            np.rint(mass, out=mass)  # what a whole sum leaves over is rounding error
        units = mass.astype(np.int64)
        units[units != mass] = 0  # a fraction that found no partner sits out
        mass -= units

        present = int(np.bitwise_or.reduce(units))
        lowest = (present & -present).bit_length() - 1 if present else digits
        for digit in range(lowest, digits):
            odd, fractions = find_odd(units, 1 << digit, 1 << digits)
            if fractions <= keep:
                break
            # So does a row left without a partner, which keeps its low digit.
            odd = odd[: len(odd) // 2 * 2]
            if not len(odd):
                continue
            bounds = np.searchsorted(odd, runs.bounds)
            stake = runs.stake * 2.0 ** (digit + 1 - digits)
            halved = Runs(runs.rows.take(odd), bounds, runs.key, stake)
            if len(odd) < len(mass):
                fresh = halved.child(1, digit)
                order = self.signer.pair_again(self.points, fresh, self.job)
                if order is not None:
                    odd, halved.rows[:] = odd[order], halved.rows[order]
            trade(units, odd, self.sign(halved.child(2, digit)), 1 << digit)

        mass += units
        mass *= 2.0**-digits

    def split(self, sets: Sets, nodes: Indices, stake: float | None = None) -> Indices:
        """Split each node of a partition in two, and return the finer nodes.

        A node is the sets between consecutive entries of `nodes`. The rows are
        reordered in place. By default, the more splits are still to come, the less
        is at stake in this one.
        """
        middles = (nodes[:-1] + nodes[1:]) // 2
        most_sets = int(np.diff(nodes).max())
        edges = sets.edges[nodes]
        rows, sizes = sets.rows[edges[0] : edges[-1]], np.diff(edges)
        first_sizes = sets.edges[middles] - edges[:-1]
        key = derive_key(sets.key, nodes[0], nodes[-1], most_sets)
        runs = Runs(rows, edges - edges[0], key, stake or 2 / most_sets)

        self.pair(runs.child(0))
        mass = np.repeat(first_sizes / sizes, sizes)
        self.round(runs.child(1), mass, count_digits(int(sizes.max())))

        chosen = mass.astype(bool)
        lengths = np.column_stack([first_sizes, sizes - first_sizes]).ravel()
        in_first = np.repeat(np.tile([True, False], len(sizes)), lengths)
        rows[in_first], rows[~in_first] = rows[chosen], rows[~chosen]
        return np.union1d(nodes, middles)

    def split_fully(
        self, sets: Sets, nodes: Indices, stake: float | None = None
    ) -> None:
        """Split `nodes` until each is a single set."""
        while len(nodes) <= nodes[-1] - nodes[0]:
            nodes = self.split(sets, nodes, stake)
