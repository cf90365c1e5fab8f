"""The sizes of a partition's sets, from its argument `n_sets`."""

from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from .._core.arguments import check_integer
from .._core.types import Indices


def read_sizes(n_sets: Any) -> tuple[int, list[int] | None]:
    """Return the number of sets, and their sizes if they are given."""
    is_scalar = isinstance(n_sets, str | bytes) or getattr(n_sets, "ndim", 1) == 0
    if is_scalar or not isinstance(n_sets, Iterable):
        return check_integer(n_sets, "n_sets", 1), None
    if isinstance(n_sets, Mapping | Set) or len(getattr(n_sets, "shape", "1")) > 1:
        raise ValueError(
            "`n_sets` must be an integer or a flat sequence of sizes, not this "
            f"{type(n_sets).__name__}."
        )
    is_plain = isinstance(n_sets, np.ndarray) or not hasattr(n_sets, "__array__")
    entries = list(n_sets if is_plain else np.asarray(n_sets))
    if not entries:
        raise ValueError("`n_sets` must have at least one size.")
    for index, size in enumerate(entries):
        if isinstance(size, Real) and 0 < float(size) < 1:
            raise ValueError(
                f"The sizes in `n_sets` are numbers of rows, but `n_sets[{index}]` is "
                f"the fraction {size}. Multiply by the number of rows, and round so "
                "that the sizes add up to it."
            )
    sizes = [check_integer(size, f"n_sets[{i}]", 1) for i, size in enumerate(entries)]
    return len(sizes), sizes


def settle_sizes(count: int, wanted: list[int] | None, n_rows: int) -> Indices:
    """Return the `wanted` sizes, or else `count` even ones, the larger first."""
    if wanted is None:
        size, n_larger = divmod(n_rows, count)
        return size + (np.arange(count) < n_larger).astype(np.int64)
    total = sum(wanted)
    if total == n_rows:
        return np.array(wanted, np.int64)
    remedy = "Every row is in exactly one set."
    if total < n_rows:
        remedy = f"Add a set of {n_rows - total} for the other rows."
        if n_rows % total == 0 and count > 1:
            remedy += f" If the sizes are a ratio, multiply them by {n_rows // total}."
    raise ValueError(
        f"The sizes in `n_sets` add up to {total}, but `samples` has {n_rows} rows. "
        + remedy
    )
