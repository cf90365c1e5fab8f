"""Checks of the arguments that several public functions share."""

import os

import numpy as np
from numpy.typing import ArrayLike

from .types import Floats, Indices, Seed


def check_integer(value: object, name: str, minimum: int) -> int:
    """Return `value` as a Python integer, which cannot overflow."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise ValueError(f"`{name}` must be an integer, not {value!r}.")
    if value < minimum:
        raise ValueError(f"`{name}` must be at least {minimum}, not {value}.")
    return int(value)


def check_flag(value: object, name: str) -> bool:
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise ValueError(f"`{name}` must be True or False, not {value!r}.")
    return bool(value)


def check_workers(workers: object) -> int:
    """Return the number of threads to use."""
    count = check_integer(workers, "workers", -1)
    if count == 0:
        raise ValueError("`workers` must be positive, or -1 for all cores, not 0.")
    if count > 0:
        return count
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def check_method(method: object, names: tuple[str, ...] = ("tuned", "paper")) -> None:
    if not isinstance(method, str) or method not in names:
        choices = f"{', '.join(map(repr, names[:-1]))} or {names[-1]!r}"
        raise ValueError(f"`method` must be {choices}, not {method!r}.")


def check_axis_weights(axis_weights: ArrayLike | None, d: int) -> Floats:
    """Return a new array of `d` weights, the largest of them 1."""
    if axis_weights is None:
        return np.ones(d)
    try:
        weights = np.asarray(axis_weights).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError) as error:
        raise ValueError("`axis_weights` must be an array of real numbers.") from error
    if weights.shape != (d,):
        raise ValueError(
            f"`axis_weights` must have one entry for each of the {d} coordinates, "
            f"but has shape {weights.shape}."
        )
    bad = ~(np.isfinite(weights) & (weights >= 0)) | np.ma.getmask(axis_weights)
    if bad.any():
        raise ValueError(
            "`axis_weights` must be finite, non-negative and not masked, "
            f"but entry {bad.argmax()} is {weights[bad.argmax()]}."
        )
    if d and not weights.any():
        raise ValueError("`axis_weights` must have a positive entry.")
    weights /= weights.max(initial=0)
    return weights


def by_importance(weights: Floats) -> Indices:
    """Return the axes from the heaviest to the lightest, equals in their order."""
    return np.argsort(-weights, kind="stable")


def draw_entropy(rng: Seed, name: str = "rng") -> int:
    """Return 128 random bits. A generator that is passed in moves on."""
    try:
        source = (
            rng
            if isinstance(rng, np.random.RandomState)
            else np.random.default_rng(rng)
        )
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"`{name}={rng!r}` cannot seed a generator: {error}"
        ) from None
    return int.from_bytes(source.bytes(16), "little")


def root_key(entropy: int) -> int:
    """Return the 64-bit key from which all of a computation's streams derive."""
    return int(np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0])
