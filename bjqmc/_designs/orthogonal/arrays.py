"""Orthogonal arrays by classical constructions, as patterns for the search.

Swaps find only the smallest ones. A factor that a construction cannot serve gets a
random column.
"""

import itertools
from collections.abc import Iterator
from functools import cache

import numpy as np

from ..._core.arguments import by_importance
from ..._core.jobs import Job
from ..._core.rng import derive_key, random_order
from ..._core.types import Floats, Indices
from .. import constants
from .differences import add, difference_table
from .fractions import regular_fraction


def orthogonal_arrays(
    n: int, levels: Indices, weights: Floats, key: int, job: Job
) -> Iterator[Floats]:
    """Yield some patterns from each construction that serves two or more factors."""
    fraction = regular_fraction(n, levels, weights, derive_key(key, 0), job)
    for index in range(constants.ARRAY_STARTS):
        job.check()
        others = from_differences(n, levels, weights, derive_key(key, 1, index))
        for columns in fraction, others:
            if len(columns) > 1:
                yield _pattern(n, levels, columns, derive_key(key, 2, index))


def _pattern(n: int, levels: Indices, columns: dict[int, Indices], key: int) -> Floats:
    """Give the levels of `columns` random numbers, and break all ties at random."""
    orders = [random_order(n, derive_key(key, k, 0)) for k in range(len(levels))]
    pattern: Floats = np.array(orders) / n
    for k, column in columns.items():
        pattern[k] += random_order(levels[k], derive_key(key, k, 1))[column]
    return pattern


def from_differences(
    n: int, levels: Indices, weights: Floats, key: int
) -> dict[int, Indices]:
    """Return columns that are built from difference tables.

    Take the runs as n / q groups of q. A row of a table gives each group a number, and
    adding 0 to q - 1 to it makes a column of q levels. The groups then serve as the
    runs of a smaller array, and so do the levels of each column that is left over.
    """
    tables, labels = cache(difference_table), itertools.count()

    def shuffled(rows: Indices) -> list[Indices]:
        return list(rows[random_order(len(rows), derive_key(key, next(labels)))])

    def candidates(runs: int, factors: tuple[int, ...]) -> Iterator[dict[int, Indices]]:
        for q in sorted({int(levels[k]) for k in factors}, reverse=True):
            group, place = np.divmod(np.arange(runs, dtype=np.int64), q)
            rows = shuffled(tables(runs // q, q))
            found = {
                k: add(rows.pop()[group], place, q)
                for k in factors
                if rows and levels[k] == q
            }
            for k, column in build(runs // q, without(found, factors)).items():
                found[k] = column[group]
            while rows and (parts := build(q, without(found, factors))):
                whole = add(rows.pop()[group], place, q)
                found |= {k: column[whole] for k, column in parts.items()}
            yield found
        if twos := [k for k in factors if levels[k] == 2]:
            hadamard = tables(runs, 2)
            yield dict(zip(twos, shuffled(hadamard[1:] ^ hadamard[0]), strict=False))

    @cache
    def build(runs: int, factors: tuple[int, ...]) -> dict[int, Indices]:
        factors = tuple(k for k in factors if runs % levels[k] == 0)
        best: dict[int, Indices] = {}
        for found in candidates(runs, factors):
            best = max(best, found, key=lambda columns: levels[list(columns)].sum())
            if len(best) == len(factors):
                break
        return best

    def without(found: dict[int, Indices], factors: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(k for k in factors if k not in found)

    return build(n, tuple(k for k in by_importance(weights).tolist() if levels[k] > 1))
