"""Patterns from which the search starts.

A pattern has the shape (d, n). Only its order matters: in each column, the row with the
lowest entry gets the lowest value.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats, Indices
from .._latin.hypercube import fill_hypercube
from .._sequence.stream import Sequence
from . import constants
from .discrepancy import Discrepancy
from .lattices import lattice
from .orthogonal.arrays import orthogonal_arrays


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
        yield lattice(n, discrepancy, 0, derive_key(key, 0), job)
    elif n < constants.STRUCTURED_RUNS:
        yield halvings(n, discrepancy.weights, derive_key(key, 1))
    else:
        yield net(n, discrepancy.weights, derive_key(key, 1))
        yield lattice(n, discrepancy, constants.LATTICE_WORK, derive_key(key, 0), job)
    if levels.any() and n <= constants.ARRAY_RUNS:
        weights = discrepancy.weights
        yield from orthogonal_arrays(n, levels, weights, derive_key(key, 2), job)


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


def arrange(values: Floats, pattern: NDArray[Any]) -> Floats:
    """Return each column's ascending `values`, in the order of the pattern."""
    columns = np.empty(values.shape)
    np.put_along_axis(columns, np.argsort(pattern, axis=1, kind="stable"), values, 1)
    return columns
