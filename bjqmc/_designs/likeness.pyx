"""How alike two factors are, and how a swap would change that.

Four kinds of measure are correlations: of the two columns' values, of the values of
each with the other's distances from the centre, and of their distances. Each further
kind is the chi-square of their counts in a grid, which sees other patterns. A measure's
*score* is about the number of standard deviations that it would be in a random design.
"""

import numpy as np

from libc.math cimport fabs, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from .._core.rng cimport below

from . import constants


cdef enum:
    CORRELATIONS = 4


cdef class Likeness:
    """The measures of a design, which follow its swaps.

    `levels` is 0 for a continuous factor. `sides` has each grid's most cells on a side,
    and `limits` the highest score of each kind. The *excess* is the sum of the squared
    amounts by which chi-squares pass their limits.
    """

    def __init__(self, const double[:, ::1] columns, const int64_t[::1] levels, sides,
                 limits):
        cdef Py_ssize_t d = columns.shape[0], n = columns.shape[1], k, row, grid
        cdef Py_ssize_t grids = len(sides), widest = max(sides, default=0)
        cdef double[:, ::1] raw = np.empty((2, n))
        cdef double x
        self.n, self.d, self.limits = n, d, limits
        self.margin = constants.WATCH_MARGIN + constants.WATCH_SWAP / sqrt(n)
        self.features = np.zeros((n, 2, d), np.float32)
        self.cells = np.empty((n, grids, d), np.uint8)
        self.weights = np.zeros((grids, d, widest))
        self.freedom = np.full((grids, d), -1.0)
        self.sides = np.empty((grids, d), np.int32)
        self.products = np.empty((2, 2 * d), np.float32)
        self.counts = np.empty((grids, d, widest * widest), np.int32)
        self.memory = np.empty(len(limits) * d * sizeof(measure_t), np.uint8)
        self.watched = <measure_t *>&self.memory[0]
        self.highest = np.zeros(len(limits))
        for k in range(d):
            for grid in range(grids):
                self.sides[grid, k] = min(levels[k] or n, <int64_t>sides[grid])
            for row in range(n):
                x = columns[k, row]
                if levels[k]:  # an existing run may be anywhere in its level
                    x = (min(<int64_t>(x * levels[k]), levels[k] - 1) + 0.5) / levels[k]
                raw[0, row], raw[1, row] = x, fabs(x - 0.5)
            self.put(k, raw)

    def survey(self):
        """Return the excess and each kind's highest score, in O(n d^2) time."""
        cdef double excess = 0
        cdef Py_ssize_t k
        self.highest[:] = 0
        with nogil:
            for k in range(1, self.d):
                self.choose(k, k)
                excess += self.excess
        # These two differ only in which column is named first.
        self.highest[1] = self.highest[2] = max(self.highest[1], self.highest[2])
        return excess, np.array(self.highest)

    def column_excess(self, Py_ssize_t k):
        """Return the part of the excess that involves column `k`."""
        with nogil:
            self.choose(k, self.d)
        return self.excess

    def shuffle(self, Py_ssize_t fixed, uint64_t key):
        """Put each column's rows after the first `fixed` in a random order."""
        cdef Py_ssize_t k, row
        with nogil:
            for row in range(fixed + 1, self.n):
                for k in range(self.d):
                    self.exchange(k, row, fixed + below(&key, row + 1 - fixed))

    cdef void put(self, Py_ssize_t k, double[:, ::1] raw) noexcept nogil:
        """Fill in column `k` from its values and their distances from the centre."""
        cdef Py_ssize_t n = self.n, row, grid, cell, side, s
        cdef double mean, squares, scale
        for grid in range(self.sides.shape[0]):
            side = self.sides[grid, k]
            for row in range(n):
                cell = min(<Py_ssize_t>(raw[0, row] * side), side - 1)
                self.cells[row, grid, k] = cell
                self.weights[grid, k, cell] += 1
            for cell in range(side):
                if self.weights[grid, k, cell]:
                    self.weights[grid, k, cell] = sqrt(n) / self.weights[grid, k, cell]
                    self.freedom[grid, k] += 1
        for s in range(2):
            mean = squares = 0
            for row in range(n):
                mean += raw[s, row]
            mean /= n
            for row in range(n):
                squares += (raw[s, row] - mean) * (raw[s, row] - mean)
            if squares > 1e-18 * n:  # else only rounding varies
                scale = sqrt(sqrt(n) / squares)
                for row in range(n):
                    self.features[row, s, k] = (raw[s, row] - mean) * scale

    cdef void choose(self, Py_ssize_t k, Py_ssize_t others) noexcept nogil:
        """Measure column `k` against the first `others` columns, in O(n d) time."""
        cdef Py_ssize_t grid
        self.column, self.n_watched, self.excess, self.moved = k, 0, 0, False
        self.correlate(others)
        for grid in range(self.sides.shape[0]):
            self.tabulate(grid, others)

    cdef void correlate(self, Py_ssize_t others) noexcept nogil:
        cdef Py_ssize_t d = self.d, k = self.column, row, j, kind
        cdef float *of_value = &self.products[0, 0]
        cdef float *of_distance = &self.products[1, 0]
        cdef const float *features
        cdef float value, distance
        memset(of_value, 0, 4 * d * sizeof(float))
        for row in range(self.n):
            features = &self.features[row, 0, 0]
            value, distance = features[k], features[d + k]
            for j in range(d + others):
                of_value[j] += value * features[j]
                of_distance[j] += distance * features[j]
        for j in range(others):
            if j != k:
                for kind in range(CORRELATIONS):
                    self.watch(j, kind, self.products[kind // 2, kind % 2 * d + j])
        self.work += self.n * (4 + 0.6 * others) + 20 * others

    cdef void tabulate(self, Py_ssize_t grid, Py_ssize_t others) noexcept nogil:
        cdef Py_ssize_t k = self.column, side = self.sides[grid, k], row, j, a, b
        cdef Py_ssize_t size = self.counts.shape[2]
        cdef const uint8_t *cells
        cdef const double *weights = &self.weights[grid, k, 0]
        cdef int32_t *counts
        cdef double square, total
        for j in range(others):
            memset(&self.counts[grid, j, 0], 0,
                   side * self.sides[grid, j] * sizeof(int32_t))
        for row in range(self.n):
            cells = &self.cells[row, grid, 0]
            counts = &self.counts[grid, 0, cells[k]]
            for j in range(others):
                counts[j * size + cells[j] * side] += 1
        for j in range(others):
            if j == k:
                continue
            total = -self.n
            for b in range(self.sides[grid, j]):
                square, counts = 0, &self.counts[grid, j, b * side]
                for a in range(side):
                    square += <double>counts[a] * counts[a] * weights[a]
                total += square * self.weights[grid, j, b]
            self.watch(j, CORRELATIONS + grid, max(total, 0))
        self.work += others * (self.n + side * side + 15)

    cdef void watch(self, int other, int kind, double value) noexcept nogil:
        """Follow a measure if some swaps could take it beyond its limit."""
        cdef Py_ssize_t grid = kind - CORRELATIONS
        cdef double usual = 0, score = fabs(value), root
        if grid >= 0:
            usual = sqrt(self.freedom[grid, self.column] * self.freedom[grid, other])
            score = sqrt(value) - usual
        self.highest[kind] = max(self.highest[kind], score)
        if score + self.margin > self.limits[kind]:
            root = usual + self.limits[kind]
            self.watched[self.n_watched] = measure_t(
                other, kind, value, root * root, value
            )
            self.excess += self.excess_of(&self.watched[self.n_watched])
            self.n_watched += 1

    cdef double excess_of(self, const measure_t *measure) noexcept nogil:
        cdef double square = measure.tried
        if measure.kind < CORRELATIONS:
            square *= square
        cdef double over = max(square - measure.limit, 0)
        return over * over

    cdef double try_swap(self, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
        """Return what a swap of two rows in the chosen column would add to the excess.

        It sees only the measures that were near their limits when that was chosen.
        """
        cdef Py_ssize_t d = self.d, k = self.column, j, m, grid, side, p, q, r, s
        cdef const float *first = &self.features[a, 0, 0]
        cdef const float *second = &self.features[b, 0, 0]
        cdef const double *mine
        cdef const double *theirs
        cdef const int32_t *counts
        cdef measure_t *measure
        cdef double excess = 0
        for m in range(self.n_watched):
            measure = &self.watched[m]
            j, grid = measure.other, measure.kind - CORRELATIONS
            measure.tried = measure.value
            if grid < 0:
                r, s = (measure.kind >> 1) * d + k, (measure.kind & 1) * d + j
                measure.tried += (second[r] - first[r]) * (first[s] - second[s])
            else:
                p, q = self.cells[a, grid, k], self.cells[b, grid, k]
                r, s = self.cells[a, grid, j], self.cells[b, grid, j]
                if p != q and r != s:
                    mine, theirs = &self.weights[grid, k, 0], &self.weights[grid, j, 0]
                    counts, side = &self.counts[grid, j, 0], self.sides[grid, k]
                    measure.tried += theirs[r] * (
                        mine[p] * (1 - 2 * counts[r * side + p])
                        + mine[q] * (1 + 2 * counts[r * side + q])
                    ) + theirs[s] * (
                        mine[p] * (1 + 2 * counts[s * side + p])
                        + mine[q] * (1 - 2 * counts[s * side + q])
                    )
            excess += self.excess_of(measure)
        self.tried_excess = excess
        self.work += 10 + 4 * self.n_watched
        return excess - self.excess

    cdef void swap(self, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
        """Make the swap that was tried last."""
        cdef Py_ssize_t k = self.column, j, m, grid, side, p, q, r, s
        cdef int32_t *counts
        for m in range(self.n_watched):
            self.watched[m].value = self.watched[m].tried
            j, grid = self.watched[m].other, self.watched[m].kind - CORRELATIONS
            if grid >= 0:
                p, q = self.cells[a, grid, k], self.cells[b, grid, k]
                r, s = self.cells[a, grid, j], self.cells[b, grid, j]
                counts, side = &self.counts[grid, j, 0], self.sides[grid, k]
                counts[r * side + p] -= 1
                counts[r * side + q] += 1
                counts[s * side + q] -= 1
                counts[s * side + p] += 1
        self.excess, self.moved = self.tried_excess, True
        self.exchange(k, a, b)
        self.work += 15 + 2 * self.n_watched

    cdef void exchange(self, Py_ssize_t k, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
        cdef Py_ssize_t s
        for s in range(2):
            self.features[a, s, k], self.features[b, s, k] = (
                self.features[b, s, k], self.features[a, s, k]
            )
        for s in range(self.sides.shape[0]):
            self.cells[a, s, k], self.cells[b, s, k] = (
                self.cells[b, s, k], self.cells[a, s, k]
            )
