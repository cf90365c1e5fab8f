"""Keeping every two factors less alike than the most alike two of a random design.

With many factors a discrepancy hardly sees any one pair, and a net or a lattice has too
few good columns for them all. So pairs have limits, which go before the discrepancy.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Indices
from . import constants
from .likeness import Likeness


@dataclass(frozen=True)
class Limits:
    """The highest score that two factors may have, for each kind of measure."""

    levels: Indices
    sides: list[int]  # of the grids
    scores: Floats

    @classmethod
    def below_random(
        cls, columns: Floats, fixed: int, levels: Indices, key: int, job: Job
    ) -> Self:
        """Return limits below what these columns typically score in a random order."""
        d, total = columns.shape
        sides = _grid_sides(total, levels)
        gain = 1 - np.append(constants.LIKENESS, [constants.GRID_LIKENESS] * len(sides))
        gain[1 : len(constants.LIKENESS)] *= max(1 - constants.FEW_RUNS / total, 0)
        likeness = Likeness(columns, levels, sides, np.full(len(gain), np.inf))
        count = min(max(constants.SHUFFLED_COLUMNS // d, 3), constants.MOST_SHUFFLES)

        def typical(kept: int) -> Floats:
            scores = []
            for index in range(count):
                job.check()
                likeness.shuffle(kept, derive_key(key, kept, index))
                scores.append(likeness.survey()[1])
            # Just under the median, since too high a guess would break the promise.
            middle: Floats = np.sort(scores, axis=0)[(count - 1) * 2 // 5]
            return middle

        scores = np.full(len(gain), constants.LEAST_LIMIT)
        if fixed:  # a few new runs cannot undo what many existing ones have in common
            new_share = 1 - fixed / total
            scores = np.maximum(scores, typical(fixed) * (1 - gain * new_share))
        scores = np.maximum(scores, typical(0) * (1 - gain))
        return cls(levels, sides, scores + constants.SCORE_ROUNDING)

    def measure(self, columns: Floats) -> Likeness:
        return Likeness(columns, self.levels, self.sides, self.scores)

    def excess(self, columns: Floats) -> float:
        return self.measure(columns).survey()[0]

    def raised_to(
        self, columns: Floats, slack: float | Floats = constants.SCORE_ROUNDING
    ) -> Self:
        """Return limits that `columns` keeps, with this `slack` at least."""
        reached = self.measure(columns).survey()[1] + slack
        return replace(self, scores=np.maximum(self.scores, reached))


def _grid_sides(n: int, levels: Indices) -> list[int]:
    """A grid has a run for each cell, and is no finer than the levels."""
    finest = min(math.isqrt(n), int(levels.max()) if levels.all() else n)
    sides = {min(side, finest) for side in constants.GRID_SIDES}
    # The correlations see nearly all that a grid of 3 by 3 would.
    return sorted(side for side in sides if side > 3)


def tell_apart(columns: Floats, fixed: int, key: int) -> tuple[int, int] | None:
    """Shuffle, in place, each column that equals or mirrors an earlier one.

    Swaps miss the last unused orders of a few runs. Return a pair that stays equal, if
    the orders run out. No shuffle makes runs equal, since the column's twin remains.
    """
    n = columns.shape[1] - fixed
    first: dict[bytes, int] = {}
    exhausted, pair = set(), None
    for k, column in enumerate(columns):
        values, ranks = np.unique(column, return_inverse=True)
        if len(values) == 1:
            continue
        counts, twin = np.bincount(ranks).tobytes(), None
        for index in range(1 if counts in exhausted else constants.UNUSED_TRIES):
            pattern = min(ranks.tobytes(), (len(values) - 1 - ranks).tobytes())
            if (earlier := first.setdefault(pattern, k)) == k:
                column[:] = values[ranks]
                break
            twin = twin or (earlier, k)
            ranks[fixed:] = ranks[fixed + random_order(n, derive_key(key, k, index))]
        else:
            exhausted.add(counts)
            pair = pair or twin
    return pair
