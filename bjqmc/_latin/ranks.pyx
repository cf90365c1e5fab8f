"""From the order of the points along one coordinate to their values."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from .._core.rng cimport next_bits


def write_values(const int32_t[::1] order, double[:] values, bint centred,
                 uint64_t key):
    """Put point `order[p]` into stratum `p`, at its centre or anywhere in it.

    Neighbouring strata come in pairs, whose values lie equally far to either side of
    their centres, so their errors nearly cancel. Of an odd number of strata, the one
    without a partner is near the middle.
    """
    cdef int n = order.shape[0], single = n // 4 * 2 if n % 2 else n, p
    # Any finer, and the division below could round a value out of its stratum.
    cdef int bits = 50 - int(n).bit_length()
    cdef double unit = 1.0 / (1LL << bits), offset = 0
    with nogil:
        for p in range(n):
            if (p - (p > single)) % 2:
                offset = -offset
            elif not centred:
                offset = (<int64_t>(next_bits(&key) >> (64 - bits)) + 0.5) * unit - 0.5
            values[order[p]] = (p + 0.5 + offset) / n
