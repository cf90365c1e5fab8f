"""A Latin hypercube from a folded rank-1 lattice, for sets too large to halve."""

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats
from . import constants
from .multiples import LatticeError, draw_strides, folded_order
from .ranks import write_values

_TASK_TERMS = 2**24  # points times strides: a few milliseconds' work


def fill_by_lattice(
    columns: list[Floats], variances: Floats, key: int, centred: bool, job: Job
) -> None:
    """Fill one column after another, each with the stride that suits those before."""
    n = len(columns[0])
    rows = random_order(n, derive_key(key, len(columns)))
    error = LatticeError(n, constants.LATTICE_ROUGHNESS)
    for k, column in enumerate(columns):
        stride = _best_stride(error, n, k, derive_key(key, k, 0), job) if k else 1
        order = folded_order(rows, stride, derive_key(key, k, 1))
        write_values(order, column, centred, derive_key(key, k, 2))
        error.extend(stride, variances[k])
        job.advance(n)


def _best_stride(error: LatticeError, n: int, k: int, key: int, job: Job) -> int:
    """Return the best of many random strides for coordinate number `k`."""
    count = constants.STRIDE_TERMS >> n.bit_length()
    count = min(max(count, constants.MIN_STRIDES), constants.MAX_STRIDES)
    max_divisor = min(1 + k // constants.AXES_PER_DIVISOR, constants.MAX_DIVISOR)
    strides = draw_strides(n, count, max_divisor, key)
    size = max(_TASK_TERMS >> n.bit_length(), 16)
    tasks = [strides[first : first + size] for first in range(0, count, size)]
    return int(strides[np.concatenate(job.map(error.scores, tasks)).argmin()])
