"""The default stream: an open-ended sequence, made in blocks."""

from collections.abc import Iterator
from threading import Semaphore
from typing import NamedTuple

import numpy as np

from .._common.arguments import by_importance
from .._common.jobs import Job
from .._common.types import Floats
from .._halving.features import Family, heaviest_terms, hermite, legendre, padded_width
from .._kernel.digits import SUM_COLUMNS, Axis, Block
from .._kernel.features import Terms
from . import tuning


def _axis_terms(earlier: list[float], d: float, budget: int) -> Terms:
    """Return the features of the coordinates with weights `earlier`."""
    families = [
        Family(
            range(SUM_COLUMNS, SUM_COLUMNS + len(earlier)),
            earlier,
            legendre,
            tuning.SEQUENCE_DECAY,
            min(1.0, tuning.SEQUENCE_INTERACTION / d),
        )
    ]
    if len(earlier) > 1:
        families.append(
            Family(
                range(SUM_COLUMNS),
                (1.0, tuning.SQUARES_IMPORTANCE),
                hermite,
                tuning.SEQUENCE_DECAY,
                tuning.SUM_INTERACTION,
                tuning.SUM_WEIGHT * sum(weight * weight for weight in earlier),
            )
        )
    return Terms(heaviest_terms(families, budget))


def _choose_plan(rank: int, weight: float, effective_d: float) -> tuning.Plan:
    if rank == 0 or weight == 0:
        return tuning.UNBALANCED
    if rank == 1:
        return tuning.SECOND_AXIS
    crowd = max(rank + 1, effective_d)
    return next(plan for most, plan in tuning.PLANS.items() if crowd <= most)


def _make_axes(weights: Floats, key: int) -> list[Axis]:
    """Return the makers of the coordinates, the most important first."""
    columns = by_importance(weights)
    ranked = weights[columns].tolist()
    effective_d = float(np.square(weights).sum())
    axes, terms, source = [], _axis_terms([], 1, 0), (0, 0)
    for rank, (column, weight) in enumerate(zip(columns, ranked, strict=True)):
        plan = _choose_plan(rank, weight, effective_d)
        wanted = (min(rank, tuning.INPUT_AXES), max(plan.budgets, default=0))
        if plan.budgets and wanted != source:
            source = wanted
            terms = _axis_terms(ranked[: wanted[0]], effective_d, wanted[1])
        axes.append(Axis(rank, column, weight, terms, plan, key))
    return axes


class _Task(NamedTuple):
    """A block to make. A gate opens once for each coordinate that is made."""

    start: int
    size: int
    previous_gate: Semaphore
    gate: Semaphore


class Sequence:
    """Blocks that double in size up to a cap. Only the latest is kept.

    A coordinate of a block needs the block's earlier coordinates, and the same
    coordinate of the block before. So threads take a block each and follow one
    another through the coordinates.
    """

    def __init__(self, weights: Floats, key: int) -> None:
        self._weights = weights
        self._key = key
        self._d = len(weights)
        fitting = 2 ** (tuning.BLOCK_VALUES // self._d).bit_length() // 2
        self._block_size = max(tuning.MIN_BLOCK, fitting)
        self._restart()

    def _restart(self) -> None:
        self._axes = _make_axes(self._weights, self._key)
        self._buffer = np.empty((0, self._d))
        self._made = 0

    def read(self, start: int, out: Floats, job: Job) -> None:
        """Fill `out` with the points from `start` on."""
        if start < self._made - len(self._buffer):
            self._restart()
        stop = start + len(out)

        def deliver(points: Floats, first: int) -> None:
            low, high = max(start, first), min(stop, first + len(points))
            if low < high:
                out[low - start : high - start] = points[low - first : high - first]

        def make(task: _Task) -> None:
            points = self._make_block(task, job)
            deliver(points, task.start)
            job.advance(min(task.size, stop - task.start))
            if task.start + task.size >= stop:
                self._buffer, self._made = points, task.start + task.size

        deliver(self._buffer, self._made - len(self._buffer))
        if stop > self._made:
            job.expect(stop - self._made)
            job.map(make, self._tasks(self._made, stop))

    def _tasks(self, start: int, stop: int) -> Iterator[_Task]:
        gate = Semaphore(self._d)
        while start < stop:
            size = min(max(start, 1), self._block_size)
            previous_gate, gate = gate, Semaphore(0)
            yield _Task(start, size, previous_gate, gate)
            start += size

    def _make_block(self, task: _Task, job: Job) -> Floats:
        plans = [tuning.SECOND_AXIS, *tuning.PLANS.values()]
        try:
            points = np.empty((task.size, self._d))
            block = Block(
                points,
                task.start,
                padded_width(SUM_COLUMNS + min(self._d, tuning.INPUT_AXES)),
                max(plan.budgets[0] for plan in plans),
                tuning.SEQUENCE_BATCH,
            )
            for axis in self._axes:
                task.previous_gate.acquire()
                job.check()
                axis.fill(block)
                task.gate.release()
        except BaseException:
            task.gate.release(self._d)  # the next block must not wait for ever
            raise
        return points
