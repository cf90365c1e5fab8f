"""Random streams that cost nothing to start.

A NumPy generator takes longer to seed than a small halving takes to run. So
Python derives one 64-bit key from a `SeedSequence`, and each halving runs
SplitMix64 from a key of its own, derived from that one. Normal variates come
from NumPy's ziggurat.
"""

import numpy as np

from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef extern from "numpy/random/distributions.h" nogil:
    double random_standard_normal(bitgen_t *bitgen)


cdef uint64_t give_uint64(void *state) noexcept nogil:
    return next_bits(<uint64_t *>state)


cdef uint32_t give_uint32(void *state) noexcept nogil:
    return next_bits(<uint64_t *>state) >> 32


cdef double give_double(void *state) noexcept nogil:
    return next_uniform(<uint64_t *>state)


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


def random_order(int n, uint64_t key):
    """Return the numbers under `n`, shuffled alike under every NumPy."""
    result = np.zeros(n, np.int32)
    cdef int32_t[::1] order = result
    cdef int p, q
    with nogil:
        for p in range(1, n):
            q = below(&key, p + 1)
            order[p] = order[q]
            order[q] = p
    return result


def derive_key(uint64_t key, *labels):
    """Return the key of the descendant of `key` along the path `labels`."""
    for label in labels:
        key = subkey(key, label)
    return key
