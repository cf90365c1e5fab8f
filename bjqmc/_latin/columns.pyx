"""The columns of Latin hypercubes: a value for each stratum, and a point for it."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from .._core.rng cimport below, next_bits, shuffle, subkey
from .halvings cimport Halvings


@cython.final
cdef class Columns:
    """Writes the hypercubes of one `Plan`. Each thread needs its own."""

    cdef int n, d, netted, halved, outer, bits
    cdef bint centred
    cdef const int64_t[::1] axes, strides, periods
    cdef const int32_t[::1] fold
    cdef const double[::1] variances
    cdef const uint8_t[:, ::1] cells
    cdef int32_t[::1] rows, strata
    cdef double[::1] values  # of each stratum
    cdef Halvings halvings

    def __init__(self, plan, bint centred):
        self.n, self.d, self.centred = plan.n, len(plan.axes), centred
        self.axes, self.variances, self.cells = plan.axes, plan.variances, plan.cells
        self.strides, self.fold = plan.strides, plan.fold
        self.periods = plan.n // np.gcd(plan.strides, plan.n)
        self.netted, self.halved = plan.netted, plan.halved
        self.halvings = plan.new_halvings()
        self.rows, self.strata = np.empty((2, plan.n), np.int32)
        self.values, self.outer = np.empty(plan.n), plan.cells.shape[1]
        # Any finer, and a division could round a value out of its stratum.
        self.bits = 50 - (plan.n * len(plan.cells)).bit_length()

    def fill(self, double[:, ::1] out, uint64_t key, uint64_t position, int64_t first,
             int64_t stop):
        """Write columns `first` to `stop`, counting on through the sets of `out`.

        `position` is that of the first point of `out` in the stream. The earlier
        columns of a set must come from this object.
        """
        cdef int64_t index, row
        cdef int k
        with nogil:
            for index in range(first, stop):
                row, k = index // self.d * self.n, index % self.d
                self.fill_column(&out[row, self.axes[k]], k,
                                 subkey(subkey(key, position + row), k))

    cdef void fill_column(self, double *column, int k, uint64_t key) noexcept nogil:
        cdef int leading = self.netted + self.strides.shape[0]
        cdef int end = leading + self.halved
        cdef int32_t *strata = &self.strata[0]
        cdef double *values = &self.values[0]
        cdef Py_ssize_t d = self.d, i
        self.draw_values(&key)
        if k < self.netted:  # the net's finer digits serve its inner strata well
            for i in range(self.n):
                strata[i] = <int>(column[i * d] * self.n)
                if self.outer <= strata[i] < self.n - self.outer and not self.centred:
                    values[strata[i]] = column[i * d]
        elif k < leading:
            self.follow_lattice(k, &key)
        else:
            shuffle(strata, self.n, &key)
            if k < end:
                self.halvings.deal(values, strata, next_bits(&key))
        for i in range(self.n):
            column[i * d] = values[strata[i]]
        if self.halved and k + 1 < end:
            if k == 0:
                self.halvings.clear()
            self.halvings.extend(values, strata, <float>self.variances[k])

    cdef void follow_lattice(self, int k, uint64_t *state) noexcept nogil:
        """Find the strata of the lattice's coordinate `k`, under a random shift.

        Point i has the place i * stride on a circle of n places. If the stride shares a
        divisor with n, the points with equal places move on to become neighbours.
        """
        cdef int n = self.n, stride = self.strides[k], period = self.periods[k], lap, i
        cdef int32_t *strata = &self.strata[0]
        cdef const int32_t *rows = &self.rows[0]
        cdef const int32_t *fold = &self.fold[0]
        if k == 0:
            shuffle(&self.rows[0], n, state)
        cdef int shift = below(state, n), place
        for lap in range(n // period):
            place = (shift + lap) % n
            for i in range(lap * period, (lap + 1) * period):
                strata[rows[i]] = fold[place]
                place += stride - n
                place += n & -(place < 0)

    cdef void draw_values(self, uint64_t *state) noexcept nogil:
        """Give each stratum a uniform value within it, or its centre.

        One random offset serves all strata, with its sign alternating, so that the
        errors of neighbours nearly cancel. The outer strata apply it within a set of
        cells. The upper half mirrors the lower, so that odd functions are exact.
        """
        cdef int n = self.n, sets = self.cells.shape[0], chosen = below(state, sets), k
        cdef int64_t bits = next_bits(state) >> (64 - self.bits)
        cdef double offset = 0.5 if self.centred else (bits + 0.5) / (1LL << self.bits)
        cdef double *values = &self.values[0]
        cdef double place
        for k in range((n + 1) // 2):
            place, offset = offset, 1 - offset
            if k < self.outer and not self.centred:
                place = (self.cells[chosen, k] + place) / sets
            values[k] = (k + place) / n
            values[n - 1 - k] = (n - k - place) / n
