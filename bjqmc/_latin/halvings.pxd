from libc.stdint cimport int32_t, uint32_t, uint64_t

from .._core.rng cimport Stream
from .model cimport TERMS


cdef extern from "halvings_loops.h" nogil:
    ctypedef struct halving_t:
        int padded, count, size
        int32_t *starts
        int32_t *order
        int32_t *place
        int32_t *half
        const float *matrix
        float *coupling
        float *own
        float *pull


cdef struct effort_t:
    int group, tied, warm, warm_size, cold, linear, linear_intervals
    float heat, bar, tolerance


cdef class Halvings:
    cdef int n, modelled, taken
    cdef effort_t effort
    cdef double scales[TERMS]
    cdef double roughness
    cdef Stream stream
    cdef halving_t now
    cdef float[::1] matrix, block, coupling, fields, own, pull, total
    cdef float[:, ::1] steps, features, vectors
    cdef double[:, ::1] sums
    cdef int32_t[:, ::1] indices
    cdef int32_t *labels
    cdef int32_t *members

    cdef void clear(self) noexcept nogil
    cdef void extend(self, const double *values, const int32_t *strata,
                     float weight) noexcept nogil
    cdef void deal(self, const double *values, int32_t *strata,
                   uint64_t key) noexcept nogil
    cdef void tabulate_steps(self, const double *values) noexcept nogil
    cdef void finish_group(self, int32_t *order, int size, int low, int high,
                           int lower_label, int upper_label) noexcept nogil
    cdef void halve(self) noexcept nogil
    cdef void walk(self) noexcept nogil
    cdef void descend(self) noexcept nogil
    cdef void balance_means(self) noexcept nogil
    cdef void split(self) noexcept nogil
