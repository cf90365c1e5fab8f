"""Descent on the whole of the error that the model predicts for a halving.

With signs s for the two halves, a halving adds this energy to the mean squared error:

    the sum over points a and b of s[a] s[b] C[a, b] (step[a] . step[b] + rough[a, b]).

C is the model's covariance in the earlier coordinates. `step` belongs to a point's
interval, and `rough` is a constant within an interval and 0 between two. So inside an
interval the energy is a multiple of a block of C, and the others act on it only through
four sums for each point. Descent works on one interval at a time, then updates those.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy, memset

from .._halving.terms cimport floats
from .._core.cpu cimport LANES, active_path, pad
from .._core.rng cimport next_bits
from .intervals cimport DEGREES, Intervals


cdef extern from "covariance_loops.h" nogil:
    enum:
        MAX_POINTS
        ROWS

    ctypedef struct interval_t:
        int count, padded
        const float *matrix
        const float *own
        float *sign
        float *pull

    ctypedef struct covariance_loops_t:
        void (*extend)(const float *table, int padded, int a, float *row) noexcept nogil
        void (*add_rows)(const float *matrix, int padded, const int32_t *rows,
                         const float *weights, int count, float *out) noexcept nogil
        void (*start)(const interval_t *interval) noexcept nogil
        float (*sweep)(const interval_t *interval, float slack,
                       uint32_t seed) noexcept nogil

    const covariance_loops_t *const *covariance_loops


@cython.final
cdef class Covariance:
    """The model's covariance between `n` points, less 1, and room for descent on it.

    `roughness` is the variance of the model's Brownian part in one coordinate.
    """

    cdef int n, padded
    cdef double roughness
    cdef float[::1] matrix, table
    cdef float[::1] sums  # the matrix times each column of the moves
    cdef float[::1] blocks, own, sign, pull  # each interval's part is padded
    cdef float[::1] steps, before, field, weights
    cdef int32_t[::1] rows

    def __init__(self, int n, double roughness):
        if not 1 < n <= MAX_POINTS:
            raise ValueError(f"n must be between 2 and {MAX_POINTS}, not {n}")
        cdef int padded = pad(n), room = n + LANES * (n // 2)
        self.n, self.padded, self.roughness = n, padded, roughness
        self.matrix, self.blocks = floats(n * padded), floats(n * padded)
        self.table, self.sums = floats(6 * padded), floats(DEGREES * padded)
        self.own, self.sign, self.pull = floats(room), floats(room), floats(room)
        self.steps, self.weights = floats(DEGREES * n), floats(DEGREES * n)
        self.before, self.field = floats(n), floats(n)
        self.rows = np.empty(n, np.int32)
        with nogil:
            self.matrix[:] = 0
            self.table[:] = 0

    def extend(self, Intervals axis, const double[:] values, double weight):
        """Take in a finished coordinate, whose terms have the variance `weight`."""
        cdef const covariance_loops_t *loops = covariance_loops[active_path()]
        cdef double brownian = 6 * weight * self.roughness, x
        cdef double smooth[DEGREES]
        cdef int padded = self.padded, p, a, r
        with nogil:
            for p in range(self.n):
                a = axis.order[p]
                x = values[a]
                axis.mean(x * self.n - 0.01, x * self.n + 0.01, smooth)  # at x
                for r in range(DEGREES):
                    self.table[r * padded + a] = sqrt(weight) * smooth[r]
                self.table[4 * padded + a] = brownian * (x * x / 2 + 1.0 / 6)
                self.table[5 * padded + a] = brownian * x
            for a in range(self.n):
                loops.extend(&self.table[0], padded, a, &self.matrix[a * padded])

    def pair(self, Intervals axis, int window):
        """Reorder each interval, so that its halves have like points at like places.

        Each point of a lower half takes the likest of `window` that are still free.
        """
        cdef int half = axis.size // 2, i, p
        with nogil:
            for i in range(axis.count):
                for p in range(half - 1):
                    self.take_partner(axis.place(i, p), axis.place(i, half + p),
                                      min(half - p, window // 2))

    cdef void take_partner(self, int32_t *lower, int32_t *upper,
                           int count) noexcept nogil:
        """Move to `upper[0]` the likest to `lower[0]` of `count` points from each."""
        cdef const float *row = &self.matrix[lower[0] * self.padded]
        cdef int32_t *best = upper
        cdef int32_t *other
        cdef float least = INFINITY, distance
        cdef int q
        for q in range(1, 2 * count):
            other = (upper if q % 2 else lower) + q // 2
            distance = self.matrix[other[0] * (self.padded + 1)] - 2 * row[other[0]]
            if distance < least:
                least, best = distance, other
        upper[0], best[0] = best[0], upper[0]

    cdef void load(self, Intervals axis) noexcept nogil:
        """Find the intervals' steps and blocks, and the sums."""
        cdef int count = axis.size // 2 * 2, total = count * axis.count
        cdef int first = 0, group, i, p, k, r
        for i in range(axis.count):
            axis.step(i, &self.steps[DEGREES * i])
            for p in range(count):
                k = i * count + p
                self.rows[k] = axis.place(i, p)[0]
                for r in range(DEGREES):
                    self.weights[DEGREES * k + r] = (
                        self.steps[DEGREES * i + r] * (1 if 2 * p >= count else -1)
                    )
        self.sums[:] = 0
        while first < total:  # a few rows at a time, so that they stay in the cache
            group = min(<int>ROWS, total - first)
            covariance_loops[active_path()].add_rows(
                &self.matrix[0], self.padded, &self.rows[first],
                &self.weights[DEGREES * first], group, &self.sums[0],
            )
            for k in range(first, first + group):
                self.copy_row(axis, k // count, k % count)
            first += group

    cdef void copy_row(self, Intervals axis, int interval, int p) noexcept nogil:
        """Fill a row of an interval's block."""
        cdef int half = axis.size // 2, padded = pad(2 * half), q
        cdef const int32_t *lower = axis.place(interval, 0)
        cdef const int32_t *upper = axis.place(interval, half)
        cdef const float *row = &self.matrix[axis.place(interval, p)[0] * self.padded]
        cdef float *out = &self.blocks[(interval * 2 * half + p) * padded]
        memset(out + padded - LANES, 0, LANES * sizeof(float))
        for q in range(half):
            out[q] = row[lower[q]]
            out[half + q] = row[upper[q]]

    cdef interval_t view(self, Intervals axis, int interval) noexcept nogil:
        cdef int count = axis.size // 2 * 2, padded = pad(count)
        cdef int first = interval * padded
        return interval_t(count, padded, &self.blocks[first * count], &self.own[first],
                          &self.sign[first], &self.pull[first])

    cdef float outside(self, const float *step, int a) noexcept nogil:
        """Return the smooth part's pull on point `a`, whose interval has `step`."""
        cdef float total = 0
        cdef int r
        for r in range(DEGREES):
            total += step[r] * self.sums[r * self.padded + a]
        return total

    cdef float start(self, Intervals axis, int interval, float rough) noexcept nogil:
        """Set an interval's signs and pulls, and return its share of the energy."""
        cdef interval_t view = self.view(axis, interval)
        cdef const float *step = &self.steps[DEGREES * interval]
        cdef float *own = &self.own[interval * view.padded]
        cdef float energy = 0
        cdef int p
        for p in range(view.count):
            view.sign[p] = 1 if 2 * p >= view.count else -1
            own[p] = view.matrix[p * (view.padded + 1)]
        for p in range(view.count, view.padded):
            view.sign[p] = own[p] = 0
        covariance_loops[active_path()].start(&view)
        for p in range(view.count):
            energy += view.sign[p] * (
                rough * view.pull[p] + self.outside(step, axis.place(interval, p)[0])
            )
        return energy

    cdef float sweep(self, Intervals axis, int interval, float rough,
                     float slack) noexcept nogil:
        """Make one sweep over an interval, and return the change of the energy."""
        cdef const covariance_loops_t *loops = covariance_loops[active_path()]
        cdef interval_t view = self.view(axis, interval)
        cdef const float *step = &self.steps[DEGREES * interval]
        cdef float smooth = 0, scale, total, change
        cdef int moved = 0, p, r
        for r in range(DEGREES):
            smooth += step[r] * step[r]
        scale = smooth + rough

        for p in range(view.count):  # add the pull of the other intervals
            self.before[p] = view.sign[p]
            total = self.outside(step, axis.place(interval, p)[0])
            self.field[p] = (total - smooth * view.pull[p]) / scale
            view.pull[p] += self.field[p]
        change = loops.sweep(&view, slack / scale, <uint32_t>next_bits(&axis.state))
        for p in range(view.count):
            view.pull[p] -= self.field[p]
            if view.sign[p] != self.before[p]:
                self.rows[moved] = axis.place(interval, p)[0]
                for r in range(DEGREES):
                    self.weights[DEGREES * moved + r] = 2 * view.sign[p] * step[r]
                moved += 1
        loops.add_rows(&self.matrix[0], self.padded, &self.rows[0], &self.weights[0],
                       moved, &self.sums[0])
        return 4 * scale * change

    cdef void finish(self, Intervals axis, int interval) noexcept nogil:
        """Move an interval's points to the halves that their signs name."""
        cdef interval_t view = self.view(axis, interval)
        cdef int half = view.count // 2, lower = 0, upper = half, p
        cdef int32_t *order = &axis.order[axis.starts[interval]]
        for p in range(view.count):
            if view.sign[p] < 0:
                self.rows[lower] = axis.place(interval, p)[0]
                lower += 1
            else:
                self.rows[upper] = axis.place(interval, p)[0]
                upper += 1
        memcpy(order, &self.rows[0], half * sizeof(int32_t))
        memcpy(order + axis.size - half, &self.rows[half], half * sizeof(int32_t))

    def descend(self, Intervals axis, int warm, int cold, float heat):
        """Trade points between the halves of each interval, to lower the energy.

        The first `warm` sweeps also take trades that raise it a little: at first by up
        to `heat` times its mean over the points. Up to `cold` more take only gains.
        """
        cdef int half = axis.size // 2, turn, i
        # The Brownian part's variance of half the gap between the two halves' means.
        cdef float rough = 1.5 * self.roughness * (axis.size - 4.0 / 3 * half) / self.n
        cdef float energy = 0, slack, change
        with nogil:
            self.load(axis)
            for i in range(axis.count):
                energy += self.start(axis, i, rough)
            for turn in range(warm + cold):
                slack = heat * energy / self.n * max(0, warm - turn) / max(1, warm)
                change = 0
                for i in range(axis.count):
                    change += self.sweep(axis, i, rough, slack)
                energy += change
                if turn >= warm and change > -0.01 * energy:
                    break
            for i in range(axis.count):
                self.finish(axis, i)
