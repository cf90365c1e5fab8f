from libc.stdint cimport uint64_t

from .._core.rng cimport next_bits


cdef inline int below(uint64_t *state, int limit) noexcept nogil:
    """Draw an integer under `limit`. No value's chance is off by more than 2**-64."""
    return <int>(next_bits(state) % <uint64_t>limit)
