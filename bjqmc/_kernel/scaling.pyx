"""The maps from a column's values to its ranks and its standard scores."""

import numpy as np

from libc.stdint cimport int64_t

cdef enum:
    KNOT_BITS = 8
    N_KNOTS = 1 << KNOT_BITS

KNOTS = N_KNOTS

cdef packed struct scale_t:
    int64_t source
    double unit
    double centre
    double gain
    double knots[N_KNOTS]
    double ranks[N_KNOTS]

SCALE = np.dtype(
    [("source", "i8"), ("unit", "f8"), ("centre", "f8"), ("gain", "f8"),
     ("knots", "f8", N_KNOTS), ("ranks", "f8", N_KNOTS)]
)


def rescale(const double[:, ::1] values, const scale_t[::1] scales, double limit,
            float[:, ::1] out):
    """Write the ranks of `len(scales)` columns of `values`, then their scores.

    With x = unit * values[:, source], the rank is `np.interp(x, knots, ranks)` and
    the score is `np.clip((x - centre) * gain, -limit, limit)`. The knots are sorted
    and span x, and equal knots have equal ranks. The search has no branches, which
    makes it several times faster than NumPy's.
    """
    cdef Py_ssize_t n_columns = scales.shape[0], i, j, at
    cdef const scale_t *scale
    cdef double x, part
    cdef int bit
    with nogil:
        for j in range(n_columns):
            scale = &scales[j]
            for i in range(values.shape[0]):
                x = scale.unit * values[i, scale.source]
                at = 0
                for bit in range(KNOT_BITS - 1, -1, -1):
                    at += <Py_ssize_t>(scale.knots[at + (1 << bit)] <= x) << bit
                at = min(at, N_KNOTS - 2)
                part = (x - scale.knots[at]) / max(
                    scale.knots[at + 1] - scale.knots[at], 5e-324
                )
                out[i, j] = <float>(
                    scale.ranks[at] + part * (scale.ranks[at + 1] - scale.ranks[at])
                )
                x = (x - scale.centre) * scale.gain
                out[i, n_columns + j] = <float>min(max(x, -limit), limit)
