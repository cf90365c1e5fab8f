"""The stream of `method="latin"`: independent Latin hypercubes, one after another."""

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats
from .hypercube import fill_hypercube

MAX_POINTS = 2**24
MAX_VALUES = 2**27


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

    A set depends on nothing but its size and the position of its first point.
    """

    def __init__(
        self, size: int | None, weights: Floats, key: int, centred: bool
    ) -> None:
        self._size = size
        self._weights = weights
        self._key = key
        self._centred = centred
        self._latest: dict[int, Floats] = {}  # the set that was last read in part

    def read(self, start: int, out: Floats, job: Job) -> None:
        """Fill `out` with the points from `start` on."""
        size, d = self._size or len(out), out.shape[1]
        first = start - start % size if self._size else start
        firsts = range(first, start + len(out), size)
        job.expect(size * d * (len(firsts) - (first in self._latest)))
        known, self._latest = self._latest, {}

        def write(first: int) -> None:
            part = out[max(0, first - start) : first - start + size]
            if (points := known.get(first)) is None:
                points = part if len(part) == size else np.empty((size, d))
                key = derive_key(self._key, first, size)
                fill_hypercube(points, self._weights, key, self._centred, job)
            if points is not part:
                part[:] = points[max(0, start - first) :][: len(part)]
                if first == firsts[-1]:
                    self._latest = {first: points}

        job.map(write, firsts)
