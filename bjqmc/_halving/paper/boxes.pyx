"""The walk on the paper's vectors, in two forms that have the same law.

The walk's law depends on its vectors only through their inner products. `ListedWalk`
has a coordinate for each box that two pairs differ in, and `GramWalk` lists no boxes
at all. All squared lengths here are relative to that of one point over its boxes, so
that nothing overflows in any dimension.
"""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, int32_t, int64_t, uint64_t

from ..._core.cpu cimport active_path, pad, prefetch
from ..._core.rng cimport Stream, next_sign, subkey
from .walk cimport start_walks, step_sparse


cdef extern from "boxes_loops.h" nogil:
    ctypedef struct boxes_loops_t:
        void (*inner_products)(const int32_t *finest, const double *slopes, int n_axes,
                               int size, ptrdiff_t stride, double *gram) noexcept nogil
        void (*factor)(double *gram, int size, ptrdiff_t stride,
                       double least) noexcept nogil

    const boxes_loops_t *const *boxes_loops


cdef enum:
    PAIRS_AHEAD = 8  # pairs between asking for a point and reading it

# A point's own coordinate is never lighter, which keeps Gram matrices well conditioned.
cdef double LEAST_OWN = 1.0 / (1 << 24)


cdef class BoxWalk:
    """Walks of up to `length` pairs, over boxes with up to `depth` cuts in each axis.

    A point's first `len(weights)` columns are its place in the cube, scaled to
    [-1, 1]. The boxes are moved by `shift` and wrap around. A box's coordinate is
    the product of the weights of the axes that it cuts. A point's next `n_dense`
    columns are further coordinates, scaled to count as much as the boxes.
    """

    cdef const float[:, ::1] points
    cdef const double[::1] weights, shift
    cdef double[::1] slopes  # the share of a point's squared length in one digit
    cdef double own  # and in its own coordinate
    cdef int n_axes, depth, n_dense, length
    cdef Stream stream
    # The pairs of one walk: their positions, their points' finest intervals, their
    # squared lengths without the dense columns, and their differences in those.
    cdef int count
    cdef int64_t[::1] pairs
    cdef int32_t[:, ::1] finest
    cdef double[::1] norms
    cdef double[:, ::1] gaps
    # One pair's vector, and the three walks.
    cdef int64_t[::1] columns
    cdef double[::1] values
    cdef double[:, ::1] walks

    def __init__(self, const float[:, ::1] points, const double[::1] weights,
                 const double[::1] shift, int depth, int n_dense, int length):
        cdef double square
        cdef int axis
        self.points = points
        self.weights = weights
        self.shift = shift
        self.n_axes = weights.shape[0]
        self.depth = depth
        self.n_dense = n_dense
        self.length = length
        self.stream = Stream()
        self.slopes = np.empty(self.n_axes + 1)
        self.own = 1
        for axis in range(self.n_axes):
            square = weights[axis] * weights[axis]
            self.slopes[axis] = square / (1 + depth * square)
            self.own = max(self.own / (1 + depth * square), LEAST_OWN)
        self.pairs = np.empty(length, np.int64)
        # An odd number of cache lines to a row keeps the rows from evicting each other.
        self.finest = np.zeros((2 * self.n_axes + 1, pad(length) | 16), np.int32)
        self.norms = np.empty(length)
        self.gaps = np.empty((length, n_dense))

    cdef Py_ssize_t prepare(self) noexcept nogil:
        """Work out the vectors of the gathered pairs, and return their dimension."""
        return 0

    cdef Py_ssize_t load(self, int p) noexcept nogil:
        """Write pair p's vector to `columns` and `values`, and return their length."""
        return 0

    cdef bint admit(self, const int64_t *pair) noexcept nogil:
        """Add a pair to the walk, unless it differs in its own coordinates alone."""
        cdef const float *first = &self.points[pair[0], 0]
        cdef const float *second = &self.points[pair[1], 0]
        cdef int32_t n_finest = 1 << self.depth, a, b, apart = 0
        cdef double shift
        cdef int axis, k
        for axis in range(self.n_axes):
            shift = 0.5 + self.shift[axis]
            a = <int32_t>((0.5 * first[axis] + shift) * n_finest) & (n_finest - 1)
            b = <int32_t>((0.5 * second[axis] + shift) * n_finest) & (n_finest - 1)
            self.finest[2 * axis, self.count] = a
            self.finest[2 * axis + 1, self.count] = b
            apart |= a ^ b
        for k in range(self.n_dense):
            self.gaps[self.count, k] = first[self.n_axes + k] - second[self.n_axes + k]
            apart |= self.gaps[self.count, k] != 0
        return apart != 0

    cdef void gather(self, const int64_t *rows, Py_ssize_t first, Py_ssize_t stop,
                     int8_t *signs) noexcept nogil:
        """Gather the pairs of one walk.

        One that is orthogonal to all others would get a fair coin, so it gets it here.
        """
        cdef Py_ssize_t p, later
        self.count = 0
        for p in range(first, stop):
            later = min(p + PAIRS_AHEAD, stop - 1)
            prefetch(&self.points[rows[2 * later], 0])
            prefetch(&self.points[rows[2 * later + 1], 0])
            signs[p] = next_sign(&self.stream.state)
            self.pairs[self.count] = p
            self.count += self.admit(rows + 2 * p)

    cdef double measure(self) noexcept nogil:
        """Set `norms`, scale `gaps` to match, and return a bound on both together."""
        cdef double shared, dense, largest = 0, largest_dense = 0, scale
        cdef int p, axis, k, n_apart
        cdef int32_t apart
        for p in range(self.count):
            shared, dense = 1, 0
            for axis in range(self.n_axes):
                apart = self.finest[2 * axis, p] ^ self.finest[2 * axis + 1, p]
                n_apart = 0
                for k in range(self.depth):
                    n_apart += apart >> k != 0
                shared *= 1 - self.slopes[axis] * n_apart
                if 1 - shared == 1:
                    break
            self.norms[p] = 2 * (self.own + (1 - shared))
            for k in range(self.n_dense):
                dense += self.gaps[p, k] * self.gaps[p, k]
            largest = max(largest, self.norms[p])
            largest_dense = max(largest_dense, dense)
        if largest_dense == 0:
            return largest
        scale = sqrt(largest / largest_dense)
        for p in range(self.count):
            for k in range(self.n_dense):
                self.gaps[p, k] *= scale
        return 2 * largest

    cdef void walk(self, int8_t *signs) noexcept nogil:
        cdef double scale = 1 / sqrt(self.measure())
        cdef int mirror = next_sign(&self.stream.state), p  # makes the law symmetric
        cdef Py_ssize_t column
        for column in range(self.prepare()):
            start_walks(self.stream, &self.walks[column, 0])
        for p in range(self.count):
            signs[self.pairs[p]] = mirror * step_sparse(
                &self.walks[0, 0], &self.columns[0], &self.values[0], self.load(p),
                scale, self.stream
            )

    def sign_pairs(self, const int64_t[::1] rows, const int64_t[::1] bounds,
                   uint64_t key, int8_t[::1] signs):
        """Sign the pairs of consecutive `rows`.

        Pairs `bounds[i]` to `bounds[i + 1]` have a stream of their own, and are cut
        evenly into as few walks as `length` allows.
        """
        cdef Py_ssize_t part, first, stop, n_walks
        with nogil:
            for part in range(bounds.shape[0] - 1):
                first = bounds[part]
                self.stream.state = subkey(key, first)
                n_walks = (bounds[part + 1] - first + self.length - 1) // self.length
                while n_walks:
                    stop = first + (bounds[part + 1] - first) // n_walks
                    self.gather(&rows[0], first, stop, &signs[0])
                    if self.count > 1:
                        self.walk(&signs[0])
                    first = stop
                    n_walks -= 1

    def vectors(self, const int64_t[::1] rows):
        """Return the pairs that one walk would sign and their vectors, for tests."""
        cdef int8_t[::1] signs = np.empty(rows.shape[0] // 2, np.int8)
        self.gather(&rows[0], 0, signs.shape[0], &signs[0])
        scale = 1 / sqrt(self.measure())
        found = np.zeros((self.count, self.prepare()))
        for p in range(self.count):
            for k in range(self.load(p)):
                found[p, self.columns[k]] += scale * self.values[k]
        return np.array(self.pairs[:self.count]), found


@cython.final
cdef class ListedWalk(BoxWalk):
    """The form that costs O((depth + 1)**d) for each pair, however long the walk.

    Its coordinates are the dense ones, one for each pair, and then the boxes. A pair's
    own coordinate stands for its points' and for all the boxes that no other pair has.
    """

    cdef Py_ssize_t n_columns
    cdef double[::1] heights  # of each box's coordinate
    cdef int32_t[:, ::1] entries  # for each pair: 2 * column + side
    cdef int32_t[::1] n_entries
    # The points in a box and in those around it: 4 * pair + 2 * side, plus 1 if the
    # point's partner is outside the box.
    cdef int32_t[::1] members

    def __init__(self, points, weights, shift, depth, n_dense, length):
        BoxWalk.__init__(self, points, weights, shift, depth, n_dense, length)
        n_boxes = (depth + 1) ** len(weights)  # that hold one point
        self.columns = np.empty(n_dense + 1 + 2 * n_boxes, np.int64)
        self.values = np.empty(n_dense + 1 + 2 * n_boxes)
        self.walks = np.empty((n_dense + length * (1 + n_boxes), 3))
        self.heights = np.empty(self.walks.shape[0])
        self.entries = np.empty((length, 2 * n_boxes + 1), np.int32)
        self.n_entries = np.empty(length, np.int32)
        self.members = np.empty(2 * length * (2 + depth * len(weights)), np.int32)

    cdef void record(self, const int32_t *members, int size,
                     double height) noexcept nogil:
        """Give a box a coordinate, in the pairs that have just one point in it."""
        cdef int32_t *entries = &self.entries[0, 0]
        cdef int32_t *n_entries = &self.n_entries[0]
        cdef Py_ssize_t stride = self.entries.shape[1]
        cdef int32_t entry = <int32_t>(2 * self.n_columns), member, p
        cdef int i
        for i in range(size):
            member = members[i]
            p = member >> 2
            entries[p * stride + n_entries[p]] = entry + (member >> 1 & 1)
            n_entries[p] += member & 1
        self.heights[self.n_columns] = height
        self.n_columns += 1

    cdef void cut(self, const int32_t *members, int size, int axis, int digit,
                  double height, int32_t *spare) noexcept nogil:
        """List the halves of a box along `axis`, at `digit`, and the boxes in them.

        Axes are cut in order, so each box is reached once.
        """
        cdef const int32_t *finest = &self.finest[2 * axis, 0]
        cdef Py_ssize_t stride = self.finest.shape[1]
        cdef int bit = self.depth - digit, low = 0, n_alone = 0, n_alone_high = 0, i
        cdef int32_t member, side, here, there
        for i in range(size):
            member = members[i]
            side = member >> 1 & 1
            here = finest[side * stride + (member >> 2)] >> bit & 1
            there = finest[(1 - side) * stride + (member >> 2)] >> bit & 1
            member |= here ^ there
            spare[low] = spare[size - 1 - (i - low)] = member
            low += 1 - here
            n_alone += member & 1
            n_alone_high += member & here
        if low > 1:
            self.enter(spare, low, n_alone - n_alone_high, axis, digit, height,
                       spare + size)
        if size - low > 1:
            self.enter(spare + low, size - low, n_alone_high, axis, digit, height,
                       spare + size)

    cdef inline void enter(self, const int32_t *members, int size, int n_alone,
                           int axis, int digit, double height,
                           int32_t *spare) noexcept nogil:
        """List a box whose last cut was along `axis` at `digit`, and those in it."""
        cdef int later
        if size + n_alone < 4:  # its points are one pair's
            return
        if n_alone > 1:
            self.record(members, size, height)
        if digit < self.depth:
            self.cut(members, size, axis, digit + 1, height, spare)
        for later in range(axis + 1, self.n_axes):
            self.cut(members, size, later, 1, height * self.weights[later], spare)

    cdef Py_ssize_t prepare(self) noexcept nogil:
        cdef int32_t *members = &self.members[0]
        cdef int size = 2 * self.count, i
        for i in range(size):
            members[i] = 2 * i
            self.n_entries[i >> 1] = 0
        self.n_columns = self.n_dense + self.count
        for i in range(self.n_axes):
            self.cut(members, size, i, 1, sqrt(self.own) * self.weights[i],
                     members + size)
        return self.n_columns

    cdef Py_ssize_t load(self, int p) noexcept nogil:
        cdef const int32_t *entries = &self.entries[p, 0]
        cdef const double *heights = &self.heights[0]
        cdef int64_t *columns = &self.columns[0]
        cdef double *values = &self.values[0]
        cdef int count = self.n_entries[p], k
        cdef double rest = self.norms[p], height
        for k in range(count):
            columns[k] = entries[k] >> 1
            height = heights[entries[k] >> 1]
            values[k] = (1 - 2 * (entries[k] & 1)) * height
            rest -= height * height
        columns[count] = self.n_dense + p
        values[count] = sqrt(rest)
        for k in range(self.n_dense):
            columns[count + 1 + k] = k
            values[count + 1 + k] = self.gaps[p, k]
        return count + 1 + self.n_dense


@cython.final
cdef class GramWalk(BoxWalk):
    """The form that costs O(length * (length + d)) for each pair, however many boxes.

    Its vectors are the columns of the Cholesky factor of the pairs' Gram matrix, after
    the dense coordinates.
    """

    cdef double[:, ::1] gram

    def __init__(self, points, weights, shift, depth, n_dense, length):
        BoxWalk.__init__(self, points, weights, shift, depth, n_dense, length)
        self.columns = np.arange(n_dense + length, dtype=np.int64)
        self.values = np.empty(n_dense + length)
        self.walks = np.empty((n_dense + length, 3))
        self.gram = np.zeros((pad(length), self.finest.shape[1]))

    cdef Py_ssize_t prepare(self) noexcept nogil:
        cdef const boxes_loops_t *loops = boxes_loops[active_path()]
        cdef Py_ssize_t stride = self.gram.shape[1]
        cdef int p
        loops.inner_products(&self.finest[0, 0], &self.slopes[0], self.n_axes,
                             self.count, stride, &self.gram[0, 0])
        for p in range(self.count):
            self.gram[p, p] = self.norms[p]
        loops.factor(&self.gram[0, 0], self.count, stride, 2 * self.own)
        return self.n_dense + self.count

    cdef Py_ssize_t load(self, int p) noexcept nogil:
        cdef int k
        for k in range(self.n_dense):
            self.values[k] = self.gaps[p, k]
        for k in range(p + 1):
            self.values[self.n_dense + k] = self.gram[k, p]
        return self.n_dense + p + 1
