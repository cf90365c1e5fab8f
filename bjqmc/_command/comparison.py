"""A live comparison of the engine with SciPy's engines and plain Monte Carlo."""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.stats import qmc

from .._common.types import Floats
from .._engine.engine import BASE_SEED_NAME, BansalJiang

Sampler: TypeAlias = Callable[[int, int, np.random.Generator], Floats]

REPLICATES = 16
DISCREPANCY_POINTS = 4096  # `qmc.discrepancy` takes quadratic time
INTEGRAND = "cos(1 + c (x1 - x2 + x3 - ...)), c = min(3, 8 / d)"


def _sobol(d: int, n: int, rng: np.random.Generator) -> Floats:
    engine = qmc.Sobol(d, **{BASE_SEED_NAME: rng})
    # Two draws avoid the warning that n is not a power of two.
    return np.vstack([engine.random(1), engine.random(n - 1)])


SAMPLERS: dict[str, Sampler] = {
    "BansalJiang": lambda d, n, rng: BansalJiang(d, rng=rng).random(n),
    "Sobol": _sobol,
    "Halton": lambda d, n, rng: qmc.Halton(d, **{BASE_SEED_NAME: rng}).random(n),
    "Monte Carlo": lambda d, n, rng: rng.random((n, d)),
}


class Result(NamedTuple):
    """One sampler's figures."""

    points: Floats  # of the last replicate
    discrepancy: float
    rmse: Floats  # of the first 1, 2, ..., n points
    seconds: float


def _errors(points: Floats) -> Floats:
    """Return the errors in the integral of `INTEGRAND` from each prefix."""
    n, d = points.shape
    slopes = min(3, 8 / d) * (-1.0) ** np.arange(d)
    values = np.cos(1 + (points * slopes).sum(axis=1))
    integral = np.cos(1 + slopes.sum() / 2) * np.prod(np.sinc(slopes / (2 * np.pi)))
    errors: Floats = np.cumsum(values) / np.arange(1, n + 1) - integral
    return errors


def compare(d: int, n: int, seed: int) -> dict[str, Result]:
    """Measure each sampler on `REPLICATES` independent sets of `n` points."""
    rng = np.random.default_rng(seed)
    results = {}
    for name, sampler in SAMPLERS.items():
        squares, times = np.zeros(n), []
        for _ in range(REPLICATES):
            start = perf_counter()
            points = sampler(d, n, rng)
            times.append(perf_counter() - start)
            squares += _errors(points) ** 2
        results[name] = Result(
            points,
            qmc.discrepancy(points[:DISCREPANCY_POINTS]),
            np.sqrt(squares / REPLICATES),
            float(np.median(times)),
        )
    return results
