"""A first look at a user's samples, and the map from their rows to points."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _tuning as tuning
from ._arguments import by_importance
from ._features import padded_width
from ._jobs import Job
from ._kernel.rng import derive_key
from ._kernel.scaling import KNOTS, SCALE, column_ranges, rescale
from ._samples import Samples, fold
from ._signing import PaperSigner, Signer, TunedSigner
from ._types import Floats, Indices, Method, Points

_TINY = 1e-300  # stands in for a width of 0


class Survey(NamedTuple):
    """What is known of some rows after one pass. Surveys of parts can be merged."""

    n_rows: int
    low: Floats
    high: Floats
    #: The weights sum to `heaviest * relative_weight`, which might overflow.
    heaviest: float
    relative_weight: float
    #: A weighted sample: the rows with the earliest of exponential arrival times.
    reservoir: Floats
    arrivals: Floats


def _earliest(arrivals: Floats, width: int) -> Indices:
    """Return the positions of the rows that belong in a reservoir."""
    size = min(tuning.RESERVOIR, max(256, tuning.CHUNK_VALUES // 8 // width))
    if len(arrivals) <= size:
        return np.arange(len(arrivals))
    return np.flatnonzero(arrivals <= np.partition(arrivals, size)[size])[:size]


def _survey_chunk(samples: Samples, chunk: range, key: int) -> Survey:
    """Check a chunk's rows and survey them."""
    values, weights = samples.read(chunk)
    heaviest = float(weights.max())
    rng = np.random.default_rng(derive_key(key, 0, samples.first_row + chunk.start))
    rows = np.flatnonzero(weights > 0)
    with np.errstate(over="ignore", under="ignore"):
        arrivals = rng.standard_exponential(len(rows)) / weights.take(rows)
        relative_weight = float((weights / heaviest).sum()) if heaviest else 0.0
    kept = _earliest(arrivals, values.shape[1])
    return Survey(
        len(chunk),
        *column_ranges(values),
        heaviest,
        relative_weight,
        values.take(rows[kept], 0),
        arrivals[kept],
    )


def merge_surveys(surveys: Sequence[Survey]) -> Survey:
    heaviest = max(survey.heaviest for survey in surveys)
    reservoir = np.concatenate([survey.reservoir for survey in surveys])
    arrivals = np.concatenate([survey.arrivals for survey in surveys])
    kept = _earliest(arrivals, reservoir.shape[1])
    return Survey(
        sum(survey.n_rows for survey in surveys),
        np.min([survey.low for survey in surveys], axis=0),
        np.max([survey.high for survey in surveys], axis=0),
        heaviest,
        sum(s.relative_weight * (s.heaviest / heaviest) for s in surveys if s.heaviest),
        reservoir.take(kept, 0),
        arrivals[kept],
    )


def survey_samples(samples: Samples, key: int, job: Job) -> Survey:
    """Check and survey all the rows, of which there is at least one."""
    start = partial(_survey_chunk, samples, key=key)
    return fold(samples.chunks(), start, merge_surveys, job.map)


def _place_knots(knots: Floats, ranks: Floats) -> Floats:
    """Return where in [-1, 1] each column's `knots` go: between rank and value."""
    # Equal knots share the mean of their ranks.
    equal = knots[:, :, None] == knots[:, None, :]
    ranks = (equal * ranks).sum(axis=2) / equal.sum(axis=2)
    low, high = knots[:, 1:2], knots[:, -2:-1]
    width = high - low
    is_light = (low - knots[:, :1] <= width) & (knots[:, -1:] - high <= width)
    reach = tuning.REACH * width * is_light
    values = np.clip(knots, low - reach, high + reach)
    low, high = values[:, :1], values[:, -1:]
    values = (2 * values - low - high) / np.maximum(high - low, _TINY)
    places: Floats = ranks + tuning.VALUE_SHARE * (values - ranks)
    return places


def _fit_scales(survey: Survey, columns: Indices) -> NDArray[np.void]:
    """Return the maps from `columns`, none constant, to places and standard scores."""
    scales = np.zeros(len(columns), SCALE)
    low, high = survey.low[columns], survey.high[columns]
    # A power of two brings any column near 1 exactly, so that nothing overflows.
    exponent = np.frexp(np.maximum(-low, high))[1]
    unit = np.ldexp(1.0, -np.clip(exponent, -1000, 1000))
    sample = np.sort(survey.reservoir[:, columns] * unit, axis=0)

    levels = np.r_[0, np.linspace(tuning.TAIL, 1 - tuning.TAIL, KNOTS - 2), 1]
    knots = sample[np.rint(levels * (len(sample) - 1)).astype(int)].T
    knots[:, 0], knots[:, -1] = low * unit, high * unit
    scales["places"] = places = _place_knots(knots, 2 * levels - 1)
    scales["slopes"][:, :-1] = np.diff(places) / np.maximum(np.diff(knots), _TINY)

    # A column of rare events can be constant in the reservoir.
    rare = (knots[:, -1] - knots[:, 0]) / np.sqrt(len(sample))
    spread = np.where(sample[0] < sample[-1], sample.std(axis=0), rare)
    scales["source"], scales["unit"], scales["knots"] = columns, unit, knots
    scales["centre"] = sample.mean(axis=0)
    scales["gain"] = 1 / np.maximum(spread, _TINY)
    return scales


class Embedding:
    """Turns rows into the points that its `signer` balances, for sets of `size`."""

    signer: Signer

    def __init__(
        self, survey: Survey, weights: Floats, method: Method, size: int, key: int
    ) -> None:
        varying = survey.low < survey.high
        d = len(weights)
        balance = d + np.flatnonzero(varying[d:])
        axes = by_importance(weights)[: np.count_nonzero(weights)]
        if method == "paper":
            self._axes = axes
            self._scales = _fit_scales(survey, balance)
            seed = derive_key(key, 1)
            self.signer = PaperSigner(weights[axes], size, seed, len(balance))
        else:
            axes = axes[varying[axes]]
            self._scales = _fit_scales(survey, np.concatenate([balance, axes]))
            ranked = weights[axes] / weights[axes].max(initial=0)
            ranked = np.concatenate([np.ones(len(balance)), ranked])
            count = len(ranked)
            scores = self._rescale(survey.reservoir)[:, count : 2 * count]
            kurtosis = np.square(np.square(scores, dtype=np.float64)).mean(axis=0)
            self.signer = TunedSigner(ranked, size, kurtosis, len(balance))

    def _rescale(self, values: Floats) -> Points:
        width = 2 * len(self._scales)
        scaled = np.empty((len(values), padded_width(width)), np.float32)
        scaled[:, width:] = 0
        rescale(values, self._scales, tuning.SCORE_LIMIT, scaled)
        return scaled

    def __call__(self, values: Floats) -> Points:
        scaled, count = self._rescale(values), len(self._scales)
        if not isinstance(self.signer, PaperSigner):
            return scaled
        places = (2 * values[:, self._axes] - 1).astype(np.float32)
        return np.ascontiguousarray(np.hstack([places, scaled[:, count : 2 * count]]))

    def table(self, samples: Samples, job: Job) -> Points:
        """Return the points of all the rows, converted a chunk at a time."""
        width = self(samples.read(range(1))[0]).shape[1]
        points = np.empty((samples.n_rows, width), np.float32)

        def convert(chunk: range) -> None:
            points[chunk.start : chunk.stop] = self(samples.read(chunk)[0])

        job.map(convert, samples.chunks())
        return points
