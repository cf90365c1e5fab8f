"""The paper's way to sign pairs: the walk alone, on dyadic boxes.

docs/paper.md shows why the depths and lengths chosen here keep Theorem 1.1.
"""

from math import ceil, isqrt

import numpy as np

from ..._core.numbers import power_of_two
from ..._core.rng import Stream
from ..._core.types import Floats, Indices, Points, Signs
from ..rule import HalvingRule
from ..slices import RowSlices
from .boxes import BoxWalk, GramWalk, ListedWalk
from .constants import (
    CALL_WORK,
    FEW_BOXES,
    LONGEST_GRAM_WALK,
    LONGEST_WALK,
    SHORTEST_GRAM_WALK,
)


class PaperRule(HalvingRule):
    """The walk alone, on randomly shifted dyadic boxes and each point's own axis.

    It serves sets of `size`. `n_dense` further columns are balanced as they are.
    """

    def __init__(self, weights: Floats, size: int, key: int, n_dense: int = 0) -> None:
        super().__init__(weights)
        self._size = size
        self._n_dense = n_dense
        work = max(4, CALL_WORK // max(1, len(weights) + n_dense))
        self._longest_gram = min(LONGEST_GRAM_WALK, power_of_two(isqrt(work)))
        self.segment = min(LONGEST_WALK, power_of_two(work // self._longest_gram))
        stream = Stream(key)
        self._shift = np.array([stream.uniform() for _ in weights])

    def choose_walk(
        self, error_share: float, pairs: int
    ) -> tuple[type[BoxWalk], int, int]:
        """Return the form, depth and length of the walks for slices of up to `pairs`.

        A halving of m points has the `error_share` 2 * size / m. It needs walks of
        size * error_share pairs, and as many finest intervals.
        """
        needed = min(pairs, ceil(self._size * error_share))
        depth = max(1, (needed - 1).bit_length())
        d = len(self.weights)
        n_boxes = (depth + 1) ** min(d, 8)  # more are too many anyway
        if d <= 2 or n_boxes <= FEW_BOXES:
            is_short = pairs <= min(2 * n_boxes, self._longest_gram)
            return GramWalk if is_short else ListedWalk, depth, pairs
        # The dense columns gain from long walks in every halving, as no pairing helps.
        shortest = self._longest_gram if self._n_dense else SHORTEST_GRAM_WALK
        return GramWalk, depth, min(pairs, self._longest_gram, max(shortest, needed))

    def sign(
        self, points: Points, slices: RowSlices, walks: Indices, signs: Signs
    ) -> None:
        pairs = int(np.diff(walks).max())
        form, depth, length = self.choose_walk(slices.error_share, pairs)
        walk = form(points, self.weights, self._shift, depth, self._n_dense, length)
        walk.sign_pairs(slices.rows, walks, slices.key, signs)
