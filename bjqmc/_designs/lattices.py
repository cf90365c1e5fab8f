"""Rank-1 lattices, as patterns for the search. Row i of a column is i steps, modulo n.

For some ratios of their steps, the points of two columns lie on a few stripes.
"""

import math
from typing import NamedTuple

import numpy as np

from .._core.arguments import by_importance
from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Indices
from . import constants
from .discrepancy import Discrepancy
from .swaps import lattice_scores


class _Steps(NamedTuple):
    """A choice of steps. The best is the least."""

    missing: int  # columns for which no step was left
    striped: int  # columns whose step was shunned
    score: float
    steps: list[int]


def lattice(
    n: int, discrepancy: Discrepancy, work: float, key: int, job: Job
) -> Indices:
    """Return the best lattice that `work` finds.

    Each column's step gives the lowest discrepancy on average over the shifts, given
    the heavier columns. Tries after the first take the second step at random. A step
    is shunned if it makes stripes with an earlier column. Once all steps are used, the
    other columns are random. Each shift is the one, of a few random ones, that
    correlates least with the earlier columns.
    """
    rows = np.arange(n, dtype=np.int64)
    half = rows[: n // 2 + 1]  # the other rows mirror these, and so do the other steps
    units = half[np.gcd(half, n) == 1]
    # Averaged over shifts, each similarity is 1 plus a multiple of this polynomial.
    bernoulli = rows / n * (rows / n - 1) + 1 / 6
    multiples = -2 * discrepancy.slope - discrepancy.curve
    ratios = _striped_ratios(n)
    order = by_importance(discrepancy.weights).tolist()

    def choose(index: int) -> _Steps:
        # Rows 0 and n / 2 are the same for every step.
        products = (2 * half % n > 0).astype(np.float64)
        shunned, used = np.zeros((2, n), bool)
        steps: list[int] = []
        striped = 0
        for k in order:
            job.check()
            if not len(tried := units[~shunned[units]]):
                striped += 1
                if not len(tried := units[~used[units]]):
                    break
            count = 1 if len(steps) < 1 + (index > 0) else constants.LATTICE_STEPS
            tried = tried[random_order(len(tried), derive_key(key, index, k))[:count]]
            table = 1 + multiples[k] * bernoulli
            steps.append(step := tried[lattice_scores(products, table, tried).argmin()])
            products *= table[half * step % n]
            shunned[ratios * step % n] = used[step] = True
        return _Steps(len(order) - len(steps), striped, products.sum(), steps)

    each = constants.CALL_WORK + n * min(len(units), constants.LATTICE_STEPS)
    tries = 1 + min(int(work / (each * len(order))), len(units) // 2)
    steps = min(map(choose, range(tries))).steps
    d = len(order)
    shifts = 1 + min(int(work / (n * d * d)), constants.LATTICE_SHIFTS)
    columns = np.empty((d, n), np.int64)
    for place in range(d):
        columns[place] = random_order(n, derive_key(key, tries, place))
        if place < len(steps):
            shifted = (rows * steps[place] + columns[place, :shifts, None]) % n
            columns[place] = shifted[_least_correlated(shifted, columns[:place])]
    return columns[np.argsort(order)]


def _least_correlated(choices: Indices, others: Indices) -> int:
    if len(choices) == 1:
        return 0
    products = (2 * choices - (choices.shape[1] - 1)) @ others.T
    return int(np.abs(products).max(axis=1, initial=0).argmin())


def _striped_ratios(n: int) -> Indices:
    """Return the ratios of two steps that leave wide gaps between the stripes."""
    stripes = min(constants.STRIPES_PER_ROOT * math.sqrt(n), constants.MOST_STRIPES)
    across = np.arange(1, int(stripes) + 2, dtype=np.int64)[:, None]
    along = (across * np.arange(n) + n // 2) % n - n // 2
    squares = across * across + along * along
    return np.flatnonzero((squares <= max(stripes * stripes, 2)).any(axis=0))
