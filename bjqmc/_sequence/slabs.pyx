"""The halving of the default sequence, which signs the slabs of one digit.

A point's partner is the point with that digit flipped, and a slab keeps either all of
its points or all of their partners. words.h describes digits and slabs.
"""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memset

from .._halving.balance cimport Balancer
from .digits cimport (
    FLIPS,
    GROUP,
    GROUPS,
    MEMBERS,
    SHIFTS,
    SLAB_DIGITS,
    SLABS,
    digit_bit,
    parity,
)

cdef enum:
    SUMMED_DIGITS = 20  # as many as a float can use
    SUM_TERMS = 4
    POINTS = 128  # the halving looks at the first so many
    PREFIXES = 4  # they double up to POINTS
    FEATURES = 32  # SLABS + PREFIXES * SUM_TERMS, padded

# For each of the first points, the weighted sums over its coordinates of the
# orthonormal Legendre polynomials of degrees 1 and 2, averaged over unknown digits.
cdef struct sums_t:
    float linear[POINTS]
    float quadratic[POINTS]
    float variance  # of `linear`


def halve(uint64_t[:, ::1] table, const double[::1] weights, int first,
          const float[:, ::1] root_costs, tuple sum_weights, float effort,
          uint64_t key):
    """Set the flips of a coordinate for each row of `root_costs`, from `first` on.

    A slab's vector is its points' features less their partners'. The first SLABS
    features are Walsh functions: flipping slabs blends the digit's row with the other
    rows, and each has its cost. The rest are those of `write_features`, on the
    coordinates that have `weights`. Nothing is flipped unless the signs that the walk
    and the descent find are better.
    """
    cdef Balancer balancer = Balancer(SLABS, FEATURES)
    cdef float vectors[SLABS + 2][FEATURES]  # then a row of zeros, and their signed sum
    cdef float scales[SUM_TERMS]
    cdef int32_t pairs[SLABS][2]
    cdef int32_t digits[POINTS]
    cdef uint8_t slabs[POINTS]
    cdef sums_t sums, steps
    cdef Py_ssize_t d = table.shape[1]
    cdef int stop = first + root_costs.shape[0], depth, j, slab, k
    cdef uint64_t flips, mirror
    cdef double norm = 0

    balancer.stream.state = key
    for k in range(SUM_TERMS):
        scales[k] = <float>sqrt(sum_weights[k])
    for j in range(weights.shape[0]):
        norm += weights[j] * weights[j]
    norm = sqrt(norm)
    memset(&sums, 0, sizeof(sums))
    for j in range(weights.shape[0]):
        depth = SLAB_DIGITS if first <= j < stop else SUMMED_DIGITS
        read_digits(&table[0, j], d, table[SHIFTS, j], depth, digits)
        add_coordinate(digits, depth, <float>(weights[j] / norm), &sums)

    for j in range(first, stop):
        # The digit's bit of the shift is its mirror. Nothing may depend on it until
        # the digit is signed: that is what makes every point uniform.
        mirror = table[SHIFTS, j] & digit_bit(SLAB_DIGITS)
        read_digits(&table[0, j], d, table[SHIFTS, j] ^ mirror, SLAB_DIGITS + 1, digits)
        find_steps(digits, <float>(weights[j] / norm), slabs, &steps)
        memset(vectors, 0, sizeof(vectors))
        for slab in range(SLABS):
            pairs[slab][0], pairs[slab][1] = slab, SLABS
            for k in range(SLABS):
                vectors[slab][k] = root_costs[j - first, k] / SLABS
                vectors[slab][k] *= 1 - 2 * parity(k & slab)
        write_features(slabs, &sums, &steps, scales, vectors[0])
        balancer.restart(FEATURES, FEATURES)
        balancer.sign(vectors[0], pairs[0], SLABS, 1, vectors[SLABS + 1], effort)
        flips = 0
        if energy(vectors[SLABS + 1], 1) < energy(vectors[0], SLABS):
            for slab in range(SLABS):
                flips |= (balancer.signs[slab] != balancer.signs[0]) << slab
        table[FLIPS, j] = flips
        add_steps(slabs, ~flips if mirror else flips, &steps, &sums)


