"""The search: annealing from the best of some starts."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .._core.arguments import by_importance
from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats, Indices
from . import constants
from .discrepancy import Discrepancy
from .limits import Limits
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
    Without `limits`, factors may be as alike as the discrepancy lets them.
    """

    discrepancy: Discrepancy
    fixed: int
    levels: Indices
    job: Job
    limits: Limits | None = None

    def best(self, starts: list[Floats], work: float, key: int) -> Floats:
        """Return the design of the lowest energy that `work` finds in the limits."""

        def scored(start: Floats) -> tuple[float, Design]:
            excess, start = self.separate(start, derive_key(key, 0))
            needed = work > 0 or len(starts) > 1
            energy = self.discrepancy.energy(start, self.job) if needed else 0
            return excess, Design(energy, start)

        scores = self.job.map(scored, starts)
        excess, design = min(scores, key=lambda pair: (pair[0], pair[1].energy))
        if work == 0:
            return design.columns
        search = self.allowing(design.columns) if excess > 0 else self
        return search.run_chains(design, work, derive_key(key, 1))

    def allowing(self, columns: Floats) -> Self:
        """Return the search with any limit raised that `columns` could not reach."""
        return replace(self, limits=self.limits and self.limits.raised_to(columns))

    def run_chains(self, design: Design, work: float, key: int) -> Floats:
        """Anneal a design that keeps the limits, and return the best end that does."""
        d, total = design.columns.shape
        n = total - self.fixed
        # On a small design several chains do as well as a long one, and suit threads.
        enough = max(constants.CHAIN_WORK * (n * d) ** 3, constants.LEAST_CHAIN_WORK)
        chains = min(max(1, int(work / enough)), constants.MOST_CHAINS)
        # A short search has no time to rebuild what it melts.
        cycles = work / chains / cycle_work(n, total, d)
        heats = self.temperatures(design) * cycles / (cycles + constants.MELTING_CYCLES)

        def chain(index: int) -> Design:
            end = self.anneal(design, heats, work / chains, derive_key(key, index, 0))
            excess, columns = self.separate(end.columns, derive_key(key, index, 1))
            if excess > 0:
                return design
            energy = self.discrepancy.energy(columns, self.job) if chains > 1 else 0
            return Design(energy, columns)

        ends = self.job.map(chain, range(chains))
        return min(ends, key=lambda end: end.energy).columns

    def temperatures(self, design: Design) -> Floats:
        """Return the temperature at which each column is about to freeze."""
        discrepancy = self.discrepancy
        n = design.columns.shape[1]
        excess = max(design.energy - discrepancy.marginal_energy(design.columns), 0)
        by_energy = excess / n * discrepancy.weights / discrepancy.weights.sum()
        few = (self.levels > 0) & (2 * self.levels <= n)
        by_energy[few] *= constants.LEVELS_HEAT
        steps = 1 / np.where(self.levels, np.minimum(self.levels, n), n)
        spreads = discrepancy.spread(design.columns)
        by_spread = spreads * -discrepancy.slope[:, 0] * steps * math.sqrt(n)
        heats: Floats = np.minimum(
            constants.ENERGY_HEAT * by_energy, constants.SPREAD_HEAT * by_spread
        )
        return heats

    def annealer(self, columns: Floats, heats: Floats, key: int) -> Annealer:
        total = columns.shape[1]
        n = total - self.fixed
        # A swap must reach from one level to the next.
        ties = np.where(self.levels, -(-n // np.maximum(self.levels, 1)), 1)
        return Annealer(
            columns,
            self.fixed,
            self.discrepancy.table,
            self.levels if self.levels.all() else self.levels[:0],
            heats,
            np.minimum(np.maximum(2 * ties, min(constants.REACH, n // 2)), n),
            _sweeps(total),
            key,
        )

    def separate(self, columns: Floats, key: int) -> tuple[float, Floats]:
        """Swap values until no two factors are too alike. Return the excess too.

        The least important factors give way first.
        """
        if self.limits is None:
            return 0, columns
        likeness = self.limits.measure(columns)
        if likeness.survey()[0] == 0:
            return 0, columns
        annealer = self.annealer(columns, np.zeros(len(columns)), key)
        annealer.guard(likeness)
        for _ in range(constants.SEPARATIONS):
            left = 0.0
            for k in by_importance(self.discrepancy.weights)[::-1]:
                self.job.check()
                left += annealer.separate(k)
            if left == 0:
                return 0, annealer.current
        return likeness.survey()[0], annealer.current

    def anneal(
        self, design: Design, heats: Floats, work: float, key: int, margin: float = 0
    ) -> Design:
        """Cool linearly from `heats` to 0, and return the best design on the way.

        If a pair of factors comes near its limits, the last stretch guards them. The
        energy then leaves out the swaps that were made for their sake.
        """
        annealer = self.annealer(design.columns, heats, key)

        def cool(done: float, end: float) -> float:
            while (step := min(constants.TASK_WORK, end - done)) >= 1:
                self.job.check()
                hot, cold = 1 - done / work, 1 - (done + step) / work
                made = annealer.run(step, hot, cold, margin)
                self.job.advance(int(min(made, work - done)))
                done += made
            return done

        done = cool(0, (1 - constants.GUARDED_SHARE) * work)
        if self.limits:
            excess, scores = self.limits.measure(annealer.best).survey()
            if excess > 0:
                annealer.lowest = math.inf
            if (scores > constants.NEAR * self.limits.scores).any():
                annealer.guard(self.limits.measure(annealer.current))
        cool(done, work)
        return Design(design.energy + annealer.lowest, annealer.best)

    def slide(self, columns: Floats, room: float, work: float) -> Floats:
        """Move each new continuous value to its best place within `room` intervals.

        Given the order of a column, and each value's side of 1/2, the energy of "CD"
        or "L2-star" is a sum of one parabola for each value.
        """
        discrepancy = self.discrepancy
        d, total = columns.shape
        centres, columns = columns, columns.copy()
        reaches = np.where(np.arange(total) < self.fixed, 0, room / total)
        continuous = np.flatnonzero(self.levels == 0).tolist()
        affordable = int(work / (total * total * d + constants.CALL_WORK))
        limits = self.limits if affordable else None
        if limits:
            limits = limits.raised_to(columns, constants.SLIDE_SLACK * limits.scores)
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
            before = columns[k].copy()
            columns[k, sums.order] = np.clip(best, middle - reach, middle + reach)
            if limits and limits.measure(columns).column_excess(k) > 0:
                columns[k] = before
        return columns
