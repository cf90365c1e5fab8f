"""The two ways to sign pairs of points: the tuned method and the paper's."""

from abc import ABC, abstractmethod

import numpy as np

from . import _tuning as tuning
from ._features import Family, heaviest_terms, hermite, legendre
from ._kernel import balance
from ._kernel.boxes import BoxWalk
from ._kernel.features import Terms
from ._kernel.pairing import MAX_PAIRING_AXES
from ._kernel.rng import Stream
from ._types import Floats, Indices, Points, Signs

MAX_BOXES = 2_500  # that hold one point


class Signer(ABC):
    """Signs pairs of points whose first columns, in [-1, 1], have `weights`."""

    #: The most pairs signed by one walk. It bounds a kernel call's time and memory.
    segment: int

    def __init__(self, weights: Floats) -> None:
        self.weights = weights
        leading = weights[:MAX_PAIRING_AXES] if len(weights) else np.zeros(1)
        self.pairing_weights = np.square(leading).astype(np.float32)

    @abstractmethod
    def sign(
        self,
        points: Points,
        rows: Indices,
        bounds: Indices,
        stake: float,
        key: int,
        signs: Signs,
    ) -> None:
        """Fill `signs` for the pairs of consecutive `rows` between `bounds`.

        Negating the signs between two bounds leaves their law unchanged. `stake`,
        at most 1, is this halving's share in the final error.
        """


class TunedSigner(Signer):
    """The walk and descent, on polynomials of the coordinates.

    If `kurtosis` is given, for each coordinate, their standard scores follow the
    coordinates. The first `n_balance` of those are to be matched closely.
    """

    def __init__(
        self,
        weights: Floats,
        size: int,
        kurtosis: Floats | None = None,
        n_balance: int = 0,
    ) -> None:
        super().__init__(weights)
        d, listed = len(weights), weights.tolist()
        share = 1 / max(1.0, float(np.square(weights).sum()))
        interaction = min(1.0, tuning.INTERACTION * share)
        families = [Family(range(d), listed, legendre, tuning.DECAY, interaction)]
        self._fewest = tuning.MIN_TERMS
        if kurtosis is not None:
            scores = Family(
                range(d, 2 * d),
                listed,
                hermite,
                tuning.SCORE_DECAY,
                tuning.SCORE_INTERACTION * share,
                tuning.SCORE_WEIGHT,
                max_degree=2,
            )
            matched = scores._replace(
                columns=range(d, d + n_balance),
                scale=tuning.BALANCE_WEIGHT / share,
                max_degree=1,
            )
            families += [scores, matched]
            self._fewest = max(self._fewest, d + n_balance)
        budget = self._fewest + min(tuning.TERMS, tuning.TERMS_PER_PAIR * size)
        self._table = heaviest_terms(families, budget)
        if kurtosis is not None:
            self._damp_heavy_tails(kurtosis, n_balance)
        self.segment = min(2**15, max(2**8, 2**25 // budget))

    def _damp_heavy_tails(self, kurtosis: Floats, n_balance: int) -> None:
        """Lighten the scores whose tails are heavier than normal, and their products.

        A few outliers rule such a term, and descent would spoil everything else in a
        vain attempt to cancel them. The means of balance columns are left as asked.
        """
        table, d = self._table, len(kurtosis)
        damping = np.sqrt(3 / np.maximum(kurtosis, 3))
        axes, is_product = table["column"] - d, table["last"] > 0
        scores = np.flatnonzero(axes >= np.where(is_product, 0, n_balance))
        table["weight"][scores] *= damping[axes[scores]]
        products = scores[is_product[scores]]  # each has one more factor
        table["weight"][products] *= damping[axes[table["last"][products] - 1]]

    def sign(
        self,
        points: Points,
        rows: Indices,
        bounds: Indices,
        stake: float,
        key: int,
        signs: Signs,
    ) -> None:
        pairs = int(np.diff(bounds).max())
        wanted = min(stake * tuning.TERMS, tuning.TERMS_PER_PAIR * pairs)
        terms = Terms(self._table[: max(self._fewest, int(wanted))])
        batch = min(pairs, max(tuning.MIN_BATCH, int(stake * tuning.BATCH)))
        width = min(tuning.MAX_TIED, max(1, int(tuning.TIED_STAKE / stake)))
        balance.sign_pairs(
            points, rows, bounds, terms, batch, width, tuning.EFFORT, key, signs
        )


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

    def sign(
        self,
        points: Points,
        rows: Indices,
        bounds: Indices,
        stake: float,
        key: int,
        signs: Signs,
    ) -> None:
        # Only halvings that are smaller than a set go without the finest boxes.
        depth = min(self._depth, int(np.diff(bounds).max()).bit_length())
        walk = BoxWalk(points, self.weights, self._shift, depth, self._n_dense)
        walk.sign_pairs(rows, bounds, key, signs)
