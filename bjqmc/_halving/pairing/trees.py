"""Pairing of neighbours by k-d trees."""

import numpy as np

from ..._core.jobs import Job
from ..._core.types import Floats, Indices, Points
from .. import constants
from ..slices import RowSlices, cut_tasks
from .neighbours import MAX_PAIRING_AXES, Tree


def make_tree(points: Points, weights: Floats, size: int) -> Tree:
    leading = weights[:MAX_PAIRING_AXES] if len(weights) else np.zeros(1)
    return Tree(points, np.square(leading).astype(np.float32), max(1, size))


def split_tasks(
    points: Points, weights: Floats, slices: RowSlices, job: Job
) -> list[Indices]:
    """Split long slices by a k-d tree's first cuts, and return each task's bounds."""
    rows, bounds = slices.rows, slices.bounds

    def bisect(run: int) -> int:
        start, stop = bounds[run : run + 2]
        tree = make_tree(points, weights, stop - start)
        return int(start + tree.bisect(rows[start:stop]))

    while len(long := np.flatnonzero(np.diff(bounds) > constants.SORT_ROWS)):
        bounds = np.insert(bounds, long + 1, job.map(bisect, long.tolist()))
    return cut_tasks(bounds, constants.SORT_ROWS)


def sort_neighbours(
    points: Points, weights: Floats, slices: RowSlices, job: Job
) -> None:
    """Reorder each slice so that consecutive rows are near each other.

    Distances are in the first columns of `points`, which have `weights`.
    """
    leaf, share, shortest = 2, slices.error_share, np.diff(slices.bounds).min()
    if shortest > constants.REPAIR_ROWS and 0 < share < constants.ROUGH_ERROR_SHARE:
        leaf = int(min(constants.MAX_LEAF, 2 * constants.ROUGH_ERROR_SHARE / share))

    def sort(part: Indices) -> None:
        tree = make_tree(points, weights, np.diff(part).max())
        tree.sort(slices.rows, part, leaf, slices.key)

    job.map(sort, split_tasks(points, weights, slices, job))
