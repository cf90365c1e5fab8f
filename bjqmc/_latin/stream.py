"""The stream of `method="latin"`: independent Latin hypercubes, one after another."""

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats
from .constants import MAX_POINTS, MAX_VALUES
from .hypercube import Plan


def check_hypercube(name: str, size: int, d: int) -> None:
    """Refuse a set that is out of reach."""
    if size > MAX_POINTS or size * d > MAX_VALUES:
        raise ValueError(
            f"`{name}={size}` asks for a Latin hypercube of {size * d:,} values. The "
            f"limits of `method='latin'` are {MAX_POINTS:,} points and "
            f"{MAX_VALUES:,} values in a set. Use smaller sets, or the default method."
        )


class LatinSets:
    """Sets of `size` points or, if that is None, of the size of each read.

    A set depends on nothing but the key, its size and the position of its first point.
    """

    def __init__(
        self, size: int | None, weights: Floats, key: int, centred: bool
    ) -> None:
        self._size = size
        self._weights = weights
        self._key = key
        self._centred = centred
        self._plan: Plan | None = None  # for the latest size
        self._latest: dict[int, Floats] = {}  # the set that was last read in part

    def read(self, start: int, out: Floats, job: Job) -> None:
        """Fill `out` with the points from `start` on."""
        size, d = self._size or len(out), out.shape[1]
        stop = start + len(out)
        # The whole sets lie from `low` to `high`, and one may stick out at each end.
        low = start + -start % size if self._size else start
        high = stop - (stop - low) % size
        ends = [low - size] * (low > start) + [high] * (low <= high < stop)
        known, self._latest = self._latest, {}
        job.expect(d * (max(0, high - low) + size * len({*ends} - {*known})))
        if self._plan is None or self._plan.n != size:
            self._plan = Plan(size, self._weights, derive_key(self._key, size), job)

        if low < high:
            self._plan.fill(out[low - start : high - start], low, self._centred, job)
        for first in ends:
            if (points := known.get(first)) is None:
                points = np.empty((size, d))
                self._plan.fill(points, first, self._centred, job)
            part = out[max(0, first - start) : first - start + size]
            part[:] = points[max(0, start - first) :][: len(part)]
            self._latest = {first: points} if first + size > stop else {}
