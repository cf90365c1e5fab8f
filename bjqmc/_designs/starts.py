"""Patterns from which the search starts.

A pattern has the shape (d, n). Only its order matters: in each column, the row with the
lowest entry gets the lowest value.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats
from .._latin.hypercube import fill_hypercube
from .._sequence.stream import ScrambledNet
from . import constants
from .lattices import lattice
from .orthogonal.arrays import orthogonal_arrays
from .search import Search


def arrangements(
    values: Floats, search: Search, key: int, quick: bool = False
) -> list[Floats]:
    """Return each column's ascending `values`, in the order of each pattern.

    A `quick` search gets the lattice, the cheapest to make.
    """
    n, discrepancy, job = values.shape[1], search.discrepancy, search.job
    levels, weights = search.levels, discrepancy.weights
    patterns: list[NDArray[Any]]
    if quick:
        patterns = [lattice(n, discrepancy, 0, derive_key(key, 0), job)]
    elif n < constants.STRUCTURED_RUNS:
        patterns = [halvings(n, weights, derive_key(key, 1))]
    else:
        patterns = [
            net(n, weights, derive_key(key, 1)),
            lattice(n, discrepancy, constants.LATTICE_WORK, derive_key(key, 0), job),
        ]
    if levels.any() and n <= constants.ARRAY_RUNS:
        patterns += orthogonal_arrays(n, levels, weights, derive_key(key, 2), job)
    starts = [np.empty(values.shape) for _ in patterns]
    for start, pattern in zip(starts, patterns, strict=True):
        np.put_along_axis(start, np.argsort(pattern, axis=1, kind="stable"), values, 1)
    return starts


def halvings(n: int, weights: Floats, key: int) -> Floats:
    """Return the Latin hypercube of ``method="latin"``."""
    points = np.empty((n, len(weights)))
    fill_hypercube(points, weights, key, True, Job())
    return points.T


def net(n: int, weights: Floats, key: int) -> Floats:
    """Return the first points of the default sequence."""
    points = np.empty((n, len(weights)))
    ScrambledNet(weights, key).read(0, points, Job())
    return points.T
