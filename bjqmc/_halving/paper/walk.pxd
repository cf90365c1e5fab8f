from libc.stdint cimport int64_t

from ..._core.rng cimport Stream


cdef void start_walks(Stream stream, double *triplet) noexcept nogil
cdef int step(const double *z, double norm2, double draw, int *moves) noexcept nogil
cdef int step_sparse(double *walks, const int64_t *columns, const double *values,
                     Py_ssize_t count, double scale, Stream stream) noexcept nogil
