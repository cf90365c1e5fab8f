"""A first pass over a user's samples: their ranges, levels, weights and a few rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._core.jobs import Job
from ..._core.rng import Stream, derive_key, random_order
from ..._core.types import Floats, Indices
from ..._tables import chunks
from ..._tables.hashing import factorize
from .. import constants
from .scaling import summarise_columns


class Tally(NamedTuple):
    """The heaviest levels of a column, heaviest first. An empty cell is one too."""

    cells: Floats
    counts: Floats
    weights: Floats  # the weights of their rows, over the summary's `heaviest`


class Summary(NamedTuple):
    """What is known of some rows after one pass. Summaries of parts can be merged."""

    n_rows: int
    #: The range of each column's numbers. If it has none, `low` exceeds `high`.
    low: Floats
    high: Floats
    #: The weights sum to `heaviest * relative_weight`, which might overflow.
    heaviest: float
    relative_weight: float
    #: A weighted sample: the first rows to arrive, at uniform times over their weights.
    reservoir: Floats
    arrivals: Floats
    #: For each column that has text or empty cells.
    tallies: dict[int, Tally]
    #: The weighted mean and mean square of each column, with its range taken to be
    #: [0, 1]. They are not finite if it has other cells, or its squares overflow.
    moments: Floats


def _earliest(arrivals: Floats, width: int) -> Indices:
    """Return the positions of the rows that belong in a reservoir."""
    size = min(constants.RESERVOIR, max(256, chunks.CHUNK_VALUES // 8 // width))
    if len(arrivals) <= size:
        return np.arange(len(arrivals), dtype=np.int64)
    return np.flatnonzero(arrivals <= np.partition(arrivals, size)[size])[:size]


def _tally(cells: Floats, counts: Floats | None, weights: Floats | None) -> Tally:
    """Sum the counts and weights of equal cells. None stands for ones."""
    most = min(len(cells), chunks.FAN_IN * constants.TALLIED)
    codes, distinct = factorize(cells, most)
    totals = np.bincount(codes, counts)[: len(distinct)].astype(np.float64)
    sums = totals if weights is None else np.bincount(codes, weights)[: len(distinct)]
    kept = np.argsort(-sums, kind="stable")[: constants.TALLIED]
    return Tally(distinct[kept], totals[kept], sums[kept].astype(np.float64))


def _rebase(moments: Floats, shift: Floats, scale: Floats) -> Floats:
    """Return the mean and mean square of `shift + scale * x`, from those of x."""
    mean, square = scale * moments[0], scale * scale * moments[1]
    return np.array([shift + mean, square + shift * (shift + 2 * mean)])


def _ranges(low: Floats, high: Floats) -> Floats:
    """Return the width of each range, or 1 for a constant column."""
    return np.where(high > low, high - low, 1)


def _merge_moments(
    summaries: Sequence[Summary], weights: Floats, low: Floats, high: Floats
) -> Floats:
    merged = np.zeros((2, len(low)))
    with np.errstate(all="ignore"):
        ranges = _ranges(low, high)
        for part, share in zip(summaries, weights / (weights.sum() or 1), strict=True):
            shift, scale = (part.low - low) / ranges, (part.high - part.low) / ranges
            merged += share * _rebase(part.moments, shift, scale)
    return merged


def summarise_block(block: chunks.Block, job: Job, key: int) -> Summary:
    span, values, weights, _ = block
    heaviest = float(weights.max())
    rows, key = np.flatnonzero(weights > 0), derive_key(key, 0, span.start)
    times = random_order(len(rows), derive_key(key, 0)) + Stream(key).uniform()
    with np.errstate(over="ignore", under="ignore"):
        arrivals = times / len(rows) / weights.take(rows)
        relative = weights / (heaviest or 1)
    kept = _earliest(arrivals, values.shape[1])

    sums, total = summarise_columns(values, relative), float(relative.sum())
    low, high = sums[:2]
    tallies = {}
    is_even = bool((relative == 1).all())
    doubtful = np.flatnonzero(np.isnan(sums[2]))  # NaN spreads to a column's sum
    for column, cells in zip(doubtful.tolist(), values.T[doubtful], strict=True):
        low[column] = np.fmin.reduce(cells, initial=np.inf)
        high[column] = np.fmax.reduce(cells, initial=-np.inf)
        part = slice(None) if low[column] > high[column] else np.isnan(cells)
        if len(cells := cells[part]):
            tallies[column] = _tally(cells, None, None if is_even else relative[part])
    with np.errstate(all="ignore"):
        ranges = _ranges(low, high)
        shift = (values[0] - low) / ranges
        moments = _rebase(sums[2:] / (total or 1), shift, 1 / ranges)
    return Summary(
        len(values),
        low,
        high,
        heaviest,
        total,
        np.ascontiguousarray(values[rows[kept]]),
        arrivals[kept],
        tallies,
        moments,
    )


def merge_summaries(parts: Sequence[Summary], job: Job) -> Summary:
    heaviest = max(part.heaviest for part in parts)
    factors = [part.heaviest / (heaviest or 1) for part in parts]
    arrivals = np.concatenate([part.arrivals for part in parts])
    reservoir = np.concatenate([part.reservoir for part in parts])
    kept = _earliest(arrivals, reservoir.shape[1])
    low = np.min([part.low for part in parts], axis=0)
    high = np.max([part.high for part in parts], axis=0)

    tallies: dict[int, list[tuple[Floats, ...]]] = {}
    with np.errstate(under="ignore"):
        totals = np.multiply(factors, [part.relative_weight for part in parts])
        for part, factor in zip(parts, factors, strict=True):
            for column, (cells, counts, weights) in part.tallies.items():
                tallies.setdefault(column, []).append((cells, counts, factor * weights))
    return Summary(
        sum(part.n_rows for part in parts),
        low,
        high,
        heaviest,
        float(totals.cumsum()[-1]),
        reservoir.take(kept, 0),
        arrivals[kept],
        {
            column: _tally(*map(np.concatenate, zip(*pieces, strict=True)))
            for column, pieces in tallies.items()
        },
        _merge_moments(parts, totals, low, high),
    )
