"""The search: annealing from the best of some starts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats, Indices
from . import constants
from .discrepancy import Discrepancy
from .swaps import Annealer


class Design(NamedTuple):
    energy: float
    columns: Floats


def cycle_work(n: int, total: int, d: int) -> float:
    """Return about the work of a visit to each column, with `n` of `total` rows new."""
    return n * d * (total * (d + 5) / 50 + 10 * _sweeps(total))


def default_work(n: int, total: int, d: int) -> float:
    usual = constants.WORK_PER_RUN * (n + 8) * math.sqrt(min(d - 1, total / 2))
    least = min(constants.LEAST_CYCLES * cycle_work(n, total, d), constants.MOST_WORK)
    return max(min(usual, constants.USUAL_WORK), least)


def _sweeps(total: int) -> int:
    sweeps = constants.LEAST_SWEEPS + total // constants.RUNS_PER_SWEEP
    return min(sweeps, constants.MOST_SWEEPS)


@dataclass(frozen=True)
class Search:
    """The search over the rows after the first `fixed`.

    `levels` has each factor's number of levels, and 0 for a continuous one.
    """

    discrepancy: Discrepancy
    fixed: int
    levels: Indices
    job: Job

    def best(self, starts: list[Floats], work: float, key: int) -> Floats:
        """Return the design of the lowest energy that `work` finds."""
        if work == 0 and len(starts) == 1:
            return starts[0]

        def scored(start: Floats) -> Design:
            return Design(self.discrepancy.energy(start, self.job), start)

        design = lowest(self.job.map(scored, starts))
        d, total = design.columns.shape
        n = total - self.fixed
        # On a small design several chains do as well as a long one, and suit threads.
        enough = max(constants.CHAIN_WORK * (n * d) ** 3, constants.LEAST_CHAIN_WORK)
        chains = min(max(1, int(work / enough)), constants.MOST_CHAINS)
        # A short search has no time to rebuild what it melts.
        cycles = work / chains / cycle_work(n, total, d)
        heats = self.temperatures(design) * cycles / (cycles + constants.MELTING_CYCLES)

        def chain(index: int) -> Design:
            return self.anneal(design, heats, work / chains, derive_key(key, index))

        return lowest(self.job.map(chain, range(chains))).columns

    def temperatures(self, design: Design) -> Floats:
        """Return the temperature at which each column is about to freeze."""
        discrepancy = self.discrepancy
        n = design.columns.shape[1]
        excess = max(design.energy - discrepancy.marginal_energy(design.columns), 0)
        by_energy = excess / n * discrepancy.weights / discrepancy.weights.sum()
        few = (self.levels > 0) & (2 * self.levels <= n)
        by_energy[few] *= constants.LEVELS_HEAT
        steps = 1 / np.where(self.levels, np.minimum(self.levels, n), n)
        by_spread = (
            discrepancy.spread(design.columns)
            * -discrepancy.slope[:, 0]
            * steps
            * math.sqrt(n)
        )
        heats: Floats = np.minimum(
            constants.ENERGY_HEAT * by_energy, constants.SPREAD_HEAT * by_spread
        )
        return heats

    def anneal(
        self, design: Design, heats: Floats, work: float, key: int, margin: float = 0
    ) -> Design:
        """Cool linearly from `heats` to 0, and return the best design on the way."""
        total = design.columns.shape[1]
        n = total - self.fixed
        # A swap must reach from one level to the next.
        ties = np.where(self.levels, -(-n // np.maximum(self.levels, 1)), 1)
        annealer = Annealer(
            design.columns,
            self.fixed,
            self.discrepancy.table,
            self.levels if self.levels.all() else self.levels[:0],
            heats,
            np.minimum(np.maximum(2 * ties, min(constants.REACH, n // 2)), n),
            _sweeps(total),
            key,
        )
        done = 0.0
        while (step := min(constants.TASK_WORK, work - done)) >= 1:
            self.job.check()
            made = annealer.run(step, 1 - done / work, 1 - (done + step) / work, margin)
            self.job.advance(int(min(made, work - done)))
            done += made
        return Design(design.energy + annealer.lowest, annealer.best)

    def slide(self, columns: Floats, room: float, work: float) -> Floats:
        """Move each new continuous value to its best place within `room` intervals.

        Given the order of a column, and each value's side of 1/2, the energy of "CD"
        or "L2-star" is a sum of one parabola for each value.
        """
        discrepancy = self.discrepancy
        d, total = columns.shape
        columns = columns.copy()
        centres = columns.copy()
        reaches = np.where(np.arange(total) < self.fixed, 0, room / total)
        continuous = np.flatnonzero(self.levels == 0).tolist()
        affordable = int(work / (total * total * d + constants.CALL_WORK))
        for k in (continuous * constants.SLIDES)[:affordable]:
            sums = discrepancy.sums(columns, k, self.job)
            middle, reach = centres[k, sums.order], reaches[sums.order]
            if discrepancy.fold[k]:
                reach = np.where(middle == 0.5, 0, reach)
            tilt = discrepancy.tilt[k] + discrepancy.fold[k] * np.sign(middle - 0.5)
            surplus = sums.below + sums.above + sums.itself - sums.uniform
            push = surplus * tilt / discrepancy.slope[k] + sums.below - sums.above
            with np.errstate(all="ignore"):
                best = np.nan_to_num(0.5 + push / (2 * sums.uniform))
            columns[k, sums.order] = np.clip(best, middle - reach, middle + reach)
        return columns


def lowest(designs: Iterable[Design]) -> Design:
    return min(designs, key=lambda design: design.energy)
