"""The search for a linear scramble with a low error on the models of an integrand.

That error is a Walsh figure of merit. Searching by one is prior work: S. Harase,
arXiv:1309.7828, and T. Goda, R. Ohori, K. Suzuki and T. Yoshiki, arXiv:1412.0783.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .._core.rng import derive_key
from .._core.types import Floats
from . import constants
from .sweeps import Sweeper


@lru_cache(maxsize=1)
def covariances(models: tuple[constants.Model, ...], depth: int) -> Floats:
    """Return the models' covariances along one axis, as `Sweeper` takes them.

    Each is a weighted sum of the Walsh functions of `depth` digits, and is 1 at 0.
    """
    found = np.zeros((2, len(models), 2 << depth))
    for model, means, gaps in zip(models, *found, strict=True):
        gap = np.ones(1)  # the terms whose finest digit is the next, on each interval
        for digit in range(depth):
            gaps[1 << digit : 2 << digit] = gap
            halves = means[1 << digit : 2 << digit, None] + np.outer(gap, [1, -1])
            means[2 << digit : 4 << digit] = halves.ravel()
            bend = model.bends[1] / 4 ** (digit - 1) if digit else model.bends[0]
            gap = np.outer(gap, [1 + bend, 1 - bend]).ravel() / model.decay
        gaps[1 << depth :] = gap
    scaled: Floats = found / found[0, :, 1 << depth, None]
    return scaled


def _shares(squares: Floats) -> Floats:
    """Return the faded `squares` over their total."""
    faded = squares / (1 + np.arange(len(squares), dtype=np.float64) / constants.FADE)
    shares: Floats = faded / np.cumsum(faded)[-1]
    return shares


def steady_errors(horizon: int) -> Floats:
    """Return a guess at how the models' squared errors fall from prefix to prefix."""
    falling = 1 / np.cumprod(np.full(horizon + 1, constants.PREFIX_GROWTH))
    return np.tile(falling, (len(constants.MODELS), 1))


class RowSearch:
    """One search, which changes `matrix` in place.

    `squares` are the coordinates' squared weights. The search lowers the sum over the
    models k and the prefixes of 2**m points of the squared error over `units[k, m]`.
    """

    def __init__(
        self,
        directions: NDArray[np.uint64],
        matrix: NDArray[np.uint64],
        squares: Floats,
        units: Floats,
        key: int,
    ) -> None:
        models, jitter = constants.MODELS, constants.PREFIX_JITTER
        self._weights = np.outer(_shares(squares), [m.interaction for m in models])
        self._sizes = 2 ** np.arange(units.shape[1], dtype=np.int64)
        weights = np.array([[model.share] for model in models]) / units
        weights[:, : constants.SHORTEST_PREFIX] *= constants.SHORT_PREFIX_WEIGHT
        coins = [derive_key(key, n) for n in self._sizes.tolist()]
        weights *= [jitter[coin % len(jitter)] for coin in coins]
        # A point has a share of the weight of each prefix that it is in.
        totals = np.cumsum((weights / self._sizes)[:, ::-1], axis=1)[:, ::-1]
        self._start = np.repeat(totals, np.diff(self._sizes, prepend=0), axis=1)
        self._products = self._start.copy()
        means, gaps = covariances(models, len(self._sizes) - 1)
        self._sweeper = Sweeper(
            directions,
            matrix,
            self._products,
            means,
            gaps,
            constants.SYMMETRIC,
            derive_key(key, 0),
        )

    def keep(self, stop: int) -> None:
        """Include the coordinates before `stop`, with the rows that they have."""
        self._sweeper.keep(self._weights[:stop])

    def choose(self, first: int, sweeps: Sequence[int]) -> None:
        """Choose the rows of the other coordinates, to each depth in `sweeps`."""
        weights = self._weights[first:]
        for known, depth in zip((0, *sweeps), sweeps, strict=False):
            self._sweeper.sweep(first, weights, known, depth, constants.PRECISION)

    def errors(self) -> Floats:
        """Return each model's squared error on each prefix."""
        totals = np.cumsum(self._products / self._start - 1, axis=1)
        found: Floats = totals[:, self._sizes - 1] / self._sizes
        return found
