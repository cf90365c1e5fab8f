"""The scramble of one stream: stored rows, rows that are searched for, and a halving.

scrambles.npz is written by tools/store_scrambles.py. docs/methods.md has the reasoning.
"""

from bisect import bisect_left
from functools import cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from .._core.rng import derive_key
from .._core.types import Floats
from . import constants
from .digits import make_table, random_scramble
from .search import RowSearch, steady_errors
from .slabs import halve
from .sobol import direction_numbers

#: The dimensions for which scrambles are stored. Any other takes the next larger,
#: at a price: in 13 dimensions, the scrambles for 16 give 8% more error than its own.
STORED_DIMENSIONS = (*range(1, 16), *range(16, 32, 2), 32, 40, 48, 64)


@cache
def stored_scrambles(size: int) -> tuple[NDArray[np.uint64], NDArray[np.float32]]:
    """Return the top left corners of some matrices, and the roots of their costs."""
    path = resources.files(__package__) / "scrambles.npz"
    with path.open("rb") as file, np.load(file) as stored:
        corners = stored[f"corners_{size}"].astype(np.uint64)
        root_costs = np.ascontiguousarray(stored[f"root_costs_{size}"], np.float32)
    return corners << np.uint64(64 - corners.shape[2]), root_costs


def halved_coordinates(size: int) -> range:
    """Return some in the middle, which every user of a stored scramble has."""
    return range(size // 2, size)[: constants.HALVED]


def _count_stored(squares: Floats) -> int:
    """Return how many coordinates take their rows from a stored scramble."""
    heavy = len(squares)
    if squares[-1] < 1:
        tails = np.cumsum(squares[:0:-1])
        heavy = 1 + int(np.count_nonzero(tails > constants.LIGHT_SHARE * tails[-1]))
    return min(heavy, STORED_DIMENSIONS[-1])


def choose_scramble(weights: Floats, key: int) -> NDArray[np.uint64]:
    """Return the table of a stream whose coordinates' weights fall from 1."""
    directions = direction_numbers(len(weights))
    matrix, shifts = random_scramble(len(weights), derive_key(key, 0))
    squares = np.square(weights)
    squares = squares[: np.count_nonzero(squares)]  # the rest keep their random rows
    stored, leading = _count_stored(squares), min(len(squares), constants.LEADING)

    size = STORED_DIMENSIONS[bisect_left(STORED_DIMENSIONS, stored)]
    corners, root_costs = stored_scrambles(size)
    pick, depth = derive_key(key, 1) % len(corners), corners.shape[2]
    corner = matrix[:stored, :depth]
    corner &= np.uint64(2 ** (64 - depth) - 1)
    corner |= corners[pick, :stored]

    if stored < len(squares):
        units = steady_errors(constants.HORIZON)
        search = RowSearch(directions, matrix, squares, units, derive_key(key, 2))
        search.keep(stored)
        search.choose(stored, leading, constants.SWEEPS)
        search.choose(max(stored, leading), len(squares), constants.SWEEPS[-1:])

    table = make_table(directions, matrix, shifts)
    halve(
        table,
        weights[:leading],
        halved_coordinates(size).start,
        root_costs[pick],
        constants.SUM_WEIGHTS,
        constants.EFFORT,
        derive_key(key, 3),
    )
    return table
