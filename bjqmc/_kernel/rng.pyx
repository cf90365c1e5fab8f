"""Random streams that cost nothing to start, and pools of points drawn from them.

A NumPy generator takes longer to seed than a small halving takes to run. So
Python derives one 64-bit key from a `SeedSequence`, and each halving runs
SplitMix64 from a key of its own, derived from that one. Normal variates come
from NumPy's ziggurat.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t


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


def derive_key(uint64_t key, *labels):
    """Return the key of the descendant of `key` along the path `labels`."""
    for label in labels:
        key = subkey(key, label)
    return key


cdef inline uint64_t bits_at(uint64_t key, uint64_t position) noexcept nogil:
    """Return the draw at any position in the stream of `key`."""
    key += position * 0x9e3779b97f4a7c15ULL
    return next_bits(&key)


@cython.final
cdef class Pool:
    """`count` independent uniform points, strictly inside the cube, in Z-order.

    Halving the cube across each axis of `cuts` in turn, 16 times at most, gives cells.
    Each point's cell is drawn first, and the cells are sorted. Its other binary digits
    are computed from its number whenever it is read, so no point is stored.
    """

    cdef readonly Py_ssize_t count, d
    cdef uint64_t key
    cdef const int64_t[::1] cuts
    cdef const uint16_t[::1] cells  # of each point
    cdef int levels[16]  # the digit of its axis that each cut decides
    cdef int64_t[::1] n_cuts  # of each axis
    cdef uint64_t cell  # the one last entered
    cdef uint64_t[::1] corner  # of that cell, as binary fractions

    def __init__(self, Py_ssize_t count, Py_ssize_t d, const int64_t[::1] cuts,
                 uint64_t key):
        cdef int64_t[::1] sizes = np.zeros(1 << cuts.shape[0], np.int64)
        cdef uint64_t state = subkey(key, 0)
        cdef Py_ssize_t i
        self.count, self.d, self.cuts, self.key = count, d, cuts, subkey(key, 1)
        self.n_cuts = np.zeros(d, np.int64)
        self.corner = np.zeros(d, np.uint64)
        for i in range(cuts.shape[0]):
            self.levels[i] = <int>self.n_cuts[cuts[i]]
            self.n_cuts[cuts[i]] += 1
        with nogil:
            for _ in range(count):
                sizes[next_bits(&state) & (sizes.shape[0] - 1)] += 1
        self.cells = np.repeat(np.arange(sizes.shape[0], dtype=np.uint16), sizes)

    cdef inline void enter(self, uint64_t cell) noexcept nogil:
        """Move `corner` to `cell`, by flipping the digits in which they differ."""
        cdef uint64_t flips = cell ^ self.cell
        cdef Py_ssize_t i = self.cuts.shape[0]
        self.cell = cell
        while flips:
            i -= 1
            self.corner[self.cuts[i]] ^= flips << 63 >> self.levels[i]
            flips >>= 1

    cdef inline double coordinate(self, int64_t row, int64_t axis) noexcept nogil:
        cdef uint64_t digits = bits_at(self.key, row * self.d + axis)
        digits = self.corner[axis] | digits >> self.n_cuts[axis]
        return <int64_t>(digits >> 11 | 1) * (1.0 / 9007199254740992.0)

    def read(self, const int64_t[::1] rows, double[:, ::1] out):
        """Fill `out` with the points numbered `rows`. One thread may read at a time."""
        cdef Py_ssize_t i, axis
        with nogil:
            for i in range(rows.shape[0]):
                self.enter(self.cells[rows[i]])
                for axis in range(self.d):
                    out[i, axis] = self.coordinate(rows[i], axis)

    def read_centred(self, int64_t first, const int64_t[::1] axes, float[:, ::1] out):
        """Write `axes` of the points from number `first` on, scaled to [-1, 1]."""
        cdef Py_ssize_t i, k
        with nogil:
            for i in range(out.shape[0]):
                self.enter(self.cells[first + i])
                for k in range(axes.shape[0]):
                    out[i, k] = <float>(2 * self.coordinate(first + i, axes[k]) - 1)
