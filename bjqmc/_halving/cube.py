"""The tuned halving of uniform points: the walk and descent, on polynomials."""

import numpy as np

from .._core.types import Floats, Indices, Points, Signs
from . import balance, constants
from .features import Family, heaviest_terms, legendre
from .runs import Runs
from .signer import Signer
from .terms import Terms


def axis_share(weights: Floats) -> float:
    """Return one over the number of coordinates that matter."""
    return 1 / max(1.0, float(np.square(weights).sum()))


class CubeSigner(Signer):
    """Balances polynomials, for sets of `size`: the more, the higher the stake."""

    segment = 2**15

    def __init__(self, weights: Floats, size: int) -> None:
        super().__init__(weights)
        interaction = min(1.0, constants.INTERACTION * axis_share(weights))
        axes = range(len(weights))
        family = Family(axes, weights.tolist(), legendre, constants.DECAY, interaction)
        most = min(constants.TERMS, constants.TERMS_PER_PAIR * size)
        self._table = heaviest_terms([family], constants.MIN_TERMS + most)

    def sign(self, points: Points, runs: Runs, walks: Indices, signs: Signs) -> None:
        stake = runs.stake
        pairs = int(np.diff(walks).max())
        wanted = min(stake * constants.TERMS, constants.TERMS_PER_PAIR * pairs)
        terms = Terms(self._table[: max(constants.MIN_TERMS, int(wanted))])
        batch = min(pairs, max(constants.MIN_BATCH, int(stake * constants.BATCH)))
        width = min(constants.MAX_TIED, max(1, int(constants.TIED_STAKE / stake)))
        balance.sign_pairs(
            points,
            runs.rows,
            walks,
            terms,
            batch,
            width,
            constants.EFFORT,
            runs.key,
            signs,
        )
