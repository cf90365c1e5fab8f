"""The default stream: a scrambled Sobol' net, each point computed from its index."""

from functools import lru_cache

import numpy as np

from .._core.arguments import by_importance
from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats
from .digits import fill
from .scramble import choose_scramble

_TASK_VALUES = 2**20  # a few milliseconds' work


class Sequence:
    """The table of one stream. Reading changes nothing, so threads can share it."""

    def __init__(self, weights: Floats, key: int) -> None:
        # The heaviest coordinates get Sobol's first, which are the best.
        order = by_importance(weights)
        table = choose_scramble(weights[order], derive_key(key, 0))
        self._table = table.take(np.argsort(order, kind="stable"), axis=1)
        self._key = derive_key(key, 1)

    def read(self, start: int, out: Floats, job: Job) -> None:
        """Fill `out` with the points from `start` on."""
        rows = _TASK_VALUES // out.shape[1]
        if len(out) <= rows:  # many callers draw one point at a time
            fill(self._table, self._key, start, out)
            return

        def write(first: int) -> None:
            part = out[first : first + rows]
            fill(self._table, self._key, start + first, part)
            job.advance(len(part))

        job.expect(len(out))
        job.map(write, range(0, len(out), rows))


@lru_cache(maxsize=4)
def fixed_sequence(weights: bytes, key: int) -> Sequence:
    """Return the stream of `scramble=False`, for which samplers build many engines."""
    return Sequence(np.frombuffer(weights), key)
