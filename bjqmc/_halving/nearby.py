"""The tuned halving of users' rows: matched neighbours, a kernel and features."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import numpy as np

from .._common.jobs import Job
from .._common.types import FeatureTable, Floats, Indices, Points, Signs
from .._kernel.features import Terms
from .._kernel.nearby import Coupling, Differences, Halving
from . import tuning
from .pairing import match_neighbours, sort_neighbours
from .runs import Runs
from .signer import Signer

_GAP_SAMPLE = 128  # pairs from which the distance between partners is judged


class Features(NamedTuple):
    """The features whose sums are balanced, and where a point holds their inputs."""

    table: FeatureTable
    fewest: int  # so many of the table's first are balanced in every halving
    leading: int  # and so many get the most care in the last ones
    first_rank: int  # from this column on, each axis has a rank in [-1, 1]
    first_code: int  # from this one on, each entry of `levels` has a whole code
    levels: Sequence[Floats] = ()  # the amplitudes of the codes' indicators


def _power_of_two(value: float) -> int:
    """Return the largest power of two up to `value`, or 1."""
    return 1 << max(0, int(value).bit_length() - 1)


class NearbySigner(Signer):
    """Balances `features` over all the pairs, and a kernel among nearby ones.

    The points' first columns are their places, of about unit variance.
    """

    pairs_roughly = True

    def __init__(self, weights: Floats, features: Features) -> None:
        super().__init__(weights)
        self._features = features
        self._starts = np.cumsum([0, *map(len, features.levels)], dtype=np.int64)
        self._amplitudes = np.concatenate([[], *features.levels]).astype(np.float32)
        axes = weights[: tuning.KERNEL_AXES]
        self._scales = axes / sqrt(np.square(axes).sum() or 1)
        width = len(features.table) + len(self._amplitudes) + tuning.MAX_BLOCK
        self.segment = _power_of_two(
            max(tuning.MAX_BLOCK, tuning.SEGMENT_VALUES / width)
        )

    def _uses_kernel(self, runs: Runs) -> bool:
        return runs.stake >= tuning.KERNEL_STAKE and len(self._scales) > 0

    def pair(self, points: Points, runs: Runs, job: Job) -> None:
        rough = replace(runs, stake=min(runs.stake, tuning.FIRST_STAKE))
        sort_neighbours(points, self.weights, rough, job)

    def pair_again(self, points: Points, runs: Runs, job: Job) -> Indices | None:
        if not self._uses_kernel(runs):
            return None
        fresh = replace(runs, rows=np.arange(len(runs.rows), dtype=np.int64))
        places = np.ascontiguousarray(points[runs.rows, : len(self._scales)])
        window = _power_of_two(min(tuning.MAX_WINDOW, tuning.WINDOW * runs.stake))
        match_neighbours(places, self._scales, fresh, window, job)
        return fresh.rows

    def features(self, points: Points, count: int) -> Points:
        table = self._features.table[:count]
        columns = [Terms(table)(points)[:, : len(table)]]
        for j, amplitudes in enumerate(self._features.levels):
            codes = points[:, self._features.first_code + j, None]
            indicators = codes == np.arange(min(count, len(amplitudes)))
            columns.append(indicators * amplitudes[:count].astype(np.float32))
        # The indicators are as heavy as the leading terms, and follow them.
        lead, rest = np.hsplit(columns[0], [self._features.fewest])
        return np.hstack([lead, *columns[1:], rest])[:, :count]

    def _coupling(self, points: Points, rows: Indices, block: int) -> Coupling:
        """Return the kernel for the pairs of consecutive `rows`.

        The closer the partners, the more there is to gain on smooth functions and the
        less on rough ones. So the rough parts grow with their distance.
        """
        pairs = rows.reshape(-1, 2)[:: -(-len(rows) // (2 * _GAP_SAMPLE))]
        ends = points[pairs, : len(self._scales)] * self._scales
        gaps = np.sqrt(np.square(ends[:, 0] - ends[:, 1]).sum(axis=1))
        factor, kernel = float(gaps.mean()), tuning.KERNEL
        kernel = kernel._replace(
            rough=factor * kernel.rough,
            steps=factor * kernel.steps,
            boxes=factor * kernel.boxes,
        )
        scales = self._scales.astype(np.float32)
        return Coupling(kernel, scales, self._features.first_rank, block)

    def sign(self, points: Points, runs: Runs, walks: Indices, signs: Signs) -> None:
        stake, features = runs.stake, self._features
        pairs = int(np.diff(walks).max(initial=0))
        if not pairs:
            return
        block = max(tuning.MIN_BATCH, min(tuning.MAX_BLOCK, tuning.BLOCK * stake))
        block = min(pairs, _power_of_two(block))
        count, coupling = features.fewest, None
        if self._uses_kernel(runs):
            count = max(count, min(features.leading, pairs))
            count += min(int(stake * tuning.EXTRA_TERMS), pairs) // 2
            rows = runs.rows[2 * walks[0] : 2 * walks[-1]]
            coupling, width = self._coupling(points, rows, block), 1
        else:
            width = _power_of_two(min(tuning.MAX_TIED, tuning.TIED_STAKE / stake))

        terms = Terms(features.table[: -(-count // 16) * 16])  # padding would be waste
        vectors = Differences(
            terms, features.first_code, self._starts, self._amplitudes
        )
        size = -(-pairs // width)
        limits, sweeps = tuning.LIMITS, tuning.SWEEPS
        if size <= block:
            limits = limits._replace(burden=tuning.LONE_BURDEN)
        if pairs <= tuning.SMALL_PAIRS:
            sweeps = tuning.SMALL_SWEEPS
        emphasis = np.outer(sweeps, np.ones(vectors.size)).astype(np.float32)
        others = emphasis[:, features.leading : terms.size]
        np.minimum(others, tuning.OTHER_EMPHASIS, out=others)
        least, most = tuning.EFFORTS
        effort = min(most, max(least, stake * tuning.STEPS / len(signs)))
        halving = Halving(
            vectors, coupling, size, block, width, effort, emphasis, limits
        )
        halving.sign(points, runs.rows, walks, runs.key, signs)
