"""One coordinate of a Latin hypercube, while its strata are being dealt out."""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, uint64_t

from .._core.rng cimport below, next_sign


cdef void primitives(double x, double *out) noexcept nogil:
    """Integrate the Legendre polynomials of degrees 1 to 4 from -1 to `x`."""
    cdef double square = x * x, edge = square - 1
    out[0] = edge / 2
    out[1] = edge * x / 2
    out[2] = edge * (5 * square - 1) / 8
    out[3] = edge * x * (7 * square - 3) / 8


@cython.final
cdef class Intervals:
    """The strata that are still open to each point.

    They form `count` intervals of `size` strata each, and a point whose position in
    `order` is in an interval will get one of that interval's strata. A halving calls
    `set_aside`, reorders the points within the intervals, and calls `split`.

    `order` is changed in place. `variances` are those of the model's Legendre
    polynomials of degrees 1 to 4.
    """

    def __init__(self, int32_t[::1] order, variances, uint64_t key):
        self.order = order
        self.n = self.size = order.shape[0]
        self.count = 1
        self.starts = np.zeros(self.n, np.int32)
        self.state = key
        for k in range(DEGREES):
            self.scales[k] = sqrt((2 * k + 3) * variances[k])

    cdef int32_t *place(self, int interval, int p) noexcept nogil:
        """Find an interval's point number `p`, not counting one that is set aside."""
        cdef bint past_middle = self.size % 2 and p >= self.size // 2
        return &self.order[self.starts[interval] + p + past_middle]

    cdef void mean(self, double low, double high, double *out) noexcept nogil:
        """Average the model's polynomials over the strata from `low` up to `high`."""
        cdef double left[DEGREES]
        cdef int k
        primitives(2 * low / self.n - 1, left)
        primitives(2 * high / self.n - 1, out)
        for k in range(DEGREES):
            out[k] = (out[k] - left[k]) * self.scales[k] * self.n / (2 * (high - low))

    cdef void step(self, int interval, float *out) noexcept nogil:
        """Find half of what the polynomials gain from the lower half to the upper."""
        cdef double lower[DEGREES]
        cdef double upper[DEGREES]
        cdef int first = self.starts[interval], half = self.size // 2, k
        self.mean(first, first + half, lower)
        self.mean(first + self.size - half, first + self.size, upper)
        for k in range(DEGREES):
            out[k] = <float>((upper[k] - lower[k]) / 2)

    def set_aside(self):
        """Give the middle stratum of each odd interval to a point drawn at random."""
        cdef int half = self.size // 2, i, p
        cdef int32_t *points
        if self.size % 2 == 0:
            return
        with nogil:
            for i in range(self.count):
                points = &self.order[self.starts[i]]
                p = below(&self.state, self.size)
                points[p], points[half] = points[half], points[p]

    def split(self):
        """Let one coin exchange all intervals' halves, and make them intervals."""
        cdef int half = self.size // 2, gap = self.size - half, i, p, first
        cdef int32_t *order = &self.order[0]
        cdef bint mirrored = next_sign(&self.state) < 0
        with nogil:
            for i in range(self.count - 1, -1, -1):
                first = self.starts[i]
                self.starts[2 * i], self.starts[2 * i + 1] = first, first + gap
                for p in range(first, first + half * mirrored):
                    order[p], order[p + gap] = order[p + gap], order[p]
        self.count *= 2
        self.size = half
