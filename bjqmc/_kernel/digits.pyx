"""One coordinate of one block of the default sequence, a binary digit at a time.

The points that share their first `level` digits form a cell. Halving each cell
gives the next digit. Points next to each other in the stream are paired, so every
aligned run of 2**m points has one point in each cell of level m.
"""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t

from .balance cimport Balancer
from .cpu cimport pad
from .features cimport Terms
from .rng cimport next_sign, subkey

cdef enum:
    N_SUMS = 2  # leading columns of a block's inputs that hold running sums

SUM_COLUMNS = N_SUMS


@cython.final
cdef class Block:
    """Points `start` to `start + len(out)` of the stream, while they are made.

    `len(out)` is a power of two that divides `start`. `inputs` is what features
    are computed from: the standardised running sums of the Legendre polynomials
    of degrees 1 and 2, then the first coordinates made, scaled to [-1, 1].
    """

    cdef double[:, ::1] out
    cdef int64_t start
    cdef int size, depth, batch, bundles
    cdef float haste
    cdef Balancer balancer
    cdef float[:, ::1] inputs
    cdef float[::1] features, scratch
    cdef double[:, ::1] sums
    cdef double sum_variance, sum_scale
    cdef int32_t[:, ::1] orders
    cdef uint64_t[::1] pioneers

    def __init__(self, double[:, ::1] out, int64_t start, int columns, int features,
                 int batch, float haste, int bundles):
        self.out = out
        self.start = start
        self.size = out.shape[0]
        self.depth = int(self.size).bit_length() - 1
        self.batch = batch
        self.haste = haste
        self.bundles = bundles
        self.balancer = Balancer(batch, features)
        self.inputs = np.zeros((self.size, columns), np.float32)
        self.features = np.empty(pad(self.size) * features, np.float32)
        self.scratch = np.empty(pad(1) * (columns + 2 * features + 1), np.float32)
        self.sums = np.zeros((self.size, N_SUMS))
        self.orders = np.empty((2, self.size), np.int32)
        self.pioneers = np.empty(self.size, np.uint64)


cdef inline uint64_t branch(uint64_t digits, int level, uint64_t key) noexcept nogil:
    """Flip the digit at `level`, and redraw the later ones from the new prefix."""
    cdef uint64_t prefix = (digits >> (63 - level)) ^ 1
    cdef uint64_t tail = subkey(key, prefix | (2ULL << level))
    return prefix << (63 - level) | tail >> (level + 1)


cdef inline bint parity(unsigned bits) noexcept nogil:
    bits ^= bits >> 16
    bits ^= bits >> 8
    bits ^= bits >> 4
    return (0x6996 >> (bits & 15)) & 1


