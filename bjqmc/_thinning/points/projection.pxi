# The maps of a wide table's rows, and linear algebra that gives the same bits on every
# CPU, which BLAS does not. This is a part of scaling.pyx.

from libc.string cimport memcpy

STRIP = np.dtype(
    [(name, "f8", LANES) for name in ("unit", "origin", "centre", "gain")]
    + [(name, "f4", LANES) for name in ("zoom", "weight")]
)


def multiply(const float[:, :] a, const float[:, ::1] b):
    """Return `a @ b`. The height of `a` and the width of `b` are multiples of LANES."""
    if a.shape[0] % LANES or b.shape[1] % LANES or a.shape[1] != b.shape[0]:
        raise ValueError("the matrices must be padded, and fit each other")
    product = np.empty((a.shape[0], b.shape[1]), np.float32)
    cdef float[:, ::1] out = product
    cdef Py_ssize_t i
    with nogil:
        for i in range(a.shape[0] // BAND):
            scaling_maps[active_path()].multiply(
                &a[i * BAND, 0], a.strides[0] // 4, a.strides[1] // 4, &b[0, 0],
                b.shape[0], <int>b.shape[1], &out[i * BAND, 0],
            )
    return product


def orthonormalise(matrix):
    """Return orthonormal columns, of which the first k span the first k of `matrix`.

    A column that depends on those before it becomes 0.
    """
    cdef double[:, ::1] work = np.array(matrix, np.float64, order="C")
    cdef double[::1] scratch = np.empty(2 * work.shape[1])
    with nogil:
        scaling_maps[active_path()].orthonormalise(&work[0, 0], work.shape[0],
                                                   <int>work.shape[1], &scratch[0])
    return np.asarray(work, np.float32)


cdef void gather(const double[:, :] values, Py_ssize_t first, Py_ssize_t count,
                 const int64_t[::1] sources, double[:, ::1] band) noexcept nogil:
    """Copy the columns `sources` of `count` rows, in the order of their memory."""
    cdef const double *row
    cdef double *out
    cdef Py_ssize_t i, j
    if values.strides[1] == sizeof(double):
        for i in range(count):
            row, out = &values[first + i, 0], &band[i, 0]
            for j in range(sources.shape[0]):
                out[j] = row[sources[j]]
    else:
        for j in range(sources.shape[0]):
            for i in range(count):
                band[i, j] = values[first + i, sources[j]]


def project(const double[:, :] values, const int64_t[::1] sources, strips,
            float edge, float limit, const float[:, ::1] basis, float[:, ::1] out):
    """Write each row's remainder, its components, its radius and its scores.

    `strips` has the dtype `STRIP`, and holds the maps of the columns `sources` as
    `rescale` defines them. But a place has no part of the rank, and is multiplied by
    its weight. The components are the places times `basis`, whose first and last
    columns are 0, and whose others are orthonormal or 0. The radius is the row's
    length, where each column counts as the larger of its place and its weighted score.
    The remainder is the part of it that the components miss. The scores are padded
    with zeros to whole LANES, for which `out` must have room.
    """
    cdef const unsigned char[::1] raw = strips.view(np.uint8)
    cdef const maps_t *maps = scaling_maps[active_path()]
    cdef Py_ssize_t n_strips = len(strips), size = n_strips * LANES
    cdef Py_ssize_t first = 0, count, i
    cdef int width = <int>basis.shape[1], j
    cdef double[:, ::1] band = np.zeros((BAND, size))
    cdef float[:, ::1] places = np.zeros((BAND, size), np.float32)
    cdef float[:, ::1] components = np.empty((BAND, width), np.float32)
    cdef float squares[BAND]
    cdef float *point
    cdef float rest
    cdef bint in_order = (
        values.strides[1] == sizeof(double)
        and np.array_equal(sources, np.arange(sources.shape[0]))
    )
    with nogil:
        while first < values.shape[0]:
            count = min(<Py_ssize_t>BAND, values.shape[0] - first)
            if in_order:
                for i in range(count):
                    memcpy(&band[i, 0], &values[first + i, 0],
                           sources.shape[0] * sizeof(double))
            else:
                gather(values, first, count, sources, band)
            for i in range(count):
                squares[i] = maps.map_row(<const strip_t *>&raw[0], n_strips,
                                          &band[i, 0], edge, limit, &places[i, 0],
                                          &out[first + i, width])
            maps.multiply(&places[0, 0], size, 1, &basis[0, 0], size, width,
                          &components[0, 0])
            for i in range(count):
                point, rest = &out[first + i, 0], squares[i]
                memcpy(point, &components[i, 0], width * sizeof(float))
                for j in range(1, width - 1):
                    rest -= components[i, j] * components[i, j]
                point[0] = <float>sqrt(max(rest, 0))
                point[width - 1] = <float>sqrt(squares[i])
            first += BAND
