"""The polynomials in the model of an integrand, along one coordinate.

First come Legendre's in x, of degrees 1 to 4, for functions on the cube. Then come
Hermite's in the normal quantile of x, of degrees 1 to 3, for functions that stretch the
tails. All are orthonormal, before they are multiplied by `scales`.
"""

from libc.math cimport sqrt

from .._core.normal cimport normal_quantile, portable_exp


cdef enum:
    TERMS = 7
    NORMAL = 4  # the first of Hermite's, which is the quantile itself


cdef inline void set_scales(variances, double *scales):
    """Give the terms these variances."""
    for r, square in enumerate([3, 5, 7, 9, 1, 1 / 2.0, 1 / 6.0]):
        scales[r] = sqrt(square * variances[r])


cdef inline void evaluate(const double *scales, double x, double *out) noexcept nogil:
    cdef double y = 2 * x - 1, z = normal_quantile(x)
    cdef int r
    out[0], out[1], out[2] = y, 1.5 * y * y - 0.5, y * (2.5 * y * y - 1.5)
    out[3] = y * y * (4.375 * y * y - 3.75) + 0.375
    out[4], out[5], out[6] = z, z * z - 1, z * (z * z - 3)
    for r in range(TERMS):
        out[r] *= scales[r]


cdef inline void integrate(const double *scales, double x, double *out) noexcept nogil:
    """Integrate the terms from 0 to `x`."""
    cdef double y = 2 * x - 1, edge = y * y - 1, z = 0, density = 0
    cdef int r
    if 0 < x < 1:
        z = normal_quantile(x)
        density = 0.3989422804014327 * portable_exp(-z * z / 2)
    out[0], out[1], out[2] = edge / 4, edge * y / 4, edge * (5 * y * y - 1) / 16
    out[3] = edge * y * (7 * y * y - 3) / 16
    out[4], out[5], out[6] = -density, -z * density, (1 - z * z) * density
    for r in range(TERMS):
        out[r] *= scales[r]
