from libc.stdint cimport int32_t, uint64_t


cdef enum:
    DEGREES = 4  # of the model's smooth part


cdef class Intervals:
    cdef int32_t[::1] order
    cdef int32_t[::1] starts
    cdef double scales[DEGREES]
    cdef uint64_t state
    cdef readonly int n, count, size

    cdef int32_t *place(self, int interval, int p) noexcept nogil
    cdef void mean(self, double low, double high, double *out) noexcept nogil
    cdef void step(self, int interval, float *out) noexcept nogil
