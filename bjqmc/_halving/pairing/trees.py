"""Pairing of neighbours by k-d trees, and by matching within their leaves."""

from dataclasses import replace

import numpy as np

from ..._core.jobs import Job
from ..._core.types import Floats, Indices, Points
from .. import constants
from ..runs import Runs, cut_tasks
from .neighbours import MAX_PAIRING_AXES, Matcher, Tree

_SORT_ROWS = 2**16  # rows sorted by one kernel call, give or take a factor of two


def _tree(points: Points, weights: Floats, size: int) -> Tree:
    leading = weights[:MAX_PAIRING_AXES] if len(weights) else np.zeros(1)
    return Tree(points, np.square(leading).astype(np.float32), max(1, size))


def _tasks(points: Points, weights: Floats, runs: Runs, job: Job) -> list[Indices]:
    """Split long runs by a k-d tree's first cuts, and return each task's bounds."""
    rows, bounds = runs.rows, runs.bounds

    def bisect(run: int) -> int:
        start, stop = bounds[run : run + 2]
        return int(
            start + _tree(points, weights, stop - start).bisect(rows[start:stop])
        )

    while len(long := np.flatnonzero(np.diff(bounds) > _SORT_ROWS)):
        bounds = np.insert(bounds, long + 1, job.map(bisect, long.tolist()))
    return cut_tasks(bounds, _SORT_ROWS)


def sort_neighbours(points: Points, weights: Floats, runs: Runs, job: Job) -> None:
    """Reorder each run so that consecutive rows are near each other.

    Distances are in the first columns of `points`, which have `weights`.
    """
    leaf, stake, shortest = 2, runs.stake, np.diff(runs.bounds).min()
    if shortest > constants.REPAIR_ROWS and 0 < stake < constants.ROUGH_STAKE:
        leaf = int(min(constants.MAX_LEAF, 2 * constants.ROUGH_STAKE / stake))

    def sort(part: Indices) -> None:
        tree = _tree(points, weights, np.diff(part).max())
        tree.sort(runs.rows, part, leaf, runs.key)

    job.map(sort, _tasks(points, weights, runs, job))


def match_neighbours(
    points: Points, weights: Floats, runs: Runs, window: int, job: Job
) -> None:
    """Do the same more closely, by greedy matching among `window` rows at a time.

    That is a power of two. An odd run's last row is the one without a partner.
    """
    if len(weights) == 1:  # on a line, no matching beats the sorted order
        sort_neighbours(points, weights, replace(runs, stake=1.0), job)
        return
    scales = weights.astype(np.float32)

    def match(part: Indices) -> None:
        size = max(4, int(np.diff(part).max()))
        _tree(points, weights, size).sort_slantwise(runs.rows, part, window)
        matcher = Matcher(points, scales, min(window, size), size)
        matcher.match(runs.rows, part, window)

    job.map(match, _tasks(points, weights, runs, job))
