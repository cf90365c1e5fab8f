"""The default stream: a scrambled Sobol' net, each point computed from its index."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .._core.arguments import by_importance
from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats
from . import constants
from .digits import fill
from .scramble import Scramble


class ScrambledNet:
    """One stream. A read changes no later result, so threads can share it."""

    def __init__(self, weights: Floats, key: int) -> None:
        # The heaviest coordinates get Sobol's first, which are the best.
        order = by_importance(weights)
        self._ranks = np.argsort(order, kind="stable")
        self._scramble = Scramble(weights[order], derive_key(key, 0))
        self._table = self._scramble.table.take(self._ranks, axis=1)
        self._key = derive_key(key, 1)
        self._halved: tuple[int, NDArray[np.uint8] | None] = 0, None

    def _flips(self, stop: int) -> NDArray[np.uint8] | None:
        """Return the flips of the points before `stop`, and keep them for later."""
        reach, flips = self._halved
        if stop > reach:
            # A point in the upper tail is flipped with its mirror image, which can be
            # any other of the first 2**SYMMETRIC.
            m = max((stop - 1).bit_length(), constants.SYMMETRIC)
            flips = self._scramble.flips(m)
            if flips is not None:
                flips = flips.take(self._ranks, axis=0)
            self._halved = 2**m, flips
        return flips

    def read(self, start: int, out: Floats, job: Job) -> None:
        """Fill `out` with the points from `start` on."""
        flips = self._flips(start + len(out))
        rows = constants.TASK_VALUES // out.shape[1]
        if len(out) <= rows:  # many callers draw one point at a time
            fill(self._table, flips, self._key, start, out)
            return

        def write(first: int) -> None:
            part = out[first : first + rows]
            fill(self._table, flips, self._key, start + first, part)
            job.advance(len(part))

        job.expect(len(out))
        job.map(write, range(0, len(out), rows))


@lru_cache(maxsize=4)
def fixed_sequence(weights: bytes, key: int) -> ScrambledNet:
    """Return the stream of `scramble=False`, for which samplers build many engines."""
    return ScrambledNet(np.frombuffer(weights), key)
