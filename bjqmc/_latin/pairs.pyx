"""Signs for the pairs of one halving, from the shared walk and descent.

A pair's vector holds, for some polynomials of the earlier coordinates and each of this
one, what their product gains from the pair's lower point to its upper point.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

from .._halving.balance cimport Balancer
from .._halving.terms cimport Terms
from .._core.rng cimport next_bits
from .intervals cimport DEGREES, Intervals


cdef enum:
    BATCH = 32  # pairs that are signed together


@cython.final
cdef class PairSigner:
    """Balances the `terms` of `points`, which holds the earlier coordinates."""

    cdef Terms terms
    cdef const float[:, ::1] points
    cdef Balancer balancer
    cdef float[::1] scratch, values, carry
    cdef float[:, ::1] vectors

    def __init__(self, const float[:, ::1] points, Terms terms):
        self.points, self.terms = points, terms
        self.balancer = Balancer(BATCH, DEGREES * terms.size)
        self.scratch = np.empty(terms.scratch_size, np.float32)
        self.values = np.empty(2 * BATCH * terms.size, np.float32)
        self.carry = np.empty(DEGREES * terms.size, np.float32)
        self.vectors = np.empty((BATCH, DEGREES * terms.size), np.float32)

    cdef void sign_batch(self, Intervals axis, int first, int count,
                         float effort) noexcept nogil:
        """Sign `count` pairs from number `first` on."""
        cdef int half = axis.size // 2, size = self.terms.size, p, r, k
        cdef int32_t *places[2 * BATCH]
        cdef int64_t rows[2 * BATCH]
        cdef float signs[BATCH]
        cdef float step[DEGREES]
        cdef const float *lower
        cdef float *vector

        for p in range(2 * count):
            k = first + p // 2
            places[p] = axis.place(k // half, k % half + p % 2 * half)
            rows[p] = places[p][0]
        self.terms.evaluate(self.points, rows, 2 * count, &self.scratch[0],
                            &self.values[0])
        for p in range(count):
            if p == 0 or (first + p) % half == 0:
                axis.step((first + p) // half, step)
            lower, vector = &self.values[2 * p * size], &self.vectors[p, 0]
            signs[p] = 0
            for r in range(DEGREES):
                for k in range(size):
                    vector[r * size + k] = step[r] * (lower[size + k] - lower[k])
        self.balancer.sign_coupled(&self.vectors[0, 0], count, NULL, signs,
                                   &self.carry[0], effort)
        for p in range(count):
            if signs[p] < 0:
                places[2 * p][0], places[2 * p + 1][0] = rows[2 * p + 1], rows[2 * p]

    def sign(self, Intervals axis, float effort):
        """Choose which point of each pair goes to the lower half.

        The points at the same place of an interval's two halves are a pair. After the
        walk, descent takes `effort` steps for each pair.
        """
        cdef int total = axis.size // 2 * axis.count, first = 0
        with nogil:
            self.carry[:] = 0
            self.balancer.stream.state = next_bits(&axis.state)
            self.balancer.restart(self.carry.shape[0], self.carry.shape[0])
            while first < total:
                self.sign_batch(axis, first, min(<int>BATCH, total - first), effort)
                first += BATCH
