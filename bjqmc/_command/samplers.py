"""The ways to make points that the command compares."""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import qmc

from .._core.types import Floats
from .._designs import uniform_design
from .._designs.constants import MAX_FACTORS, MAX_RUNS, MAX_VALUES
from .._designs.search import default_work
from .._engine.engine import BASE_SEED_NAME, BansalJiang
from .._pools.constants import MAX_SET_SIZE


class Sampler(NamedTuple):
    """A way to make `n` points in `d` dimensions."""

    draw: Callable[[int, int, np.random.Generator], Floats]  # from n, d and a generator
    seconds: Callable[[int, int], float]  # a rough guess; infinite beyond its limits
    note: str = ""  # what the table says of it; SciPy's need no words
    may_be_slow: bool = False


def _engine(
    kind: type[qmc.QMCEngine], n: int, d: int, rng: np.random.Generator, **options: Any
) -> Floats:
    points: Floats = kind(d, **options, **{BASE_SEED_NAME: rng}).random(n)
    return points


def _first_set(n: int, d: int, rng: np.random.Generator, **options: Any) -> Floats:
    return BansalJiang(d, set_size=n, rng=rng, **options).random(n)


def _sobol(n: int, d: int, rng: np.random.Generator) -> Floats:
    engine = qmc.Sobol(d, **{BASE_SEED_NAME: rng})
    # Two draws avoid the warning that n is not a power of two.
    return np.vstack([engine.random(1), engine.random(n - 1)])


def _design_seconds(n: int, d: int) -> float:
    if n > MAX_RUNS or d > MAX_FACTORS or n * d > MAX_VALUES:
        return inf
    return 2e-3 + 1e-9 * default_work(n, n, d)


def _pool_seconds(per_value: float, n: int, d: int) -> float:
    return inf if n > MAX_SET_SIZE else 2e-3 + 3e-5 * n + per_value * n * n * (d + 1)


SAMPLERS = {
    "uniform_design": Sampler(
        lambda n, d, rng: uniform_design(n, d, rng=rng),
        _design_seconds,
        "a design of experiments; biased, so it gives no error bar",
        may_be_slow=True,
    ),
    'method="latin"': Sampler(
        partial(_engine, BansalJiang, method="latin"),
        lambda n, d: 1e-3 + d * (1e-4 + 6e-6 * min(n, 1000) + 1e-7 * n),
        "a balanced Latin hypercube, for a known number of points",
        may_be_slow=True,
    ),
    "BansalJiang": Sampler(
        partial(_engine, BansalJiang),
        lambda n, d: 1e-3 + 1e-4 * d + 5e-9 * n * d,
        "the default, open-ended; like Sobol, best at a power of two",
    ),
    "set_size=n": Sampler(
        _first_set,
        partial(_pool_seconds, 2e-8),
        "one of n sets cut from n**2 random points",
        may_be_slow=True,
    ),
    'method="paper"': Sampler(
        partial(_first_set, method="paper"),
        partial(_pool_seconds, 5e-8),
        "the same, by the paper's algorithm",
        may_be_slow=True,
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
}
