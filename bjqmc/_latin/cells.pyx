"""Places within the outermost strata, whose errors cancel under an inverse CDF.

The lowest stratum reaches to minus infinity, so where its point falls outweighs all the
inner strata. Each outer stratum is therefore cut into cells, and halvings deal the
cells into alike sets, with one cell of each stratum: the paper's partition, along one
coordinate. A hypercube takes one of these sets at random, and mirrors it at the top.
"""

import numpy as np

from libc.stdint cimport uint8_t
from libc.string cimport memset

from .._core.cpu cimport LANES
from .._halving.balance cimport Balancer
from .model cimport TERMS, integrate, set_scales


cdef enum:
    CURVED = 4  # further from the end, the terms are nearly linear across a stratum


cdef void find_step(const double *scales, double low, double high,
                    float *out) noexcept nogil:
    """Find half of what the terms gain from an interval's lower half to its upper."""
    cdef double ends[3][TERMS]
    cdef double gain
    cdef int i, r
    for i in range(3):
        integrate(scales, low + i * (high - low) / 2, ends[i])
    for r in range(TERMS):
        gain = (ends[2][r] - ends[1][r]) - (ends[1][r] - ends[0][r])
        out[r] = <float>(gain / (high - low))


def deal_cells(int n, int count, int digits, variances, float effort):
    """Return `2**digits` sets, as rows of cells for the lowest `count` of `n` strata.

    In each column, each cell occurs once. Descent takes `effort` steps for a stratum.
    """
    result = np.zeros((1 << digits, count), np.uint8)
    cdef uint8_t[:, ::1] sets = result
    cdef float[:, ::1] steps = np.zeros((count, LANES), np.float32)
    cdef float[::1] signs = np.empty(count, np.float32)
    cdef Balancer balancer = Balancer(count, LANES)
    cdef float total[LANES]
    cdef double scales[TERMS]
    cdef double low, width
    cdef int digit, row, k, r

    set_scales(variances, scales)
    with nogil:
        for digit in range(digits):
            width = 1.0 / (<double>n * (1 << digit))
            for row in range(1 << digit):  # each becomes two sets, with opposite signs
                for k in range(count):
                    if digit == 0 or k < CURVED:
                        low = ((k << digit) + sets[row, k]) * width
                        find_step(scales, low, low + width, &steps[k, 0])
                    elif row == 0:
                        for r in range(TERMS):
                            steps[k, r] /= 2
                    signs[k] = 0
                memset(total, 0, sizeof(total))
                balancer.restart(LANES, LANES)
                balancer.sign_coupled(&steps[0, 0], count, NULL, &signs[0], total,
                                      effort)
                for k in range(count):
                    sets[row + (1 << digit), k] = 2 * sets[row, k] + (signs[k] < 0)
                    sets[row, k] = 2 * sets[row, k] + (signs[k] > 0)
    return result
