"""The maps from a column's values to places in [-1, 1] and to standard scores."""

import numpy as np

from libc.stdint cimport int64_t

cdef enum:
    KNOT_BITS = 4
    N_KNOTS = 1 << KNOT_BITS
    TILE = 8  # rows searched in step, so that their waits overlap

KNOTS = N_KNOTS

cdef packed struct scale_t:
    int64_t source
    double unit
    double centre
    double gain
    double knots[N_KNOTS]
    double places[N_KNOTS]
    double slopes[N_KNOTS]

SCALE = np.dtype(
    [("source", "i8"), ("unit", "f8"), ("centre", "f8"), ("gain", "f8"),
     ("knots", "f8", N_KNOTS), ("places", "f8", N_KNOTS), ("slopes", "f8", N_KNOTS)]
)


def rescale(const double[:, ::1] values, const scale_t[::1] scales, double limit,
            float[:, ::1] out):
    """Write the places of `len(scales)` columns of `values`, then their scores.

    With x = unit * values[:, source], the place is `np.interp(x, knots, places)` and
    the score is `np.clip((x - centre) * gain, -limit, limit)`. The knots are sorted
    and span x, and `slopes` are those of the pieces that start at them. The search
    has no branches, which makes it several times faster than NumPy's.
    """
    cdef Py_ssize_t n_rows = values.shape[0], n_columns = scales.shape[0]
    cdef Py_ssize_t first = 0, count, i, j, ahead
    cdef const scale_t *scale
    cdef double x[TILE]
    cdef Py_ssize_t k[TILE]
    cdef int bit
    with nogil:
        while first < n_rows:
            count = min(TILE, n_rows - first)
            for j in range(n_columns):
                scale = &scales[j]
                for i in range(TILE):
                    x[i] = scale.unit * values[first + min(i, count - 1), scale.source]
                    k[i] = 0
                for bit in range(KNOT_BITS):
                    ahead = N_KNOTS >> 1 >> bit
                    for i in range(TILE):
                        k[i] += ahead * (scale.knots[k[i] + ahead] <= x[i])
                for i in range(count):
                    out[first + i, j] = <float>(
                        scale.places[k[i]]
                        + (x[i] - scale.knots[k[i]]) * scale.slopes[k[i]]
                    )
                    out[first + i, n_columns + j] = <float>min(
                        max((x[i] - scale.centre) * scale.gain, -limit), limit
                    )
            first += TILE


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
