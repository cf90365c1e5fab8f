"""Sobol's net, with the direction numbers of Stephen Joe and Frances Y. Kuo.

joe_kuo.npz holds their table new-joe-kuo-6.21201, as SciPy also ships it, and
LICENSE-joe-kuo its terms. See S. Joe and F. Y. Kuo, "Constructing Sobol sequences with
better two-dimensional projections", SIAM J. Sci. Comput. 30 (2008), 2635-2654.
"""

from functools import cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from .digits import extend_directions


@cache
def _table() -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Return each coordinate's primitive polynomial and first direction numbers."""
    path = resources.files(__package__) / "joe_kuo.npz"
    with path.open("rb") as file, np.load(file) as table:
        return (
            np.ascontiguousarray(table["polynomials"], np.uint32),
            np.ascontiguousarray(table["initial"], np.uint32),
        )


def direction_numbers(d: int) -> NDArray[np.uint64]:
    """Return the points 1, 2, 4, ... as binary fractions, in a (d, 64) array."""
    directions = np.empty((d, 64), np.uint64)
    extend_directions(*_table(), directions)
    return directions
