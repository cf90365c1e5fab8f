from libc.stdint cimport int32_t, uint64_t


cdef class Stream:
    cdef uint64_t state

    cdef double next_normal(self) noexcept nogil


cdef inline uint64_t scramble(uint64_t x) noexcept nogil:
    """The output function of SplitMix64: a bijection that mixes all bits."""
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL
    return x ^ (x >> 31)


cdef inline uint64_t subkey(uint64_t key, uint64_t label) noexcept nogil:
    """Return the key of the child of `key` that is named `label`."""
    return scramble(key ^ scramble(label + 0x9e3779b97f4a7c15ULL))


cdef inline uint64_t next_bits(uint64_t *state) noexcept nogil:
    state[0] += 0x9e3779b97f4a7c15ULL
    return scramble(state[0])


cdef inline double next_uniform(uint64_t *state) noexcept nogil:
    return <long long>(next_bits(state) >> 11) * (1.0 / 9007199254740992.0)


cdef inline int next_sign(uint64_t *state) noexcept nogil:
    return 1 - 2 * <int>(next_bits(state) >> 63)


cdef inline int below(uint64_t *state, int limit) noexcept nogil:
    """Draw an integer under `limit`. No value's chance is off by more than 2**-64."""
    return <int>(next_bits(state) % <uint64_t>limit)


cdef inline void shuffle(int32_t *order, int n, uint64_t *state) noexcept nogil:
    """Write the numbers under a positive `n`, in a random order."""
    cdef int p, q
    order[0] = 0
    for p in range(1, n):
        q = below(state, p + 1)
        order[p] = order[q]
        order[q] = p
