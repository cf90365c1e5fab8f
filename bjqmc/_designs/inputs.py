"""Checks of the arguments of `uniform_design`."""

from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_integer
from .._core.types import Floats, Indices
from . import constants
from .discrepancy import SIMILARITIES


def check_discrepancy(method: object) -> str:
    if not isinstance(method, str) or method not in SIMILARITIES:
        names = ", ".join(map(repr, SIMILARITIES))
        raise ValueError(f"`method` must be one of {names}, not {method!r}.")
    return method


def check_effort(effort: object) -> float:
    is_number = isinstance(effort, Real) and not isinstance(effort, bool)
    if is_number and 0 <= (value := cast(float, effort)) <= constants.MAX_EFFORT:
        return float(value)
    raise ValueError(
        f"`effort` must be a number from 0 to {constants.MAX_EFFORT:,.0f}, "
        f"not {effort!r}."
    )


def is_too_large(runs: int, d: int) -> bool:
    is_long = runs > constants.MAX_RUNS or runs * d > constants.MAX_VALUES
    return is_long or d > constants.MAX_FACTORS


def check_size(runs: int, d: int) -> None:
    if is_too_large(runs, d):
        raise ValueError(
            f"A design can have at most {constants.MAX_RUNS:,} runs, counting existing "
            f"ones, {constants.MAX_FACTORS} factors, and {constants.MAX_VALUES:,} "
            f"values in all, but this one has {runs:,} runs of {d:,} factors. For "
            "more, use `BansalJiang(d, method='latin')`."
        )


def check_levels(levels: object, d: int) -> Indices:
    """Return each factor's number of levels, with 0 for a continuous one."""
    if levels is None:
        return np.zeros(d, np.int64)
    if isinstance(levels, np.ndarray):
        levels = levels.tolist()
    if isinstance(levels, str | bytes | Mapping | Set):
        raise ValueError(
            "`levels` must be an integer, or a list with an integer or None for each "
            f"factor, not {levels!r}."
        )
    if not isinstance(levels, Iterable):
        return np.full(d, _check_count(levels, "levels"), np.int64)
    counts = [
        0 if count is None else _check_count(count, f"levels[{k}]")
        for k, count in zip(range(constants.MAX_FACTORS + 1), levels, strict=False)
    ]
    if len(counts) != d:
        found = "more" if len(counts) > constants.MAX_FACTORS else len(counts)
        raise ValueError(
            f"`levels` must have one entry for each of the {d} factors, "
            f"but has {found}."
        )
    return np.array(counts, np.int64)


def _check_count(value: object, name: str) -> int:
    count = check_integer(value, name, 1)
    if count > constants.MAX_LEVELS:
        raise ValueError(
            f"`{name}` must be at most {constants.MAX_LEVELS:,}, not {count:,}. "
            "Use None for a continuous factor."
        )
    return count


def check_existing(existing: ArrayLike | None, n: int, d: int) -> Floats:
    """Return the existing runs as a new array of shape (d, m)."""
    if existing is None:
        return np.empty((d, 0))
    try:
        runs = np.asarray(existing)
        if runs.dtype == object and all(isinstance(x, Real) for x in runs.flat):
            runs = runs.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(
            f"`existing` must be an array of real numbers: {error}"
        ) from None
    if runs.shape == (0,):
        return np.empty((d, 0))
    if runs.dtype.kind not in "biuf":
        raise ValueError(
            "`existing` must hold real numbers, none missing, "
            f"but has dtype {runs.dtype}."
        )
    if runs.ndim != 2 or runs.shape[1] != d:
        raise ValueError(
            f"`existing` must have the shape (m, {d}), with a row for each run and a "
            f"column for each factor, but has the shape {runs.shape}."
        )
    check_size(n + len(runs), d)
    missing = np.isnan(runs)
    if np.ma.isMaskedArray(existing):
        missing |= np.ma.getmaskarray(existing)
    if missing.any():
        row, k = np.argwhere(missing)[0]
        raise ValueError(f"`existing` is NaN or masked in row {row}, column {k}.")
    if (outside := (runs < 0) | (runs > 1)).any():
        row, k = np.argwhere(outside)[0]
        raise ValueError(
            f"`existing` must lie in the unit cube, but has {runs[row, k]} in row "
            f"{row}, column {k}. Use `qmc.scale(existing, low, high, reverse=True)`, "
            "and `(number + 0.5) / levels` for level numbers."
        )
    return np.array(runs.T, np.float64, order="C")
