"""Sets of few rows that are alike, and yet drawn from very many splits.

With few rows, a search for the best split finds the same one for every seed, and a
randomisation test has nothing to compare it with. So here rows are swapped at random,
at a temperature that says how much less alike a swap may make the sets. It falls only
so far that many rows can still be swapped. The sets are shuffled at the end,
which keeps every chance exact.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from ..._core.jobs import Job
from ..._core.rng import derive_key
from ..._core.types import Floats, Indices, Points, Signs
from ..._halving.halver import Halver
from ..._halving.paper.dyadic import PaperRule
from ..._halving.rule import HalvingRule
from ..._halving.slices import RowSlices
from . import constants
from .exchange import Lottery, inner_products
from .stratified import Strata, StratifiedHalver, list_members, sort_fairly


def _cap(features: Floats) -> Floats:
    """Return the features less their medians, with their wild values cut down."""
    centred = features - np.median(features, axis=0)
    squares = np.sort(np.square(centred), axis=0)
    # The bulk leaves out the largest tenth of the values that are not 0.
    bulk = len(squares) - 1 - np.count_nonzero(squares, axis=0) // 10
    sums = squares.cumsum(axis=0)[bulk, np.arange(len(bulk))]
    cap = constants.FEATURE_CAP * np.sqrt(sums)
    capped: Floats = centred.clip(-cap, cap)
    return capped


def _compare_rows(rule: HalvingRule, points: Points) -> Floats:
    """Return the similarity of each two rows, by their features and their distance."""
    most = constants.LOTTERY_FEATURES
    features = _cap(rule.features(points, most).astype(np.float64))
    scales = rule.weights[:most]
    places = points[:, : len(scales)] * (scales / sqrt(np.square(scales).sum() or 1))
    products = inner_products(np.ascontiguousarray(places.T))
    lengths = products.diagonal()
    squares = np.maximum(lengths[:, None] + lengths - 2 * products, 0)
    bell = 1 / np.square(np.square(1 + constants.BELL_SHARPNESS * squares))
    distances = np.sqrt(squares + np.square(constants.BLUR / len(points)))
    similarity: Floats = (
        inner_products(np.ascontiguousarray(features.T))
        + constants.LINEAR_WEIGHT * products
        + constants.BELL_WEIGHT * bell
        - constants.DISTANCE_WEIGHT * distances
    )
    return similarity


def cool(
    lottery: Lottery, temperature: float, moves: int, error_share: float, job: Job
) -> None:
    """Lower the `temperature`, and hold it where a sweep makes so many `moves`."""
    # Strata can leave an item no partner at any temperature. Those do not count.
    movable = (lottery.sweep(np.inf) + lottery.sweep(np.inf)) / 2
    wanted = min(moves, constants.MOBILITY * movable)
    sweeps = max(constants.MIN_LOTTERY_SWEEPS, constants.LOTTERY_SWEEPS * error_share)
    for _ in range(int(sweeps) if movable else 0):
        job.check()
        moved = min(movable, lottery.sweep(temperature))
        temperature *= 1 + (wanted - moved) / movable


@dataclass(frozen=True)
class LotteryHalver(StratifiedHalver):
    """A halver that draws its halves by lottery. Without strata there is one class."""

    similarity: Floats  # of each two points, from `_compare_rows`

    def draw(
        self, rows: Indices, n_sets: int, key: int, error_share: float = 1.0
    ) -> Indices:
        """Return a matrix with the positions in `rows` of `n_sets` sets of one size.

        Each class's counts in the sets differ by one at most.
        """
        order = sort_fairly(self.sure_classes[rows], derive_key(key, 0))
        rows, sets = rows[order], np.arange(len(rows), dtype=np.int64) % n_sets
        exchange = self._start_exchange(rows, sets, derive_key(key, 1), error_share)
        similarity = self.similarity.take(rows, 0).take(rows, 1)
        variance = max(0.0, similarity.diagonal().mean() - similarity.mean())
        lottery = Lottery(exchange, similarity, True)
        cool(lottery, variance, constants.ROW_MOVES, error_share, self.job)
        return order[list_members(sets, derive_key(key, 2))]

    def _halve(
        self, slices: RowSlices, is_paired: bool, is_last: bool
    ) -> tuple[Indices, Signs]:
        is_crowd = len(slices.rows) > constants.CROWD * len(self.points)
        if not (is_crowd and is_last and len(slices.bounds) == 2):
            return super()._halve(slices, is_paired, is_last)
        order = self.draw(slices.rows, 2, slices.key, slices.error_share).T.ravel()
        return order, np.ones(len(order) // 2, np.int8)


def choose_halver(plain: Halver, strata: Strata | None) -> Halver:
    """Return a halver of the same points that suits their number and their strata."""
    parts, count = (plain.rule, plain.points, plain.job), len(plain.points)
    if count <= constants.LOTTERY_ROWS and not isinstance(plain.rule, PaperRule):
        strata = strata or Strata(np.zeros(count, np.int64), None)
        return LotteryHalver(*parts, *strata, _compare_rows(plain.rule, plain.points))
    return StratifiedHalver(*parts, *strata) if strata else plain
