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
    MAX_LEVELS = 16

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
    cdef int size, depth, batch
    cdef Balancer balancer
    cdef float[:, ::1] inputs
    cdef float[::1] features, scratch
    cdef double[:, ::1] sums
    cdef double sum_variance, sum_scale
    cdef int32_t[:, ::1] orders
    cdef uint64_t[::1] pioneers

    def __init__(self, double[:, ::1] out, int64_t start, int columns, int features,
                 int batch):
        self.out = out
        self.start = start
        self.size = out.shape[0]
        self.depth = int(self.size).bit_length() - 1
        self.batch = batch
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
    Digit l balances the first `plan.budgets[l]` of `terms`, and later digits balance
    nothing. A cell's carry is its signed feature sum over the blocks so far.
    """

    cdef int rank, column, levels, runs
    cdef double thrifty_from
    cdef double weight
    cdef float effort, haste
    cdef uint64_t key
    cdef Terms terms
    cdef int sizes[MAX_LEVELS]
    cdef Py_ssize_t offsets[MAX_LEVELS]
    cdef float[::1] carries

    def __init__(self, int rank, int column, double weight, Terms terms, plan,
                 uint64_t key):
        cdef Py_ssize_t total = 0
        cdef int level
        self.rank = rank
        self.column = column
        self.weight = weight
        self.terms = terms
        self.levels = min(len(plan.budgets), MAX_LEVELS)
        self.effort = plan.effort
        self.haste = plan.haste
        self.runs = plan.runs
        self.thrifty_from = plan.thrifty_from
        self.key = subkey(key, rank)
        for level in range(self.levels):
            self.sizes[level] = min(pad(plan.budgets[level]), terms.size)
            self.offsets[level] = total
            total += self.sizes[level] << level
        self.carries = np.zeros(total, np.float32)

    cdef inline float *carry(self, int level, Py_ssize_t cell) noexcept nogil:
        return &self.carries[self.offsets[level] + cell * self.sizes[level]]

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
            for i in range(block.size):
                order[i] = i
            for level in range(block.depth if self.rank else 0):
                self.halve(block, level, order, halved)
                order, halved = halved, order
            self.finish(block, order, halved)

    cdef int tie_pairs(self, Block block, int level, int32_t *order) noexcept nogil:
        """Orient the pairs so that runs of them cancel. Return log2 of their length.

        The second coordinate has only the first to balance. There, signs that follow
        row `level` of Pascal's triangle modulo 2 also give opposite signs to
        neighbours in the first coordinate. Only each run's sign is left to choose.

        Elsewhere, large cells of late blocks sign their pairs two at a time, which
        halves the work.
        """
        cdef int shift = 0, bit, p
        cdef unsigned pattern = 0
        if not self.runs:
            return (block.start >= self.thrifty_from and level < self.levels
                    and block.size >> level >= 64)
        while self.runs << (level + shift + 2) <= block.size:
            shift += 1
        for bit in range(shift):
            pattern |= <unsigned>((level + 1 + bit) & level == level) << bit
        for p in range(block.size // 2):
            if parity(p & pattern):
                order[2 * p], order[2 * p + 1] = order[2 * p + 1], order[2 * p]
        return shift

    cdef void halve(self, Block block, int level, int32_t *order,
                    int32_t *halved) noexcept nogil:
        """Split each cell of `order` into its two children, keeping stream order."""
        cdef int shift = self.tie_pairs(block, level, order), width = 1 << shift
        cdef int n_pairs = block.size >> (level + 1)
        cdef int count = min(block.batch, n_pairs // width)
        cdef float *signs = block.balancer.signs
        cdef int cell, first, p, vector, flip
        cdef int32_t *pairs

        if level < self.levels:
            block.balancer.restart(self.sizes[level], self.terms.size)
        for cell in range(1 << level):
            first = 0
            while first < n_pairs:
                if level < self.levels:
                    block.balancer.sign(&block.features[0], order + 2 * first, count,
                                        width, self.carry(level, cell), self.haste,
                                        self.effort)
                else:  # with no features, the walk is a fair coin
                    for vector in range(count):
                        signs[vector] = next_sign(&block.balancer.stream.state)
                pairs = order + 2 * first
                for p in range(count * width):
                    flip = signs[p >> shift] < 0
                    halved[first + p] = pairs[2 * p + flip]
                    halved[n_pairs + first + p] = pairs[2 * p + 1 - flip]
                first += count * width
            order += 2 * n_pairs
            halved += 2 * n_pairs

    cdef void finish(self, Block block, int32_t *order,
                     int32_t *cells) noexcept nogil:
        """Give each point, now alone in its cell, the rest of its digits.

        They follow a nested uniform scramble of the van der Corput sequence. The
        first point ever to enter a cell, its pioneer, has random digits. Later ones
        branch off where their index has a 1, into the part that is still empty.
        `cells` is scratch space.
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
                if self.rank == 0:  # nothing to balance: the scramble fills the cells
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
            cells[order[cell]] = cell
        for row in range(block.size):
            self.store(block, row, pioneers[cells[row]])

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
            carry = self.carry(level, digits >> 1 >> (63 - level))
            sign = 1 - 2 * <int>((digits >> (63 - level)) & 1)
            for k in range(self.sizes[level]):
                carry[k] += sign * block.features[row * size + k]
