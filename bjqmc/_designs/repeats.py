"""Removing repeated runs from a design whose factors all have levels."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Indices
from . import constants
from .values import level_numbers

Run = tuple[int, ...]


def without_repeats(
    columns: Floats, fixed: int, levels: Indices, key: int, job: Job
) -> Floats:
    """Return the design with the combinations of levels used as evenly as possible.

    The first `fixed` rows stay. Repeats move to the least used combinations, and then
    single entries change until the levels' counts are even again.
    """
    numbers = level_numbers(columns.T, levels)
    uses = Counter(map(tuple, numbers.tolist()))
    new = numbers[fixed:]
    keys = (derive_key(key, label) for label in itertools.count())
    if _spread_out(new, uses, levels.tolist(), keys):
        _Balance(numbers, fixed, uses, levels, keys, job).restore()
        columns = np.hstack([columns[:, :fixed], ((new + 0.5) / levels).T])
    return columns


def unevenness(columns: Floats, levels: Indices) -> int:
    """Return the sum of the squared counts of all levels, least where they are even."""
    numbers = level_numbers(columns.T, levels).T
    counts = (np.unique(column, return_counts=True)[1] for column in numbers)
    return sum(int(np.square(count).sum()) for count in counts)


def _least_used(
    uses: Counter[Run], levels: list[int], keys: Iterator[int]
) -> Iterator[Run]:
    """Yield a least used combination, again and again, as `uses` changes."""
    if math.prod(levels) > 2 * uses.total():
        while True:
            run = tuple(next(keys) % q for q in levels)
            while not uses[run]:
                yield run
    grid = list(itertools.product(*map(range, levels)))
    grid = [grid[index] for index in random_order(len(grid), next(keys))]
    for least in itertools.count():
        for run in grid:
            while uses[run] <= least:
                yield run


def _spread_out(
    new: Indices, uses: Counter[Run], levels: list[int], keys: Iterator[int]
) -> bool:
    """Move runs to combinations with two uses fewer, and say whether any moved."""
    targets = _least_used(uses, levels, keys)
    moved = False
    # The most used go first, so that no combination falls below the least used.
    runs = list(map(tuple, new.tolist()))
    for row in sorted(range(len(runs)), key=lambda row: -uses[runs[row]]):
        if uses[runs[row]] > 1 and uses[runs[row]] > uses[target := next(targets)] + 1:
            uses[runs[row]] -= 1
            uses[target] += 1
            new[row] = target
            moved = True
    return moved


@dataclass
class _Balance:
    """Evens out each factor's counts, by moves to combinations that are used less.

    Without existing runs that always succeeds. If level a has two runs more than level
    b, then some setting of the other factors is used more often with a than with b.
    """

    numbers: Indices
    fixed: int
    uses: Counter[Run]
    levels: Indices
    keys: Iterator[int]
    job: Job

    def restore(self) -> None:
        uneven = [k for k in range(len(self.levels)) if not self._even_out(k)]
        detours = 0
        while uneven and detours < constants.DETOURS:
            detours += self._wander()
            uneven = [k for k in uneven if not self._even_out(k)]

    def _move(self, row: int, k: int, level: int, is_forced: bool = False) -> bool:
        """Change one entry, unless that adds to the pairs of equal runs."""
        old = tuple(self.numbers[row].tolist())
        new = (*old[:k], level, *old[k + 1 :])
        if self.uses[new] >= self.uses[old] and not is_forced:
            return False
        self.uses[old] -= 1
        self.uses[new] += 1
        self.numbers[row, k] = level
        return True

    def _even_out(self, k: int) -> bool:
        """Make every move that evens out column `k`, and say whether it is even."""
        column = self.numbers[:, k]
        counts = np.bincount(column, minlength=self.levels[k])
        moved = True
        while moved and counts[column[self.fixed :]].max() > counts.min() + 1:
            self.job.check()
            moved = False
            rarest = np.argsort(counts, kind="stable")[: len(column)].tolist()
            order = random_order(len(column) - self.fixed, next(self.keys))
            for row in (self.fixed + order).tolist():
                old = column[row]
                for at, level in enumerate(rarest):
                    if counts[old] < counts[level] + 2:
                        break
                    if self._move(row, k, level):
                        counts[old] -= 1
                        counts[level] += 1
                        rarest.append(rarest.pop(at))
                        moved = True
                        break
        return moved

    def _wander(self) -> int:
        """Try some random swaps within columns, and return how many."""
        n, d = self.numbers[self.fixed :].shape
        count = max(20, n // 4)
        for _ in range(count):
            a, b = (self.fixed + next(self.keys) % n for _ in range(2))
            k = next(self.keys) % d
            first, second = self.numbers[[a, b], k].tolist()
            if self._move(a, k, second) and not self._move(b, k, first):
                self._move(a, k, first, is_forced=True)
        return count
