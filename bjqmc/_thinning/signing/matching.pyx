"""Closer pairs than a k-d tree gives: slanted cuts, and then greedy matching."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ..._core.cpu cimport active_path
from ..._halving.pairing.neighbours cimport (
    MAX_AXES, Tree, cut, select, sort_key, tree_t, widest_axis
)
from ..._halving.terms cimport floats


cdef extern from "matching_loops.h" nogil:
    enum:
        MAX_WINDOW
        SCAN

    ctypedef struct scans_t:
        void (*distances)(const float *coordinates, Py_ssize_t stride, int axes,
                          int count, const float *query, float *out) noexcept nogil
        int (*least)(const float *values, int count) noexcept nogil

    const scans_t *const *matching_scans


cdef enum:
    WIDE_SAMPLE = 48  # rows from which a subtree's widest direction is judged
    STRAGGLER = 6  # a pair's squared length over the mean, that is worth a scan
    CHEAP_SCANS = 1 << 17  # and the rows that are scanned for shorter pairs too

cdef float TINY = 1e-30  # stands in for a distance of 0


cdef void widest_direction(const tree_t *tree, const int64_t *rows, Py_ssize_t count,
                           float *direction) noexcept nogil:
    """Take two steps of power iteration towards a sample's first principal axis."""
    cdef float sample[WIDE_SAMPLE][MAX_AXES]
    cdef float along[WIDE_SAMPLE]
    cdef float mean[MAX_AXES]
    cdef int taken = <int>min(count, WIDE_SAMPLE), n_axes = tree.n_axes, i, axis, _
    cdef float largest
    for axis in range(n_axes):
        mean[axis] = direction[axis] = 0
    for i in range(taken):
        for axis in range(n_axes):
            sample[i][axis] = tree.points[rows[i * count // taken] * tree.stride + axis]
            mean[axis] += sample[i][axis] / taken
    for i in range(taken):
        for axis in range(n_axes):
            sample[i][axis] -= mean[axis]
    direction[widest_axis(tree, rows, count, &largest)] = 1
    for _ in range(2):
        for i in range(taken):
            along[i] = 0
            for axis in range(n_axes):
                along[i] += sample[i][axis] * direction[axis]
        largest = 1e-30
        for axis in range(n_axes):
            direction[axis] = 0
            for i in range(taken):
                direction[axis] += sample[i][axis] * along[i]
            direction[axis] *= tree.weights[axis]
            largest = max(largest, abs(direction[axis]))
        for axis in range(n_axes):
            direction[axis] /= largest


cdef void order_slantwise(const tree_t *tree, int64_t *rows, Py_ssize_t count,
                          Py_ssize_t leaf) noexcept nogil:
    cdef float direction[MAX_AXES]
    cdef const float *point
    cdef float along
    cdef Py_ssize_t i, middle
    cdef int axis
    if count <= leaf:
        return
    widest_direction(tree, rows, count, direction)
    for i in range(count):
        point = tree.points + rows[i] * tree.stride
        along = 0
        for axis in range(tree.n_axes):
            along += point[axis] * direction[axis]
        tree.keys[i] = sort_key(along, i)
    middle = cut(tree, rows, count, leaf)
    order_slantwise(tree, rows, middle, leaf)
    order_slantwise(tree, rows + middle, count - middle, leaf)


def sort_slantwise(Tree tree, int64_t[::1] rows, const int64_t[::1] bounds,
                   Py_ssize_t leaf):
    """Sort as `Tree.sort` does, but with cuts across principal axes, and full leaves.

    These cuts part fewer neighbours where columns are correlated or discrete.
    """
    cdef Py_ssize_t part
    with nogil:
        for part in range(bounds.shape[0] - 1):
            order_slantwise(&tree.tree, &rows[0] + bounds[part],
                            bounds[part + 1] - bounds[part], leaf)


cdef int find_least(const float *values, int count) noexcept nogil:
    """Return the position of about the least of any number of non-negative values."""
    cdef const scans_t *scans = matching_scans[active_path()]
    cdef int first = 0, best = 0, i
    while first < count:
        i = first + scans.least(values + first, min(MAX_WINDOW, count - first))
        best = i if values[i] < values[best] else best
        first += MAX_WINDOW
    return best


@cython.final
cdef class Matcher:
    """Matches neighbours, the closest first, in slices of up to `size` sorted rows.

    Distances are in the first columns of `points`, times `scales`. Only `window`
    consecutive rows are searched at a time, and only their closer pairs are kept. The
    other half go on to another round, whose windows reach twice as far.
    """

    cdef const float[:, ::1] points
    cdef const float[::1] scales
    cdef int window, axes
    cdef float[:, ::1] left  # by axis, the rows that can still be taken
    cdef float[:, ::1] chain  # rows, each followed by its distance to the one before
    cdef float[::1] distances, shortness
    cdef int32_t[::1] names, chained, waiting, partners
    cdef uint64_t[::1] keys
    cdef int64_t[::1] spare

    def __init__(self, const float[:, ::1] points, const float[::1] scales, int window,
                 Py_ssize_t size):
        if not 4 <= window <= MAX_WINDOW:
            raise ValueError(f"cannot match {window} rows at a time")
        self.points, self.scales = points, scales
        self.window, self.axes = window, <int>scales.shape[0]
        # The odd length keeps the axes from sharing cache sets.
        cdef Py_ssize_t length = (size // SCAN + 1) * SCAN + 16
        scanned = floats((self.axes + 2) * length).reshape(-1, length)
        scanned[:] = 0
        self.distances, self.shortness, self.left = scanned[0], scanned[1], scanned[2:]
        self.chain = np.empty((window, self.axes + 1), np.float32)
        self.names, self.chained = np.empty((2, window), np.int32)
        self.waiting, self.partners = np.empty((2, size), np.int32)
        self.keys = np.empty(window, np.uint64)
        self.spare = np.empty(size, np.int64)

    cdef void match_window(self, const int64_t *rows, const int32_t *positions,
                           int count) noexcept nogil:
        """Set the partners of the rows at `positions`, and a key for each pair.

        A chain of nearest neighbours grows until its last two are each other's
        nearest. That finds the greedy matching in 1.5 scans for each row.
        """
        cdef const scans_t *scans = matching_scans[active_path()]
        cdef int axes = self.axes, top = -1, found = 0, i, j, one, other
        cdef float nearest
        for i in range(count):
            self.names[i] = positions[i]
            self.load(i, rows[positions[i]])
        while count + top > 0:
            i, nearest = 0, INFINITY
            if count and top >= 0:
                scans.distances(&self.left[0, 0], self.left.shape[1], axes, count,
                                &self.chain[top, 0], &self.distances[0])
                i = scans.least(&self.distances[0], count)
                nearest = self.distances[i]
            if top > 0 and self.chain[top, axes] <= nearest:
                one, other = self.chained[top], self.chained[top - 1]
                self.partners[one], self.partners[other] = other, one
                self.keys[found] = sort_key(self.chain[top, axes], one)
                found += 1
                top -= 2
            else:
                top += 1
                count -= 1
                self.chained[top], self.names[i] = self.names[i], self.names[count]
                self.chain[top, axes] = nearest
                for j in range(axes):
                    self.chain[top, j] = self.left[j, i]
                    self.left[j, i] = self.left[j, count]

    cdef void match_slice(self, int64_t *rows, int size) noexcept nogil:
        cdef int32_t *waiting = &self.waiting[0]
        cdef int32_t *partners = &self.partners[0]
        cdef int left = size, first, count, done, i, one
        for i in range(size):
            waiting[i], partners[i] = i, -1
        while left > self.window:
            first = done = 0
            while first < left:
                count = min(self.window, left - first)
                self.match_window(rows, waiting + first, count)
                select(&self.keys[0], count // 2, count // 4)
                for i in range(count // 4, count // 2):
                    one = <int>(<uint32_t>self.keys[i])
                    partners[partners[one]] = -1
                    partners[one] = -1
                for i in range(first, first + count):
                    waiting[done] = waiting[i]
                    done += partners[waiting[i]] < 0
                first += count
            left = done
        self.match_window(rows, waiting, left)

        memcpy(&self.spare[0], rows, size * sizeof(int64_t))
        done = 0
        for i in range(size):
            if partners[i] > i:
                rows[done], rows[done + 1] = self.spare[i], self.spare[partners[i]]
                done += 2
            elif partners[i] < 0:
                rows[size - 1] = self.spare[i]

    cdef inline void load(self, int i, int64_t row) noexcept nogil:
        cdef int j
        for j in range(self.axes):
            self.left[j, i] = self.scales[j] * self.points[row, j]

    cdef inline float gap(self, int one, int other) noexcept nogil:
        """Return the squared distance between two rows of `left`."""
        cdef float total = 0, step
        cdef int j
        for j in range(self.axes):
            step = self.left[j, one] - self.left[j, other]
            total += step * step
        return total

    cdef void shorten(self, int64_t *rows, int count, int attempts) noexcept nogil:
        """Let the longest pairs trade partners with the pair nearest their middle.

        Greedy matching leaves a few stragglers, which would rule the error of every
        smooth function. A trade must lower the sum of the squared distances.
        """
        cdef const scans_t *scans = matching_scans[active_path()]
        cdef float *shortness = &self.shortness[0]
        cdef int size = 2 * count, i, j, one, near, attempt
        cdef float total = 0, length
        for i in range(size):
            self.load(i, rows[i])
        for i in range(count):
            length = self.gap(2 * i, 2 * i + 1)
            total += length
            shortness[i] = 1 / (length + TINY)
        for attempt in range(attempts):
            one = 2 * find_least(shortness, count)
            length = self.gap(one, one + 1)
            if attempt * size > CHEAP_SCANS and count * length <= STRAGGLER * total:
                break
            for j in range(self.axes):
                self.chain[0, j] = (self.left[j, one] + self.left[j, one + 1]) / 2
            scans.distances(&self.left[0, 0], self.left.shape[1], self.axes, size,
                            &self.chain[0, 0], &self.distances[0])
            self.distances[one] = self.distances[one + 1] = INFINITY
            near = find_least(&self.distances[0], size)
            if (self.gap(one, near) + self.gap(one + 1, near ^ 1)
                    > self.gap(one, near ^ 1) + self.gap(one + 1, near)):
                near ^= 1
            shortness[one // 2] = INFINITY
            if (self.gap(one, near) + self.gap(one + 1, near ^ 1)
                    < self.gap(one, one + 1) + self.gap(near, near ^ 1)):
                rows[one + 1], rows[near] = rows[near], rows[one + 1]
                self.load(one + 1, rows[one + 1])
                self.load(near, rows[near])
                shortness[one // 2] = 1 / (self.gap(one, one + 1) + TINY)
                shortness[near // 2] = 1 / (self.gap(near, near ^ 1) + TINY)

    def match(self, int64_t[::1] rows, const int64_t[::1] bounds, int trades):
        """Reorder each slice of `rows` between `bounds`, so that partners are adjacent.

        Pairs keep the order of their first rows, but for up to `trades` in each slice.
        An odd slice's last row has no partner.
        """
        cdef Py_ssize_t part, size
        with nogil:
            for part in range(bounds.shape[0] - 1):
                size = bounds[part + 1] - bounds[part]
                if size > 2:
                    self.match_slice(&rows[bounds[part]], <int>size)
                    self.shorten(&rows[bounds[part]], <int>size // 2,
                                 min(trades, <int>size // 4))
