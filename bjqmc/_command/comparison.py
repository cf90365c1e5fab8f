"""A live comparison of bjqmc's points with SciPy's and with random ones."""

from collections.abc import Container
from time import perf_counter
from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from .._core.types import Floats
from . import constants
from .integrands import Integrands
from .samplers import SAMPLERS, Sampler


class Estimate(NamedTuple):
    """A measured value, and its standard error as a share of it."""

    value: float
    noise: float


class Result(NamedTuple):
    """What was measured of one sampler at one size."""

    points: Floats  # of the last replicate
    replicates: int
    seconds: float  # for one replicate
    family_rmse: Floats
    rmse: Estimate  # the geometric mean of those
    discrepancy: Estimate | None


def _noise(shares: Floats) -> float:
    """Return the standard error of the mean of some values whose mean is 1."""
    return float(shares.std(ddof=1) / np.sqrt(len(shares)))


class Comparison:
    """The samplers at `n` points in `d` dimensions."""

    def __init__(self, n: int, d: int) -> None:
        self.n, self.d = n, d
        count = constants.FUNCTION_VALUES // (n * d)
        count = min(max(count, 1), constants.MOST_FUNCTIONS)
        self._integrands = Integrands(d, count)
        scoring = constants.DISCREPANCY_SECONDS * n * n * d
        self.has_discrepancy = (
            scoring <= constants.LONGEST_DISCREPANCY
            and d <= constants.MAX_DISCREPANCY_AXES
        )
        self._overhead = (
            constants.ERROR_SECONDS * n * d * count + scoring * self.has_discrepancy
        )
        self.left_out = [
            name
            for name, sampler in SAMPLERS.items()
            if sampler.may_be_slow and sampler.seconds(n, d) > constants.LONGEST_SET
        ]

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
            squares.append(np.square(self._integrands.errors(points)).mean(axis=1))
            if self.has_discrepancy:
                scores.append(qmc.discrepancy(points))

        means = np.mean(squares, axis=0)
        # A root halves a relative error, and a geometric mean averages them.
        noise = _noise((squares / means).mean(axis=1)) / 2
        rmse = Estimate(float(np.exp(np.log(means).mean() / 2)), noise)
        discrepancy = None
        if scores:
            mean = float(np.mean(scores))
            discrepancy = Estimate(mean, _noise(np.divide(scores, mean)))
        seconds = float(np.median(times))
        return Result(points, replicates, seconds, np.sqrt(means), rmse, discrepancy)

    def run(
        self, seed: int, replicates: int | None, names: Container[str] = SAMPLERS
    ) -> dict[str, Result]:
        """Measure the named samplers, by default on as many sets as time allows."""
        return {
            name: self._measure(
                sampler,
                replicates or self._count_replicates(sampler),
                np.random.default_rng([seed, self.n, index]),
            )
            for index, (name, sampler) in enumerate(SAMPLERS.items())
            if name in names and name not in self.left_out
        }
