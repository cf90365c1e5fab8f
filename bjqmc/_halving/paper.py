"""The paper's way to sign pairs: the walk alone, on dyadic boxes."""

import numpy as np

from .._common.types import Floats, Indices, Points, Signs
from .._kernel.boxes import BoxWalk
from .._kernel.rng import Stream
from .runs import Runs
from .signer import Signer

MAX_BOXES = 2_500  # that hold one point


def box_depth(size: int, d: int) -> int:
    """Return the paper's h for sets of `size` points, if its boxes are in reach.

    With 2**h >= size, the levels beyond h add no more to the squared error than
    the theorem allows.
    """
    depth = max(1, (size - 1).bit_length())
    if (depth + 1) ** d > MAX_BOXES:
        raise ValueError(
            f"`method='paper'` would put each point in (h + 1)**d = {depth + 1}**{d} "
            f"dyadic boxes, for sets of {size} points in {d} dimensions. The limit is "
            f"{MAX_BOXES:,}. Use `method='tuned'`, or fewer dimensions or points."
        )
    return depth


class PaperSigner(Signer):
    """The walk alone, on randomly shifted dyadic boxes and each point's own axis."""

    def __init__(self, weights: Floats, size: int, key: int, n_dense: int = 0) -> None:
        super().__init__(weights)
        self._depth = box_depth(size, len(weights))
        self._n_dense = n_dense
        # A last halving takes three walks at most, for any `set_size`, and a walk's
        # table of boxes at most 512 MiB.
        most = 2**22 // (self._depth + 1) ** len(weights)
        self.segment = min(most, 2**12, max(2**10, 1 << self._depth))
        stream = Stream(key)
        self._shift = np.array([stream.uniform() for _ in weights])

    def sign(self, points: Points, runs: Runs, walks: Indices, signs: Signs) -> None:
        # Only halvings that are smaller than a set go without the finest boxes.
        depth = min(self._depth, int(np.diff(walks).max()).bit_length())
        walk = BoxWalk(points, self.weights, self._shift, depth, self._n_dense)
        walk.sign_pairs(runs.rows, walks, runs.key, signs)
