"""Random streams that cost nothing to start.

A NumPy generator takes longer to seed than a small halving takes to run. So
Python derives one 64-bit key from a `SeedSequence`, and each halving runs
SplitMix64 from a key of its own, derived from that one.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint64_t

from .normal cimport normal_quantile


cdef class Stream:
    """A random stream. Kernels restart it by setting `state` to a key."""

    def __cinit__(self, uint64_t key=0):
        self.state = key

    cdef double next_normal(self) noexcept nogil:
        cdef int64_t bits = next_bits(&self.state) >> 12
        return normal_quantile((bits + 0.5) * (1.0 / 4503599627370496.0))

    def normal(self):
        return self.next_normal()

    def uniform(self):
        return next_uniform(&self.state)


def normal_quantiles(chances):
    """Return `scipy.special.ndtri` to nine digits, with the same bits everywhere."""
    result = np.array(chances, np.float64, order="C")
    cdef double[::1] values = result.reshape(-1)
    cdef Py_ssize_t k
    with nogil:
        for k in range(values.shape[0]):
            values[k] = normal_quantile(values[k])
    return result


def random_order(int n, uint64_t key):
    """Return the numbers under `n`, shuffled alike under every NumPy."""
    result = np.zeros(n, np.int32)
    cdef int32_t[::1] order = result
    if n:
        with nogil:
            shuffle(&order[0], n, &key)
    return result


def derive_key(uint64_t key, *labels):
    """Return the key of the descendant of `key` along the path `labels`."""
    for label in labels:
        key = subkey(key, label)
    return key
