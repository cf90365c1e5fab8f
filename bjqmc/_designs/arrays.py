"""Orthogonal arrays by classical constructions, as patterns for the search.

In an orthogonal array, any two factors show all pairs of their levels equally often.
Swaps find only the smallest ones. A factor that a construction cannot serve gets a
random column.
"""

import itertools
from collections.abc import Iterator
from functools import cache

import numpy as np

from .._core.arguments import by_importance
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Indices
from . import constants
from .differences import add, difference_table, prime_factors

# What a confounding of one more factor counts. It is small, so that confounded pairs
# are avoided first, and then triples.
_ORDER_WEIGHT = 1 / 16


def orthogonal_arrays(
    n: int, levels: Indices, weights: Floats, key: int
) -> Iterator[Floats]:
    """Yield a pattern from each construction that serves two or more factors."""
    for construct in regular_fraction, from_differences:
        columns = construct(n, levels, weights, derive_key(key, 0))
        if len(columns) > 1:
            pattern = np.array(
                [random_order(n, derive_key(key, 1, k)) / n for k in range(len(levels))]
            )
            for k, column in columns.items():
                pattern[k] += random_order(levels[k], derive_key(key, 2, k))[column]
            yield pattern


def regular_fraction(
    n: int, levels: Indices, weights: Floats, key: int
) -> dict[int, Indices]:
    """Return columns that are linear in the digits of the run's number.

    The digits' bases are the prime factors of n. A factor gets one linear form for
    each prime factor of its number of levels. The runs then form a group, so that
    comparing each with run 0 measures all confounding.
    """
    bases = np.array(prime_factors(n), np.int64)
    digits = np.indices(tuple(bases), np.int64).reshape(len(bases), n)
    products = np.ones(n)
    columns = {}
    for k in np.lexsort((-weights, -levels)).tolist():
        q = int(levels[k])
        if q < 2 or n % q:
            continue
        tried = np.zeros((constants.ARRAY_CANDIDATES, n), np.int64)
        for place, p in enumerate(prime_factors(q)):
            own_digits = digits[bases == p]
            size = len(tried) * len(own_digits)
            forms = random_order(size * p, derive_key(key, k, place))[:size].reshape(
                len(tried), -1
            )
            tried = tried * p + forms @ own_digits % p
        matches = tried == 0
        scores = (matches * products).sum(axis=1)
        best = np.where(matches.sum(axis=1) * q == n, scores, np.inf).argmin()
        columns[k] = tried[best]
        products *= 1 + _ORDER_WEIGHT * weights[k] * (matches[best] - 1 / q) * 2
    return columns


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
