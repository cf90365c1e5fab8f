"""Removing repeated runs from a design whose factors all have levels."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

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
        _Balance(numbers, fixed, uses, levels).restore(keys, job)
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


class _Balance:
    """Evens out each factor's counts, by moves to combinations that are used less.

    Without existing runs that always succeeds. If level a has two runs more than level
    b, then some setting of the other factors is used more often with a than with b.
    """

    def __init__(
        self, numbers: Indices, fixed: int, uses: Counter[Run], levels: Indices
    ) -> None:
        self._numbers, self._fixed, self._uses = numbers, fixed, uses
        self._levels = levels

    def restore(self, keys: Iterator[int], job: Job) -> None:
        uneven = [
            k for k in range(len(self._levels)) if not self._even_out(k, keys, job)
        ]
        detours = 0
        while uneven and detours < constants.DETOURS:
            detours += self._wander(keys)
            uneven = [k for k in uneven if not self._even_out(k, keys, job)]

    def _changed(self, row: int, k: int, level: int) -> Run:
        run = self._numbers[row].tolist()
        run[k] = level
        return tuple(run)

    def _move(self, row: int, k: int, level: int) -> bool:
        """Change one entry, unless that adds to the pairs of equal runs."""
        old, new = tuple(self._numbers[row].tolist()), self._changed(row, k, level)
        if self._uses[new] >= self._uses[old]:
            return False
        self._uses[old] -= 1
        self._uses[new] += 1
        self._numbers[row, k] = level
        return True

    def _even_out(self, k: int, keys: Iterator[int], job: Job) -> bool:
        """Make every move that evens out column `k`, and say whether it is even."""
        column = self._numbers[:, k]
        counts = np.bincount(column, minlength=self._levels[k])
        moved = True
        while moved and counts[column[self._fixed :]].max() > counts.min() + 1:
            job.check()
            moved = False
            rarest = np.argsort(counts, kind="stable")[: len(column)].tolist()
            for row in (
                self._fixed + random_order(len(column) - self._fixed, next(keys))
            ).tolist():
                old = column[row]
                if counts[old] < counts[rarest[0]] + 2:
                    continue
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

    def _wander(self, keys: Iterator[int]) -> int:
        """Try some random swaps within columns, and return how many."""
        n, d = self._numbers.shape
        count = max(20, (n - self._fixed) // 4)
        for _ in range(count):
            a, b = (self._fixed + next(keys) % (n - self._fixed) for _ in range(2))
            k = next(keys) % d
            first, second = self._numbers[[a, b], k].tolist()
            if self._move(a, k, second) and not self._move(b, k, first):
                self._uses[tuple(self._numbers[a].tolist())] -= 1
                self._numbers[a, k] = first
                self._uses[tuple(self._numbers[a].tolist())] += 1
        return count
