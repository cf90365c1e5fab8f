"""Text and empty cells as the finite columns that the point map takes.

A column with levels gives up to three columns:

- its numbers, if it has any, with their median in the other cells;
- a *place* for each level, so that rows of one level tend to be paired, and levels
  are balanced jointly with the other columns;
- the level's code, for which the halving balances one indicator for each level.

Only levels that can be balanced get a code. The other rows share one, so an identifier
gives no column at all. Nothing here affects any row's chance.
"""

from bisect import bisect_left
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..._core.jobs import Job
from ..._core.types import Floats, Indices, Method, Points
from ..._tables.cells import is_empty
from ..._tables.hashing import translate
from ..._tables.rows import Rows
from .. import constants
from .components import is_wide
from .point_map import fit_points
from .ranks import Ranks, fit_ranks
from .summary import Summary

_NONE = np.empty(0)


class _Levels(NamedTuple):
    """The levels of one column that have codes, the commonest first."""

    cells: Floats
    shares: Floats
    has_numbers: bool  # whether the column is balanced as numbers too


class _Column(NamedTuple):
    """A column for the point map, made from the column `source`.

    With a `table`, the cell `known[k]` becomes `table[k]`, and any other its last
    entry. Without one, numbers stay or become their `ranks`, and other cells `fill`.
    """

    source: int
    weight: float = 0.0
    known: Floats = _NONE
    table: Floats | None = None
    fill: float | None = None
    ranks: Ranks | None = None


def _count_values(rows: Floats) -> Indices:
    """Return how many distinct numbers each row has, or 1 if it has none."""
    ordered = np.sort(np.ascontiguousarray(rows))  # with NaN last
    counts: Indices = 1 + (ordered[:, 1:] > ordered[:, :-1]).sum(axis=1)
    return counts


def _useful_levels(
    summary: Summary, column: int, by_value: bool, size: int
) -> tuple[Floats, Floats]:
    """Return cells and their shares. With `by_value`, numbers are among them."""
    cells, counts, weights = summary.tallies.get(column, [_NONE] * 3)
    shares = weights / summary.relative_weight
    if by_value:
        sample = summary.reservoir[:, column]
        values, seen = np.unique(sample[~np.isnan(sample)], return_counts=True)
        cells, counts = np.append(cells, values), np.append(counts, seen)
        shares = np.append(shares, seen / len(sample))
    order = np.argsort(-shares, kind="stable")
    is_useful = (counts > 1) & (shares * size >= constants.MIN_EXPECTED)
    order = order[is_useful[order]][: constants.MAX_LEVELS]
    return cells[order], shares[order]


def _places(levels: _Levels) -> tuple[Floats, float]:
    """Return the place of each code, and the weight that the places deserve."""
    shares = np.append(levels.shares, max(0.0, 1 - levels.shares.sum()))
    if levels.has_numbers:
        # Numbers have a column of their own, so this one only tells them from the rest.
        places = np.append(np.isnan(levels.cells), False).astype(np.float64)
        shares = np.bincount(places.astype(np.int64), shares).astype(np.float64)
        alike = same = np.square(shares).sum()
    else:
        places = np.cumsum(shares) - shares / 2
        same, alike = np.square(shares).sum(), np.square(levels.shares).sum()
    # Two random rows have the same place with chance `same`, and the same coded level
    # with chance `alike`. Places say little if the first is high or the second is low.
    worth = max(0, min(1, 2 * (1 - same), 4 * alike))
    return places, constants.PLACE_WEIGHT * sqrt(worth)


def _amplitudes(found: dict[int, _Levels], weights: Floats) -> dict[int, Floats]:
    """Return the weights of the indicators of the levels that matter most."""
    if not found:
        return {}
    amplitudes = {}
    for column, (cells, shares, has_numbers) in found.items():
        is_number = np.isfinite(cells) & has_numbers
        kinds = np.where(is_number, constants.NUMBER_WEIGHT, constants.LEVEL_WEIGHT)
        kinds[is_empty(cells)] = constants.EMPTY_WEIGHT
        amplitudes[column] = weights[column] * kinds / np.sqrt(np.sqrt(shares))
    # A column can only keep the indicators of its first few codes. So a level is worth
    # as much as the best one that comes after it.
    worth = [
        np.maximum.accumulate((amplitudes[j] * np.sqrt(found[j].shares))[::-1])[::-1]
        for j in found
    ]
    best = np.argsort(-np.concatenate(worth), kind="stable")[: constants.MAX_INDICATORS]
    owners = np.repeat(list(found), [*map(len, worth)])[best]
    columns, counts = np.unique(owners, return_counts=True)
    return {j: amplitudes[j][:k] for j, k in zip(columns.tolist(), counts, strict=True)}


