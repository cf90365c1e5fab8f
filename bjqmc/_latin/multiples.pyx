"""The loops of a lattice, whose point i has the coordinate i * stride / n, modulo 1."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, uint64_t

from .._core.cpu cimport LANES, active_path, pad
from .._core.rng cimport below


cdef extern from "multiples_loops.h" nogil:
    ctypedef struct multiples_loops_t:
        void (*score)(const double *products, int count, int32_t n,
                      const int32_t *strides, double linear, double square,
                      double *out) noexcept nogil

    const multiples_loops_t *const *multiples_loops


cdef int gcd(int a, int b) noexcept nogil:
    while b:
        a, b = b, a % b
    return a


def draw_strides(int n, int count, int max_divisor, uint64_t key):
    """Return random strides whose common divisor with `n` is at most `max_divisor`."""
    result = np.empty(count, np.int32)
    cdef int32_t[::1] strides = result
    cdef int k = 0
    while k < count:
        strides[k] = 1 + below(&key, n - 1)
        k += gcd(strides[k], n) <= max_divisor
    return result


@cython.final
cdef class LatticeError:
    """The model's mean squared error for a folded lattice of `n` points.

    It is the mean, over the points, of a product with one factor for each coordinate.
    At x, with t = x (1 - x), the factor is 1 + weight * (1 + linear t + square t**2).
    Points i and n - i have the same product, so half are kept.
    """

    cdef int n
    cdef double linear, square  # for t in units of 1 / n**2
    cdef double[::1] products  # each less 1

    def __init__(self, int n, double roughness):
        """`roughness` is the share of the variance that is in the Brownian part."""
        cdef double unit = 1 / (<double>n * n)
        self.n = n
        self.linear = -6 * roughness * unit
        self.square = -30 * (1 - roughness) * unit * unit
        self.products = np.zeros(n // 2 + 1)

    cdef double term(self, double multiple) noexcept nogil:
        cdef double t = multiple * (self.n - multiple)
        return t * (self.linear + self.square * t)

    def extend(self, int stride, double weight):
        """Take in a coordinate, whose terms have the variance `weight`."""
        cdef int multiple = 0, i
        with nogil:
            for i in range(self.products.shape[0]):
                self.products[i] += (
                    weight * (1 + self.term(multiple)) * (1 + self.products[i])
                )
                multiple = (multiple + stride) % self.n

    def scores(self, candidates):
        """Return numbers that rise with the error that each stride would add."""
        cdef const int32_t[::1] strides = np.resize(candidates, pad(len(candidates)))
        result = np.empty(strides.shape[0])
        cdef double[::1] out = result
        cdef int n = self.n, group, k
        # Point n / 2 is its own mirror image, so it counts half.
        cdef double middle = self.term(n / 2.0) * self.products[n // 2] / 2
        with nogil:
            for group in range(strides.shape[0] // LANES):
                multiples_loops[active_path()].score(
                    &self.products[0], (n + 1) // 2, n, &strides[LANES * group],
                    self.linear, self.square, &out[LANES * group],
                )
            for k in range(strides.shape[0]):
                out[k] += middle if strides[k] % 2 and n % 2 == 0 else 0
        return result[:len(candidates)]


def folded_order(const int32_t[::1] rows, int stride, uint64_t key):
    """Return `rows` in the order of their coordinate, shifted at random and folded.

    Point i is `rows[i]`. Its multiple of `stride` is doubled and shifted on a circle
    of 2 n places, and the second half of the circle is laid back over the first. If the
    stride shares a divisor with n, points with equal multiples become neighbours.
    """
    cdef int n = rows.shape[0], period = n // gcd(stride, n), i
    cdef int place = below(&key, 2 * n)
    result = np.empty(n, np.int32)
    cdef int32_t[::1] order = result
    with nogil:
        for i in range(n):
            order[min(place, 2 * n - 1 - place)] = rows[i]
            place = (place + 2 * stride + 2 * ((i + 1) % period == 0)) % (2 * n)
    return result
