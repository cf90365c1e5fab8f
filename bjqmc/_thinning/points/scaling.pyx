"""The maps from a column's values to places, ranks and standard scores."""

import numpy as np

from libc.math cimport sqrt
from libc.stdint cimport int64_t

from ..._core.cpu cimport LANES, active_path, prefetch


cdef extern from "scaling_loops.h" nogil:
    enum:
        N_KNOTS
        TILE
        BAND

    ctypedef struct scale_t:
        int64_t source
        double unit, origin, centre, gain, zoom, kurtosis, share, lowest
        double knots[N_KNOTS]
        double slopes[N_KNOTS - 1]

    ctypedef struct strip_t:
        pass

    ctypedef struct maps_t:
        void (*map)(const scale_t *scale, const double *values, double edge,
                    double blend, double limit, float *out,
                    double *squares) noexcept nogil
        void (*summarise)(const double *row, double weight, const double *shifts,
                          Py_ssize_t count, double *low, double *high, double *sums,
                          double *squares) noexcept nogil
        float (*map_row)(const strip_t *strips, Py_ssize_t count, const double *values,
                         float edge, float limit, float *places,
                         float *scores) noexcept nogil
        void (*multiply)(const float *a, Py_ssize_t a_row, Py_ssize_t a_column,
                         const float *b, Py_ssize_t depth, int size,
                         float *out) noexcept nogil
        void (*orthonormalise)(double *matrix, Py_ssize_t height, int size,
                               double *scratch) noexcept nogil

    const maps_t *const *scaling_maps


KNOTS = N_KNOTS

SCALE = np.dtype(
    [("source", "i8"), ("unit", "f8"), ("origin", "f8"), ("centre", "f8"),
     ("gain", "f8"), ("zoom", "f8"), ("kurtosis", "f8"), ("share", "f8"),
     ("lowest", "f8"), ("knots", "f8", N_KNOTS), ("slopes", "f8", N_KNOTS - 1)]
)


def rescale(const double[:, :] values, scales, double edge, double blend,
            double limit, const double[:, ::1] codes, float[:, ::1] out):
    """Write the places of `len(scales)` columns, their ranks, their scores, a radius.

    `scales` has the dtype `SCALE`. With x = unit * values[:, source], held between the
    end knots, the rank starts at `lowest` and has `slopes` between the knots. The
    score is `(x - origin - centre) * gain`, clipped at `limit`. The place is `zoom`
    times the score, clipped at `edge`, plus `blend` times the rank. The radius is the
    root of the sum of `share` times the squared scores. A column follows for each row
    of `codes`, and later ones become 0.
    """
    cdef const unsigned char[::1] raw = scales.view(np.uint8)
    cdef const scale_t *scale
    cdef Py_ssize_t n_rows = values.shape[0], n_columns = len(scales)
    cdef Py_ssize_t first = 0, width = out.shape[1], count, source, i, j
    cdef double x[TILE]
    cdef double squares[TILE]
    cdef float mapped[3 * TILE]
    cdef float *point
    with nogil:
        while first < n_rows:
            count = min(<Py_ssize_t>TILE, n_rows - first)
            for i in range(TILE):
                x[i] = squares[i] = 0
            for j in range(n_columns):
                scale = <const scale_t *>&raw[0] + j
                source = scale.source
                for i in range(count):
                    x[i] = values[first + i, source]
                if first + 2 * TILE <= n_rows:  # ask for a part of the next tile
                    for i in range(j % 4, TILE, 4):
                        prefetch(&values[first + TILE + i, source])
                        prefetch(&out[first + TILE + i, 3 * j])
                scaling_maps[active_path()].map(scale, x, edge, blend, limit, mapped,
                                                squares)
                point = &out[first, j]
                for i in range(count):
                    point[0] = mapped[i]
                    point[n_columns] = mapped[TILE + i]
                    point[2 * n_columns] = mapped[2 * TILE + i]
                    point += width
            for i in range(count):
                point = &out[first + i, 3 * n_columns]
                point[0] = <float>sqrt(squares[i])
                for j in range(codes.shape[0]):
                    point[1 + j] = <float>codes[j, first + i]
                for j in range(1 + codes.shape[0], width - 3 * n_columns):
                    point[j] = 0
            first += TILE


def summarise_columns(const double[:, :] values, const double[::1] weights):
    """Return each column's minimum, its maximum, and two sums over the rows.

    They are those of weight * gap and weight * gap**2, for the gaps from the first row.
    """
    cdef Py_ssize_t d = values.shape[1], first = 0, count, i
    summary = np.zeros((5, d))
    summary[:3] = values[0]
    cdef double[:, ::1] out = summary, band = np.empty((BAND, d))
    cdef const int64_t[::1] sources = np.arange(d, dtype=np.int64)
    cdef const maps_t *maps = scaling_maps[active_path()]
    cdef bint by_rows = values.strides[1] == sizeof(double)
    with nogil:
        while first < values.shape[0]:
            count = min(<Py_ssize_t>BAND, values.shape[0] - first)
            if not by_rows:
                gather(values, first, count, sources, band)
            for i in range(count):
                maps.summarise(&values[first + i, 0] if by_rows else &band[i, 0],
                               weights[first + i], &out[0, 0], d, &out[1, 0],
                               &out[2, 0], &out[3, 0], &out[4, 0])
            first += BAND
    return summary[1:]


include "fitting.pxi"
include "projection.pxi"
