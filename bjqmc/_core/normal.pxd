"""The logarithm, the exponential and the normal quantile, alike on every platform.

The C library's last bits differ between systems and between CPUs. These use only
operations whose results IEEE 754 fixes.
"""

from libc.math cimport frexp, ldexp, sqrt


cdef inline double portable_log(double x) noexcept nogil:
    """Return the logarithm of a positive `x`, by the series of 2 artanh(s)."""
    cdef int power, k
    cdef double fraction = frexp(x, &power), total = 0, s
    if fraction < 0.7071067811865476:
        fraction, power = 2 * fraction, power - 1
    s = (fraction - 1) / (fraction + 1)
    for k in range(19, 0, -2):
        total = total * (s * s) + 2.0 / k
    return power * 0.6931471805599453 + s * total


cdef inline double portable_exp(double x) noexcept nogil:
    """Return exp(x) for |x| < 700, as a power of two times a Taylor polynomial."""
    cdef int power = <int>(x * 1.4426950408889634 + (0.5 if x > 0 else -0.5)), k
    cdef double rest = x - power * 0.6931471805599453, total = 1
    for k in range(12, 0, -1):
        total = 1 + total * (rest * (1.0 / k))
    return ldexp(total, power)


cdef inline double normal_quantile(double p) noexcept nogil:
    """Invert the normal CDF at 0 < p < 1, with a relative error under 1.2e-9.

    The coefficients of the two rational functions are Peter Acklam's.
    """
    cdef double tail = min(p, 1 - p), centre = p - 0.5, t = centre * centre, top, bottom
    if tail >= 0.02425:
        top = (-39.69683028665376 * t + 220.9460984245205) * t - 275.9285104469687
        top = ((top * t + 138.357751867269) * t - 30.66479806614716) * t
        bottom = (-54.47609879822406 * t + 161.5858368580409) * t - 155.6989798598866
        bottom = ((bottom * t + 66.80131188771972) * t - 13.28068155288572) * t
        return centre * (top + 2.506628277459239) / (bottom + 1)
    t = sqrt(-2 * portable_log(tail))
    top = (-0.007784894002430293 * t - 0.3223964580411365) * t - 2.400758277161838
    top = ((top * t - 2.549732539343734) * t + 4.374664141464968) * t
    bottom = (0.007784695709041462 * t + 0.3224671290700398) * t + 2.445134137142996
    bottom = (bottom * t + 3.754408661907416) * t
    return (1 if centre < 0 else -1) * (top + 2.938163982698783) / (bottom + 1)
