"""Data sets to thin, and the measures by which a subset is judged."""

from collections.abc import Callable
from functools import partial

import numpy as np
from integrands import Array
from scipy.spatial.distance import cdist
from sklearn.datasets import load_sample_image
from sklearn.metrics.pairwise import euclidean_distances

N_ROWS = 65_536


def uniform(d: int) -> Array:
    return np.random.default_rng(d).random((N_ROWS, d))


def correlated(d: int) -> Array:
    """Return normal rows whose columns i and j have correlation 0.8**|i - j|."""
    lags = np.abs(np.subtract.outer(np.arange(d), np.arange(d)))
    factor = np.linalg.cholesky(0.8**lags)
    return np.random.default_rng(d).standard_normal((N_ROWS, d)) @ factor.T


def multimodal(d: int) -> Array:
    """Return a mixture of six normal clusters of unequal sizes and widths."""
    rng = np.random.default_rng(d)
    centres, widths = 3 * rng.standard_normal((6, d)), rng.uniform(0.4, 1.2, (6, d))
    cluster = rng.choice(6, N_ROWS, p=np.arange(1, 7) / 21)
    return centres[cluster] + widths[cluster] * rng.standard_normal((N_ROWS, d))


def skewed(d: int) -> Array:
    """Return correlated log-normal rows, whose tails are heavy."""
    return np.exp(0.7 * correlated(d))


def photograph() -> Array:
    """Return the position and colour of pixels of scikit-learn's `china.jpg`.

    The photograph is by danielbuechele, under the licence CC BY 2.0.
    """
    image = load_sample_image("china.jpg")
    places = np.indices(image.shape[:2]).reshape(2, -1).T
    pixels = np.column_stack([places, image.reshape(-1, 3)]).astype(float)
    return np.random.default_rng(0).permutation(pixels)[:N_ROWS]


DATASETS: dict[str, Callable[[], Array]] = {
    **{f"uniform, d={d}": partial(uniform, d) for d in (2, 4, 8, 16)},
    **{f"correlated, d={d}": partial(correlated, d) for d in (4, 16)},
    **{f"multimodal, d={d}": partial(multimodal, d) for d in (2, 8)},
    "log-normal, d=6": partial(skewed, 6),
    "photograph, d=5": photograph,
}
MEASURES = ("means", "squares", "ridges", "thresholds", "energy")


def standardise(rows: Array) -> Array:
    return (rows - rows.mean(axis=0)) / rows.std(axis=0)


class Judge:
    """Measures how well subsets of `rows` stand in for all of them."""

    def __init__(self, rows: Array) -> None:
        self._z = z = standardise(rows)
        rng = np.random.default_rng(1)
        ridges = standardise(z @ rng.standard_normal((z.shape[1], 32)))
        offsets = rng.uniform(-1, 1, 32)
        smooth = [np.cos(ridges + 3 * offsets), np.tanh(ridges + offsets)]
        families = [z, z**2, np.hstack(smooth), (ridges > offsets).astype(float)]
        self._families = [standardise(values) for values in families]
        # Each row's mean distance to all rows, which makes the energy distance exact.
        norms = (z**2).sum(axis=1)
        self._reach = np.concatenate(
            [
                euclidean_distances(part, z, Y_norm_squared=norms).mean(axis=1)
                for part in np.array_split(z, len(z) // 32)
            ]
        )

    def __call__(self, subset: np.ndarray) -> Array:
        """Return squared errors, as shares of those of independent random rows."""
        z, typical = self._z[subset], self._reach.mean()
        energy = 2 * self._reach[subset].mean() - cdist(z, z).mean() - typical
        squares = [np.mean(v[subset].mean(axis=0) ** 2) for v in self._families]
        return len(subset) * np.array([*squares, energy / typical])
