from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy


cdef enum:
    MAX_AXES = 32  # more than a tree is deep


cdef struct tree_t:
    const float *points
    Py_ssize_t stride
    const float *weights
    int n_axes
    uint64_t *keys
    int64_t *spare


cdef inline uint64_t sort_key(float value, Py_ssize_t position) noexcept nogil:
    """Return an integer in the order of `value`, with `position` in its low half."""
    cdef uint32_t bits
    memcpy(&bits, &value, 4)
    bits ^= -(bits >> 31) | 0x80000000U
    return <uint64_t>bits << 32 | <uint64_t>position


cdef int widest_axis(const tree_t *tree, const int64_t *rows, Py_ssize_t count,
                     float *mean) noexcept nogil
cdef void select(uint64_t *keys, Py_ssize_t count, Py_ssize_t rank) noexcept nogil
cdef Py_ssize_t cut(const tree_t *tree, int64_t *rows, Py_ssize_t count,
                    Py_ssize_t grain) noexcept nogil


cdef class Tree:
    cdef tree_t tree
    cdef object owners
