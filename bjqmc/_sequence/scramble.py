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
from .digits import make_symmetric, make_table, random_scramble
from .search import RowSearch, steady_errors
from .sobol import direction_numbers
from .tails import deepest, halve


@cache
def stored_scrambles(size: int) -> NDArray[np.uint64]:
    """Return the top left corners of some matrices."""
    path = resources.files(__package__) / "scrambles.npz"
    with path.open("rb") as file, np.load(file) as stored:
        corners: NDArray[np.uint64] = stored[f"corners_{size}"].astype(np.uint64)
    return corners << np.uint64(64 - corners.shape[2])


def _count_heavy(squares: Floats) -> int:
    """Return how many coordinates matter, by their falling squared weights."""
    if squares[-1] == 1:
        return len(squares)
    tails = np.cumsum(squares[:0:-1])
    return 1 + int(np.count_nonzero(tails > constants.LIGHT_SHARE * tails[-1]))


class Scramble:
    """The scramble of coordinates whose `weights` fall from 1."""

    def __init__(self, weights: Floats, key: int) -> None:
        directions = direction_numbers(len(weights))
        matrix, shifts = random_scramble(len(weights), derive_key(key, 0))
        squares = np.square(weights)
        squares = squares[: np.count_nonzero(squares)]
        sizes, widths = constants.STORED_DIMENSIONS, constants.TAIL_WIDTHS
        stored = min(_count_heavy(squares), sizes[-1])
        squares = squares[: sizes[-1]]  # the rest keep their random rows

        corners = stored_scrambles(sizes[bisect_left(sizes, stored)])
        depth = corners.shape[2]
        corner = matrix[:stored, :depth]
        corner &= np.uint64(2 ** (64 - depth) - 1)
        corner |= corners[derive_key(key, 4) % len(corners), :stored]

        if stored < len(squares):
            units = steady_errors(constants.HORIZON)
            search = RowSearch(directions, matrix, squares, units, derive_key(key, 2))
            search.keep(stored)
            search.choose(stored, constants.SWEEPS)

        make_symmetric(matrix, constants.SYMMETRIC)
        self.table = make_table(directions, matrix, shifts)
        self._matrix, self._shifts, self._key = matrix, shifts, derive_key(key, 3)
        self._width = widths[min(stored, len(widths)) - 1]

    def flips(self, m: int) -> NDArray[np.uint8] | None:
        """Return the halving's flips as far as the first 2**m points need them."""
        first = max(constants.FIRST_HALVED, self._width + 3)
        last = min(deepest(m), constants.LAST_HALVED)
        if last < first:
            return None
        options = self._width, constants.CUBE_WEIGHT, constants.EFFORT, self._key
        return halve(self._matrix, self._shifts, first, last, *options)
