"""Pairing of neighbours by k-d trees."""

import numpy as np

from .._common.jobs import Job
from .._common.types import Floats, Indices, Points
from .._kernel.pairing import MAX_PAIRING_AXES, Tree
from . import tuning
from .runs import Runs, cut_tasks

_SORT_ROWS = 2**16  # rows sorted by one kernel call, give or take a factor of two


def sort_neighbours(points: Points, weights: Floats, runs: Runs, job: Job) -> None:
    """Reorder each run so that consecutive rows are near each other.

    Distances are in the first columns of `points`, which have `weights`.
    """
    rows, bounds, stake, key = runs.rows, runs.bounds, runs.stake, runs.key
    leading = weights[:MAX_PAIRING_AXES] if len(weights) else np.zeros(1)
    squares = np.square(leading).astype(np.float32)
    leaf = 2
    if np.diff(bounds).min() > tuning.REPAIR_ROWS and 0 < stake < tuning.ROUGH_STAKE:
        leaf = int(min(tuning.MAX_LEAF, 2 * tuning.ROUGH_STAKE / stake))

    def tree(size: int) -> Tree:
        return Tree(points, squares, size)

    def bisect(run: int) -> int:
        start, stop = bounds[run : run + 2]
        return int(start + tree(stop - start).bisect(rows[start:stop]))

    def sort(part: Indices) -> None:
        tree(np.diff(part).max()).sort(rows, part, leaf, key)

    while len(long := np.flatnonzero(np.diff(bounds) > _SORT_ROWS)):
        bounds = np.insert(bounds, long + 1, job.map(bisect, long.tolist()))
    job.map(sort, cut_tasks(bounds, _SORT_ROWS))
