"""The engine's options, and their checks."""

from typing import Literal, TypeAlias, TypedDict, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import (
    check_axis_weights,
    check_flag,
    check_integer,
    check_method,
)
from .._core.jobs import progress_bar_class
from .constants import MAXDIM

EngineMethod: TypeAlias = Literal["tuned", "latin", "paper"]


class Options(TypedDict):
    """Checked arguments of the engine, in built-in types, as pickles hold them."""

    d: int
    set_size: int | None
    method: EngineMethod
    axis_weights: list[float] | None
    progress: bool
    scramble: bool
    bits: int
    optimization: str | None


def check_options(
    d: object,
    set_size: object,
    method: EngineMethod,
    axis_weights: ArrayLike | None,
    progress: object,
    scramble: object,
    bits: object,
    optimization: object,
) -> Options:
    if isinstance(d, bool) or not isinstance(d, int | np.integer) or d < 0:
        raise ValueError(f"d must be a non-negative integer value, not {d!r}")
    if d > MAXDIM:
        raise ValueError(
            f"Maximum supported dimensionality is {MAXDIM}, but `d` is {d}."
        )
    bits = 30 if bits is None else check_integer(bits, "bits", 0)
    if bits > 64:
        raise ValueError(f"Maximum supported 'bits' is 64, not {bits}.")
    if not isinstance(optimization, str | None):
        raise ValueError(f"`optimization` must be a name, not {optimization!r}.")
    check_method(method, get_args(EngineMethod))
    weights = check_axis_weights(axis_weights, int(d))
    if set_size is not None:
        set_size = check_integer(set_size, "set_size", 1)
    if check_flag(progress, "progress"):
        progress_bar_class()

    return {
        "d": int(d),
        "set_size": set_size,
        "method": method,
        "axis_weights": None if axis_weights is None else weights.tolist(),
        "progress": bool(progress),
        "scramble": check_flag(scramble, "scramble"),
        "bits": bits,
        "optimization": optimization,
    }