def _plan(
    rows: Rows, summary: Summary, size: int, wide: bool
) -> tuple[list[_Column], list[_Column], list[Floats]]:
    """Return the columns with weights, those with codes, and the codes' amplitudes."""
    weights, categorical, d = rows.weights, rows.categorical, len(rows.weights)
    sample = summary.reservoir[:, :d]
    few = constants.FEW_VALUES
    n_values = _count_values(sample[: 2 * few].T)  # enough rows for most columns
    n_values[n_values <= few] = _count_values(sample.T[n_values <= few])
    is_nominal = categorical & (n_values > few)
    has_few = (n_values > 2) & (n_values <= few)
    if wide and has_few.sum() > constants.MAX_FEW_COLUMNS:
        has_few &= categorical
    by_value = is_nominal | has_few
    has_numbers = (summary.low <= summary.high)[:d] & ~is_nominal

    axes, found = [], {}
    for j, weight in enumerate(weights.tolist()):
        if has_numbers[j] and j in summary.tallies:
            numbers = np.sort(sample[np.isfinite(sample[:, j]), j])
            median = numbers[len(numbers) // 2] if len(numbers) else summary.low[j]
            axes.append(_Column(j, weight, fill=median))
        elif has_numbers[j]:
            axes.append(_Column(j, weight))
        if j not in summary.tallies and not by_value[j]:
            continue
        levels = _Levels(*_useful_levels(summary, j, by_value[j], size), has_numbers[j])
        if len(levels.cells) and levels.shares[0] < 1:
            found[j] = levels
            places, share = _places(levels)
            if share >= constants.MIN_PLACE_WEIGHT and weight * share:
                axes.append(_Column(j, weight * share, levels.cells, places))

    amplitudes = _amplitudes(found, weights)
    codes = [
        _Column(j, 0, found[j].cells[: len(kept)], np.arange(len(kept) + 1.0))
        for j, kept in amplitudes.items()
    ]
    # Even with nothing to balance, the point map needs a column.
    return axes or [_Column(0, 1, table=np.zeros(1))], codes, [*amplitudes.values()]


class CodedPointMap:
    """Turns rows of cells into the points that its `rule` balances, for sets of `n`.

    The first columns of `rows` have weights. The others are to be balanced closely. Of
    them all, only those in `needed` are used. The paper's method ranks some, which
    takes a pass over the rows.
    """

    def __init__(
        self, rows: Rows, summary: Summary, method: Method, n: int, key: int, job: Job
    ) -> None:
        weights = rows.weights
        is_constant = (summary.low == summary.high)[: len(weights)]
        wide = is_wide(weights[~is_constant])
        if method == "paper":  # which takes only numbers
            ranks = fit_ranks(rows, summary, job)
            axes = [_Column(j, w, ranks=ranks.get(j)) for j, w in enumerate(weights)]
            codes: list[_Column] = []
            amplitudes: list[Floats] = []
        else:
            with np.errstate(under="ignore"):
                axes, codes, amplitudes = _plan(rows, summary, n, wide)
        balance = map(_Column, range(len(weights), len(summary.low)))
        self._numbers, self._codes = [*axes, *balance], codes
        self.needed = sorted({column.source for column in self._numbers + codes})
        self._is_plain = len(self._numbers) == len(self.needed) and all(
            column.table is None and column.fill is None and column.ranks is None
            for column in self._numbers
        )

        sources = [column.source for column in self._numbers]
        low, high = summary.low[sources], summary.high[sources]
        moments = summary.moments[:, sources]
        for j, column in enumerate(self._numbers):
            if column.table is not None:
                low[j], high[j] = column.table.min(), column.table.max()
                moments[:, j] = np.nan
        reservoir = summary.reservoir
        if len(self.needed) < reservoir.shape[1]:
            reservoir = reservoir.take(self.needed, axis=1)
        numbers = self._as_numbers(reservoir)
        coded = summary._replace(low=low, high=high, reservoir=numbers, moments=moments)
        weights = np.array([axis.weight for axis in axes], np.float64)
        fitted = fit_points(coded, weights, method, n, key, amplitudes, wide)
        self.rule, self._to_points = fitted
        self.width = self(reservoir[:1]).shape[1]

    def _make(self, columns: list[_Column], values: Floats) -> Floats:
        """Return a row for each of `columns`."""
        made = np.empty((len(columns), len(values)))
        for out, column in zip(made, columns, strict=True):
            cells = values[:, bisect_left(self.needed, column.source)]
            if column.table is not None:
                translate(cells, column.known, column.table, out)
            elif column.fill is not None:
                out[:] = np.where(np.isnan(cells), column.fill, cells)
            else:
                out[:] = column.ranks(cells) if column.ranks else cells
        return made

    def _as_numbers(self, values: Floats) -> Floats:
        return values if self._is_plain else self._make(self._numbers, values).T

    def __call__(self, values: Floats) -> Points:
        """Return the points of rows that have the `needed` columns."""
        codes = self._make(self._codes, values)
        return self._to_points(self._as_numbers(values), codes)
