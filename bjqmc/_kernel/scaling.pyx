"""The maps from a column's values to its ranks and its standard scores."""

import numpy as np

from libc.stdint cimport int64_t

cdef enum:
    KNOT_BITS = 5
    N_KNOTS = 1 << KNOT_BITS

KNOTS = N_KNOTS

cdef packed struct scale_t:
    int64_t source
    double unit
    double centre
    double gain
    double knots[N_KNOTS]
    double ranks[N_KNOTS]
    double slopes[N_KNOTS]

SCALE = np.dtype(
    [("source", "i8"), ("unit", "f8"), ("centre", "f8"), ("gain", "f8"),
     ("knots", "f8", N_KNOTS), ("ranks", "f8", N_KNOTS), ("slopes", "f8", N_KNOTS)]
)


def rescale(const double[:, ::1] values, const scale_t[::1] scales, double limit,
            float[:, ::1] out):
    """Write the ranks of `len(scales)` columns of `values`, then their scores.

    With x = unit * values[:, source], the rank is `np.interp(x, knots, ranks)` and
    the score is `np.clip((x - centre) * gain, -limit, limit)`. The knots are sorted
    and span x, and `slopes` are those of the pieces that start at them. The search
    has no branches, which makes it several times faster than NumPy's.
    """
    cdef Py_ssize_t n_columns = scales.shape[0], i, j, k, ahead
    cdef const scale_t *scale
    cdef double x
    cdef int bit
    with nogil:
        for i in range(values.shape[0]):
            for j in range(n_columns):
                scale = &scales[j]
                x = scale.unit * values[i, scale.source]
                k = 0
                for bit in range(KNOT_BITS):
                    ahead = N_KNOTS >> 1 >> bit
                    k += ahead & -<Py_ssize_t>(scale.knots[k + ahead] <= x)
                out[i, j] = <float>(
                    scale.ranks[k] + (x - scale.knots[k]) * scale.slopes[k]
                )
                x = (x - scale.centre) * scale.gain
                out[i, n_columns + j] = <float>min(max(x, -limit), limit)


def column_ranges(const double[:, ::1] values):
    """Return each column's minimum and maximum. NumPy is slow on short rows."""
    cdef double[::1] low = np.array(values[0]), high = np.array(values[0])
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(values.shape[0]):
            for j in range(values.shape[1]):
                low[j] = min(low[j], values[i, j])
                high[j] = max(high[j], values[i, j])
    return np.asarray(low), np.asarray(high)
