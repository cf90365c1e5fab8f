from libc.stdint cimport uint64_t


cdef extern from "words.h":
    enum:
        DIGITS
        FLIPPED
        CELLS
        GROUP
        BLOCK


cdef inline uint64_t digit_bit(int digit) noexcept nogil:
    return 1ULL << (63 - digit)


cdef inline int mirror_point(const uint64_t *matrix, int depth,
                             uint64_t *word) noexcept nogil:
    """Find the one of the first 2**depth points whose first `depth` digits are all 1.

    Set its `word`, before the shift, and return those digits before the scramble.
    """
    cdef int digits = 0, r
    word[0] = 0
    for r in range(depth):
        digits *= 2
        if not word[0] & digit_bit(r):
            word[0] ^= matrix[r]
            digits += 1
    return digits
