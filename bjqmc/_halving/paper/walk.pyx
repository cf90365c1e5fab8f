"""The triplet walk. docs/paper.md has its proof, in the same notation."""

from libc.math cimport sqrt
from libc.stdint cimport int8_t, int64_t

from ..._core.rng cimport Stream, next_uniform
from ..dense cimport active_loops


cdef void start_walks(Stream stream, double *triplet) noexcept nogil:
    """Draw one coordinate of the three walks: standard normals that sum to 0."""
    cdef double first = stream.next_normal()
    cdef double across = sqrt(0.75) * stream.next_normal()
    triplet[0] = first
    triplet[1] = -0.5 * first + across
    triplet[2] = -0.5 * first - across


cdef int step(const double *z, double norm2, double draw, int *moves) noexcept nogil:
    """Choose each walk's move along a vector v, and return the moves' sum, +-1.

    `z` holds the walks' inner products with v, `norm2` is |v|**2 <= 1, and `draw`
    is uniform on [0, 1). Each of `moves` is set to -1, 0 or 1.
    """
    cdef double chance[8]
    cdef double low[3]
    cdef double high[3]
    cdef double u[3]
    cdef double *a = &chance[0]
    cdef double *b = &chance[4]
    cdef double t, least = 0, most = 0, fraction, edge
    cdef int i, first, second, passed = 0, sign

    active_loops().step_chances(z[0], z[1], z[2], 0.5 * norm2, chance)
    t = 0.5 * ((a[0] + b[0]) + (a[1] + b[1]) + ((a[2] + b[2]) - 1))
    for i in range(3):
        low[i] = t - min(t, b[i])
        high[i] = min(t, a[i])
        least += low[i]
        most += high[i]
    fraction = min(max(0.0, 1.5 * t - least), most - least) / (most - least + 1e-300)
    for i in range(3):
        u[i] = low[i] + fraction * (high[i] - low[i])

    if draw < t:
        # All three move. Those whose intervals hold draw or draw + t move up.
        first = (draw >= u[0]) + (draw >= u[0] + u[1])
        second = 1 + (draw + t >= u[0] + u[1]) + (draw + t >= u[0] + u[1] + u[2])
        for i in range(3):
            moves[i] = 2 * ((i == first) | (i == second)) - 1
        return moves[0] + moves[1] + moves[2]

    # One moves. The six cases lie along [t, 1): up and down for each walk in turn.
    edge = t
    for i in range(3):
        edge += a[i] - u[i]
        passed += draw >= edge
        edge += b[i] - t + u[i]
        passed += (draw >= edge) & (i < 2)
    sign = 1 - 2 * (passed & 1)
    for i in range(3):
        moves[i] = sign * (i == passed >> 1)
    return sign


cdef int step_sparse(double *walks, const int64_t *columns, const double *values,
                     Py_ssize_t count, double scale, Stream stream) noexcept nogil:
    """Sign `scale` times a sparse vector with distinct columns, in O(count).

    `walks` has a row of three for each column.
    """
    cdef double z[3]
    cdef int moves[3]
    cdef double value, norm2 = 0
    cdef Py_ssize_t k
    cdef int i, sign

    z[0] = z[1] = z[2] = 0
    for k in range(count):
        value = scale * values[k]
        norm2 += value * value
        for i in range(3):
            z[i] += value * walks[3 * columns[k] + i]
    sign = step(z, norm2, next_uniform(&stream.state), moves)
    for k in range(count):
        for i in range(3):
            walks[3 * columns[k] + i] += moves[i] * scale * values[k]
    return sign


def start(double[:, ::1] walks, Stream stream):
    """Fill `walks`, of shape (columns, 3), with the walks' starting points."""
    cdef Py_ssize_t k
    with nogil:
        for k in range(walks.shape[0]):
            start_walks(stream, &walks[k, 0])


def sign_rows(const int64_t[::1] indptr, const int64_t[::1] indices,
              const double[::1] data, double scale, double[:, ::1] walks,
              Stream stream, int8_t[::1] signs):
    """Sign CSR rows in turn, moving `walks`. Scaled rows have norms of at most 1.

    `indices`, `data` and `walks` must not be empty.
    """
    cdef Py_ssize_t row, first
    with nogil:
        for row in range(signs.shape[0]):
            first = indptr[row]
            signs[row] = step_sparse(&walks[0, 0], &indices[0] + first,
                                     &data[0] + first, indptr[row + 1] - first,
                                     scale, stream)


def choose_moves(z, double norm2, double draw):
    """Return the three moves of one step, for tests of their exact chances."""
    cdef double products[3]
    cdef int moves[3]
    products = z
    step(products, norm2, draw, moves)
    return moves[0], moves[1], moves[2]
