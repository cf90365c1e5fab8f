"""Test functions whose integrals are known exactly, in the cube and of normal inputs.

A class holds `count` functions of each of its families, scaled to mean 0 and standard
deviation 1. Each has its own centre and uneven slopes, fixed by `d` and `count`.
"""

import numpy as np
from scipy.special import erf, ndtr, ndtri, owens_t

from .constants import NORMAL_STEEPNESS, STEEPNESS
from .types import Floats


def _directions(rng: np.random.Generator, count: int, d: int) -> Floats:
    slopes = rng.uniform(0.25, 1, (count, d))
    directions: Floats = slopes / np.linalg.norm(slopes, axis=1, keepdims=True)
    return directions


class CubeIntegrands:
    """Four of Genz's families: waves, peaks, kinks and steps."""

    def __init__(self, d: int, count: int) -> None:
        rng = np.random.default_rng(0)
        self._centres = rng.uniform(0.2, 0.8, (count, d))
        slopes = _directions(rng, count, d)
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


class NormalIntegrands:
    """Functions of normal inputs: lognormals, call options, probits and bumps."""

    def __init__(self, d: int, count: int) -> None:
        rng = np.random.default_rng(1)
        self._slopes = _directions(rng, count, d) * rng.choice([-1, 1], (count, d))
        self._centres = rng.uniform(-1, 1, (count, d))
        self._shifts = rng.uniform(-1, 1, count)
        growth, call, bump = NORMAL_STEEPNESS.values()
        self._strikes = np.exp(call * self._shifts)
        self._widths = np.square(bump * self._slopes)

        def above_strike(k: int) -> Floats:
            """Return the mean of the price's k-th power where it passes the strike."""
            mean: Floats = np.exp((k * call) ** 2 / 2) * ndtr(k * call - self._shifts)
            return mean

        def bump_power(k: int) -> Floats:
            scales = 1 + 2 * k * self._widths
            factors = np.exp(-k * self._widths * self._centres**2 / scales)
            mean: Floats = np.prod(factors / np.sqrt(scales), axis=1)
            return mean

        chance, first, second = map(above_strike, range(3))
        level = self._shifts / np.sqrt(2)
        means = [
            np.full(count, np.exp(growth**2 / 2)),
            first - self._strikes * chance,
            ndtr(level),
            bump_power(1),
        ]
        squares = [
            np.full(count, np.exp(2 * growth**2)),
            second - 2 * self._strikes * first + self._strikes**2 * chance,
            ndtr(level) - 2 * owens_t(level, 1 / np.sqrt(3)),
            bump_power(2),
        ]
        self._means = np.array(means)
        self._spreads = np.sqrt(squares - self._means**2)

    def errors(self, points: Floats) -> Floats:
        """Return each function's mean over `points`, with a row for each family."""
        columns = ndtri(np.clip(points.T, 2.0**-53, 1 - 2.0**-53))  # Sobol' can give 0
        sums = self._slopes @ columns  # each is standard normal
        gaps = columns - self._centres[:, :, None]
        growth, call, _ = NORMAL_STEEPNESS.values()
        values = [
            np.exp(growth * sums),
            np.maximum(np.exp(call * sums) - self._strikes[:, None], 0),
            ndtr(sums + self._shifts[:, None]),
            np.exp(-np.einsum("kj,kji,kji->ki", self._widths, gaps, gaps)),
        ]
        errors: Floats = (np.mean(values, axis=2) - self._means) / self._spreads
        return errors
