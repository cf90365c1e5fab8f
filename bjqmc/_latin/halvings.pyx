"""Halvings that deal a coordinate's strata to the points, one binary digit at a time.

With signs s for the two halves, a halving adds this energy to the mean squared error:

    the sum over points a and b of s[a] s[b] C[a, b] (step[a] . step[b] + rough[a, b]).

C is the model's covariance in the earlier coordinates. `step` is half of what the
model's polynomials gain from the lower half of a point's interval to its upper half.
`rough` is the Brownian part's share: a constant within an interval, and 0 between two.

C takes n**2 steps for each coordinate. Late coordinates of a wide set do without it,
and balance only the linear terms of the earlier ones.
"""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from .._core.cpu cimport LANES, active_path, pad
from .._core.rng cimport Stream, below, next_bits, next_sign
from .._halving.paper.walk cimport start_walks, step_sparse
from .._halving.terms cimport floats
from .model cimport NORMAL, TERMS, evaluate, set_scales


cdef extern from "halvings_loops.h" nogil:
    enum:
        MAX_POINTS

    ctypedef struct halvings_loops_t:
        void (*extend)(const float *fields, float weight, int count, int padded,
                       float *matrix) noexcept nogil
        void (*combine)(const float *rows, const float *factors, int padded,
                        float *out) noexcept nogil
        float (*start)(const halving_t *halving) noexcept nogil
        float (*sweep)(const halving_t *halving, int side, float slack, float bar,
                       uint32_t seed) noexcept nogil
        void (*add_pairs)(const float *features, int width, const int32_t *lower,
                          const int32_t *upper, int count, float gain,
                          float *total) noexcept nogil
        void (*trade_pairs)(const float *features, int width, int32_t *lower,
                            int32_t *upper, int count, float gain,
                            float *total) noexcept nogil

    const halvings_loops_t *const *halvings_loops


cdef enum:
    WALKED = 8  # the walk balances so many of the earlier coordinates
    TURN = 4  # pairs that an interval may trade before the next has its turn


