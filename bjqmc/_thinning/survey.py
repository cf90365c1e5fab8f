"""A first pass over a user's samples: their ranges, weights and a few rows."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._common.jobs import Job
from .._common.types import Floats, Indices
from .._kernel.rng import derive_key
from .._kernel.scaling import column_ranges
from . import tuning
from .samples import Samples, Source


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


def _survey_chunk(samples: Samples, chunk: range, job: Job, key: int) -> Survey:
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


def _merge_surveys(surveys: Sequence[Survey], job: Job) -> Survey:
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


def survey_samples(samples: Source, key: int, job: Job) -> Survey:
    """Check and survey all the rows, of which there is at least one."""
    start = partial(_survey_chunk, key=key)
    return samples.fold(start, _merge_surveys, job)