cdef void read_digits(const uint64_t *column, Py_ssize_t d, uint64_t shift, int depth,
                      int32_t *digits) noexcept nogil:
    """Write the first `depth` digits of the first points, from a table's `column`."""
    cdef int32_t members[GROUP]
    cdef int32_t group
    cdef int g, r
    for r in range(GROUP):
        members[r] = column[(MEMBERS + r) * d] >> (64 - depth)
    for g in range(POINTS // GROUP):
        group = (column[(GROUPS + g) * d] ^ shift) >> (64 - depth)
        for r in range(GROUP):
            digits[g * GROUP + r] = group ^ members[r]


cdef void add_coordinate(const int32_t *digits, int depth, float weight,
                         sums_t *sums) noexcept nogil:
    """Add one coordinate, of which `depth` digits are known, to the sums."""
    cdef float half = 1.0 / (1 << depth)  # of an interval, in [-1, 1]
    cdef float variance = 1.0 - half * half, x
    cdef float linear = sqrt(3.0) * weight, quadratic = sqrt(1.25) * weight
    cdef int i
    for i in range(POINTS):
        x = (2 * digits[i] + 1 - (1 << depth)) * half
        sums.linear[i] += linear * x
        sums.quadratic[i] += quadratic * (<float>3 * x * x - variance)
    sums.variance += weight * weight * variance


cdef void find_steps(const int32_t *digits, float weight, uint8_t *slabs,
                     sums_t *steps) noexcept nogil:
    """Write each point's slab, and what its halved digit adds to the sums."""
    cdef float half = 1.0 / SLABS, size = sqrt(3.0) * half * weight, centre
    cdef int i
    for i in range(POINTS):
        slabs[i] = digits[i] >> 1
        centre = ((digits[i] | 1) - SLABS) * half  # of the slab, in [-1, 1]
        steps.linear[i] = ((digits[i] & 1) - <float>0.5) * size
        steps.quadratic[i] = <float>sqrt(15.0) * centre * steps.linear[i]
    steps.variance = size * size / 4


cdef void add_steps(const uint8_t *slabs, uint64_t flips, const sums_t *steps,
                    sums_t *sums) noexcept nogil:
    """Add a digit to the sums, with the slabs in `flips` flipped."""
    cdef float sign
    cdef int i
    for i in range(POINTS):
        sign = 1 - 2 * <int>(flips >> slabs[i] & 1)
        sums.linear[i] += sign * steps.linear[i]
        sums.quadratic[i] += sign * steps.quadratic[i]
    sums.variance += steps.variance


cdef void write_features(const uint8_t *slabs, const sums_t *sums, const sums_t *steps,
                         const float *scales, float *vectors) noexcept nogil:
    """Write the features of the sums, for each prefix, into the slabs' vectors.

    Up to constant factors they are the Hermite polynomials He2 and He3 of the linear
    sum, He2 of the quadratic one, and the product of the two sums. A prefix's error
    falls about as 1 / n, so totals, and not means, weigh the prefixes alike.
    """
    cdef float totals[SLABS][SUM_TERMS]
    cdef float s, q, ds, dq
    cdef float *out
    cdef int first = 0, stop, prefix, i, k, slab
    memset(totals, 0, sizeof(totals))
    for prefix in range(PREFIXES):
        stop = POINTS >> (PREFIXES - 1 - prefix)
        for i in range(first, stop):
            s, q = sums.linear[i], sums.quadratic[i]
            ds, dq = steps.linear[i], steps.quadratic[i]
            totals[slabs[i]][0] += s * ds
            totals[slabs[i]][1] += (s * s - sums.variance) * ds
            totals[slabs[i]][2] += q * dq
            totals[slabs[i]][3] += s * dq + q * ds
        first = stop
        for slab in range(SLABS):
            out = vectors + slab * FEATURES + SLABS + prefix * SUM_TERMS
            for k in range(SUM_TERMS):
                out[k] = scales[k] * totals[slab][k]


cdef float energy(const float *vectors, int count) noexcept nogil:
    """Return the squared length of the sum of `count` vectors of features."""
    cdef float total = 0, entry
    cdef int p, k
    for k in range(FEATURES):
        entry = 0
        for p in range(count):
            entry += vectors[p * FEATURES + k]
        total += entry * entry
    return total
