"""Evaluation of a table of polynomial features."""

import numpy as np

from libc.stdint cimport int64_t, uintptr_t

from .._core.cpu cimport LANES, pad, prefetch
from .dense cimport active_loops

TERM = np.dtype(
    [("column", "i4"), ("last", "i4"), ("before", "i4"),
     ("a", "f4"), ("b", "f4"), ("weight", "f4")]
)


cdef object floats(Py_ssize_t count):
    """Return room for `count` floats that starts a cache line, so no load spans two."""
    memory = np.empty(count + LANES, np.float32)
    cdef float[::1] view = memory
    return memory[-(<uintptr_t>&view[0] // 4) % LANES:][:count]


cdef class Terms:
    """A table of dtype `TERM`, which dense_loops.h explains, ready to be evaluated.

    There are `size` features, the last few of them zero padding. Points must
    have at least `columns` entries, a multiple of 4.
    """

    def __init__(self, table):
        self.size = pad(max(len(table), 1))
        padded = np.zeros(self.size, TERM)
        padded[:len(table)] = table
        self.table = padded
        cdef int k
        for k in range(self.size):
            self.columns = max(self.columns, self.table[k].column // 4 * 4 + 4)
        self.scratch_size = LANES * (self.columns + 2 * self.size + 1)

    cdef void evaluate(self, const float[:, ::1] points, const int64_t *rows,
                       Py_ssize_t count, float *scratch, float *out) noexcept nogil:
        """Write the features of `count` rows, or the first ones if `rows` is NULL.

        `out` needs room for `count` rounded up to a multiple of LANES.
        """
        cdef const float *tile[LANES]
        cdef Py_ssize_t first = 0, i, position
        while first < count:
            for i in range(LANES):
                position = min(first + i, count - 1)
                tile[i] = &points[rows[position] if rows else position, 0]
            if rows:  # they are scattered, so ask for the next tile's now
                for i in range(first + LANES, min(first + 2 * LANES, count)):
                    prefetch(&points[rows[i], 0])
                    prefetch(&points[rows[i], self.columns - 1])
            active_loops().evaluate(tile, self.columns, &self.table[0], self.size,
                                    scratch, out + first * self.size, self.size)
            first += LANES

    def __call__(self, const float[:, ::1] points):
        """Return the features of at least one point, for tests."""
        cdef Py_ssize_t count = points.shape[0]
        cdef float[::1] scratch = np.empty(self.scratch_size, np.float32)
        cdef float[:, ::1] out = np.empty((pad(count), self.size), np.float32)
        self.evaluate(points, NULL, count, &scratch[0], &out[0, 0])
        return np.asarray(out)[:count]
