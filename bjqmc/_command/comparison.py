"""A live comparison of the engine with SciPy's engines and plain Monte Carlo."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.stats import qmc

from .._common.types import Floats, Indices, Method
from .._engine.engine import BASE_SEED_NAME, BansalJiang

Sampler: TypeAlias = Callable[[int, int, np.random.Generator], Floats]

REPLICATES = 16
DISCREPANCY_POINTS = 4096  # `qmc.discrepancy` takes quadratic time
INTEGRAND = "cos(1 + c (x1 - x2 + x3 - ...)), c = min(3, 8 / d)"


def _sobol(d: int, n: int, rng: np.random.Generator) -> Floats:
    engine = qmc.Sobol(d, **{BASE_SEED_NAME: rng})
    # Two draws avoid the warning that n is not a power of two.
    return np.vstack([engine.random(1), engine.random(n - 1)])


def _first_set(d: int, n: int, rng: np.random.Generator, method: Method) -> Floats:
    return BansalJiang(d, set_size=n, method=method, rng=rng).random(n)


SAMPLERS: dict[str, Sampler] = {
    "BansalJiang": lambda d, n, rng: BansalJiang(d, rng=rng).random(n),
    "set_size=n": partial(_first_set, method="tuned"),
    'method="paper"': partial(_first_set, method="paper"),
    "Sobol": _sobol,
    "Halton": lambda d, n, rng: qmc.Halton(d, **{BASE_SEED_NAME: rng}).random(n),
    "Monte Carlo": lambda d, n, rng: rng.random((n, d)),
}
#: The samplers that start from a pool, with the most values that it may hold here.
#: Each then takes up to about ten seconds for all its replicates.
POOL_VALUES = {"set_size=n": 2**21, 'method="paper"': 2**21}


def too_dear(d: int, n: int) -> list[str]:
    """Return the samplers that would take too long at this size."""
    return [name for name, most in POOL_VALUES.items() if n * n * d > most]


class Result(NamedTuple):
    """One sampler's figures."""

    points: Floats  # of the last replicate
    discrepancy: float
    sizes: Indices
    rmse: Floats  # at each of the sizes
    seconds: float


def _errors(points: Floats) -> Floats:
    """Return the errors in the integral of `INTEGRAND` from each prefix."""
    n, d = points.shape
    slopes = min(3, 8 / d) * (-1.0) ** np.arange(d)
    values = np.cos(1 + (points * slopes).sum(axis=1))
    integral = np.cos(1 + slopes.sum() / 2) * np.prod(np.sinc(slopes / (2 * np.pi)))
    errors: Floats = np.cumsum(values) / np.arange(1, n + 1) - integral
    return errors


def _measure(name: str, d: int, sizes: Indices, rng: np.random.Generator) -> Result:
    sampler, squares, times = SAMPLERS[name], np.zeros(len(sizes)), []
    for _ in range(REPLICATES):
        start = perf_counter()
        points = sampler(d, int(sizes[-1]), rng)
        times.append(perf_counter() - start)
        errors = _errors(points)[sizes - 1]
        if name in POOL_VALUES:  # a smaller set comes from a smaller pool
            smaller = rng.spawn(1)[0]  # so that the curve does not change the table
            errors[:-1] = [_errors(sampler(d, n, smaller))[-1] for n in sizes[:-1]]
        squares += errors**2
    discrepancy = qmc.discrepancy(points[:DISCREPANCY_POINTS])
    rmse = np.sqrt(squares / REPLICATES)
    return Result(points, discrepancy, sizes, rmse, float(np.median(times)))


def compare(d: int, n: int, seed: int, curves: bool) -> dict[str, Result]:
    """Measure the samplers on `REPLICATES` independent sets of `n` points.

    With `curves`, the errors at the smaller powers of two are measured too.
    """
    powers = [2**m for m in range(n.bit_length() if curves else 0)]
    sizes = np.unique(np.array([*powers, n], np.int64))
    generators = np.random.default_rng(seed).spawn(len(SAMPLERS))
    return {
        name: _measure(name, d, sizes, rng)
        for name, rng in zip(SAMPLERS, generators, strict=True)
        if name not in too_dear(d, n)
    }
