"""The halving of the default sequence, which cancels the errors of its tails.

Under an inverse CDF, the outermost point's place in its interval outweighs all others.
So, digit by digit, its neighbours are moved the other way. A coordinate is symmetric,
so the lower tail's flips serve the upper one too. words.h describes their table.
"""

import numpy as np

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memset

from .._core.cpu cimport LANES
from .._core.normal cimport portable_log
from .._core.rng cimport subkey
from .._halving.balance cimport Balancer
from .digits cimport CELLS, FLIPPED, digit_bit

cdef enum:
    INTERVALS = 64  # 2**FLIPPED
    PREFIXES = 4  # digit k is signed for the first 2**k, 2**(k - 1), ... points
    BANDS = 4  # of intervals; all but the last are outer ones
    BUNDLES = 16  # BANDS * PREFIXES, which is LANES

# The lowest intervals of one depth, before any flips, and the first point in each.
cdef struct tail_t:
    int depth, count
    uint64_t words[INTERVALS]  # before the shift
    int arrivals[INTERVALS]  # the least m for which it is among the first 2**m points

# What is signed at one depth. A vector has the tail's sum for each prefix, then x's.
cdef struct problem_t:
    int count
    int bundles[INTERVALS]  # of each interval; those from BUNDLES on are never flipped
    int rows[BUNDLES]  # of each bundle in `vectors`, or -1 if it is empty
    float vectors[BUNDLES][LANES]
    float rest[LANES]  # what the signed sum of the vectors should cancel


def deepest(int m):
    """Return the last digit that the halving can flip in the first 2**m points."""
    return m + PREFIXES - 1


def halve(const uint64_t[:, ::1] matrix, const uint64_t[::1] shifts, int first,
          int last, int width, float cube, float effort, uint64_t key):
    """Return the flips of the digits `first` to `last`, for each coordinate.

    They lie within 2**-width of each end, and `width` is from 4 to `first`. `cube`
    weighs the change in the sum of x. A larger `last` only adds flips.
    """
    found = np.zeros((matrix.shape[0], last, CELLS), np.uint8)
    cdef uint8_t[:, :, ::1] flips = found
    cdef Balancer balancer = Balancer(BUNDLES, LANES)
    cdef float steps[INTERVALS]
    cdef float signs[BUNDLES]
    cdef tail_t tail
    cdef problem_t problem
    cdef int j

    with nogil:
        write_steps(steps)
        for j in range(matrix.shape[0]):
            balancer.stream.state = subkey(key, j)
            balancer.restart(LANES, LANES)
            tail.depth, tail.count, tail.words[0], tail.arrivals[0] = 0, 1, 0, 0
            while tail.depth < last:
                deepen(&tail, matrix[j, tail.depth], shifts[j], width)
                if tail.depth < first:
                    continue
                # The next digit's coin of the shift is the mirror. The signs must not
                # depend on it: that is what makes every point uniform.
                pose(&tail, steps, cube, &problem)
                if not problem.count:
                    continue
                memset(signs, 0, sizeof(signs))
                balancer.sign_coupled(problem.vectors[0], problem.count, NULL, signs,
                                      problem.rest, effort)
                write_flips(&tail, &problem, signs, &flips[j, 0, 0])
    return found


cdef void write_steps(float *steps) noexcept nogil:
    """Write what the next digit does to log x in each interval, at any depth.

    That is how the square of a normal quantile grows, and a Gumbel or gamma quantile.
    """
    cdef double low = 0, middle, high
    cdef int v
    for v in range(INTERVALS):
        middle, high = (v + 0.5) * portable_log(v + 0.5), (v + 1) * portable_log(v + 1)
        steps[v] = <float>(2 * (low - 2 * middle + high))
        low = high


