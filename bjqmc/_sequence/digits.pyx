"""Sobol's direction numbers, a scrambled net's table, and the points of that table.

words.h describes the words that hold the digits. A linear scramble is a `matrix` of
words: unscrambled digit r of coordinate j adds `matrix[j, r]` to it, modulo 2.
"""

import numpy as np

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from .._core.cpu cimport active_path
from .._core.rng cimport next_bits, subkey


cdef extern from "digits_loops.h" nogil:
    enum:
        SHORT_ROW

    ctypedef struct block_t:
        const uint64_t *words
        const uint64_t *groups
        const uint64_t *members
        const uint64_t *owners
        const uint8_t *flips
        int zeros
        uint64_t group_order
        uint64_t orders[GROUP]

    ctypedef struct digit_loops_t:
        void (*store)(const block_t *block, int first, int count, ptrdiff_t d,
                      double *out) noexcept nogil

    const digit_loops_t **digit_loops


# The rows of a stream's table, which has a column for each coordinate.
cdef enum:
    MEMBERS = 0  # the words of the points 0, 1, ..., 15
    GROUPS = 16  # of 0, 16, ..., 240
    OWNERS = 32  # see digits_loops.h
    SHIFTS = 33
    BLOCKS = 34  # the words of the points 256, 512, 1024, ...
    TABLE_ROWS = 90


def extend_directions(const uint32_t[::1] polynomials, const uint32_t[:, ::1] initial,
                      uint64_t[:, ::1] directions):
    """Fill each row of `directions` with 64 binary fractions, by Sobol's recurrence."""
    cdef int j, b, k, degree
    cdef uint64_t *row
    with nogil:
        for j in range(directions.shape[0]):
            row = &directions[j, 0]
            degree = 0
            while polynomials[j] >> (degree + 1):
                degree += 1
            for b in range(64):
                if b < degree or not degree:
                    row[b] = (initial[j, b] if degree else 1) * digit_bit(b)
                    continue
                row[b] = row[b - degree] >> degree
                for k in range(1, degree + 1):
                    row[b] ^= row[b - k] * ((polynomials[j] >> (degree - k)) & 1)


def random_scramble(Py_ssize_t d, uint64_t key):
    """Return the matrix of a random linear scramble, and random shifts."""
    found = np.empty((d, DIGITS), np.uint64), np.empty(d, np.uint64)
    cdef uint64_t[:, ::1] matrix = found[0]
    cdef uint64_t[::1] shifts = found[1]
    cdef uint64_t state
    cdef int j, r
    for j in range(d):
        state = subkey(key, j)
        shifts[j] = next_bits(&state)
        for r in range(DIGITS):
            matrix[j, r] = (next_bits(&state) | digit_bit(0)) >> r
    return found


def make_symmetric(uint64_t[:, ::1] matrix, int depth):
    """Change the rows from `depth` on, so that errors cancel within each coordinate.

    Each digit adds the one before it, so that neighbouring strata get opposite offsets.
    And the mirror point gets only ones. Adding it to a point takes x to 1 - x, so each
    aligned run of 2**depth points or more is symmetric, under any shift.
    """
    cdef uint64_t word
    cdef int j, digit
    for j in range(matrix.shape[0]):
        for digit in range(depth, DIGITS):
            matrix[j, digit - 1] |= digit_bit(digit)
        mirror_point(&matrix[j, 0], depth, &word)
        matrix[j, 0] ^= ~word  # its first digit is 1, before the scramble too


def make_table(const uint64_t[:, ::1] directions, const uint64_t[:, ::1] matrix,
               const uint64_t[::1] shifts):
    """Return all that `fill` needs, with a column for each coordinate."""
    found = np.zeros((TABLE_ROWS, matrix.shape[0]), np.uint64)
    cdef uint64_t[:, ::1] table = found
    cdef uint64_t word
    cdef int j, b, r, size, first
    with nogil:
        for j in range(table.shape[1]):
            table[SHIFTS, j] = shifts[j]
            for b in range(64):
                word = 0  # of point 2**b
                for r in range(min(b + 1, DIGITS)):
                    word ^= matrix[j, r] * ((directions[j, b] >> (63 - r)) & 1)
                if b >= 8:
                    table[BLOCKS + b - 8, j] = word
                    continue
                first, size = MEMBERS if b < 4 else GROUPS, 1 << b % 4
                for r in range(first, first + size):
                    table[r + size, j] = table[r, j] ^ word
            for r in range(GROUP):
                table[OWNERS, j] |= <uint64_t>r << 4 * (table[MEMBERS + r, j] >> 60)
    return found


cdef inline uint64_t shuffle_nibbles(uint64_t key, uint64_t above) noexcept nogil:
    """Return the shuffle of four bits of the index, given the bits `above` them."""
    cdef uint64_t coins = subkey(key, above)
    if not above:
        coins &= -GROUP
    # Each product spreads a coin over the nibbles that agree in their higher bits.
    return (0xfedcba9876543210ULL
            ^ (coins & 0x0101010101010101ULL) * 0x11ULL
            ^ (coins & 0x0002000200020002ULL) * 0x1111ULL
            ^ (coins & 0x0000000400000004ULL) * 0x11111111ULL
            ^ (coins & 0x0000000000000008ULL) * 0x1111111111111111ULL)


def fill(const uint64_t[:, ::1] table, const uint8_t[:, :, ::1] flips, uint64_t key,
         uint64_t start, double[:, ::1] out):
    """Write the points from `start` on, in O(1) for each value. `flips` may be None.

    The index is shuffled first: each bit is flipped by a coin that belongs to the
    bits above it, unless they are all 0. That moves aligned runs as wholes, and leaves
    the same points in each prefix of 2**m.
    """
    cdef const digit_loops_t *loops = digit_loops[active_path()]
    cdef Py_ssize_t d = out.shape[1], row = 0, j
    cdef uint64_t[::1] memory = np.zeros(d + SHORT_ROW, np.uint64)
    cdef uint64_t *words = &memory[0]
    cdef const uint64_t *column
    cdef uint64_t number = start // BLOCK, stale = number, shuffled = 0, bit, above
    cdef uint64_t group_key = subkey(~key, 0), member_key = subkey(~key, 1)
    cdef int first = start % BLOCK, count, b, g
    cdef block_t block

    with nogil:
        block.words, block.owners, block.zeros = words, &table[OWNERS, 0], 0
        if flips is not None:
            block.flips, block.zeros = &flips[0, 0, 0], flips.shape[1]
        block.groups, block.members = &table[GROUPS, 0], &table[MEMBERS, 0]
        memcpy(words, &table[SHIFTS, 0], d * sizeof(uint64_t))
        while row < out.shape[0]:
            b = 0
            while stale >> b:  # the bits up to the highest one that has changed
                bit, above = number >> b, number >> (b + 1)
                if above:
                    bit ^= subkey(key, (2 * above + 1) << b)
                if (bit ^ shuffled >> b) & 1:
                    shuffled ^= 1ULL << b
                    column = &table[BLOCKS + b, 0]
                    for j in range(d):
                        words[j] ^= column[j]
                b += 1
            block.group_order = shuffle_nibbles(group_key, number)
            for g in range(GROUP):
                block.orders[g] = shuffle_nibbles(member_key, number * GROUP + g)
            count = min(BLOCK - first, out.shape[0] - row)
            loops.store(&block, first, count, d, &out[row, 0])
            row += count
            first = 0
            stale = number ^ (number + 1)
            number += 1
