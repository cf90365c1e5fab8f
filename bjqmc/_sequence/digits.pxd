from libc.stdint cimport uint64_t


cdef extern from "words.h":
    enum:
        DIGITS
        SLAB_DIGITS
        SLABS
        GROUP
        BLOCK


# The rows of a stream's table, which has a column for each coordinate.
cdef enum:
    MEMBERS = 0  # the words of the points 0, 1, ..., 15
    GROUPS = 16  # of 0, 16, ..., 240
    FLIPS = 32  # bit s flips the halved digit in slab s
    SHIFTS = 33
    BLOCKS = 34  # the words of the points 256, 512, 1024, ...
    TABLE_ROWS = 90


cdef inline uint64_t digit_bit(int digit) noexcept nogil:
    return 1ULL << (63 - digit)


cdef inline int parity(int nibble) noexcept nogil:
    return 0x6996 >> nibble & 1
