"""What a method supplies to the halving: how to pair rows, and how to sign pairs."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from .._core.jobs import Job
from .._core.types import Floats, Indices, Points, Signs
from .constants import REPAIR_ROWS, ROUGH_ERROR_SHARE
from .pairing.trees import sort_neighbours
from .slices import RowSlices


class HalvingRule(ABC):
    """Pairs and signs points whose first columns have `weights`."""

    #: The most pairs signed by one walk. It bounds a kernel call's time and memory.
    segment: int
    #: Whether `pair` leaves the close pairing to `pair_again`, before every halving.
    pairs_roughly = False

    def __init__(self, weights: Floats) -> None:
        self.weights = weights

    def pair(self, points: Points, slices: RowSlices, job: Job) -> None:
        """Reorder each slice in place, so that consecutive rows are neighbours."""
        sort_neighbours(points, self.weights, slices, job)

    def pair_again(self, points: Points, slices: RowSlices, job: Job) -> Indices | None:
        """Return a better order of some rows picked from paired ones, if it pays."""
        if len(slices.rows) > REPAIR_ROWS or slices.error_share <= ROUGH_ERROR_SHARE:
            return None
        fresh = replace(slices, rows=np.arange(len(slices.rows), dtype=np.int64))
        self.pair(points.take(slices.rows, 0), fresh, job)
        return fresh.rows

    def features(self, points: Points, count: int) -> Points:
        """Return up to `count` of the heaviest features whose sums are balanced."""
        return points[:, :count]

    @abstractmethod
    def sign(
        self, points: Points, slices: RowSlices, walks: Indices, signs: Signs
    ) -> None:
        """Fill `signs` for pairs `walks[i]` to `walks[i + 1]`, as one walk for each i.

        Pair p is `slices.rows[2 * p : 2 * p + 2]`. Negating the signs of a walk leaves
        their law unchanged.
        """
