"""The maps from a column's values to places, standard scores and ranks."""

import numpy as np

from libc.math cimport sqrt
from libc.stdint cimport int64_t

cdef enum:
    KNOT_BITS = 4
    N_KNOTS = 1 << KNOT_BITS
    TILE = 8  # rows searched in step, so that their waits overlap

KNOTS = N_KNOTS

cdef packed struct scale_t:
    int64_t source
    double unit
    double origin
    double centre
    double gain
    double zoom
    double share
    double knots[N_KNOTS]
    double ranks[N_KNOTS]
    double slopes[N_KNOTS]

SCALE = np.dtype(
    [("source", "i8"), ("unit", "f8"), ("origin", "f8"), ("centre", "f8"),
     ("gain", "f8"), ("zoom", "f8"), ("share", "f8"), ("knots", "f8", N_KNOTS),
     ("ranks", "f8", N_KNOTS), ("slopes", "f8", N_KNOTS)]
)


def rescale(const double[:, ::1] values, const scale_t[::1] scales, double edge,
            double blend, double limit, float[:, ::1] out):
    """Write the places of `len(scales)` columns, their scores, their ranks, a radius.

    With x = unit * values[:, source], held between the end knots, the rank is
    `np.interp(x, knots, ranks)`. The score is `(x - origin - centre) * gain`, clipped at
    `limit`. The place is `zoom` times the score, clipped at `edge`, plus `blend` times
    the rank. The radius is the root of the sum of `share` times the squared scores.

    The knots are sorted, and `slopes` are those of the pieces that start at them. The
    search has no branches, which makes it several times faster than NumPy's.
    """
    cdef Py_ssize_t n_rows = values.shape[0], n_columns = scales.shape[0]
    cdef Py_ssize_t first = 0, count, i, j, ahead
    cdef const scale_t *scale
    cdef double x[TILE]
    cdef double squares[TILE]
    cdef Py_ssize_t k[TILE]
    cdef double rank, score
    cdef int bit
    with nogil:
        while first < n_rows:
            count = min(TILE, n_rows - first)
            for i in range(TILE):
                squares[i] = 0
            for j in range(n_columns):
                scale = &scales[j]
                for i in range(TILE):
                    x[i] = scale.unit * values[first + min(i, count - 1), scale.source]
                    x[i] = min(max(x[i], scale.knots[0]), scale.knots[N_KNOTS - 1])
                    k[i] = 0
                for bit in range(KNOT_BITS):
                    ahead = N_KNOTS >> 1 >> bit
                    for i in range(TILE):
                        k[i] += ahead * (scale.knots[k[i] + ahead] <= x[i])
                for i in range(count):
                    rank = (x[i] - scale.knots[k[i]]) * scale.slopes[k[i]]
                    rank += scale.ranks[k[i]]
                    score = (x[i] - scale.origin - scale.centre) * scale.gain
                    out[first + i, j] = <float>(
                        min(max(scale.zoom * score, -edge), edge) + blend * rank
                    )
                    score = min(max(score, -limit), limit)
                    squares[i] += scale.share * score * score
                    out[first + i, n_columns + j] = <float>score
                    out[first + i, 2 * n_columns + j] = <float>rank
            for i in range(count):
                out[first + i, 3 * n_columns] = <float>sqrt(squares[i])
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
