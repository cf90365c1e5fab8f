"""Two suites of integrands on the unit cube, and their integrals.

The library's constants are tuned on `TUNING` and on functions like those of `sparse`
and `waves`. `HELD_OUT` only checks the result.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ndtri
from scipy.stats import qmc

Array = NDArray[np.float64]
Integrand = Callable[[Array], Array]


_latest: list[Array] = []


def _normal(x: Array) -> Array:
    """Return normal quantiles. They are most of the work, so integrands share them."""
    if not _latest or not np.array_equal(_latest[0], x):
        _latest[:] = x.copy(order="K"), ndtri(x)
    return _latest[1]


def _axes(x: Array) -> Array:
    return np.arange(1.0, x.shape[1] + 1)


def _centre(x: Array) -> Array:
    return 0.1 + 0.8 * ((0.6180339887 * _axes(x) + 0.17) % 1)


def oscillatory(x: Array) -> Array:
    return np.cos(2 * np.pi * _centre(x)[0] + min(9 / x.shape[1], 3) * x.sum(axis=1))


def gaussian(x: Array) -> Array:
    d = x.shape[1]
    sharpness = 6 if d <= 3 else (7 / d) ** 2
    return np.exp(-sharpness * ((x - _centre(x)) ** 2).sum(axis=1))


def kink(x: Array) -> Array:
    return np.exp(-min(10 / x.shape[1], 3) * np.abs(x - _centre(x)).sum(axis=1))


def keister(x: Array) -> Array:
    return np.cos(np.linalg.norm(_normal(x), axis=1) / np.sqrt(2))


def sobol_g(x: Array) -> Array:
    return np.prod((np.abs(4 * x - 2) + _axes(x) - 1) / _axes(x), axis=1)


def half_space(x: Array) -> Array:
    return (x.sum(axis=1) > x.shape[1] / 2 + 0.1).astype(float)


def _asian_call(path: Array) -> Array:
    prices = 50 * np.exp(0.005 * _axes(path) / path.shape[1] + 0.3 * path)
    return np.maximum(prices.mean(axis=1) - 45, 0)


@cache
def _brownian_components(d: int) -> Array:
    times = np.arange(1, d + 1) / d
    values, vectors = np.linalg.eigh(np.minimum.outer(times, times))
    return (vectors * np.sign(vectors[0]) * np.sqrt(values)).T[::-1].copy()


def asian_components(x: Array) -> Array:
    return _asian_call(_normal(x) @ _brownian_components(x.shape[1]))


def asian_increments(x: Array) -> Array:
    return _asian_call(np.cumsum(_normal(x), axis=1) / np.sqrt(x.shape[1]))


def wave(x: Array) -> Array:
    return np.sin(2 * np.pi * (13 * x[:, 0] + 7 * x[:, -1]))


@cache
def _unit(d: int, seed: int) -> Array:
    direction = np.random.default_rng(seed).standard_normal(d)
    return direction / np.linalg.norm(direction)


def _direction(x: Array, seed: int) -> Array:
    """Return a fixed unit vector with entries of mixed signs and sizes."""
    return _unit(x.shape[1], seed)


def corner_peak(x: Array) -> Array:
    slopes = np.abs(_direction(x, 1))
    return (1 + x @ (1.85 * slopes / slopes.sum())) ** -3.0


def product_peak(x: Array) -> Array:
    offsets = x - _centre(x)[::-1]
    return np.prod(1 / (1 + 16 / x.shape[1] * offsets**2), axis=1)


def logistic(x: Array) -> Array:
    return expit(0.5 + 1.5 * _normal(x) @ _direction(x, 2))


def tilted_step(x: Array) -> Array:
    return ((x - 0.5) @ _direction(x, 3) > 0.15).astype(float)


def rosenbrock(x: Array) -> Array:
    y = 4 * x - 2
    return (100 * (y[:, 1:] - y[:, :-1] ** 2) ** 2 + (1 - y[:, :-1]) ** 2).mean(axis=1)


def ishigami(x: Array) -> Array:
    y = np.pi * (2 * x - 1)
    first, middle, last = y[:, -1], y[:, x.shape[1] // 2], y[:, 0]
    return np.sin(first) * (1 + 0.1 * last**4) + 7 * np.sin(middle) ** 2


def root_product(x: Array) -> Array:
    d = x.shape[1]
    return np.prod((1 + 1 / d) * x ** (1 / d), axis=1)


def best_of_two(x: Array) -> Array:
    z = _normal(x)
    return np.exp(0.4 * np.maximum(z @ _direction(x, 4), z @ _direction(x, 5)))


def network(x: Array) -> Array:
    hidden = np.column_stack([_direction(x, seed) for seed in range(10, 18)])
    return np.tanh(4 * (x - 0.4) @ hidden) @ np.linspace(-1, 1.5, 8)


TUNING: list[Integrand] = [
    oscillatory,
    gaussian,
    kink,
    keister,
    sobol_g,
    half_space,
    asian_components,
    asian_increments,
    wave,
]
HELD_OUT: list[Integrand] = [
    corner_peak,
    product_peak,
    logistic,
    tilted_step,
    rosenbrock,
    ishigami,
    root_product,
    best_of_two,
    network,
]


_FACTORS: list[Integrand] = [
    lambda u: 3.5 * u - 1.75,
    lambda u: np.abs(7 * u - 3.5) - 1.75,
    lambda u: 13.2 * (u - 0.5) ** 2 - 1.1,
    lambda u: 1.4 * np.sin(2 * np.pi * u),
    lambda u: 2 * np.exp(u) - 3.4,
    lambda u: 3.5 * u**4 - 0.7,
    lambda u: 6 * np.maximum(u - 0.4, 0) - 1.1,
]


def sparse(d: int, seed: int) -> Integrand:
    """Return a random product of smooth or kinked factors of two to five axes."""
    rng = np.random.default_rng([d, seed])
    axes = rng.permutation(d)[: rng.integers(2, 6)]
    kinds = np.resize(rng.choice(_FACTORS, rng.choice([1, 5])), len(axes))
    factors = list(zip(axes, kinds, rng.uniform(0.1, 0.5, len(axes)), strict=True))
    return lambda x: np.prod([1 + size * f(x[:, j]) for j, f, size in factors], axis=0)


def waves(d: int, seed: int) -> Integrand:
    """Return a random wave along two axes, of up to 15 periods in each."""
    rng = np.random.default_rng([d, seed])
    axes, periods = rng.permutation(d)[:2], rng.integers(1, 16, 2)
    return lambda x: np.sin(2 * np.pi * x[:, axes] @ periods)


@cache
def moments(f: Integrand, d: int) -> tuple[float, float]:
    """Return the mean and standard deviation of `f`, from many Sobol' points."""
    engine = qmc.Sobol(d, bits=52, seed=0)
    batches = 256 if d <= 8 else 32 if d <= 100 else 8
    values = np.concatenate([f(engine.random(2**12)) for _ in range(batches)])
    return float(values.mean()), float(values.std())
