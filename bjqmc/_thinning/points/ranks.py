"""Ranks, which take a user's columns into the unit cube for the paper's method."""

from functools import partial

import numpy as np

from ..._core.jobs import Job
from ..._core.types import Floats, Indices
from ..._tables.chunks import Block
from ..._tables.rows import Rows, concatenate
from ..constants import RANKED_VALUES
from .summary import Summary


class Ranks:
    """Maps the numbers from `low` to `high` into (0, 1), by their rank in `sample`.

    Equal numbers share the mean of their ranks. Between those of the sample, the map
    is linear, so it keeps different numbers apart.
    """

    def __init__(self, sample: Floats, low: float, high: float) -> None:
        ends = [end for end in (low, high) if end not in sample]
        self._knots, counts = np.unique(np.append(sample, ends), return_counts=True)
        self._ranks = (np.cumsum(counts) - counts / 2) / counts.sum()

    def __call__(self, values: Floats) -> Floats:
        """Interpolate. `np.interp` would overflow, and its bits depend on the CPU."""
        above = np.searchsorted(self._knots, values).clip(max=len(self._knots) - 1)
        below = np.maximum(above - 1, 0)
        with np.errstate(under="ignore"):
            top = self._knots[above] / 2
            gaps = top - self._knots[below] / 2
            shares = (top - values / 2) / np.where(gaps > 0, gaps, np.inf)
            ranks: Floats = self._ranks[above]
            ranks -= shares * (ranks - self._ranks[below])
        return ranks


def _take_some(block: Block, job: Job, columns: Indices, step: int) -> Floats:
    return block.values[-block.span.start % step :: step].take(columns, axis=1)


def fit_ranks(rows: Rows, summary: Summary, job: Job) -> dict[int, Ranks]:
    """Return the ranks of each column that leaves [0, 1]. That takes one more pass."""
    low, high = summary.low, summary.high
    columns = np.flatnonzero(((low < 0) | (high > 1))[: len(rows.weights)])
    if not len(columns):
        return {}
    step = -(-rows.n_rows * len(columns) // RANKED_VALUES)
    take = partial(_take_some, columns=columns, step=step)
    sample = rows.fold(take, concatenate, job)
    return {
        j: Ranks(values, low[j], high[j])
        for j, values in zip(columns.tolist(), sample.T, strict=True)
    }
