"""SciPy's four discrepancies in one form, with a weight for each column.

Each is a squared distance between a design and the uniform distribution, under a
similarity of two points that is a product over the columns. In one column it is
``own(x) + own(y) + slope * t + curve * t**2``, where ``t = |x - y|`` and
``own(x) = base + tilt * (x - 1/2) + fold * |x - 1/2|``.

Designs are held as `columns`, of shape (d, n).
"""

from typing import NamedTuple

import numpy as np

from .._core.jobs import Job
from .._core.types import Floats, Indices
from . import constants
from .swaps import add_rows

#: base, tilt, fold, slope and curve, for each of SciPy's methods.
SIMILARITIES = {
    "CD": (1 / 2, 0, 1 / 2, -1 / 2, 0),
    "WD": (3 / 4, 0, 0, -1, 1),
    "MD": (15 / 16, 0, -1 / 4, -3 / 4, 1 / 2),
    "L2-star": (1 / 4, -1 / 2, 0, -1 / 2, 0),
}


class ColumnSums(NamedTuple):
    """How the rows, sorted by one column, are related in all the other columns."""

    order: Indices  # the rows, sorted
    below: Floats  # the sum of each row's similarities to the rows before it
    above: Floats  # the same for the rows after it
    moment: Floats  # the sum over both, weighted by their values in the column
    itself: Floats  # its similarity to itself
    uniform: Floats  # n times its mean similarity to a uniform point


class Discrepancy:
    """One method's similarity, scaled so that its mean is 1 in each column.

    A weight below 1 shrinks a column's similarity towards that mean.
    """

    def __init__(self, method: str, weights: Floats) -> None:
        base, _, fold, slope, curve = SIMILARITIES[method]
        mean = 2 * base + fold / 2 + slope / 3 + curve / 6
        self.method, self.weights = method, weights
        self.table = np.outer(weights / mean, SIMILARITIES[method])
        self.table[:, 0] += (1 - weights) / 2
        parts = self.table.T[..., None]
        self.base, self.tilt, self.fold, self.slope, self.curve = parts

    def column(self, k: int) -> "Discrepancy":
        return Discrepancy(self.method, self.weights[k : k + 1])

    def own(self, columns: Floats) -> Floats:
        centred = columns - 0.5
        owns: Floats = self.base + self.tilt * centred + self.fold * np.abs(centred)
        return owns

    def to_uniform(self, columns: Floats) -> Floats:
        """Return each value's mean similarity to a uniform value."""
        constant = self.base + (self.fold + self.slope) / 4 + self.curve / 12
        bowl = (self.slope + self.curve) * np.square(columns - 0.5)
        means: Floats = self.own(columns) + bowl + constant
        return means

    def similarity(self, first: Floats, second: Floats) -> Floats:
        """Return the similarities of values. The last two axes are (d, n)."""
        gaps = np.abs(first - second)
        apart = gaps * (self.slope + self.curve * gaps)
        similarities: Floats = self.own(first) + self.own(second) + apart
        return similarities

    def sums(self, columns: Floats, k: int, job: Job) -> ColumnSums:
        """Return the sums for column `k`, in O(n^2 d) time and O(n d) memory."""
        d, n = columns.shape
        order = np.argsort(columns[k], kind="stable")
        columns = columns.take(order, axis=1)
        owns, means = self.own(columns), self.to_uniform(columns)
        sums = np.zeros((3, n))
        step = max(1, constants.TASK_PRODUCTS // (n * d))
        for first in range(0, n, step):
            job.check()
            add_rows(self.table, columns, owns, k, first, min(first + step, n), sums)
        owns[k], means[k] = 0.5, n
        return ColumnSums._make([order, *sums, (2 * owns).prod(0), means.prod(0)])

    def energy(self, columns: Floats, job: Job) -> float:
        """Return n^2 times the squared discrepancy, under the scaled similarity."""
        sums = self.sums(columns, 0, job)
        x = columns[0, sums.order]
        others = sums.below + sums.above
        halves = (
            (others + sums.itself) * self.own(x)[0]
            + self.slope[0] * x * (sums.below - sums.above)
            + self.curve[0] * x * (x * others - sums.moment)
            - sums.uniform * self.to_uniform(x)[0]
            + len(x) / 2
        )
        return float(2 * halves.sum())

    def marginal_energy(self, columns: Floats) -> float:
        """Return the sum of the single columns' energies, which no swap changes."""
        x = np.sort(columns, axis=1)
        n = x.shape[1]
        halves = (
            n * (self.own(x) - self.to_uniform(x) + 0.5)
            + self.slope * x * np.arange(1 - n, n, 2)
            + self.curve * x * (n * x - x.sum(axis=1, keepdims=True))
        )
        return float(2 * halves.sum())

    def spread(self, columns: Floats) -> Floats:
        """Return about how much two rows' similarity varies, without each column."""
        n = columns.shape[1]
        count = min(n, constants.SPREAD_QUANTILES)
        middles = np.arange(n, 2 * n * count, 2 * n) // (2 * count)
        x = np.sort(columns, axis=1)[:, middles]
        pairs = self.similarity(x.T[:, :, None], x)
        means, squares = pairs.mean(axis=(0, 2)), np.square(pairs).mean(axis=(0, 2))
        variances = squares.prod() / squares - np.square(means.prod() / means)
        spreads: Floats = np.sqrt(np.maximum(variances, 0))
        return spreads
