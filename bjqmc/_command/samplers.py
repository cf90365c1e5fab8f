"""The ways to make points that the command compares."""

import inspect
import warnings
from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import qmc

from .. import BalanceWarning, BansalJiang, uniform_design
from .constants import LONGEST_SET
from .types import Floats

# SciPy 1.15 renamed `seed` to `rng`.
_SEED = "rng" if "rng" in inspect.signature(qmc.Sobol).parameters else "seed"


class TooLargeError(Exception):
    """A sampler has refused a size that is beyond its limits."""


class Sampler(NamedTuple):
    """A way to make `n` points in `d` dimensions."""

    draw: Callable[[int, int, np.random.Generator], Floats]  # from n, d and a generator
    seconds: Callable[[int, int], float]  # a rough guess at the time of a draw
    note: str = ""  # what the table says of it; SciPy's need no words
    may_be_slow: bool = False
    unhalved: str = ""  # the sampler that is left without its halving's choices
    halved_below: float = inf  # from this size on, that has lost more than the halving

    def is_too_slow(self, n: int, d: int) -> bool:
        return self.may_be_slow and self.seconds(n, d) > LONGEST_SET


def _engine(
    kind: type[qmc.QMCEngine], n: int, d: int, rng: np.random.Generator, **options: Any
) -> Floats:
    points: Floats = kind(d, **options, **{_SEED: rng}).random(n)
    return points


def _first_set(n: int, d: int, rng: np.random.Generator, **options: Any) -> Floats:
    try:
        engine = BansalJiang(d, set_size=n, rng=rng, **options)
    except ValueError as error:
        raise TooLargeError from error
    return engine.random(n)


def _sobol(n: int, d: int, rng: np.random.Generator) -> Floats:
    engine = qmc.Sobol(d, **{_SEED: rng})
    # Two draws avoid the warning that n is not a power of two.
    return np.vstack([engine.random(1), engine.random(n - 1)])


def _tails_moved_in(n: int, d: int, rng: np.random.Generator) -> Floats:
    """Return the default's points, with neighbouring quarters of each axis swapped.

    That is a digital shift, so it keeps the scrambled net. But the halving chose only
    digits near 0 and 1, and those now lie inside, where they no longer serve the tails.
    """
    points = _engine(BansalJiang, n, d, rng)
    return points + np.where(np.floor(4 * points) % 2, -0.25, 0.25)


def _default_seconds(n: int, d: int) -> float:
    return 1e-3 + 1e-4 * d + 5e-9 * n * d


def _design(n: int, d: int, rng: np.random.Generator) -> Floats:
    try:
        # Few runs cannot keep many factors apart, and the row's figures will show it.
        with warnings.catch_warnings(action="ignore", category=BalanceWarning):
            return uniform_design(n, d, rng=rng)
    except ValueError as error:
        raise TooLargeError from error


def _design_seconds(n: int, d: int) -> float:
    usual = min(2.6e-4 * (n + 8) * min(d, n / 2) ** 0.5, 0.6)
    return 2e-3 + max(float(usual), 1.6e-10 * n * d * (n * (d + 5) + 5000))


def _pool_seconds(per_value: float, n: int, d: int) -> float:
    return 2e-3 + 3e-5 * n + per_value * n * n * (d + 1)


#: The one sampler that has no row. It says nothing of the cube, which has no tails.
UNHALVED_TAILS = "its own points, tails swapped inwards"
SAMPLERS = {
    "uniform_design": Sampler(
        _design,
        _design_seconds,
        "a design of experiments; biased, so it gives no error bar",
        may_be_slow=True,
    ),
    'method="latin"': Sampler(
        partial(_engine, BansalJiang, method="latin"),
        lambda n, d: 5e-4 + d * (2e-5 + 3e-8 * n + (1.5e-6 * n if n < 2048 else 2e-4)),
        "a balanced Latin hypercube, for a known number of points",
        may_be_slow=True,
        unhalved="LatinHypercube",
        halved_below=256,  # from there on, a lattice or a net gives some coordinates
    ),
    "BansalJiang": Sampler(
        partial(_engine, BansalJiang),
        _default_seconds,
        "the default, open-ended; like Sobol, best at a power of two",
        unhalved=UNHALVED_TAILS,
    ),
    "set_size=n": Sampler(
        _first_set,
        partial(_pool_seconds, 2e-8),
        "one of n sets cut from n**2 random points",
        may_be_slow=True,
        unhalved="Monte Carlo",
    ),
    'method="paper"': Sampler(
        partial(_first_set, method="paper"),
        partial(_pool_seconds, 5e-8),
        "the same, by the paper's algorithm",
        may_be_slow=True,
        unhalved="Monte Carlo",
    ),
    "Sobol": Sampler(_sobol, lambda n, d: 5e-4 + 5e-5 * d + 1e-8 * n * d),
    "Halton": Sampler(
        partial(_engine, qmc.Halton),
        # Its scramble's time and memory grow with d**2, to tens of gigabytes.
        lambda n, d: 2e-4 * d + 1e-6 * d * d + 1e-7 * n * d,
        may_be_slow=True,
    ),
    "LatinHypercube": Sampler(
        partial(_engine, qmc.LatinHypercube), lambda n, d: 2e-4 + 3e-8 * n * d
    ),
    "Monte Carlo": Sampler(
        lambda n, d, rng: rng.random((n, d)), lambda n, d: 5e-9 * n * d
    ),
    UNHALVED_TAILS: Sampler(_tails_moved_in, _default_seconds),
}
