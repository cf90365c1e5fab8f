"""Which polynomial features are balanced, with which weights, as plain tables."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from heapq import heapify, heappop, heappush
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from .._core.types import FeatureTable, Floats
from .terms import TERM


@cache
def legendre(k: int) -> tuple[float, float]:
    """Return a and b of p[k] = a x p[k-1] - b p[k-2], orthonormal on [-1, 1]."""
    a = sqrt(4 * k * k - 1) / k
    return a, a * (k - 1) / sqrt(abs(4 * (k - 1) ** 2 - 1))


@cache
def hermite(k: int) -> tuple[float, float]:
    """Return the same for the polynomials orthonormal under the normal law."""
    return 1 / sqrt(k), sqrt((k - 1) / k)


class Family(NamedTuple):
    """Products of orthonormal polynomials of some columns.

    A product's squared weight is `scale`, times `weight**2 / degree**decay` for
    each of its columns, times `interaction` for each but the first. `weights` must
    not increase, and neither they nor `interaction` may exceed 1. Then a product
    is never heavier than those it is computed from.
    """

    columns: Sequence[int]
    weights: Sequence[float]
    recurrence: Callable[[int], tuple[float, float]]
    decay: float
    interaction: float
    scale: float = 1.0
    max_degree: float = inf  # of the whole product


def heaviest_terms(families: Sequence[Family], budget: int) -> FeatureTable:
    """Return up to `budget` terms, heaviest first, so that any prefix is a table.

    The search is best-first, in O(budget log budget) however many columns there
    are. A product is a stem times one polynomial of a later column. It leads on to
    the next degree of that column, to itself times the next column, and, at
    degree 1, to the same stem times the next column. That reaches each one once.
    """
    table: list[tuple[int, int, int, float, float, float]] = []
    # Entries are (-weight**2, family, axis, degree, total degree, the two values that
    # the recurrence reads, the stem's share of weight**2).
    heap = [
        (-family.scale * family.weights[0] ** 2, kind, 0, 1, 1, 0, 0, family.scale)
        for kind, family in enumerate(families)
        if family.columns
    ]
    heapify(heap)
    push = partial(heappush, heap)
    while heap and len(table) < budget:
        minus, kind, axis, degree, total, last, before, stem = heappop(heap)
        columns, weights, recurrence, decay, interaction, _, most = families[kind]
        a, b = recurrence(degree)
        table.append((columns[axis], last, before, a, b, sqrt(-minus)))
        this = len(table)
        if total < most:
            higher = -stem * weights[axis] ** 2 / (degree + 1) ** decay
            push((higher, kind, axis, degree + 1, total + 1, this, last, stem))
        axis += 1
        if axis < len(columns):
            square = weights[axis] ** 2
            if degree == 1:
                push((-stem * square, kind, axis, 1, total, last, 0, stem))
            if total < most:
                stem = -minus * interaction
                push((-stem * square, kind, axis, 1, total + 1, this, 0, stem))
    return np.array(table, dtype=TERM)


def axis_share(weights: Floats) -> float:
    """Return one over the number of coordinates that matter."""
    return 1 / max(1.0, float(np.square(weights).sum()))


def padded_width(columns: int) -> int:
    """Return the width of an array of `columns` columns that the kernel can read."""
    return max(4, -(-columns // 4) * 4)
