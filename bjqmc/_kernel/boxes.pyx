"""Signs for the paper's vectors: dyadic boxes and the walk alone."""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int8_t, int64_t, uint32_t, uint64_t

from .rng cimport Stream, next_sign, subkey
from .walk cimport start_walks, step_sparse


@cython.final
cdef class BoxWalk:
    """The walk over the boxes of up to `depth` levels in each axis.

    A point's first `len(weights)` columns are its place in the cube, scaled to
    [-1, 1]. The boxes are moved by `shift` and wrap around. A box's coordinate is
    the product of the weights of the axes that it cuts. A point's next
    `n_dense` columns are further coordinates, scaled to count as much as the boxes.

    There are too many boxes to list, so a box's coordinate of the walks is drawn
    when a pair first differs in it, and is kept in a hash table.
    """

    cdef const float[:, ::1] points
    cdef const double[::1] weights, shift
    cdef int depth, n_dense
    cdef double dense_scale
    cdef Stream stream
    # One pair: each point's box, and its coordinate, for each choice of levels.
    cdef uint64_t[:, ::1] names
    cdef double[::1] heights
    # The pair's difference vector.
    cdef int64_t[::1] columns
    cdef double[::1] values
    # The table. The pair's own coordinate and the dense ones follow its slots.
    cdef uint64_t[::1] slots
    cdef double[:, ::1] walks
    cdef int slot_bits

    def __init__(self, const float[:, ::1] points, const double[::1] weights,
                 const double[::1] shift, int depth, int n_dense):
        cdef Py_ssize_t n_boxes = int(depth + 1) ** int(weights.shape[0])
        self.points = points
        self.weights = weights
        self.shift = shift
        self.depth = depth
        self.n_dense = n_dense
        self.stream = Stream()
        self.names = np.empty((n_boxes, 2), np.uint64)
        self.heights = np.empty(n_boxes)
        self.columns = np.empty(2 * n_boxes + 1 + n_dense, np.int64)
        self.values = np.empty(2 * n_boxes + 1 + n_dense)

    cdef inline uint32_t leaf(self, int64_t row, int axis) noexcept nogil:
        """Return the number of a point's finest interval; the root is 1."""
        cdef uint32_t cells = 1U << self.depth
        cdef double place = 0.5 * self.points[row, axis] + 0.5 + self.shift[axis]
        return cells | (<uint64_t>(place * cells) & (cells - 1))

    cdef double measure(self, const int64_t *pair, double *n_differing) noexcept nogil:
        """Return a pair's squared norm over the boxes, and count those it has."""
        cdef double every = 1, shared = 1, n_shared = 1, square
        cdef uint32_t apart
        cdef int axis, common
        for axis in range(self.weights.shape[0]):
            apart = self.leaf(pair[0], axis) ^ self.leaf(pair[1], axis)
            common = self.depth
            while apart:
                apart >>= 1
                common -= 1
            square = self.weights[axis] * self.weights[axis]
            every *= 1 + self.depth * square
            shared *= 1 + common * square
            n_shared *= 1 + common
        n_differing[0] += 2 * (self.heights.shape[0] - n_shared)
        return 2 + 2 * (every - shared)

    cdef inline double gap(self, const int64_t *pair, int k) noexcept nogil:
        """Return a pair's difference in dense column `k`."""
        k += <int>self.weights.shape[0]
        return self.points[pair[0], k] - self.points[pair[1], k]

    cdef inline int64_t find(self, uint64_t name) noexcept nogil:
        """Return a box's slot. A new box gets its coordinate of the walks."""
        cdef int64_t slot = name * 0x9e3779b97f4a7c15ULL >> (64 - self.slot_bits)
        while self.slots[slot] != name:
            if self.slots[slot] == 0:
                self.slots[slot] = name
                start_walks(self.stream, &self.walks[slot, 0])
                break
            slot = (slot + 1) & ((1LL << self.slot_bits) - 1)
        return slot

    cdef Py_ssize_t subtract(self, const int64_t *pair) noexcept nogil:
        """Write a pair's difference vector, and return its number of entries."""
        cdef Py_ssize_t n_boxes = 1, count = 0, own = 1LL << self.slot_bits, box, to
        cdef int n_axes = self.weights.shape[0], axis, level, side
        cdef uint32_t leaves[2]

        self.names[0, 0] = self.names[0, 1] = 0
        self.heights[0] = 1
        for axis in range(n_axes):
            for side in range(2):
                leaves[side] = self.leaf(pair[side], axis)
            for level in range(self.depth, -1, -1):
                for box in range(n_boxes):
                    to = level * n_boxes + box
                    for side in range(2):
                        self.names[to, side] = (
                            self.names[box, side] << (self.depth + 1)
                            | leaves[side] >> (self.depth - level)
                        )
                    self.heights[to] = self.heights[box] * (
                        self.weights[axis] if level else 1
                    )
            n_boxes *= self.depth + 1

        for box in range(n_boxes):
            if self.names[box, 0] != self.names[box, 1]:
                for side in range(2):
                    self.columns[count] = self.find(self.names[box, side])
                    self.values[count] = (1 - 2 * side) * self.heights[box]
                    count += 1

        # No other pair has the points' own two coordinates, so one of their joint
        # length, drawn afresh, has the same law.
        start_walks(self.stream, &self.walks[own, 0])
        self.columns[count] = own
        self.values[count] = sqrt(2)
        for axis in range(self.n_dense):
            self.columns[count + 1 + axis] = own + 1 + axis
            self.values[count + 1 + axis] = self.dense_scale * self.gap(pair, axis)
        return count + 1 + self.n_dense

    cdef int clear(self, double n_entries) except -1 nogil:
        """Empty the table, make room for `n_entries` and start the dense walks."""
        cdef double n_names = 1LL << ((self.depth + 1) * self.weights.shape[0])
        cdef Py_ssize_t size, k
        self.slot_bits = 1
        while (1LL << self.slot_bits) < 1.25 * min(n_entries, n_names):
            self.slot_bits += 1
        size = 1LL << self.slot_bits
        if size > self.slots.shape[0]:
            with gil:
                self.slots = np.empty(size, np.uint64)
                self.walks = np.empty((size + 1 + self.n_dense, 3))
        for k in range(size):
            self.slots[k] = 0
        for k in range(self.n_dense):
            start_walks(self.stream, &self.walks[size + 1 + k, 0])
        return 0

    def sign_pairs(self, const int64_t[::1] rows, const int64_t[::1] bounds,
                   uint64_t key, int8_t[::1] signs):
        """Sign the pairs of consecutive `rows`, in O(boxes) for each.

        Pairs `bounds[i]` to `bounds[i + 1]` are one walk, with a stream of its own.
        """
        cdef Py_ssize_t part, p, count
        cdef double largest, largest_dense, dense, n_entries
        cdef int mirror, k
        self.slots = np.empty(0, np.uint64)
        with nogil:
            for part in range(bounds.shape[0] - 1):
                self.stream.state = subkey(key, bounds[part])
                mirror = next_sign(&self.stream.state)  # makes the law symmetric
                largest = largest_dense = n_entries = 0
                for p in range(bounds[part], bounds[part + 1]):
                    largest = max(largest, self.measure(&rows[2 * p], &n_entries))
                    dense = 0
                    for k in range(self.n_dense):
                        dense += self.gap(&rows[2 * p], k) * self.gap(&rows[2 * p], k)
                    largest_dense = max(largest_dense, dense)
                if largest_dense > 0:
                    self.dense_scale = sqrt(largest / largest_dense)
                    largest *= 2
                self.clear(n_entries)
                for p in range(bounds[part], bounds[part + 1]):
                    count = self.subtract(&rows[2 * p])
                    signs[p] = mirror * step_sparse(
                        &self.walks[0, 0], &self.columns[0], &self.values[0], count,
                        1 / sqrt(largest), self.stream
                    )
