"""Text and empty cells as the finite columns that the embedding takes.

A column with levels gives up to three columns:

- its numbers, if it has any, with their median in the other cells;
- a *place* for each level, so that rows of one level tend to be paired;
- the level's code, for which the signer balances one indicator for each level.

Only levels that can be balanced get a code. The others share one, which makes an
identifier a constant. Nothing here affects any row's chance.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._common.types import Floats, Method, Points
from .._kernel.cells import translate
from .embedding import Embedding
from .survey import Survey

#: The most levels that get a code, in one column and in all. The signer's time grows
#: with their number.
MAX_LEVELS, MAX_TOTAL_LEVELS = 128, 256
#: A level needs this expected count in a set. Below it, balance would gain little.
MIN_EXPECTED = 0.25
#: Numbers with so few distinct values are levels too. Libraries disagree on whether
#: a month is an integer or a category, and it should not matter.
FEW_VALUES = 32
#: The weight of a column's places, and of its empty cells' flag, beside a number's.
PLACE_WEIGHT = 1.0
FLAG_WEIGHT = 0.7
#: An indicator's weight is this over the fourth root of its level's share.
LEVEL_WEIGHT = 1.0
DISCRETE_WEIGHT = 1.0


class _Levels(NamedTuple):
    """The levels of one column that have codes, the commonest first."""

    cells: Floats
    shares: Floats  # one more than `cells`: the last is that of all the other rows
    by_value: bool  # whether numbers are among the levels


class _Column(NamedTuple):
    """A column for the embedding: the `source` column, or `table` of its codes."""

    source: int
    weight: float = 0.0
    table: Floats | None = None


def _find_levels(survey: Survey, column: int, by_value: bool, size: int) -> _Levels:
    cells, counts, masses = survey.tallies.get(column, [np.empty(0)] * 3)
    with np.errstate(under="ignore"):
        shares = masses / survey.relative_weight
    if by_value:
        sample = survey.reservoir[:, column]
        values, seen = np.unique(sample[~np.isnan(sample)], return_counts=True)
        cells, counts = np.append(cells, values), np.append(counts, seen)
        shares = np.append(shares, seen / max(1, seen.sum()) * (1 - shares.sum()))
    order = np.argsort(-shares, kind="stable")
    is_useful = (counts > 1) & (shares * max(size, 1) >= MIN_EXPECTED)
    order = order[is_useful[order]][:MAX_LEVELS]
    rest = max(0.0, 1 - shares[order].sum())
    return _Levels(cells[order], np.append(shares[order], rest), by_value)


def _spread(shares: Floats) -> float:
    """Return 1 for even levels, and near 0 if one has nearly all the rows."""
    return float(np.sqrt(np.clip(2 * (1 - np.square(shares).sum()), 0, 1)))


def _places(column: int, levels: _Levels, has_numbers: bool) -> list[_Column]:
    """Return the columns that keep rows of different levels apart."""
    shares = levels.shares
    if not has_numbers:
        ranks = np.cumsum(shares) - shares / 2
        # The rows without a code of their own are not alike.
        return [_Column(column, PLACE_WEIGHT * _spread(shares), ranks)]
    is_level = np.append(np.isnan(levels.cells), False)
    share = shares[is_level].sum()
    weight = FLAG_WEIGHT * _spread(np.array([share, 1 - share]))
    return [_Column(column, weight, is_level.astype(np.float64))]


def _amplitudes(found: dict[int, _Levels], weights: Floats) -> dict[int, Floats]:
    """Return the weights of the indicators, for those that matter most."""
    worth = [weights[column] * found[column].shares[:-1] for column in found]
    ranks = np.argsort(-np.concatenate([[], *worth]), kind="stable")
    owners = np.repeat(np.arange(len(found)), [*map(len, worth)])
    counts = np.bincount(owners[ranks[:MAX_TOTAL_LEVELS]], minlength=len(found))
    return {
        column: weights[column]
        * (DISCRETE_WEIGHT if levels.by_value else LEVEL_WEIGHT)
        / np.sqrt(np.sqrt(levels.shares[:count]))
        for (column, levels), count in zip(found.items(), counts, strict=True)
        if count
    }


class CodedEmbedding:
    """An `Embedding` of surveyed cells. `weights` are those of the first columns."""

    def __init__(
        self,
        survey: Survey,
        weights: Floats,
        categorical: NDArray[np.bool_],
        method: Method,
        size: int,
        key: int,
    ) -> None:
        d = len(weights)
        ordered = np.sort(survey.reservoir[:, :d], axis=0)  # with NaN last
        n_values = 1 + (ordered[1:] > ordered[:-1]).sum(axis=0)
        is_tuned = method == "tuned"
        is_discrete = (n_values > 2) & (n_values <= FEW_VALUES) & is_tuned
        is_nominal = categorical & (n_values > FEW_VALUES) & is_tuned
        has_numbers = (survey.low <= survey.high)[:d] & ~is_nominal
        by_value = is_discrete | is_nominal

        self._levels: dict[int, _Levels] = {}
        self._fills: dict[int, float] = {}
        axes = []
        for column in range(d):
            if has_numbers[column]:
                axes.append(_Column(column, weights[column]))
            if column not in survey.tallies and not by_value[column]:
                continue
            if has_numbers[column] and column in survey.tallies:
                count = np.isfinite(ordered[:, column]).sum()
                middle = ordered[count // 2, column] if count else survey.low[column]
                self._fills[column] = middle
            levels = _find_levels(survey, column, bool(by_value[column]), size)
            if len(levels.cells):
                self._levels[column] = levels
                axes += [
                    place._replace(weight=place.weight * weights[column])
                    for place in _places(column, levels, has_numbers[column])
                    if place.weight > 1e-3
                ]
        # With nothing to balance, the embedding still needs a column.
        axes = axes or [_Column(0, 1.0, np.zeros(1))]
        amplitudes: dict[int, Floats] = {}
        self._columns = [
            *axes,
            *map(_Column, range(d, len(survey.low))),
            *(
                _Column(
                    j, 0.0, np.arange(len(self._levels[j].shares), dtype=np.float64)
                )
                for j in amplitudes
            ),
        ]
        self._is_unchanged = (
            not survey.tallies and not self._levels and has_numbers.all()
        )

        self._known = {j: levels.cells for j, levels in self._levels.items()}
        self.needed = sorted({column.source for column in self._columns})
        reservoir = survey.reservoir[:, self.needed]
        ranges = [
            (survey.low[source], survey.high[source])
            if table is None
            else (table.min(), table.max())
            for source, _, table in self._columns
        ]
        low, high = np.array(ranges).T
        coded = survey._replace(
            low=low, high=high, reservoir=self._code(reservoir), tallies={}
        )
        axis_weights = np.array([axis.weight for axis in axes])
        self._embedding = Embedding(coded, axis_weights, method, size, key)
        self.signer = self._embedding.signer
        self.width = self(reservoir[:1]).shape[1]

    def _code(self, values: Floats) -> Floats:
        if self._is_unchanged:
            return np.ascontiguousarray(values)
        given = dict(zip(self.needed, values.T, strict=True))
        coded = np.empty((len(self._columns), len(values)))
        for out, (source, _, table) in zip(coded, self._columns, strict=True):
            if table is not None:
                translate(
                    given[source], self._known.get(source, np.empty(0)), table, out
                )
                continue
            out[:] = given[source]
            if source in self._fills:
                np.putmask(out, np.isnan(out), self._fills[source])
        return np.ascontiguousarray(coded.T)

    def __call__(self, values: Floats) -> Points:
        """Return the points of rows that have the `needed` columns."""
        return self._embedding(self._code(values))
