"""A live comparison of bjqmc's points with SciPy's and with random ones."""

from collections.abc import Container
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from . import constants
from .integrands import CubeIntegrands, NormalIntegrands
from .samplers import SAMPLERS, Sampler, TooLargeError
from .types import Floats


class Estimate(NamedTuple):
    """A measured value, and its standard error as a share of it."""

    value: float
    noise: float
    parts: Floats  # `value` is their geometric mean

    def gain_over(self, other: "Estimate") -> float:
        """Return the other's value over this one, with each part's ratio capped."""
        ratios = np.minimum(other.parts / self.parts, constants.MAX_RATIO)
        return float(np.exp(np.log(ratios).mean()))


class Result(NamedTuple):
    """What was measured of one sampler at one size."""

    points: Floats  # of the last replicate
    replicates: int
    seconds: float  # for one replicate
    cube: Estimate  # the RMSE, with a part for each family
    normal: Estimate
    discrepancy: Estimate | None


def _noise(shares: Floats) -> float:
    """Return the standard error of the mean of some values whose mean is 1."""
    return float(shares.std(ddof=1) / np.sqrt(len(shares)))


def _rmse(squares: Floats) -> Estimate:
    """Sum up squared errors, with a row for each set and a column for each family."""
    means = squares.mean(axis=0)
    # A root halves a relative error, and a geometric mean averages them.
    noise = _noise((squares / means).mean(axis=1)) / 2
    return Estimate(float(np.exp(np.log(means).mean() / 2)), noise, np.sqrt(means))


def _mean(values: Floats) -> Estimate:
    mean = values.mean(keepdims=True)
    return Estimate(mean.item(), _noise(values / mean), mean)


class Comparison:
    """The samplers at `n` points in `d` dimensions."""

    def __init__(self, n: int, d: int) -> None:
        self.n, self.d = n, d
        count = constants.FUNCTION_VALUES // (n * d)
        count = min(max(count, 1), constants.MOST_FUNCTIONS)
        self._integrands = CubeIntegrands(d, count), NormalIntegrands(d, count)
        scoring = constants.DISCREPANCY_SECONDS * n * n * d
        self.has_discrepancy = (
            scoring <= constants.LONGEST_DISCREPANCY
            and d <= constants.MAX_DISCREPANCY_AXES
        )
        self._overhead = (
            constants.ERROR_SECONDS * n * d * count + scoring * self.has_discrepancy
        )

    def _count_replicates(self, sampler: Sampler) -> int:
        fewest, most = constants.REPLICATES
        seconds = sampler.seconds(self.n, self.d) + self._overhead
        return min(max(int(constants.SECONDS / seconds), fewest), most)

    def _measure(
        self, sampler: Sampler, replicates: int, rng: np.random.Generator
    ) -> Result:
        times, squares, scores = [], [], []
        for _ in range(replicates):
            start = perf_counter()
            points = sampler.draw(self.n, self.d, rng)
            times.append(perf_counter() - start)
            errors = [integrands.errors(points) for integrands in self._integrands]
            squares.append(np.square(errors).mean(axis=2))
            if self.has_discrepancy:
                scores.append(qmc.discrepancy(points))

        cube, normal = map(_rmse, np.swapaxes(squares, 0, 1))
        discrepancy = _mean(np.array(scores)) if scores else None
        seconds = float(np.median(times))
        return Result(points, replicates, seconds, cube, normal, discrepancy)

    def run(
        self, seed: int, replicates: int | None, names: Container[str] = SAMPLERS
    ) -> dict[str, Result]:
        """Measure the named samplers, by default on as many sets as time allows.

        One that would be too slow, or that refuses this size, is left out.
        """
        results = {}
        for index, (name, sampler) in enumerate(SAMPLERS.items()):
            if name in names and not sampler.is_too_slow(self.n, self.d):
                count = replicates or self._count_replicates(sampler)
                rng = np.random.default_rng([seed, self.n, index])
                with suppress(TooLargeError):
                    results[name] = self._measure(sampler, count, rng)
        return results
