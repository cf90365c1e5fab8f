"""The loops of the search for a lattice, which works on frequencies.

With the strides z, a lattice of n points integrates the wave of the integer frequencies
h exactly, unless h . z is a multiple of n. Then it gets that wave entirely wrong.
"""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t

from .._core.normal cimport portable_exp, portable_log


cdef enum:
    BLOCK = 1024  # entries that stay in the cache
    MAX_OTHERS = 4


cdef int gcd(int a, int b) noexcept nogil:
    while b:
        a, b = b, a % b
    return a


cdef struct equation_t:  # factor * stride + total is a multiple of n
    int n, divisor, period
    int64_t inverse  # -factor * inverse leaves `divisor`, and it is prime to n


cdef equation_t equation(int factor, int n) noexcept nogil:
    """Prepare to solve for the stride, by Euclid's algorithm."""
    cdef int a = factor, b = n, x = 1, y = 0
    while b:
        a, b, x, y = b, a % b, y, x - a // b * y
    x = (n // a - x) % (n // a)
    while gcd(x, n) > 1:
        x += n // a
    return equation_t(n, a, n // a, x)


cdef inline void penalise(float *penalties, const equation_t *wave, int64_t scaled,
                          float amount) noexcept nogil:
    """Add `amount` for each stride that solves the equation for total * inverse."""
    cdef int rest = scaled % wave.n, stride = rest // wave.divisor
    if wave.divisor == 1:
        penalties[rest] += amount
    elif stride * wave.divisor == rest:
        while stride < wave.n:
            penalties[stride] += amount
            stride += wave.period


@cython.final
cdef class Spectrum:
    """For each remainder r, the variance of the model's waves with h . z = r.

    It covers the coordinates so far. As r and n - r have the same, half are kept.
    """

    cdef int n
    cdef double square, fourth
    cdef float[::1] table

    def __init__(self, int n, double roughness):
        """The share `roughness` falls as 1 / h**2, and the rest as 1 / h**4."""
        self.n = n
        self.square = 0.3039635509270133 * roughness  # 3 / pi**2
        self.fourth = 0.4619692014583597 * (1 - roughness)  # 45 / pi**4
        self.table = np.zeros(n // 2 + 1, np.float32)
        self.table[0] = 1

    cdef inline double variance(self, double h) noexcept nogil:
        return (self.square + self.fourth / (h * h)) / (h * h)

    def add_errors(self, const int64_t[::1] strides, int low, int high,
                   double[::1] errors):
        """Add what each stride would get wrong, at its frequencies `low` to `high`."""
        cdef const float *table = &self.table[0]
        cdef float[::1] variances = np.empty(high - low, np.float32)
        cdef int n = self.n, k, h, r, stride
        cdef float total
        with nogil:
            for h in range(low, high):
                variances[h - low] = <float>self.variance(h)
            for k in range(strides.shape[0]):
                stride, r, total = strides[k], strides[k] * low % n, 0
                for h in range(high - low):
                    total += variances[h] * table[min(r, n - r)]
                    r += stride - n
                    r += n & -(r < 0)
                errors[k] += total

    def extend(self, int stride, double weight):
        """Take in a coordinate, whose waves have the variance `weight` in all.

        That is a convolution along the multiples of the stride. The variance is taken
        as constant over ever wider bands, so that running sums give it in O(n log n).
        """
        cdef int n = self.n, cycles = gcd(stride, n), period = n // cycles
        cdef int reach = period // 2, cycle, count, first, size, t, r, low, high
        cdef double[::1] memory = np.empty(period + 2 * reach + 2)
        cdef double *sums = &memory[reach]  # of the entries before number t
        cdef float *table = &self.table[0]
        cdef double added[BLOCK]
        cdef double level, inner
        with nogil:
            for cycle in range(cycles // 2 + 1):
                count = period if cycle else reach + 1  # the rest are mirror images
                r, level = (cycle + <int64_t>(period - reach) * stride) % n, 0
                for t in range(-reach, count + reach + 1):
                    sums[t] = level
                    level += table[min(r, n - r)]
                    r += stride - n
                    r += n & -(r < 0)
                r, first = cycle, 0
                while first < count:
                    size = min(<int>BLOCK, count - first)
                    for t in range(size):
                        added[t] = 0
                    high, inner = reach, 0
                    while high >= 0:  # nested windows, from the widest
                        low = min(high, high // 2 + 1 + (high < 8))
                        level = self.variance(sqrt(<double>low * high)) if high else 0
                        add_window(sums + first, size, high, level - inner, added)
                        high, inner = low - 1, level
                    for t in range(size):
                        if 2 * cycle < cycles or 2 * r <= n:  # else its mirror does it
                            table[min(r, n - r)] += <float>(weight * added[t])
                        r += stride - n
                        r += n & -(r < 0)
                    first += size


cdef inline void add_window(const double *sums, int size, int radius, double factor,
                            double *out) noexcept nogil:
    cdef int t
    for t in range(size):
        out[t] += factor * (sums[t + radius + 1] - sums[t - radius])


def bar_waves(float[::1] penalties, int stride, const int64_t[:, ::1] waves):
    """Penalise the strides that would get one of `waves` wrong, together with `stride`.

    A row (a, b) means the frequency a in the new coordinate, and b or -b in the old.
    """
    cdef int n = penalties.shape[0], k
    cdef int64_t total
    cdef equation_t wave
    for k in range(waves.shape[0]):
        wave, total = equation(waves[k, 0], n), waves[k, 1] * stride % n
        penalise(&penalties[0], &wave, total * wave.inverse, 1)
        penalise(&penalties[0], &wave, (n - total) * wave.inverse, 1)


cdef struct line_t:
    float *penalties
    equation_t wave
    const int64_t *sums  # rows of `others` strides, each times the wave's inverse
    int count, others
    int frequencies[MAX_OTHERS]
    double centres[2]  # the line's frequency on each side of the fold
    double height, width, blur


cdef void follow_line(line_t *line, int taken, double offsets,
                      double squares) noexcept nogil:
    """Try each way to add to the `taken` frequencies, and stay near the line.

    `offsets` and `squares` add up how far from it they are.
    """
    cdef int reach = <int>(line.blur * sqrt(2 * line.width)) + 1, side, h, middle
    cdef double offset, linear, square, distance
    for side in range(2):
        middle = <int>line.centres[side]
        for h in range(max(1, middle - reach + 1), middle + reach + 1):
            offset = (h - line.centres[side]) / line.blur
            linear, square = offsets + offset, squares + offset * offset
            distance = square - linear * linear / (taken + 2)  # squared
            line.frequencies[taken] = -h if side else h
            if distance > line.width:
                continue
            if taken + 1 < line.others:
                follow_line(line, taken + 1, linear, square)
            else:
                penalise_all(line, <float>(line.height / (1 + distance)))


cdef inline void penalise_all(const line_t *line, float amount) noexcept nogil:
    cdef int64_t scaled
    cdef int k, j
    for k in range(line.count):
        scaled = <int64_t>line.wave.n << 32  # keeps it positive
        for j in range(line.others):
            scaled += line.frequencies[j] * line.sums[k * line.others + j]
        penalise(line.penalties, &line.wave, scaled, amount)


def penalise_sums(float[::1] penalties, const int64_t[:, ::1] sums, double height,
                  double tilt, double bend, double least, double width):
    """Add each stride's squared error on thresholds of sums.

    Each is of the new coordinate and those whose strides are a row of `sums`. Its waves
    lie near the line k (1, ..., 1), with a sign for each side of the fold, and their
    variance falls only as 1 / k**2. The fold stretches its two sides by 1 + `tilt` and
    1 - `tilt`, which turns that line. It also bends the threshold, which spreads each
    wave over 1 + `bend` k frequencies along each axis. Waves are left out if they cost
    under `least`, or lie over `width` from the line. constants.py explains `height`.
    """
    cdef int n = penalties.shape[0], size = sums.shape[1] + 1, h, side, i, j
    cdef double scale = height * n * portable_exp(portable_log(n) / size), k, level
    cdef int64_t[:, ::1] scaled = np.empty_like(sums)
    cdef line_t line
    if not 1 < size <= MAX_OTHERS + 1:
        raise ValueError(f"A sum must have 2 to {MAX_OTHERS + 1} terms, not {size}")
    line.penalties, line.sums = &penalties[0], &scaled[0, 0]
    line.count, line.others = sums.shape[0], size - 1
    with nogil:
        for h in range(1, n // 2 + 1):
            line.blur, level = 1 + bend * h, scale
            for _ in range(line.others):
                level /= line.blur
            if level < least * h * h:
                break
            if size > 2 or 4 * h > n // h:  # or there would be too many waves to avoid
                line.blur = 1
            line.wave = equation(h, n)
            for i in range(line.count):
                for j in range(line.others):
                    scaled[i, j] = sums[i, j] * line.wave.inverse % n
            for side in range(-1, 2, 2):
                k = h * (1 + side * tilt)
                line.centres[0], line.centres[1] = h, k / (1 - side * tilt)
                line.height = level / (k * k)
                line.width = min(width, line.height / least - 1)
                if line.width >= 0:
                    follow_line(&line, 0, 0, 0)


def fold_circle(int n, double skew):
    """Return the stratum of each place on a circle, which rises and then falls again.

    At x, the rising side has the share 1/2 + 4 x (1 - x) skew.
    """
    result = np.empty(n, np.int32)
    cdef int32_t[::1] strata = result
    cdef int rising = 0, falling = n, stratum
    cdef double owed = 0.25, x
    with nogil:
        for stratum in range(n):
            x = (stratum + 0.5) / n
            owed += 0.5 + 4 * x * (1 - x) * skew
            if owed >= 0.5:
                strata[rising] = stratum
                rising, owed = rising + 1, owed - 1
            else:
                falling -= 1
                strata[falling] = stratum
    return result
