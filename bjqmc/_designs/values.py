"""The values that the new runs take in each column, before they are put in order."""

import numpy as np
from scipy.optimize import isotonic_regression

from .._core.types import Floats, Indices


def level_numbers(values: Floats, levels: "int | Indices") -> Indices:
    """Return which of `levels` equal intervals holds each value. The last holds 1."""
    numbers: Indices = np.minimum((values * levels).astype(np.int64), levels - 1)
    return numbers


def new_values(n: int, levels: Indices, existing: Floats) -> Floats:
    """Return `n` ascending values for each column. 0 levels mean a continuous one."""
    pairs = zip(levels.tolist(), existing, strict=True)
    values = [_rarest_levels(n, q, x) if q else _free_centres(n, x) for q, x in pairs]
    return np.array(values)


def _free_centres(n: int, existing: Floats) -> Floats:
    """Cut [0, 1] into an interval for each run, and return the centres of `n` of them.

    The existing values claim one each, with the least sum of squared distances. That
    leaves the centres which give this column the lowest centred discrepancy.
    """
    total = n + len(existing)
    free = np.ones(total, bool)
    if len(existing):
        ranks = np.arange(len(existing))
        skipped = isotonic_regression(np.sort(existing) * total - ranks).x
        free[ranks + np.clip(np.floor(skipped), 0, n).astype(np.int64)] = False
    return (np.flatnonzero(free) + 0.5) / total


def _rarest_levels(n: int, q: int, existing: Floats) -> Floats:
    """Return the centres of the `n` levels that make the counts most nearly equal."""
    counts = np.bincount(level_numbers(existing, q), minlength=q)
    # The highest count to which all rarer levels can be raised.
    floor = ((n + np.sort(counts).cumsum()) // np.arange(1, q + 1)).min()
    added = np.maximum(floor - counts, 0)
    if spare := n - int(added.sum()):
        tied = np.flatnonzero(counts <= floor)
        odd = np.arange(1, 2 * spare, 2, dtype=np.int64)
        added[tied[odd * len(tied) // (2 * spare)]] += 1
    return (np.repeat(np.arange(q), added) + 0.5) / q
