"""The tuned halving of uniform points: the walk and descent, on polynomials."""

import numpy as np

from .._core.types import Floats, Indices, Points, Signs
from .._halving import balance
from .._halving.constants import MAX_TIED, MIN_BATCH, TIED_ERROR_SHARE
from .._halving.features import Family, axis_share, heaviest_terms, legendre
from .._halving.rule import HalvingRule
from .._halving.slices import RowSlices
from .._halving.terms import Terms
from . import constants


class PolynomialRule(HalvingRule):
    """Balances polynomials, for sets of `size`: the most in the last halving."""

    segment = 2**15

    def __init__(self, weights: Floats, size: int) -> None:
        super().__init__(weights)
        interaction = min(1.0, constants.INTERACTION * axis_share(weights))
        axes = range(len(weights))
        family = Family(axes, weights.tolist(), legendre, constants.DECAY, interaction)
        most = min(constants.TERMS, constants.TERMS_PER_PAIR * size)
        self._table = heaviest_terms([family], constants.MIN_TERMS + most)

    def sign(
        self, points: Points, slices: RowSlices, walks: Indices, signs: Signs
    ) -> None:
        share, pairs = slices.error_share, int(np.diff(walks).max())
        wanted = constants.TERMS * min(1, share / constants.ALL_TERMS_SHARE)
        wanted = min(wanted, constants.TERMS_PER_PAIR * pairs)
        terms = Terms(self._table[: max(constants.MIN_TERMS, int(wanted))])
        batch = min(pairs, max(MIN_BATCH, int(share * constants.BATCH)))
        width = min(MAX_TIED, max(1, int(TIED_ERROR_SHARE / share)))
        effort = max(1, share * constants.EFFORT)
        balance.sign_pairs(
            points, slices.rows, walks, terms, batch, width, effort, slices.key, signs
        )
