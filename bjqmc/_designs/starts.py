"""Patterns from which the search starts.

A pattern has the shape (d, n). Only its order matters: in each column, the row with the
lowest entry gets the lowest value.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.arguments import by_importance
from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Indices
from .._latin.hypercube import fill_hypercube
from .._sequence.stream import Sequence
from . import constants
from .arrays import orthogonal_arrays
from .discrepancy import Discrepancy
from .swaps import lattice_scores


def patterns(
    n: int,
    levels: Indices,
    discrepancy: Discrepancy,
    key: int,
    job: Job,
    quick: bool = False,
) -> Iterator[NDArray[Any]]:
    """Yield the starts. A `quick` search gets the lattice, the cheapest to make."""
    if quick:
        yield lattice(n, discrepancy, derive_key(key, 0), job)
    elif n < constants.STRUCTURED_RUNS:
        yield halvings(n, discrepancy.weights, derive_key(key, 1))
    else:
        yield net(n, discrepancy.weights, derive_key(key, 1))
        yield lattice(n, discrepancy, derive_key(key, 0), job)
    if levels.any() and n <= constants.ARRAY_RUNS:
        for index in range(constants.ARRAY_STARTS):
            job.check()
            yield from orthogonal_arrays(
                n, levels, discrepancy.weights, derive_key(key, 2, index)
            )


def halvings(n: int, weights: Floats, key: int) -> Floats:
    """Return the Latin hypercube of ``method="latin"``."""
    points = np.empty((n, len(weights)))
    fill_hypercube(points, weights, key, True, Job())
    return points.T


def net(n: int, weights: Floats, key: int) -> Floats:
    """Return the first points of the default sequence."""
    points = np.empty((n, len(weights)))
    Sequence(weights, key).read(0, points, Job())
    return points.T


def lattice(n: int, discrepancy: Discrepancy, key: int, job: Job) -> Indices:
    """Return a rank-1 lattice, shifted at random.

    Each column's step gives the lowest discrepancy on average over the shifts, given
    the heavier columns.
    """
    rows = np.arange(n, dtype=np.int64)
    steps = rows[: n // 2 + 1][np.gcd(rows[: n // 2 + 1], n) == 1]
    # Averaged over shifts, each similarity is 1 plus a multiple of this polynomial.
    bernoulli = rows / n * (rows / n - 1) + 1 / 6
    multiples = -2 * discrepancy.slope - discrepancy.curve
    products = np.ones(n // 2 + 1)  # the other rows mirror these
    products[0] = 0
    if n % 2 == 0:
        products[-1] = 0  # like row 0, it is the same for every step
    pattern = np.empty((len(multiples), n), np.int64)
    for k in by_importance(discrepancy.weights).tolist():
        job.check()
        table = 1 + multiples[k] * bernoulli
        order = random_order(len(steps), derive_key(key, k, 0))
        tried = steps[order[: constants.LATTICE_STEPS]]
        step = tried[lattice_scores(products, table, tried).argmin()]
        products *= table[rows[: len(products)] * step % n]
        pattern[k] = (rows * step + derive_key(key, k, 1) % n) % n
    return pattern


def arrange(values: Floats, pattern: NDArray[Any]) -> Floats:
    """Return each column's ascending `values`, in the order of the pattern."""
    columns = np.empty(values.shape)
    np.put_along_axis(columns, np.argsort(pattern, axis=1, kind="stable"), values, 1)
    return columns