@cython.final
cdef class Axis:
    """The maker of one coordinate. It must be given the blocks in order.

    It is the `rank`-th coordinate to be made, and goes to `column` of the output.
    Its first `levels` digits balance `terms`, and `carry` holds each of those
    cells' signed feature sum over the blocks so far.
    """

    cdef int rank, column, levels
    cdef double weight
    cdef float effort
    cdef uint64_t key
    cdef Terms terms
    cdef float[:, ::1] carry  # the cells of level l are rows 2**l to 2**(l + 1)

    def __init__(self, int rank, int column, double weight, Terms terms, int levels,
                 float effort, uint64_t key):
        self.rank = rank
        self.column = column
        self.weight = weight
        self.terms = terms
        self.levels = levels
        self.effort = effort
        self.key = subkey(key, rank)
        self.carry = np.zeros((1 << levels, terms.size), np.float32)

    def fill(self, Block block):
        """Make this coordinate of `block`. All those of lower rank are made."""
        cdef int32_t *order = &block.orders[0, 0]
        cdef int32_t *halved = &block.orders[1, 0]
        cdef int level, i
        with nogil:
            block.balancer.stream.state = subkey(~self.key, block.start)
            if self.levels:
                self.terms.evaluate(block.inputs, NULL, block.size,
                                    &block.scratch[0], &block.features[0])
                block.balancer.restart(self.terms.size)
            for i in range(block.size):
                order[i] = i
            for level in range(block.depth if self.rank else 0):
                self.halve(block, level, order, halved)
                order, halved = halved, order
            self.finish(block, order)

    cdef int tie_pairs(self, Block block, int level, int32_t *order) noexcept nogil:
        """Orient pairs so that runs of them cancel. Return the length of a run.

        In the first two coordinates, a run can be signed so that each of its points
        has an opposite neighbour in the first coordinate. These are the patterns:
        row `level` of the identity matrix and of Pascal's triangle modulo 2.
        """
        cdef int width = (block.size // block.bundles) >> (level + 1), bit, p
        cdef unsigned pattern = 0
        if block.bundles < 0:
            width = min(-block.bundles, block.size >> (level + 2))
        if self.rank > 1 or width < 2:
            return 1
        if self.rank == 1:
            for bit in range(block.depth):
                pattern |= <unsigned>((level + 1 + bit) & level == level) << bit
            for p in range(block.size // 2):
                if parity(p & (width - 1) & pattern):
                    order[2 * p], order[2 * p + 1] = order[2 * p + 1], order[2 * p]
        return width

    cdef void halve(self, Block block, int level, int32_t *order,
                    int32_t *halved) noexcept nogil:
        """Split each cell of `order` into its two children, keeping stream order."""
        cdef int width = self.tie_pairs(block, level, order)
        cdef int n_pairs = block.size >> (level + 1)
        cdef int count = min(block.batch, n_pairs // width)
        cdef float *signs = block.balancer.signs
        cdef int cell, first, p, vector, flip, _

        for cell in range(1 << level):
            first = 0
            while first < n_pairs:
                if level < self.levels:
                    block.balancer.sign(&block.features[0], order + 2 * first, count,
                                        width, &self.carry[(1 << level) + cell, 0],
                                        block.haste, self.effort)
                else:  # with no features, the walk is a fair coin
                    for vector in range(count):
                        signs[vector] = next_sign(&block.balancer.stream.state)
                p = first
                for vector in range(count):
                    flip = signs[vector] < 0
                    for _ in range(width):
                        halved[p] = order[2 * p + flip]
                        halved[n_pairs + p] = order[2 * p + 1 - flip]
                        p += 1
                first = p
            order += 2 * n_pairs
            halved += 2 * n_pairs

    cdef void finish(self, Block block, int32_t *order) noexcept nogil:
        """Give each point, now alone in its cell, the rest of its digits.

        They follow a nested uniform scramble of the van der Corput sequence. The
        first point ever to enter a cell, its pioneer, has random digits. Later ones
        branch off where their index has a 1, into the part that is still empty.
        """
        cdef uint64_t *pioneers = &block.pioneers[0]
        cdef uint64_t digits
        cdef int level, cell, side, row

        pioneers[0] = subkey(self.key, 1)
        for level in range(block.depth):
            for cell in range((1 << level) - 1, -1, -1):
                digits = pioneers[cell]
                side = (digits >> (63 - level)) & 1
                pioneers[2 * cell + side] = digits
                pioneers[2 * cell + 1 - side] = branch(digits, level, self.key)
                if self.rank == 0:
                    row = order[cell]
                    order[2 * cell + side] = row
                    order[2 * cell + 1 - side] = row + (1 << level)

        level = block.depth
        while block.start >> level:
            if (block.start >> level) & 1:
                for cell in range(block.size):
                    pioneers[cell] = branch(pioneers[cell], level, self.key)
            level += 1

        block.sum_variance += self.weight * self.weight
        if block.sum_variance > 0:
            block.sum_scale = 1 / sqrt(block.sum_variance)
        for cell in range(block.size):
            self.store(block, order[cell], pioneers[cell])

    cdef inline void store(self, Block block, int row, uint64_t digits) noexcept nogil:
        """Write a finished coordinate wherever it is needed."""
        # An odd multiple of 2**-53 is strictly between 0 and 1.
        cdef double x = <int64_t>(digits >> 11 | 1) * (1.0 / 9007199254740992.0)
        cdef double t = 2 * x - 1
        cdef int size = self.terms.size, level, k
        cdef float *carry
        cdef float sign

        block.out[row, self.column] = x
        if N_SUMS + self.rank < block.inputs.shape[1]:
            block.inputs[row, N_SUMS + self.rank] = <float>t
        block.sums[row, 0] += self.weight * sqrt(3) * t
        block.sums[row, 1] += self.weight * sqrt(5) * (1.5 * t * t - 0.5)
        for k in range(N_SUMS):
            block.inputs[row, k] = <float>(block.sums[row, k] * block.sum_scale)

        # In a small block no halving chose these digits, but later blocks must
        # make up for them.
        for level in range(block.depth, self.levels):
            carry = &self.carry[(digits >> 1 | 1ULL << 63) >> (63 - level), 0]
            sign = 1 - 2 * <int>((digits >> (63 - level)) & 1)
            for k in range(size):
                carry[k] += sign * block.features[row * size + k]
