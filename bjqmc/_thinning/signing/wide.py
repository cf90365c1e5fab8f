"""The tuned halving of a wide table's rows, which anneals the signs."""

from math import sqrt

import numpy as np

from ..._core.types import Floats
from ..._halving.slices import RowSlices
from . import constants
from .coupling import Differences
from .nearby import Features, Geometry, NearbyRule, Plan


class WideRule(NearbyRule):
    """Balances more features than it has signs to cancel.

    The points' first columns have `weights` when partners are sought. The similarity
    ignores the last of those columns, and gives the others weight 1. Only the first
    `searched` features, which are heavy, count in the walk and the descent.
    """

    def __init__(self, weights: Floats, features: Features, searched: int) -> None:
        super().__init__(weights, features)
        self._searched = searched

    def _choose_geometry(self) -> Geometry:
        scales = np.ones(len(self.weights) - 1, np.float32)
        window, block = constants.WIDE_WINDOW, constants.WIDE_BLOCK
        similarity = constants.WIDE_SIMILARITY
        return Geometry(self.weights, window, block, scales, scales[:0], similarity)

    def _most_moments(self, late_pairs: int) -> int:
        return constants.WIDE_CROWDING * late_pairs

    def _plan(
        self, slices: RowSlices, vectors: Differences, pairs: int, count: int
    ) -> Plan:
        least, most = constants.WIDE_SWEEP_LIMITS
        wanted = min(most, constants.WIDE_SWEEPS * sqrt(vectors.size / count))
        last = max(least, int(wanted * self._effort(slices))) - 1
        rise = constants.WIDE_EMPHASIS * count / vectors.size
        sweeps = [  # of which the last sixth are cold
            (1 + rise * i / last, constants.HEAT * max(0, 1 - 1.2 * i / last))
            for i in range(last + 1)
        ]
        limits, effort = constants.WIDE_LIMITS, constants.WIDE_EFFORT
        return Plan(self._searched, limits, effort, sweeps)
