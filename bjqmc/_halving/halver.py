"""Rounding and splitting by halvings, for the engine's points and users' rows alike.

A halving pairs rows, and keeps one of each pair as its sign says. A row's mass is its
expected count in the result, and rounding makes the masses whole.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats, Indices, Points, Signs
from . import constants
from .rounding import find_odd, move_forward, round_pivotal, trade
from .runs import Runs, cut_tasks
from .signer import Signer


def count_digits(n_rows: int) -> int:
    """Return how many binary digits of `n_rows` masses are worth balancing.

    Rounding the rest away adds a variance of about `n_rows / 4**digits`.
    """
    return (n_rows.bit_length() + 1) // 2 + constants.GUARD_DIGITS


def _drop_repeats(ordered: Indices) -> Indices:
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]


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
        cuts = runs.bounds // 2
        if len(signs) > segment:
            starts = np.arange(segment, len(signs), segment, dtype=np.int64)
            cuts = np.insert(cuts, np.searchsorted(cuts, starts), starts)
        self.job.map(
            lambda walks: self.signer.sign(self.points, runs, walks, signs),
            cut_tasks(_drop_repeats(cuts), segment),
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
        digits = self._shorten(runs.child(0), mass, digits, not keep)
        units = mass.astype(np.int64)
        units[units != mass] = 0  # a fraction that found no partner sits out
        mass -= units

        present = int(np.bitwise_or.reduce(units))
        lowest = (present & -present).bit_length() - 1 if present else digits
        for digit in range(lowest, digits):
            odd, fractions = find_odd(units, 1 << digit, 1 << digits)
            if fractions <= keep:
                break
            if len(odd) < 2:
                continue
            halved = Runs(
                runs.rows.take(odd),
                np.searchsorted(odd, runs.bounds),
                derive_key(runs.key, 1, digit),
                runs.stake * 2.0 ** (digit + 1 - digits),
            )
            order, signs = self._halve(halved, len(odd) == len(mass), not keep)
            trade(units, odd if order is None else odd[order], signs, 1 << digit)

        mass += units
        mass *= 2.0**-digits

    def _shorten(self, runs: Runs, mass: Floats, digits: int, is_last: bool) -> int:
        """Round `mass` by chance to whole multiples of a unit, and scale it to those.

        Return how many binary digits the unit has.
        """
        mass *= 2.0**digits
        round_pivotal(mass, runs.bounds, runs.key)
        if is_last:
            np.rint(mass, out=mass)  # what a whole sum leaves over is rounding error
        return digits

    def _halve(
        self, runs: Runs, is_paired: bool, is_last: bool
    ) -> tuple[Indices | None, Signs]:
        """Return an order in pairs, or None for that of `runs`, and their signs."""
        if len(runs.rows) % 2:  # the row without a partner sits out, with its low digit
            bounds = np.minimum(runs.bounds, len(runs.rows) - 1)
            runs = replace(runs, rows=runs.rows[:-1], bounds=bounds)
        order = self._pair_again(runs.child(0), is_paired)
        if order is not None:
            runs.rows[:] = runs.rows[order]
        return order, self.sign(runs)

    def _pair_again(self, runs: Runs, is_paired: bool) -> Indices | None:
        if is_paired and not self.signer.pairs_roughly:
            return None  # these are all the rows, as `pair` left them
        return self.signer.pair_again(self.points, runs, self.job)

    def split(
        self,
        sets: Sets,
        nodes: Indices,
        stake: float | None = None,
        middles: Indices | None = None,
        *,
        paired: bool = False,
        digits: int | None = None,
        chances: Floats | None = None,
    ) -> Indices:
        """Split each node of a partition in two, and return the finer nodes.

        A node is the sets between consecutive entries of `nodes`. The rows are
        reordered in place. By default, the more splits are still to come, the less
        is at stake in this one, and each node's second part starts at its middle.
        If the rows are `paired` already, their order is used, and each part keeps it.
        `digits` caps how many binary digits of an uneven split are balanced.
        `chances` has each point's chance to be in its node's first part, where that is
        not simply the part's share of the rows.
        """
        if middles is None:
            middles = (nodes[:-1] + nodes[1:]) // 2
        most_sets = int(np.diff(nodes).max())
        edges = sets.edges[nodes]
        rows, sizes = sets.rows[edges[0] : edges[-1]], np.diff(edges)
        first_sizes = sets.edges[middles] - edges[:-1]
        key = derive_key(sets.key, nodes[0], nodes[-1], most_sets)
        runs = Runs(rows, edges - edges[0], key, stake or 2 / most_sets)

        if not paired:
            self.pair(runs.child(0))
        if chances is None and self._is_one_halving(first_sizes, sizes):
            is_first = np.empty(len(rows), bool)
            is_first[0::2] = self.sign(runs.child(1)) > 0
            is_first[1::2] = ~is_first[0::2]
        else:
            mass = np.repeat(first_sizes / sizes, sizes)
            if chances is not None:
                mass = chances.take(rows)
            worth = count_digits(int(sizes.max()))
            self.round(runs.child(1), mass, min(worth, digits or worth))
            is_first = mass.astype(bool)

        move_forward(rows, runs.bounds, is_first.view(np.int8))
        finer = np.repeat(nodes, 2)[:-1]
        finer[1::2] = middles
        return _drop_repeats(finer)

    def _is_one_halving(self, first_sizes: Indices, sizes: Indices) -> bool:
        """Return whether a split need only sign the pairs, with nothing to round."""
        return np.array_equal(2 * first_sizes, sizes) and not self.signer.pairs_roughly