cdef void deepen(tail_t *tail, uint64_t change, uint64_t shift,
                 int width) noexcept nogil:
    """Cut each interval in two. A new point's word is the old one's plus `change`."""
    cdef uint64_t word
    cdef int digit = tail.depth, v, side, arrival
    tail.depth += 1
    tail.count = min(2 * tail.count, INTERVALS) if tail.depth > width else 1
    for v in range((tail.count - 1) // 2, -1, -1):
        word, arrival = tail.words[v], tail.arrivals[v]
        side = (word ^ shift) & digit_bit(digit) != 0
        tail.words[2 * v + side], tail.words[2 * v + 1 - side] = word, word ^ change
        tail.arrivals[2 * v + side] = arrival
        tail.arrivals[2 * v + 1 - side] = digit + 1


cdef void pose(const tail_t *tail, const float *steps, float cube,
               problem_t *problem) noexcept nogil:
    """Bundle the intervals that may flip, by their band and their first point's age.

    Outer ones may flip if that point leans the same way as the outermost, so as to
    cancel it. Inner ones may if it leans the other way, so as to restore the sum of x,
    on which smooth integrands depend. Points older than all PREFIXES stay, so that a
    short draw needs few digits.
    """
    # Bands widen as the steps shrink. Finer ones gain little, and take longer to sign.
    cdef int inner = tail.count * 5 // 8, v, band, age, against, bundle, prefix
    cdef float totals[BUNDLES + PREFIXES + 1]
    cdef int sizes[BUNDLES + PREFIXES + 1]
    cdef float *vector
    cdef float moved
    memset(totals, 0, sizeof(totals))
    memset(sizes, 0, sizeof(sizes))
    for v in range(tail.count):
        band = (v >= 4) + (v >= min(16, inner)) + (v >= inner)
        age = min(tail.depth - tail.arrivals[v], PREFIXES)
        against = (tail.words[v] ^ tail.words[0]) & digit_bit(tail.depth) != 0
        if (against != (v >= inner)) | (age == PREFIXES) | (v == 0):
            band = BANDS
        bundle = band * PREFIXES + age
        problem.bundles[v] = bundle
        totals[bundle] += (1 - 2 * against) * steps[v]
        sizes[bundle] += 1 - 2 * against

    memset(problem.vectors, 0, sizeof(problem.vectors))
    memset(problem.rest, 0, sizeof(problem.rest))
    problem.count = 0
    for bundle in range(BUNDLES):
        problem.rows[bundle] = problem.count if sizes[bundle] else -1
        vector, moved = problem.vectors[problem.count], cube * sizes[bundle]
        for prefix in range(bundle % PREFIXES + 1):
            vector[prefix], vector[PREFIXES + prefix] = totals[bundle], moved
            problem.rest[PREFIXES + prefix] -= moved
            moved /= 2
        problem.count += sizes[bundle] != 0
    for prefix in range(PREFIXES):
        for age in range(prefix, PREFIXES + 1):
            problem.rest[prefix] += totals[BUNDLES + age]


cdef void write_flips(const tail_t *tail, const problem_t *problem, const float *signs,
                      uint8_t *flips) noexcept nogil:
    """Note in a coordinate's table which intervals flip their next digit."""
    cdef uint8_t by_bundle[BUNDLES + PREFIXES + 1]
    cdef uint8_t flipped[INTERVALS]
    cdef int bundle, v, spare, c
    memset(by_bundle, 0, sizeof(by_bundle))
    memset(flipped, 0, sizeof(flipped))
    for bundle in range(BUNDLES):
        if problem.rows[bundle] >= 0:
            by_bundle[bundle] = signs[problem.rows[bundle]] < 0
    for v in range(tail.count):
        flipped[v] = by_bundle[problem.bundles[v]]
    flips += (tail.depth - FLIPPED) * CELLS
    for spare in range(FLIPPED):  # an entry's digits that are finer than this one
        for c in range(CELLS):
            flips[spare * CELLS + c] ^= flipped[(CELLS + c) >> spare] << spare
