"""Four of Genz's families of test functions, whose integrals are known exactly."""

import numpy as np
from scipy.special import erf

from .._core.types import Floats
from .constants import STEEPNESS


class Integrands:
    """`count` functions of each family, scaled to mean 0 and standard deviation 1.

    Each has its own centre and uneven slopes. They depend on `d` and `count` alone.
    """

    def __init__(self, d: int, count: int) -> None:
        rng = np.random.default_rng(0)
        self._centres = rng.uniform(0.2, 0.8, (count, d))
        slopes = rng.uniform(0.25, 1, (count, d))
        slopes /= np.linalg.norm(slopes, axis=1, keepdims=True)
        self._wave, self._peak, self._kink, self._step = (
            steepness * slopes for steepness in STEEPNESS.values()
        )
        self._wave *= rng.choice([-1, 1], (count, d))
        self._phases = rng.uniform(0, 2 * np.pi, count)
        self._means, squares = self._integrals(1), self._integrals(2)
        squares[0] = (1 + squares[0]) / 2  # a cosine's square
        self._spreads = np.sqrt(squares - self._means**2)

    def _integrals(self, scale: int) -> Floats:
        """Return the integrals with each exponent and each angle times `scale`."""
        below, above = self._centres, 1 - self._centres
        wave, peak = scale * self._wave, np.sqrt(scale) * self._peak
        kink, step = scale * self._kink, scale * self._step
        ends = np.ones_like(below)
        ends[:, :2] = below[:, :2]
        factors = [
            np.sinc(wave / (2 * np.pi)),
            (erf(peak * below) + erf(peak * above)) * np.sqrt(np.pi) / (2 * peak),
            -(np.expm1(-kink * below) + np.expm1(-kink * above)) / kink,
            -np.expm1(-step * ends) / step,
        ]
        integrals: Floats = np.prod(factors, axis=2)
        integrals[0] *= np.cos(scale * self._phases + wave.sum(axis=1) / 2)
        return integrals

    def errors(self, points: Floats) -> Floats:
        """Return each function's mean over `points`, with a row for each family."""
        columns = np.ascontiguousarray(points.T)
        gaps = columns - self._centres[:, :, None]
        values = [
            np.cos(self._phases[:, None] + self._wave @ columns),
            np.exp(-np.einsum("kj,kji,kji->ki", self._peak**2, gaps, gaps)),
            np.exp(-np.einsum("kj,kji->ki", self._kink, np.abs(gaps))),
            np.exp(-self._step @ columns) * (gaps[:, :2] < 0).all(axis=1),
        ]
        errors: Floats = (np.mean(values, axis=2) - self._means) / self._spreads
        return errors
