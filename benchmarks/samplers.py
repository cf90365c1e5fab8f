"""The samplers under comparison, and their errors on a suite of integrands."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from common import geometric_mean
from integrands import Array, Integrand, moments
from scipy.stats import qmc

from bjqmc import BansalJiang

Sampler = Callable[[int, int, int], Array]  # (d, n, seed) -> points

warnings.filterwarnings("ignore", "The balance properties of Sobol")


def engine(kind: type, **options: Any) -> Sampler:
    return lambda d, n, seed: kind(d, seed=seed, **options).random(n)


def one_set(method: str) -> Sampler:
    """Return a sampler that draws the first set of a pool."""
    return lambda d, n, seed: BansalJiang(
        d, set_size=n, method=method, rng=seed
    ).random(n)


SAMPLERS: dict[str, Sampler] = {
    "BansalJiang": engine(BansalJiang),
    "Sobol": engine(qmc.Sobol),
    "Halton": engine(qmc.Halton),
    "Latin": engine(qmc.LatinHypercube),
    "Latin, random-cd": engine(qmc.LatinHypercube, optimization="random-cd"),
    "Monte Carlo": lambda d, n, seed: np.random.default_rng(seed).random((n, d)),
}


def means(points: Array, suite: Sequence[Integrand], sizes: Sequence[int]) -> Array:
    """Return each integrand's mean over each prefix, of shape (sizes, suite)."""
    sums = np.column_stack([np.cumsum(f(points)) for f in suite])
    counts = np.array(sizes)
    return sums[counts - 1] / counts[:, None]


def estimate(
    sampler: Sampler, suite: Sequence[Integrand], d: int, n: int, replicates: int
) -> Array:
    """Return independent estimates, of shape (replicates, suite)."""
    return np.array(
        [means(sampler(d, n, seed), suite, [n])[0] for seed in range(replicates)]
    )


def gains(estimates: Array, suite: Sequence[Integrand], d: int, n: int) -> Array:
    """Return Monte Carlo's RMSE over the estimates', for each integrand.

    The RMSE is taken about the estimates' own mean, because at large n no reference
    value is precise enough. The `bias` benchmark checks what that leaves out.
    """
    spreads = np.array([moments(f, d)[1] for f in suite])
    return spreads / np.sqrt(n) / estimates.std(axis=0, ddof=1)


def suite_gain(
    estimates: Array, suite: Sequence[Integrand], d: int, n: int
) -> tuple[float, float]:
    """Return the geometric mean of the gains, and its bootstrap standard error.

    That is half the width of the central 68%. Rare replicates rule the error of Sobol'
    points, and a resample without them would swamp a standard deviation.
    """
    picks = np.random.default_rng(0).integers(
        len(estimates), size=(100, len(estimates))
    )
    with np.errstate(divide="ignore"):  # a small resample can be constant on a step
        again = [geometric_mean(gains(estimates[pick], suite, d, n)) for pick in picks]
    low, high = np.quantile(again, [0.16, 0.84], method="nearest")
    return float(geometric_mean(gains(estimates, suite, d, n))), float(high - low) / 2
