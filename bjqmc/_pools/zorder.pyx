"""The random points of a pool, computed whenever they are read."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint16_t, uint64_t

from .._core.rng cimport next_bits, subkey


cdef inline uint64_t bits_at(uint64_t key, uint64_t position) noexcept nogil:
    """Return the draw at any position in the stream of `key`."""
    key += position * 0x9e3779b97f4a7c15ULL
    return next_bits(&key)


@cython.final
cdef class ZOrderedPoints:
    """`count` independent uniform points, strictly inside the cube, in Z-order.

    Halving the cube across each axis of `cuts` in turn, 16 times at most, gives boxes.
    Each point's box is drawn first, and the boxes are sorted. Its other binary digits
    are computed from its number whenever it is read, so no point is stored.
    """

    cdef readonly Py_ssize_t count, d
    cdef uint64_t key
    cdef const int64_t[::1] cuts
    cdef const uint16_t[::1] boxes  # of each point
    cdef int digits[16]  # the digit of its axis that each cut decides
    cdef int64_t[::1] n_cuts  # of each axis
    cdef uint64_t box  # the one last entered
    cdef uint64_t[::1] corner  # of that box, as binary fractions

    def __init__(self, Py_ssize_t count, Py_ssize_t d, const int64_t[::1] cuts,
                 uint64_t key):
        cdef int64_t[::1] sizes = np.zeros(1 << cuts.shape[0], np.int64)
        cdef uint64_t state = subkey(key, 0)
        cdef Py_ssize_t i
        self.count, self.d, self.cuts, self.key = count, d, cuts, subkey(key, 1)
        self.n_cuts = np.zeros(d, np.int64)
        self.corner = np.zeros(d, np.uint64)
        for i in range(cuts.shape[0]):
            self.digits[i] = <int>self.n_cuts[cuts[i]]
            self.n_cuts[cuts[i]] += 1
        with nogil:
            for _ in range(count):
                sizes[next_bits(&state) & (sizes.shape[0] - 1)] += 1
        self.boxes = np.repeat(np.arange(sizes.shape[0], dtype=np.uint16), sizes)

    cdef inline void enter(self, uint64_t box) noexcept nogil:
        """Move `corner` to `box`, by flipping the digits in which they differ."""
        cdef uint64_t flips = box ^ self.box
        cdef Py_ssize_t i = self.cuts.shape[0]
        self.box = box
        while flips:
            i -= 1
            self.corner[self.cuts[i]] ^= flips << 63 >> self.digits[i]
            flips >>= 1

    cdef inline double coordinate(self, int64_t row, int64_t axis) noexcept nogil:
        cdef uint64_t bits = bits_at(self.key, row * self.d + axis)
        bits = self.corner[axis] | bits >> self.n_cuts[axis]
        return <int64_t>(bits >> 11 | 1) * (1.0 / 9007199254740992.0)

    def read(self, const int64_t[::1] rows, double[:, ::1] out):
        """Fill `out` with the points numbered `rows`. One thread may read at a time."""
        cdef Py_ssize_t i, axis
        with nogil:
            for i in range(rows.shape[0]):
                self.enter(self.boxes[rows[i]])
                for axis in range(self.d):
                    out[i, axis] = self.coordinate(rows[i], axis)

    def read_centred(self, int64_t first, const int64_t[::1] axes, float[:, ::1] out):
        """Write `axes` of the points from number `first` on, scaled to [-1, 1]."""
        cdef Py_ssize_t i, k
        with nogil:
            for i in range(out.shape[0]):
                self.enter(self.boxes[first + i])
                for k in range(axes.shape[0]):
                    out[i, k] = <float>(2 * self.coordinate(first + i, axes[k]) - 1)
