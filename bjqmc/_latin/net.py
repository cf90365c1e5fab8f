"""The default sequence's first points, a Latin hypercube at a power of two."""

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Indices
from .._sequence.stream import ScrambledNet
from .constants import TASK_VALUES


def write_net(out: Floats, axes: Indices, weights: Floats, key: int, job: Job) -> None:
    """Fill the columns `axes` of `out`, with the points in a random order."""
    net = ScrambledNet(weights[axes], derive_key(key, 0))
    order = random_order(len(out), derive_key(key, 1))
    whole_rows = np.array_equal(axes, range(len(weights)))  # which are far quicker
    size = max(1, TASK_VALUES // len(axes))
    for first in range(0, len(out), size):
        job.check()
        rows = order[first : first + size]
        points = np.empty((len(rows), len(axes)))
        net.read(first, points, Job())
        out[rows if whole_rows else np.ix_(rows, axes)] = points
