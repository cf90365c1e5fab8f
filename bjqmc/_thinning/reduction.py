"""Thinning in bounded memory: reduce each chunk, merge the survivors, and repeat.

Each row starts with its expected count as its mass. Every step keeps each mass's
expectation, so the chances are exact however the rows are cut into chunks.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._common.jobs import Job
from .._common.types import Floats, Indices, Points
from .._halving.halver import Halver, count_digits
from .._halving.runs import Runs
from .._kernel.rng import derive_key
from . import tuning
from .coding import CodedEmbedding
from .samples import Block
from .sources import Source
from .survey import Survey


class Survivors(NamedTuple):
    """What is left of the rows in `span`."""

    span: range
    chosen: Indices  # rows that are taken for certain, as many times as they are
    rows: Indices  # rows still undecided, with their points and fractional masses
    points: Points
    mass: Floats


class Reducer:
    """The steps that thin surveyed rows to `n`. Each is a pure function."""

    def __init__(
        self, survey: Survey, embedding: CodedEmbedding, n: int, key: int
    ) -> None:
        self._embedding = embedding
        self._n = n
        self._n_rows = survey.n_rows
        self._heaviest = survey.heaviest
        self._relative_weight = survey.relative_weight
        self._digits = count_digits(survey.n_rows)
        self._key = key

    def thin(self, samples: Source, job: Job) -> Indices:
        """Return the chosen rows in increasing order."""
        survivors = samples.fold(self._start, self._merge, job)
        return np.sort(self._reduce(survivors, 0, job).chosen)

    def _start(self, block: Block, job: Job) -> Survivors:
        span, values, weights, _ = block
        with np.errstate(under="ignore"):
            mass = weights / self._heaviest * self._n / self._relative_weight
        rows = np.arange(span.start, span.stop)
        everything = Survivors(span, rows[:0], rows, self._embedding(values), mass)
        survivors = self._reduce(everything, self._keep(everything), job)
        job.advance(len(span))
        return survivors

    def _merge(self, parts: Sequence[Survivors], job: Job) -> Survivors:
        span = range(parts[0].span.start, parts[-1].span.stop)
        _, *fields = zip(*parts, strict=True)
        merged = Survivors(span, *map(np.concatenate, fields))
        if len(span) == self._n_rows:  # the last rounding would sort them again
            return merged
        return self._reduce(merged, self._keep(merged), job)

    @staticmethod
    def _keep(survivors: Survivors) -> int:
        """Return how many rows to leave undecided, so that a merge is chunk-sized."""
        rows = min(
            tuning.CHUNK_ROWS, 4 * tuning.CHUNK_VALUES // survivors.points.shape[1]
        )
        return max(2**8, rows // tuning.FAN_IN)

    def _reduce(self, survivors: Survivors, keep: int, job: Job) -> Survivors:
        span, chosen, rows, points, mass = survivors
        order = np.arange(len(mass))
        if len(mass) > keep:
            halver = Halver(self._embedding.signer, points, job)
            key = derive_key(self._key, 2, span.start, span.stop, keep)
            runs = Runs(order, np.array([0, len(mass)], np.int64), key)
            halver.pair(replace(runs.child(0), stake=float(mass.mean())))
            mass = mass.take(order)
            halver.round(runs.child(1), mass, self._digits, keep)
        alive = np.flatnonzero(mass > 0)
        order, (mass, counts) = order[alive], np.modf(mass[alive])
        chosen = np.concatenate([chosen, np.repeat(rows[order], counts.astype(int))])
        left = order[mass > 0]
        return Survivors(span, chosen, rows[left], points.take(left, 0), mass[mass > 0])
