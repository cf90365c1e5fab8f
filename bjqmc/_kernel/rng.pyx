"""Random streams that cost nothing to start.

A NumPy generator takes longer to seed than a small halving takes to run. So
Python derives one 64-bit key from a `SeedSequence`, and each halving runs
SplitMix64 from a key of its own, derived from that one. Normal variates come
from NumPy's ziggurat.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t


cdef extern from "numpy/random/distributions.h" nogil:
    double random_standard_normal(bitgen_t *bitgen)


cdef uint64_t give_uint64(void *state) noexcept nogil:
    return next_bits(<uint64_t *>state)


cdef uint32_t give_uint32(void *state) noexcept nogil:
    return next_bits(<uint64_t *>state) >> 32


cdef double give_double(void *state) noexcept nogil:
    return next_uniform(<uint64_t *>state)


cdef inline double uniform_at(uint64_t key, uint64_t position) noexcept nogil:
    """Return a stream's draw at any position, strictly between 0 and 1."""
    key += position * 0x9e3779b97f4a7c15ULL
    return <int64_t>(next_bits(&key) >> 11 | 1) * (1.0 / 9007199254740992.0)


cdef class Stream:
    """A random stream. Kernels restart it by setting `state` to a key."""

    def __cinit__(self, uint64_t key=0):
        self.state = key
        self.bitgen = bitgen_t(
            &self.state, give_uint64, give_uint32, give_double, give_uint64
        )

    cdef double next_normal(self) noexcept nogil:
        return random_standard_normal(&self.bitgen)

    def normal(self):
        return self.next_normal()

    def uniform(self):
        return next_uniform(&self.state)


def derive_key(uint64_t key, *labels):
    """Return the key of the descendant of `key` along the path `labels`."""
    for label in labels:
        key = subkey(key, label)
    return key


def read_points(uint64_t key, const int64_t[::1] rows, double[:, ::1] out):
    """Fill `out` with the uniform points numbered `rows` in the stream of `key`."""
    cdef Py_ssize_t d = out.shape[1], i, axis
    with nogil:
        for i in range(rows.shape[0]):
            for axis in range(d):
                out[i, axis] = uniform_at(key, rows[i] * d + axis)


def read_centred(uint64_t key, int64_t d, int64_t first, const int64_t[::1] axes,
                 float[:, ::1] out):
    """Write `axes` of the same points from number `first` on, scaled to [-1, 1]."""
    cdef Py_ssize_t i, k
    with nogil:
        for i in range(out.shape[0]):
            for k in range(axes.shape[0]):
                out[i, k] = <float>(2 * uniform_at(key, (first + i) * d + axes[k]) - 1)
