"""The maps from a column's values to its ranks and its standard scores."""

import numpy as np

from libc.stdint cimport int64_t

cdef enum:
    KNOT_BITS = 5
    N_KNOTS = 1 << KNOT_BITS
    TILE = 32  # rows searched side by side, so that their loads overlap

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
    cdef Py_ssize_t n_columns = scales.shape[0], first = 0, count, i, j, k
    cdef const scale_t *scale
    cdef double x[TILE]
    cdef Py_ssize_t at[TILE]
    cdef double part
    cdef int bit
    with nogil:
        while first < values.shape[0]:
            count = min(TILE, values.shape[0] - first)
            for j in range(n_columns):
                scale = &scales[j]
                for i in range(count):
                    x[i] = scale.unit * values[first + i, scale.source]
                    at[i] = 0
                for bit in range(KNOT_BITS - 1, -1, -1):
                    k = 1 << bit
                    for i in range(count):
                        at[i] += k & -<Py_ssize_t>(scale.knots[at[i] + k] <= x[i])
                for i in range(count):
                    k = at[i]
                    part = (x[i] - scale.knots[k]) * scale.slopes[k]
                    out[first + i, j] = <float>(scale.ranks[k] + part)
                    part = (x[i] - scale.centre) * scale.gain
                    out[first + i, n_columns + j] = <float>min(max(part, -limit), limit)
            first += count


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
