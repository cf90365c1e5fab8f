"""Sweeps over the coordinates, which choose the rows of a linear scramble.

A digit's row says which coarser digits are added to it. digits.pyx has the `matrix`.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

from .._core.cpu cimport active_path
from .._core.rng cimport next_bits
from .digits cimport digit_bit, mirror_point


cdef extern from "sweeps_loops.h" nogil:
    ctypedef struct sweep_loops_t:
        void (*span)(const int32_t *basis, int count, int32_t *out) noexcept nogil
        void (*haar)(double *sums, double *gaps, int depth) noexcept nogil
        double *(*transform)(double *values, double *spare, int depth) noexcept nogil
        int (*lowest)(const double *scores, int count, int precision,
                      uint64_t coins) noexcept nogil

    const sweep_loops_t **sweep_loops


cdef enum:
    MAX_HORIZON = 30


@cython.final
cdef class Sweeper:
    """Changes the rows of `matrix` so as to lower the error on some model integrands.

    `products[k]` starts as each point's weight in the squared error of model k, and
    gains a factor for each coordinate that is included. Entry 2**l + c of `means[k]` is
    the mean of the model's covariance on interval c of length 2**-l, and that of
    `gaps[k]` is half the difference between the means on the interval's halves.
    """

    cdef const uint64_t[:, ::1] directions
    cdef uint64_t[:, ::1] matrix
    cdef const double[:, ::1] means, gaps
    cdef double[:, ::1] products, old_factors, product_gaps
    cdef double[::1] scratch
    cdef int32_t[::1] intervals  # of each point, before the scramble
    cdef int32_t[::1] images  # of each interval, under the scramble
    cdef int horizon  # there are 2**horizon points
    cdef int symmetric  # so are the prefixes from 2**symmetric points on
    cdef uint64_t state
    cdef const sweep_loops_t *loops

    def __init__(self, const uint64_t[:, ::1] directions, uint64_t[:, ::1] matrix,
                 double[:, ::1] products, const double[:, ::1] means,
                 const double[:, ::1] gaps, int symmetric, uint64_t key):
        models, n = products.shape[0], products.shape[1]
        self.directions, self.matrix = directions, matrix
        self.products, self.means, self.gaps = products, means, gaps
        self.old_factors = np.empty((models, n))
        self.product_gaps = np.empty((models, 2 * n))
        self.scratch = np.empty(2 * n)
        self.intervals, self.images = np.empty((2, n), np.int32)
        self.horizon = int(n).bit_length() - 1
        self.symmetric, self.state = symmetric, key
        self.loops = sweep_loops[active_path()]

    def keep(self, const double[:, ::1] weights):
        """Include the first coordinates, with the rows that they have.

        Row j of `weights` has the weight of coordinate j in each model.
        """
        cdef int j
        with nogil:
            for j in range(weights.shape[0]):
                self.open_coordinate(j, &weights[j, 0], 0, self.horizon)
                self.replace_factors(&weights[j, 0], self.horizon)

    def sweep(self, int first, const double[:, ::1] weights, int known, int depth,
              int precision):
        """Choose the first `depth` rows of each coordinate from `first` on, in turn.

        `weights` has a row for each. `known` digits of each are included already, and
        `depth` are afterwards. For n points, a coordinate takes O(n + depth 2**depth).
        """
        cdef int seen = min(depth, self.horizon), j, k
        with nogil:
            for j in range(first, first + weights.shape[0]):
                self.open_coordinate(j, &weights[j - first, 0], min(known, seen), seen)
                for k in range(weights.shape[1]):
                    self.add_up_products(k, weights[j - first, k], seen)
                self.choose_rows(j, depth, precision)
                self.map_intervals(j, seen)
                self.replace_factors(&weights[j - first, 0], seen)

    cdef void open_coordinate(self, int j, const double *weights, int known,
                              int depth) noexcept nogil:
        """Set the `intervals`, `images` and `old_factors` of coordinate `j`."""
        cdef int32_t basis[MAX_HORIZON]
        cdef int b, k
        for b in range(self.horizon):
            basis[b] = self.directions[j, b] >> (64 - depth)
        self.loops.span(basis, self.horizon, &self.intervals[0])
        self.map_intervals(j, depth)
        for k in range(self.products.shape[0]):
            self.factors(k, weights[k], known, depth, &self.old_factors[k, 0])

    cdef void map_intervals(self, int j, int depth) noexcept nogil:
        """Set the `images` of the 2**depth intervals of coordinate `j`."""
        cdef int32_t basis[MAX_HORIZON]
        cdef int b
        for b in range(depth):
            basis[b] = self.matrix[j, depth - 1 - b] >> (64 - depth)
        self.loops.span(basis, depth, &self.images[0])

    cdef void factors(self, int k, double weight, int known, int depth,
                      double *out) noexcept nogil:
        """Write each interval's factor in model `k`, if `known` digits count."""
        cdef const double *means = &self.means[k, 1 << known]
        cdef const int32_t *images = &self.images[0]
        cdef int c
        for c in range(1 << depth):
            out[c] = 1 + weight * means[images[c] >> (depth - known)]

    cdef void add_up_products(self, int k, double weight, int depth) noexcept nogil:
        """Set `product_gaps[k]`, the Haar transform of the other coordinates' part."""
        cdef const double *products = &self.products[k, 0]
        cdef const double *factors = &self.old_factors[k, 0]
        cdef const int32_t *intervals = &self.intervals[0]
        cdef double *gaps = &self.product_gaps[k, 0]
        cdef int count = 1 << depth, i
        cdef double *sums = &self.scratch[count]
        memset(sums, 0, count * sizeof(double))
        for i in range(1 << self.horizon):
            sums[intervals[i]] += products[i]
        for i in range(count):
            sums[i] *= weight / factors[i]
        # Digits beyond the horizon see each point on its own.
        memcpy(gaps + count, sums, count * sizeof(double))
        self.loops.haar(&self.scratch[0], gaps, depth)

    cdef void replace_factors(self, const double *weights, int depth) noexcept nogil:
        """Put the open coordinate's new factors in the place of its old ones."""
        cdef const int32_t *intervals = &self.intervals[0]
        cdef double *ratios = &self.scratch[0]
        cdef double *products
        cdef int k, i
        for k in range(self.products.shape[0]):
            self.factors(k, weights[k], depth, depth, ratios)
            for i in range(1 << depth):
                ratios[i] /= self.old_factors[k, i]
            products = &self.products[k, 0]
            for i in range(1 << self.horizon):
                products[i] *= ratios[intervals[i]]

    cdef double *score_rows(self, int j, int digit) noexcept nogil:
        """Return the error that `digit` adds, for each of its 2**digit rows."""
        cdef const int32_t *images = &self.images[0]
        cdef double *terms = &self.scratch[0]
        cdef const double *ours
        cdef const double *others
        cdef int count = 1 << digit, k, c
        self.map_intervals(j, digit)
        memset(terms, 0, count * sizeof(double))
        for k in range(self.products.shape[0]):
            ours, others = &self.gaps[k, count], &self.product_gaps[k, count]
            for c in range(count):
                terms[c] += others[c] * ours[images[c]]
        return self.loops.transform(terms, terms + count, digit)

    cdef void forbid_rows(self, int j, int digit, double *scores) noexcept nogil:
        """Rule out the rows that `digits.make_symmetric` would change."""
        cdef int32_t basis[MAX_HORIZON]
        cdef int32_t *bits = &self.images[0]  # what coarse digits give the mirror point
        cdef uint64_t word
        cdef int mirror = mirror_point(&self.matrix[j, 0], self.symmetric, &word)
        cdef int fine = digit - self.symmetric, b, row
        for b in range(self.symmetric):
            basis[b] = mirror >> b & 1
        self.loops.span(basis, self.symmetric, bits)
        for row in range(1 << digit):
            if not row & bits[row >> fine]:
                scores[row] = INFINITY

    cdef void choose_rows(self, int j, int depth, int precision) noexcept nogil:
        """Give each digit the sum of coarser digits that adds the least error."""
        cdef uint64_t *matrix = &self.matrix[j, 0]
        cdef double *scores = NULL
        cdef int digit, free, row, b
        for digit in range(1, depth):
            free = min(digit, self.horizon)
            if digit == free:  # finer digits share the scores, and take the next best
                scores = self.score_rows(j, digit)
                if digit >= self.symmetric:
                    self.forbid_rows(j, digit, scores)
            row = self.loops.lowest(scores, 1 << free, precision,
                                    next_bits(&self.state))
            for b in range(free):
                matrix[free - 1 - b] &= ~digit_bit(digit)
                matrix[free - 1 - b] |= digit_bit(digit) * ((row >> b) & 1)
            scores[row] = INFINITY
