"""The samplers under comparison, and their estimates of a suite of integrals."""

import hashlib
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from integrands import Array, Integrand
from numpy.typing import NDArray
from scipy.stats import qmc

from bjqmc import BansalJiang
from bjqmc._sequence import scramble

Sampler = Callable[[int, int, int], Array]  # (d, n, seed) -> points

STORE = Path("build/estimates")

warnings.filterwarnings("ignore", "The balance properties of Sobol")


def engine(kind: type, **options: Any) -> Sampler:
    return lambda d, n, seed: kind(d, seed=seed, **options).random(n)


@lru_cache(maxsize=1)
def _sobol_cells(d: int, m: int) -> NDArray[np.int64]:
    points = qmc.Sobol(d, scramble=False).random_base2(m)
    return np.ascontiguousarray(points.T * 2**m, np.int64)


def owen(d: int, n: int, seed: int) -> Array:
    """Return Sobol' points under Owen's nested uniform scramble.

    Their RMSE is exactly that of SciPy's linear scramble. But rare seeds rule SciPy's,
    so that even thousands of replicates understate it, and here dozens estimate it.
    """
    rng, m = np.random.default_rng(seed), (n - 1).bit_length()
    images = np.zeros((d, 1), np.int32)
    for _ in range(m):
        left = 2 * images + rng.integers(2, size=images.shape, dtype=np.int32)
        images = np.stack([left, left ^ 1], axis=2).reshape(d, -1)
    cells = np.take_along_axis(images, _sobol_cells(d, m)[:, :n], axis=1)
    return ((cells + rng.random(cells.shape)) / 2**m).T


def unhalved(d: int, n: int, seed: int) -> Array:
    """Return the default's points without the halving of their tails."""
    halve, scramble.halve = scramble.halve, lambda *arguments: None
    try:
        return BansalJiang(d, rng=seed).random(n)
    finally:
        scramble.halve = halve


SAMPLERS: dict[str, Sampler] = {
    "BansalJiang": engine(BansalJiang),
    "Sobol": engine(qmc.Sobol),
    "Owen": owen,
    "Halton": engine(qmc.Halton),
    "Latin": engine(qmc.LatinHypercube),
    "Monte Carlo": lambda d, n, seed: np.random.default_rng(seed).random((n, d)),
}


def means(points: Array, suite: Sequence[Integrand], sizes: Sequence[int]) -> Array:
    """Return each integrand's mean over each prefix, of shape (sizes, suite)."""
    # Chunks stay in the cache, and sums along short rows are slow.
    chunks = map(np.asfortranarray, np.split(points, range(4096, len(points), 4096)))
    values = np.hstack([[f(chunk) for f in suite] for chunk in chunks])
    return np.array([values[:, :n].mean(axis=1) for n in sizes])


def estimate(
    sampler: Sampler, suite: Sequence[Integrand], d: int, n: int, replicates: int
) -> Array:
    """Return independent estimates, of shape (replicates, suite)."""
    draws = (sampler(d, n, seed) for seed in range(replicates))
    return np.array([means(points, suite, [n])[0] for points in draws])


def stored(
    sampler: Sampler,
    measure: Callable[[Array], Array],
    d: int,
    n: int,
    replicates: int,
) -> Array:
    """Return `measure` of each replicate's points, from the disk if it has them.

    A file is known by the results for the first two seeds, so that any change in the
    sampler or the measure starts a new one.
    """
    found = [measure(sampler(d, n, seed)) for seed in range(2)]
    path = STORE / f"{hashlib.sha256(np.array(found).data).hexdigest()[:16]}.npy"
    if path.exists():
        found = list(np.load(path))
    found += [measure(sampler(d, n, seed)) for seed in range(len(found), replicates)]
    STORE.mkdir(parents=True, exist_ok=True)
    np.save(path, found)
    return np.array(found[:replicates])
