"""Integer points, in exact arithmetic: a float cannot hold every 64-bit bound."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core.types import Floats

Integers = NDArray[np.int64]


def integer_range(
    lower: ArrayLike, upper: ArrayLike, d: int, endpoint: bool
) -> tuple[Integers, Integers]:
    """Return the lowest and the highest value of each coordinate."""
    bounds = [np.asarray(lower), np.asarray(upper)]
    if not all(bound.dtype.kind in "iu" for bound in bounds):
        raise ValueError(
            "'u_bounds' and 'l_bounds' must be integers or array-like of integers, "
            "of at most 64 bits"
        )
    if not d:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    try:
        lowest, highest = (np.broadcast_to(bound, d).astype(object) for bound in bounds)
    except ValueError:
        raise ValueError(
            "'l_bounds' and 'u_bounds' must be broadcastable and respect the sample "
            f"dimension, {d}, but have shapes {bounds[0].shape} and {bounds[1].shape}"
        ) from None
    highest -= 0 if endpoint else 1
    if (lowest > highest).any():
        raise ValueError("Bounds are not consistent 'l_bounds' < 'u_bounds'")
    if highest.max() >= 2**63:
        raise ValueError(
            f"'l_bounds' and 'u_bounds' allow {highest.max()}, but the points are of "
            "type int64. Draw from a lower range, and add the offset afterwards."
        )
    return lowest.astype(np.int64), highest.astype(np.int64)


def to_integers(sample: Floats, lowest: Integers, highest: Integers) -> Integers:
    """Map points of the unit cube to the ranges. `sample` is overwritten."""
    # Unsigned arithmetic wraps round, so it is exact for ranges as wide as 2**64.
    start = lowest.view(np.uint64)
    last = highest.view(np.uint64) - start
    # SciPy's optimizers might move a point onto the boundary.
    np.clip(sample, 0, 1 - 2.0**-53, out=sample)
    sample *= last + 1.0
    offsets = sample.astype(np.uint64)
    np.minimum(offsets, last, out=offsets)
    offsets += start
    return offsets.view(np.int64)
