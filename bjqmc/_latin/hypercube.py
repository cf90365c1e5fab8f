"""One Latin hypercube, by the construction that suits its size."""

import numpy as np

from .._core.arguments import by_importance
from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats
from .._sequence.stream import Sequence
from . import constants
from .halvings import fill_by_halvings
from .lattice import fill_by_lattice
from .ranks import write_values

_TASK_VALUES = 2**19  # a few milliseconds' work


def fill_hypercube(
    out: Floats, weights: Floats, key: int, centred: bool, job: Job
) -> None:
    """Fill `out` with one set. `job` advances by its number of values."""
    n, d = out.shape
    large = n > constants.MAX_HALVED
    enough = (
        constants.NET_POINTS if n < constants.LONG_NET else constants.LONG_NET_POINTS
    )
    if n & (n - 1) == 0 and (large or n >= enough * d):
        _fill_by_net(out, weights, key, centred, job)
        return

    axes, squares = by_importance(weights), np.square(weights)
    variances = np.minimum(1, constants.INTERACTION * squares[axes] / squares.sum())
    balanced = min(int(np.count_nonzero(variances)), constants.MAX_AXES)
    if large:
        balanced = min(balanced, n // constants.POINTS_PER_STRIDE)
    if n < 4 or balanced < 2:  # any order is as good as another
        balanced = 0
    columns = [out[:, axis] for axis in axes]
    if balanced:
        fill = fill_by_lattice if large else fill_by_halvings
        fill(columns[:balanced], variances, derive_key(key, 0), centred, job)
    for k in range(balanced, d):
        order = random_order(n, derive_key(key, 1, k))
        write_values(order, columns[k], centred, derive_key(key, 2, k))
        job.advance(n)


def _fill_by_net(
    out: Floats, weights: Floats, key: int, centred: bool, job: Job
) -> None:
    """Take the default sequence's first points, in a random order."""
    n, d = out.shape
    net = Sequence(weights, derive_key(key, 0))
    order = random_order(n, derive_key(key, 1))
    size = max(1, _TASK_VALUES // d)

    def write(first: int) -> None:
        rows = order[first : first + size]
        part = np.empty((len(rows), d))
        net.read(first, part, Job())
        out[rows] = (np.floor(part * n) + 0.5) / n if centred else part
        job.advance(part.size)

    job.map(write, range(0, n, size))
