from libc.stdint cimport int32_t

from .._core.rng cimport Stream
from .dense cimport search_t


cdef class Balancer:
    cdef Stream stream
    cdef int size, stride
    cdef object memory
    cdef float *vectors
    cdef float *panels
    cdef float *gram
    cdef float *probes
    cdef float *projections
    cdef float *moves
    cdef float *length
    cdef float *signs
    cdef search_t search

    cdef void restart(self, int size, int stride) noexcept nogil
    cdef void sign(self, const float *features, const int32_t *pairs, int count,
                   int width, float *carry, float effort) noexcept nogil
    cdef void sign_coupled(self, const float *vectors, int count, const float *coupling,
                           float *signs, float *carry, float effort) noexcept nogil
    cdef const float *times_signs(self, const float *matrix, int count) noexcept nogil
    cdef void solve(self, int count, const float *coupling, const float *fixed,
                    float *carry, float mirror, float effort) noexcept nogil
    cdef void project(self, int count) noexcept nogil
    cdef void walk(self, int count) noexcept nogil
    cdef void descend(self, int count, float effort, const float *fixed) noexcept nogil
