"""The tuned halving of users' rows: neighbours, a similarity and features."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..._core.jobs import Job
from ..._core.numbers import power_of_two
from ..._core.types import FeatureTable, Floats, Indices, Points, Signs
from ..._halving.constants import MAX_TIED, MIN_BATCH, TIED_ERROR_SHARE
from ..._halving.pairing.trees import make_tree, sort_neighbours, split_tasks
from ..._halving.rule import HalvingRule
from ..._halving.slices import RowSlices
from ..._halving.terms import Terms
from ..constants import LANES
from . import constants
from .coupling import Coupling, Differences, SignSearch
from .matching import Matcher, sort_slantwise


class Features(NamedTuple):
    """The features whose sums are balanced, and where a point holds their inputs."""

    first_score: int
    moments: Floats  # the weights of the columns from there on, and of their squares
    table: FeatureTable  # further terms, heaviest first, for the last halvings
    first_rank: int  # from this column on, each axis has a rank in [-1, 1]
    first_code: int  # from this one on, each entry of `levels` has a whole code
    levels: Sequence[Floats] = ()  # the amplitudes of the codes' indicators


class Geometry(NamedTuple):
    """How a late halving compares points."""

    matching: Floats  # their first columns' factors when partners are sought, or 0
    window: int  # the most rows among which that is done
    block: int  # the most pairs among which the similarity counts
    scales: Points  # the same factors in the similarity
    shares: Points  # and those of the ranks
    similarity: constants.Similarity


class Plan(NamedTuple):
    """How a halving searches for signs. `SignSearch` explains the entries."""

    searched: int
    limits: constants.Limits
    effort: float
    sweeps: list[tuple[float, float]]


def match_neighbours(
    points: Points, weights: Floats, slices: RowSlices, window: int, job: Job
) -> None:
    """Reorder each slice in pairs, by greedy matching among `window` rows at a time.

    That is a power of two. An odd slice's last row is the one without a partner.
    """
    if len(weights) == 1:  # on a line, no matching beats the sorted order
        sort_neighbours(points, weights, replace(slices, error_share=1.0), job)
        return
    scales = weights.astype(np.float32)

    def match(part: Indices) -> None:
        size = max(4, int(np.diff(part).max()))
        sort_slantwise(make_tree(points, weights, size), slices.rows, part, window)
        matcher = Matcher(points, scales, min(window, size), size)
        matcher.match(slices.rows, part, window)

    job.map(match, split_tasks(points, weights, slices, job))


class NearbyRule(HalvingRule):
    """Balances `features` over all the pairs, and a similarity among nearby ones.

    The points' first columns are their places, of about unit variance. `small_sets`
    of many rows get more effort, which gains them most and costs least.
    """

    pairs_roughly = True

    def __init__(
        self, weights: Floats, features: Features, small_sets: bool = False
    ) -> None:
        super().__init__(weights)
        self._small_sets = small_sets
        self._features = features
        self._starts = np.cumsum([0, *map(len, features.levels)], dtype=np.int64)
        self._amplitudes = np.concatenate([[], *features.levels]).astype(np.float32)
        self._geometry = self._choose_geometry()
        self._moments = features.moments.astype(np.float32)
        width = self._moments.size + len(self._amplitudes) + constants.BLOCK
        most = max(constants.BLOCK, constants.SEGMENT_VALUES / width)
        self.segment = power_of_two(most)

    def _choose_geometry(self) -> Geometry:
        axes = self.weights[: constants.DISTANCE_AXES]
        axes = axes / sqrt(np.square(axes).sum() or 1)
        scales = axes.astype(np.float32)
        shares = np.square(scales)
        window, block = constants.WINDOW, constants.BLOCK
        return Geometry(axes, window, block, scales, shares, constants.SIMILARITY)

    def _effort(self, slices: RowSlices) -> float:
        """Return the effort to spend on each pair: about 1 in a last halving."""
        share = slices.error_share
        if self._small_sets and share >= constants.SMALL_SET_LATE:
            return min(constants.MAX_EFFORT, share / constants.SMALL_SET_LATE)
        return min(1, share * (2 if len(slices.rows) <= constants.DOUBLED_ROWS else 1))

    def _is_late(self, slices: RowSlices) -> bool:
        return self._effort(slices) >= constants.LATE_EFFORT and len(self.weights) > 0

    def pair(self, points: Points, slices: RowSlices, job: Job) -> None:
        share = min(slices.error_share, constants.FIRST_ERROR_SHARE)
        super().pair(points, replace(slices, error_share=share), job)

    def pair_again(self, points: Points, slices: RowSlices, job: Job) -> Indices | None:
        if not self._is_late(slices):
            return None
        fresh = replace(slices, rows=np.arange(len(slices.rows), dtype=np.int64))
        factors, window, *_ = self._geometry
        axes = np.flatnonzero(factors)
        places = points[slices.rows, : len(factors)].take(axes, axis=1)
        window = power_of_two(window * min(1, 4 * slices.error_share))
        match_neighbours(places, factors[axes], fresh, window, job)
        return fresh.rows

    def features(self, points: Points, count: int) -> Points:
        first, _, table, _, first_code, levels = self._features
        means, squares = self._moments[:, :count]
        scores = points[:, first : first + len(means)]
        columns = [means * scores]
        for j, amplitudes in enumerate(levels):
            codes = np.arange(min(count, len(amplitudes)))
            is_level = points[:, first_code + j, None] == codes
            columns.append(is_level * amplitudes[:count].astype(np.float32))
        columns += [squares * (scores * scores - 1), Terms(table[:count])(points)]
        return np.hstack(columns)[:, :count]

    def _mean_gap(self, points: Points, rows: Indices) -> float:
        """Return the mean distance within the pairs of consecutive `rows`."""
        pairs = rows.reshape(-1, 2)[:: -(-len(rows) // (2 * constants.GAP_SAMPLE))]
        scales = self._geometry.scales
        ends = points[pairs, : len(scales)] * scales.astype(np.float64)
        squares = np.square(ends[:, 0] - ends[:, 1])
        return float(np.sqrt(squares.sum(axis=1)).mean())

    def _coupling(self, gap: float, block: int) -> Coupling:
        """Return the coupling for partners that are `gap` apart on average.

        The closer they are, the more there is to gain on smooth functions and the less
        on rough ones. So the rough parts grow with the gap.
        """
        *_, scales, shares, base = self._geometry
        similarity = base._replace(
            rough=gap * base.rough, steps=gap * base.steps, boxes=gap * base.boxes
        )
        return Coupling(similarity, scales, self._features.first_rank, shares, block)

    def _most_moments(self, late_pairs: int) -> int:
        """Return how many means and squares a halving can balance together."""
        return max(constants.EARLY_MOMENTS, late_pairs)

    def _plan(
        self, slices: RowSlices, vectors: Differences, pairs: int, count: int
    ) -> Plan:
        """Return the plan for problems of up to `pairs`, tied into `count` vectors."""
        least, most = constants.EFFORTS
        steps = slices.error_share * constants.STEPS / (len(slices.rows) // 2)
        searched, emphases = vectors.first_level, constants.SWEEPS
        if pairs <= constants.SMALL_PAIRS:
            searched, emphases = vectors.size, constants.SMALL_SWEEPS
        sweeps = [(emphasis, 0.0) for emphasis in emphases]
        return Plan(searched, constants.LIMITS, min(most, max(least, steps)), sweeps)

    def _differences(self, slices: RowSlices, pairs: int, on_line: bool) -> Differences:
        """Return the features that are worth balancing in this halving."""
        features, moments, terms = self._features, self._moments, None
        is_late = self._is_late(slices)
        is_near = self._small_sets and slices.error_share >= constants.SMALL_SET_TERMS
        if (is_late or is_near) and len(features.table):
            count = min(pairs, constants.EXTRA_TERMS)
            terms = Terms(features.table[: LANES * max(1, count // LANES)])
        if moments.size > self._most_moments(pairs if is_late else 0):
            moments = moments[:1]
        if on_line:
            moments = np.vstack([constants.LINE_MEAN_FACTOR * moments[:1], moments[1:]])
        levels = features.first_code, self._starts, self._amplitudes
        return Differences(features.first_score, moments, terms, *levels)

    def sign(
        self, points: Points, slices: RowSlices, walks: Indices, signs: Signs
    ) -> None:
        error_share, pairs = slices.error_share, int(np.diff(walks).max())
        block = max(MIN_BATCH, self._geometry.block * self._effort(slices))
        block = min(pairs, power_of_two(block))
        if self._is_late(slices):
            gap = self._mean_gap(points, slices.rows[2 * walks[0] : 2 * walks[-1]])
            coupling, width = self._coupling(gap, block), 1
            on_line = gap * sqrt(pairs) < constants.LINE_GAP
        else:
            coupling, on_line = None, False
            width = power_of_two(min(MAX_TIED, TIED_ERROR_SHARE / error_share))
            if width > 1 and len(signs) >= constants.DOUBLY_TIED_PAIRS:
                width *= 2
        vectors, count = self._differences(slices, pairs, on_line), -(-pairs // width)

        searched, limits, effort, sweeps = self._plan(slices, vectors, pairs, count)
        if on_line:
            limits = constants.LINE_LIMITS
        elif count <= block:
            limits = limits._replace(burden=constants.LONE_BURDEN)
        search = SignSearch(vectors, coupling, count, block, width, searched, limits)
        schedule = np.array(sweeps, np.float32)
        search.sign(points, slices.rows, walks, effort, schedule, slices.key, signs)
