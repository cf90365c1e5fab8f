"""Thinning in bounded memory: reduce each chunk, merge the survivors, and repeat.

Each row starts with its expected count. Every step that rounds a count keeps its
expectation, so the chances are exact however the rows are cut into chunks.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats, Indices, Points
from .._halving.halver import Halver, count_digits
from .._halving.slices import RowSlices
from .._tables import chunks
from .._tables.chunks import Block
from .._tables.rows import Rows
from . import constants
from .exchanges.lottery import choose_halver
from .exchanges.stratified import Labels, Strata
from .points.coding import CodedPointMap
from .points.summary import Summary
from .quotas import NO_QUOTAS, Quotas, find_quotas, pool_quotas, round_to_caps
from .signing.wide import WideRule


def capped_chances(weights: Floats, n: int) -> Floats:
    """Return chances that sum to `n`: in proportion to `weights`, but 1 at most."""
    if n > (count := np.count_nonzero(weights)):
        raise ValueError(
            f"`distinct=True` needs `n={n}` rows of positive `sample_weight`, but "
            f"there are {count}. Lower `n`, or let rows repeat."
        )
    if n in (0, count):
        return np.where(weights > 0, float(n > 0), 0.0)
    ranked = np.partition(weights, -n)
    ranked[-n:].sort()

    def relative_sum(capped: int) -> float:
        """Return the sum of the other weights, in units of their largest."""
        return float((ranked[: len(ranked) - capped] / ranked[-1 - capped]).sum())

    with np.errstate(under="ignore", over="ignore"):
        capped = bisect_left(range(n - 1), True, key=lambda c: relative_sum(c) >= n - c)
        scale = (n - capped) / relative_sum(capped)
        chances: Floats = np.minimum(1, weights / ranked[-1 - capped] * scale)
    chances[weights > ranked[-1 - capped]] = 1
    return chances


def _repeat(rows: Indices, counts: Indices) -> Indices:
    """Return `np.repeat(rows, counts)`, in steps between which Ctrl-C is seen."""
    edges = np.concatenate([[0], np.cumsum(counts)])
    repeated = np.empty(edges[-1], np.int64)
    for start in range(0, len(repeated), constants.CALL_REPEATS):
        stop = start + constants.CALL_REPEATS
        first, last = np.searchsorted(edges, [start + 1, stop])
        lengths = np.diff(edges[first - 1 : last + 1].clip(start, stop))
        repeated[start:stop] = np.repeat(rows[first - 1 : last], lengths)
    return repeated


class Survivors(NamedTuple):
    """What is left of the rows in `span`."""

    span: range
    chosen: Indices  # rows that are taken for certain
    counts: Indices  # and how many times each is
    rows: Indices  # rows still undecided, with their points and fractional counts
    points: Points
    expected: Floats
    classes: Indices  # empty without strata
    quotas: Quotas


class Reducer:
    """The steps that thin summarised rows to `n`. Each is a pure function."""

    def __init__(
        self,
        summary: Summary,
        point_map: CodedPointMap,
        n: int,
        labels: Labels | None,
        key: int,
    ) -> None:
        self._point_map = point_map
        self._n = n
        self._n_rows = summary.n_rows
        self._heaviest = summary.heaviest
        self._relative_weight = summary.relative_weight
        self._digits = count_digits(max(n, summary.n_rows))
        self._key = key
        self._labels = labels
        # A chunk leaves so few rows undecided that a merge is chunk-sized. Where its
        # classes hold back more, it leaves as many as a merge has memory for.
        rows = 4 * chunks.CHUNK_VALUES // point_map.width
        self._most = max(constants.MIN_UNDECIDED, rows // chunks.FAN_IN)
        usual = max(constants.MIN_UNDECIDED, chunks.CHUNK_ROWS // chunks.FAN_IN)
        self._keep = min(self._most, usual)
        if isinstance(point_map.rule, WideRule):
            # A chunk has too few rows to balance so many columns, so the last two
            # halvings wait for the merge.
            rows = constants.WIDE_KEPT * chunks.CHUNK_VALUES // point_map.width
            self._keep = max(self._keep, min(2 * n, rows, constants.WIDE_KEPT_ROWS))

    def thin(
        self, samples: Rows, chances: Floats | None, classes: Indices | None, job: Job
    ) -> Indices:
        """Return the chosen rows in order. `chances` stand in for the weights."""
        quotas = None  # unless the classes are too many to keep rows of each
        if classes is not None and not self._labels and classes.max() >= self._most:
            expected = chances
            if expected is None:
                expected = self._expected(samples.sample_weights(job))
            quotas = find_quotas(expected, classes)
        per_row = [np.empty(0) if a is None else a for a in (chances, classes, quotas)]
        survivors = samples.fold(self._start, self._merge, job, per_row)
        _, chosen, counts, *_ = self._reduce(survivors, 0, job)
        if self._n <= self._n_rows:
            return np.sort(np.repeat(chosen, counts))
        order = np.argsort(chosen, kind="stable")  # fewer to sort than the repeats
        return _repeat(chosen[order], counts[order])

    def _expected(self, weights: Floats) -> Floats:
        with np.errstate(under="ignore"):
            return weights / self._heaviest * self._n / self._relative_weight

    def _start(self, block: Block, job: Job) -> Survivors:
        span, values, weights, (expected, classes, quotas) = block
        expected = expected if len(expected) else self._expected(weights)
        rows = np.arange(span.start, span.stop, dtype=np.int64)
        pooled = pool_quotas([Quotas(classes, quotas)])
        undecided = rows, self._point_map(values), expected, classes, pooled
        survivors = self._shrink(Survivors(span, rows[:0], rows[:0], *undecided), job)
        job.advance(len(span))
        return survivors

    def _merge(self, parts: Sequence[Survivors], job: Job) -> Survivors:
        span = range(parts[0].span.start, parts[-1].span.stop)
        _, *fields, all_quotas = zip(*parts, strict=True)
        quotas = pool_quotas(all_quotas) if len(span) < self._n_rows else NO_QUOTAS
        merged = Survivors._make([span, *map(np.concatenate, fields), quotas])
        return self._shrink(merged, job)

    def _shrink(self, survivors: Survivors, job: Job) -> Survivors:
        """Decide most of the rows, unless the last rounding comes next."""
        if len(survivors.span) == self._n_rows:
            return survivors
        expected = survivors.expected
        if len(expected) <= self._keep and ((expected > 0) & (expected < 1)).all():
            return survivors  # nothing to decide, and so no need to copy the points
        return self._reduce(survivors, self._keep, job)

    def _reduce(self, survivors: Survivors, keep: int, job: Job) -> Survivors:
        span, chosen, counts, rows, points, expected, classes, quotas = survivors
        order = np.arange(len(expected), dtype=np.int64)
        if len(expected) > keep:
            plain = Halver(self._point_map.rule, points, job)
            strata = Strata(classes, self._labels) if len(classes) else None
            halver = choose_halver(plain, strata)
            key = derive_key(self._key, 2, span.start, span.stop, keep)
            slices = RowSlices(order, np.array([0, len(expected)], np.int64), key)
            error_share = min(1.0, float(expected.mean()))
            halver.pair(replace(slices.child(0), error_share=error_share))
            expected = expected.take(order)
            halver.round(slices.child(1), expected, self._digits, keep)
            if keep and len(quotas.amounts):
                caps, last = quotas.caps(classes.take(order), expected), slices.child(2)
                round_to_caps(plain, last, expected, caps, self._digits, self._most)
        alive = np.flatnonzero(expected > 0)
        order, (expected, whole) = order[alive], np.modf(expected[alive])
        taken, left = np.flatnonzero(whole), order[expected > 0]
        return Survivors(
            span,
            np.concatenate([chosen, rows[order[taken]]]),
            np.concatenate([counts, whole[taken].astype(np.int64)]),
            rows[left],
            points.take(left, 0),
            expected[expected > 0],
            classes[left] if len(classes) else classes,
            quotas,
        )