@cython.final
cdef class Halvings:
    """What is known of `n` points so far, and scratch space to halve them.

    Of up to `d` coordinates, the first `modelled` use the covariance. `variances` are
    those of the model's polynomials, and `roughness` that of its Brownian part.
    constants.py explains the entries of `effort`.
    """

    def __init__(self, int n, int d, int modelled, variances, double roughness,
                 dict effort):
        if modelled and n > MAX_POINTS:
            raise ValueError(f"The covariance serves {MAX_POINTS} points, not {n}")
        self.n, self.modelled = n, modelled
        self.roughness, self.effort = roughness, effort
        cdef int padded = pad(n), group = pad(min(n, self.effort.group))
        cdef int rows = n if modelled else 1, width = pad(d) if d > modelled else WALKED
        set_scales(variances, self.scales)
        self.steps = np.zeros((n + 1, TERMS + 1), np.float32)
        self.sums = np.zeros((n + 1, TERMS))
        self.stream = Stream()
        self.matrix, self.block = floats(rows * padded), floats(group * group)
        # A row for each interval: of a group, or of all points before they are grouped.
        intervals = 2 * rows // group + 1
        self.coupling = floats(max(group * group // 2, intervals * padded))
        self.fields = floats((TERMS + 2) * padded)
        self.own, self.pull = floats(padded), floats(padded)
        self.own[:] = 0
        self.features, self.total = np.empty((n, width), np.float32), floats(width)
        self.vectors = np.empty((n, WALKED), np.float32)
        self.indices = np.empty((8, padded), np.int32)
        self.labels, self.members = &self.indices[0, 0], &self.indices[1, 0]
        self.now.starts, self.now.place = &self.indices[2, 0], &self.indices[3, 0]
        self.now.half, self.now.coupling = &self.indices[4, 0], &self.coupling[0]
        self.now.own, self.now.pull = &self.own[0], &self.pull[0]

    def deal_after(self, const double[:, ::1] earlier, float weight,
                   const double[::1] values, uint64_t key):
        """Return the strata that follow the coordinates in `earlier`, for tests.

        The halvings start with the points in the order of their numbers.
        """
        result = np.arange(self.n, dtype=np.int32)
        cdef int32_t[::1] strata = result
        self.clear()
        for k in range(earlier.shape[0]):
            self.extend(&earlier[k, 0], &strata[0], weight)
        self.deal(&values[0], &strata[0], key)
        return result

    cdef void clear(self) noexcept nogil:
        """Forget all coordinates."""
        if self.modelled:
            memset(&self.matrix[0], 0, self.n * pad(self.n) * sizeof(float))
        self.features[:, :] = 0
        self.taken = 0

    cdef void extend(self, const double *values, const int32_t *strata,
                     float weight) noexcept nogil:
        """Take in a finished coordinate, whose terms have the variance `weight`."""
        cdef int padded = pad(self.n), a, r
        cdef float *fields = &self.fields[0]
        cdef double terms[TERMS]
        cdef double x, brownian = 6 * self.roughness
        memset(fields, 0, (TERMS + 2) * padded * sizeof(float))
        for a in range(self.n):
            x = values[strata[a]]
            evaluate(self.scales, x, terms)
            for r in range(TERMS):
                fields[r * padded + a] = <float>terms[r]
            fields[TERMS * padded + a] = <float>(brownian * x)
            fields[(TERMS + 1) * padded + a] = <float>(brownian * (x * x / 2 + 1.0 / 6))
            if self.taken < self.features.shape[1]:
                x = terms[0] + terms[NORMAL]
                self.features[a, self.taken] = <float>(sqrt(weight) * x)
        self.taken += 1
        if self.taken < self.modelled:
            halvings_loops[active_path()].extend(fields, weight, self.n, padded,
                                                 &self.matrix[0])

    cdef void deal(self, const double *values, int32_t *strata,
                   uint64_t key) noexcept nogil:
        """Deal the `strata` of a new coordinate, which have `values`, afresh."""
        cdef halving_t *now = &self.now
        cdef int32_t *order = &self.indices[5, 0]
        cdef int32_t *starts = &self.indices[6, 0]
        cdef int n = self.n, count, size, i, p
        self.stream.state = key
        self.tabulate_steps(values)
        for p in range(n):
            self.members[p], order[strata[p]] = p, p
        now.matrix, now.padded, now.order = &self.matrix[0], pad(n), order
        now.count, now.size, now.starts[0], self.labels[0] = 1, n, 0, 1
        while now.size > 1 and (n <= self.effort.group or self.taken >= self.modelled
                                or now.count < 4 or 2 * now.size > self.effort.group):
            self.halve()

        # Small intervals need no help from all the others. Each goes on with its mirror
        # image alone, on a copy of their block of the matrix, which fits the cache.
        count, size = now.count, now.size
        memcpy(starts, now.starts, count * sizeof(int32_t))
        for i in range(count // 2 if size > 1 else 0):
            self.finish_group(order, size, starts[i], starts[count - 1 - i], count + i,
                              2 * count - 1 - i)
        for p in range(n):
            strata[order[p]] = p

    cdef void tabulate_steps(self, const double *values) noexcept nogil:
        """Write a row for each interval's label, with its `step` and then its `rough`.

        The whole axis has the label 1, and interval k's halves have 2 k and 2 k + 1.
        """
        cdef int32_t *starts = &self.indices[6, 0]  # by label, over two rows
        cdef int count = 1, size = self.n, half, low, high, k, r
        cdef double gain
        for k in range(self.n):
            evaluate(self.scales, values[k], &self.sums[k + 1, 0])
            for r in range(TERMS):
                self.sums[k + 1, r] += self.sums[k, r]
        starts[1] = 0
        while size > 1:
            half = size // 2
            for k in range(count, 2 * count):
                low = starts[2 * k] = starts[k]
                high = starts[2 * k + 1] = low + size - half
                for r in range(TERMS):
                    gain = self.sums[high + half, r] - self.sums[high, r]
                    gain -= self.sums[low + half, r] - self.sums[low, r]
                    self.steps[k, r] = <float>(gain / (2 * half))
                gain = self.roughness * (1.5 * size - 2 * half) / self.n
                self.steps[k, TERMS] = <float>gain
            count, size = 2 * count, half

    cdef void finish_group(self, int32_t *order, int size, int low, int high,
                           int lower_label, int upper_label) noexcept nogil:
        """Deal out the two intervals of `size` strata from `low` and from `high`."""
        cdef halving_t *now = &self.now
        cdef int32_t *members = self.members
        cdef int padded = pad(2 * size), a, b
        cdef const float *row
        cdef float *out
        memcpy(members, order + low, size * sizeof(int32_t))
        memcpy(members + size, order + high, size * sizeof(int32_t))
        now.matrix, now.padded, now.order = &self.block[0], padded, &self.indices[7, 0]
        for a in range(2 * size):
            now.order[a] = a
            row, out = &self.matrix[members[a] * pad(self.n)], &self.block[a * padded]
            memset(out + padded - LANES, 0, LANES * sizeof(float))
            for b in range(2 * size):
                out[b] = row[members[b]]
        now.count, now.size, now.starts[0], now.starts[1] = 2, size, 0, size
        self.labels[0], self.labels[1] = lower_label, upper_label
        while now.size > 1:
            self.halve()
        for a in range(size):
            order[low + a] = members[now.order[a]]
            order[high + a] = members[now.order[size + a]]

    cdef void halve(self) noexcept nogil:
        """Halve each interval. The middle of an odd one goes to a random point."""
        cdef halving_t *now = &self.now
        cdef int half = now.size // 2, i, p
        cdef int32_t *points
        for i in range(now.count if now.size % 2 else 0):
            points, p = now.order + now.starts[i], below(&self.stream.state, now.size)
            points[p], points[half] = points[half], points[p]
        if self.taken < self.modelled:
            self.walk()
            self.descend()
        elif now.count <= self.effort.linear_intervals:
            self.walk()
            self.balance_means()
        self.split()

    cdef void walk(self) noexcept nogil:
        """Sign pairs by the triplet walk, with `effort.tied` pairs to a step.

        The points at the same place of an interval's two halves are a pair.
        """
        cdef halving_t *now = &self.now
        cdef int half = now.size // 2, gap = now.size - half, tied = self.effort.tied
        if not tied:
            return
        cdef int count = (half * now.count + tied - 1) // tied, sign = 1, i, p, k, r
        cdef double walks[WALKED][3]
        cdef double entries[WALKED]
        cdef int64_t axes[WALKED]
        cdef double largest = 1e-300
        cdef const float *lower
        cdef const float *upper
        cdef float *vector
        cdef int32_t *points
        cdef float gain

        memset(&self.vectors[0, 0], 0, count * WALKED * sizeof(float))
        vector, k = &self.vectors[0, 0], 0
        for i in range(now.count):
            points, gain = now.order + now.starts[i], self.steps[self.labels[i], 0]
            for p in range(half):
                lower = &self.features[self.members[points[p]], 0]
                upper = &self.features[self.members[points[gap + p]], 0]
                for r in range(WALKED):
                    vector[r] += gain * (upper[r] - lower[r])
                k += 1
                if k == tied:
                    vector, k = vector + WALKED, 0
        for k in range(count):
            largest = max(largest, squared_length(&self.vectors[k, 0]))

        cdef double scale = 1 / sqrt(largest)
        cdef int columns = min(self.taken, <int>WALKED)
        for r in range(columns):
            start_walks(self.stream, walks[r])
            axes[r] = r
        vector, k = &self.vectors[0, 0], 0
        for i in range(now.count):
            points = now.order + now.starts[i]
            for p in range(half):
                if k == 0:
                    for r in range(columns):
                        entries[r] = vector[r]
                    sign = step_sparse(walks[0], axes, entries, columns, scale,
                                       self.stream)
                    vector, k = vector + WALKED, tied
                k -= 1
                if sign < 0:
                    points[p], points[gap + p] = points[gap + p], points[p]

    cdef void descend(self) noexcept nogil:
        """Trade points between the halves of each interval, to lower the energy."""
        cdef const halvings_loops_t *loops = halvings_loops[active_path()]
        cdef halving_t *now = &self.now
        cdef int half = now.size // 2, gap = now.size - half, padded = now.padded
        cdef int warm = self.effort.warm if now.size >= self.effort.warm_size else 0
        cdef int i, p, r, a, turn
        cdef float *rows = &self.fields[0]  # of each point's step
        cdef float *coupling
        cdef const float *gains
        cdef const int32_t *points
        cdef float scale = 0, energy, slack, change = 0, before

        memset(rows, 0, TERMS * padded * sizeof(float))
        memset(now.half, -1, padded * sizeof(int32_t))
        for i in range(now.count):
            points, gains = now.order + now.starts[i], &self.steps[self.labels[i], 0]
            for p in range(now.size):
                if p < half or p >= gap:
                    a = points[p]
                    now.place[a], now.half[a] = now.starts[i] + p, 2 * i + (p >= gap)
                    for r in range(TERMS):
                        rows[r * padded + a] = gains[r]
        for i in range(now.count):
            points, gains = now.order + now.starts[i], &self.steps[self.labels[i], 0]
            coupling = now.coupling + i * padded
            loops.combine(rows, gains, padded, coupling)
            for p in range(now.size):
                coupling[points[p]] += gains[TERMS]
            scale += coupling[points[0]] * now.size

        energy = loops.start(now)
        for turn in range(warm + self.effort.cold):
            slack = self.effort.heat * energy / scale
            slack = slack * (warm - turn) / warm if turn < warm else 0
            before = change
            change = loops.sweep(now, turn % 2, slack, self.effort.bar,
                                 <uint32_t>next_bits(&self.stream.state))
            energy += change
            if turn > warm and before + change >= -self.effort.tolerance * energy:
                break

    cdef void balance_means(self) noexcept nogil:
        """Let pairs trade places, to balance the earlier coordinates' linear terms."""
        cdef const halvings_loops_t *loops = halvings_loops[active_path()]
        cdef halving_t *now = &self.now
        cdef int half = now.size // 2, gap = now.size - half
        cdef int turn, part, count, label, i, p
        cdef int width = self.features.shape[1]
        cdef const float *rows = &self.features[0, 0]
        cdef float *total = &self.total[0]
        cdef int32_t *low
        cdef int32_t *up
        cdef float gain
        memset(total, 0, width * sizeof(float))
        for turn in range(1 + self.effort.linear):
            # The intervals take turns. If the first cancelled all the others, the error
            # would only move to the new coordinate's square.
            for part in range((half + TURN - 1) // TURN):
                p = part * TURN
                count = min(<int>TURN, half - p)
                for i in range(now.count):
                    low, label = now.order + now.starts[i] + p, self.labels[i]
                    up = low + gap
                    gain = self.steps[label, 0] + self.steps[label, NORMAL]
                    if turn:
                        loops.trade_pairs(rows, width, low, up, count, gain, total)
                    else:
                        loops.add_pairs(rows, width, low, up, count, gain, total)

    cdef void split(self) noexcept nogil:
        """Let one coin exchange all intervals' halves, and make them intervals."""
        cdef halving_t *now = &self.now
        cdef int half = now.size // 2, gap = now.size - half, i, p, first, label
        cdef bint mirrored = next_sign(&self.stream.state) < 0
        for i in range(now.count - 1, -1, -1):
            first, label = now.starts[i], self.labels[i]
            now.starts[2 * i], now.starts[2 * i + 1] = first, first + gap
            self.labels[2 * i], self.labels[2 * i + 1] = 2 * label, 2 * label + 1
            for p in range(first, first + half * mirrored):
                now.order[p], now.order[p + gap] = now.order[p + gap], now.order[p]
        now.count, now.size = 2 * now.count, half


cdef inline double squared_length(const float *vector) noexcept nogil:
    cdef double total = 0
    cdef int r
    for r in range(WALKED):
        total += <double>vector[r] * vector[r]
    return total
