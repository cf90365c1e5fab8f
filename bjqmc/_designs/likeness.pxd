from libc.stdint cimport int32_t, uint8_t


# One way in which the chosen column resembles another.
cdef struct measure_t:
    int other
    int kind
    double value  # a correlation times the root of n, or a grid's chi-square
    double limit  # of the chi-square, which for a correlation is its value squared
    double tried  # the value after the swap that was tried last


cdef class Likeness:
    cdef Py_ssize_t n, d
    cdef const double[::1] limits
    cdef double margin
    # By row, feature and column. Each has the mean 0, and its squares sum to sqrt(n).
    cdef float[:, :, ::1] features
    cdef uint8_t[:, :, ::1] cells  # by row, grid and column
    cdef double[:, :, ::1] weights  # by grid, column and cell: sqrt(n) over its count
    cdef double[:, ::1] freedom  # by grid and column: its occupied cells, less 1
    cdef int32_t[:, ::1] sides  # by grid and column

    # These describe the chosen column.
    cdef Py_ssize_t column
    cdef float[:, ::1] products
    cdef int32_t[:, :, ::1] counts  # by grid, other column, and pair of cells
    cdef unsigned char[::1] memory
    cdef measure_t *watched
    cdef Py_ssize_t n_watched
    cdef double excess, tried_excess
    cdef bint moved

    cdef double[::1] highest
    cdef double work

    cdef void put(self, Py_ssize_t k, double[:, ::1] raw) noexcept nogil
    cdef void choose(self, Py_ssize_t k, Py_ssize_t others) noexcept nogil
    cdef void correlate(self, Py_ssize_t others) noexcept nogil
    cdef void tabulate(self, Py_ssize_t grid, Py_ssize_t others) noexcept nogil
    cdef void watch(self, int other, int kind, double value) noexcept nogil
    cdef double excess_of(self, const measure_t *measure) noexcept nogil
    cdef double try_swap(self, Py_ssize_t a, Py_ssize_t b) noexcept nogil
    cdef void swap(self, Py_ssize_t a, Py_ssize_t b) noexcept nogil
    cdef void exchange(self, Py_ssize_t k, Py_ssize_t a, Py_ssize_t b) noexcept nogil
