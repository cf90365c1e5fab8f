"""Annealing by swaps within columns, and the sums that score a design."""

import numpy as np

from libc.math cimport INFINITY, frexp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, int64_t, uint64_t, uintptr_t
from libc.string cimport memcpy

from .._core.cpu cimport active_path
from .._core.rng cimport next_bits, next_uniform, subkey
from .likeness cimport Likeness

from . import constants


cdef extern from "swaps_loops.h" nogil:
    enum:
        BLOCK

    ctypedef struct similarity_t:
        double curve

    ctypedef struct entry_t:
        pass

    ctypedef struct design_t:
        ptrdiff_t n
        ptrdiff_t d
        const similarity_t *similarities
        const double *columns
        entry_t *entries
        const int8_t *seat
        float *scratch
        int (*permit)(void *owner, int64_t a, int64_t b) noexcept nogil
        void *owner

    ctypedef struct block_t:
        ptrdiff_t column
        int count
        int64_t rows[BLOCK]
        double values[BLOCK]
        int holder[BLOCK]
        int64_t between
        int tries
        int swaps

    ctypedef struct sweep_t:
        const float *allowances
        int step

    ctypedef struct swaps_t:
        double (*anneal)(const design_t *design, block_t *block, const sweep_t *sweeps,
                         int n_sweeps, float temperature, float margin) noexcept nogil
        void (*add_row)(const similarity_t *similarities, const double *columns,
                        const double *owns, ptrdiff_t n, ptrdiff_t d, ptrdiff_t skip,
                        ptrdiff_t row, double *scratch, double *sums) noexcept nogil

    const swaps_t *const *swap_loops
    entry_t entry_of(const similarity_t *similarity, double x)


cdef enum:
    MAX_SWEEPS = 512
    N_ALLOWANCES = 1024
    ALIGNMENT = 64  # bytes. A vector that crosses such a boundary costs two accesses

cdef double ROUNDING = 1e-5  # a smaller relative change of the excess is none


cdef inline float allowance(uint64_t *state) noexcept nogil:
    """Return -log2(u) for a uniform u, drawn as straight lines between powers of two.

    A true logarithm would differ between platforms.
    """
    cdef int exponent
    cdef double fraction = frexp(1 - next_uniform(state), &exponent)
    return <float>(2 - exponent - 2 * fraction)


cdef inline int64_t below(uint64_t *state, int64_t limit) noexcept nogil:
    """Return a random integer from 0 to `limit - 1`, for a `limit` under 2**32."""
    return <int64_t>((next_bits(state) >> 32) * <uint64_t>limit >> 32)


cdef inline void *aligned(void *address) noexcept nogil:
    return <char *>address + -<uintptr_t>address % ALIGNMENT


cdef class Annealer:
    """A design under annealing. Its first `fixed` rows never change.

    It visits the columns in turn. A visit cuts the column into blocks of rows with
    neighbouring values, and makes `n_sweeps` sweeps over each block. In column k a
    swap spans at most `reaches[k]` places, and the temperature is multiplied by
    `scales[k]`. If `levels` is not empty, no swap adds to the pairs of equal runs.

    `best` holds the columns that had the lowest energy at the end of any visit, and
    `lowest` is that energy less the first.

    Under a `guard`, no swap adds to the excess of the likeness, and each visit begins
    with swaps that remove the column's excess. The energy does not follow those.
    """

    cdef readonly object best
    cdef readonly object current
    cdef public double lowest
    cdef Likeness likeness
    cdef double[:, ::1] columns, lowest_columns
    cdef const double[:, ::1] similarities
    cdef const double[::1] scales
    cdef const int64_t[::1] levels, reaches
    cdef int64_t[:, ::1] order  # each column's free rows, by ascending value
    cdef unsigned char[::1] entries
    cdef int8_t[::1] seat
    # Rows that agree in all other columns form a ring. `level` is theirs in this one.
    cdef int64_t[::1] next_alike, level, buckets
    cdef uint64_t[::1] hashes
    cdef float allowances[N_ALLOWANCES + BLOCK]
    cdef unsigned char[::1] memory  # of `block` and of the scratch space
    cdef design_t design
    cdef block_t *block
    cdef uint64_t state
    cdef int n_sweeps, first_reach
    # `stride` blocks take turns at the places in `order` from `start` on.
    cdef int64_t start, stride, turn
    cdef double energy  # as a change since the beginning
    cdef double work

    def __init__(self, columns, Py_ssize_t fixed, similarities, levels, scales, reaches,
                 int n_sweeps, uint64_t key):
        cdef Py_ssize_t d = columns.shape[0], n = columns.shape[1], k, row
        self.best = np.array(columns, order="C")
        self.lowest_columns = self.best
        self.columns = self.current = self.best.copy()
        self.order = fixed + np.argsort(self.best[:, fixed:], axis=1, kind="stable")
        self.similarities, self.levels, self.scales = similarities, levels, scales
        self.reaches, self.first_reach = reaches, constants.MENDING_PARTS
        self.n_sweeps, self.state = min(n_sweeps, MAX_SWEEPS), key
        self.entries = np.empty(n * d * sizeof(entry_t), np.uint8)
        self.seat = np.full(n, -1, np.int8)
        self.memory = np.zeros(
            sizeof(block_t) + d * (2 * BLOCK + 1) * sizeof(float) + 2 * ALIGNMENT,
            np.uint8,
        )
        self.block = <block_t *>aligned(&self.memory[0])

        self.design.n, self.design.d = n, d
        self.design.similarities = <const similarity_t *>&self.similarities[0, 0]
        self.design.columns = &self.columns[0, 0]
        self.design.entries = <entry_t *>&self.entries[0]
        self.design.seat = &self.seat[0]
        self.design.scratch = <float *>aligned(self.block + 1)
        self.design.owner = <void *>self
        if len(levels):
            self.next_alike = np.empty(n, np.int64)
            self.level = np.empty(n, np.int64)
            self.hashes = np.empty(n, np.uint64)
            self.buckets = np.empty(4 * n, np.int64)
            self.design.permit = permit
        with nogil:
            for k in range(N_ALLOWANCES + BLOCK):
                self.allowances[k] = allowance(&self.state)
            for row in range(n):
                for k in range(d):
                    self.put(k, row, self.columns[k, row])
            self.begin_visit(0)

    def run(self, double work, double hot, double cold, double margin):
        """Anneal blocks while cooling from `hot` to `cold`, and return the work done.

        The last block may go beyond `work`.
        """
        self.work = 0
        with nogil:
            while self.work < work:
                self.next_block(hot + (cold - hot) * self.work / work, margin)
                if self.start >= self.order.shape[1]:
                    self.keep_if_best()
                    self.begin_visit((self.block.column + 1) % self.design.d)
            self.keep_if_best()
        return self.work

    def guard(self, Likeness likeness):
        """From now on keep the limits of `likeness`, which must measure `current`."""
        self.likeness, self.design.permit = likeness, permit
        with nogil:
            likeness.choose(self.block.column, self.design.d)

    def separate(self, Py_ssize_t k):
        """Lower the excess of column `k` in `current`, and return what is left."""
        cdef double margin = self.likeness.margin
        with nogil:
            self.begin_visit(k)
            # Swaps may have taken a measure that was not watched beyond its limit.
            if self.likeness.moved:
                self.likeness.margin = INFINITY
                self.likeness.choose(k, self.design.d)
                self.likeness.margin = margin
                self.mend()
        return self.likeness.excess

    cdef void put(self, Py_ssize_t k, Py_ssize_t row, double x) noexcept nogil:
        cdef design_t *design = &self.design
        self.columns[k, row] = x
        design.entries[row * design.d + k] = entry_of(design.similarities + k, x)

    cdef void keep_if_best(self) noexcept nogil:
        if self.energy < self.lowest:
            self.lowest = self.energy
            memcpy(&self.lowest_columns[0, 0], &self.columns[0, 0],
                   self.design.n * self.design.d * sizeof(double))

    cdef void begin_visit(self, Py_ssize_t k) noexcept nogil:
        # A block takes one row out of every `stride`, to span the longest swap.
        self.stride = (self.reaches[k] + BLOCK - 1) // BLOCK
        cdef int64_t span = BLOCK * self.stride
        self.block.column = k
        self.turn = 0
        # Cutting at new places lets a row travel beyond its block.
        self.start = -below(&self.state, span) if span < self.order.shape[1] else 0
        if self.levels.shape[0]:
            self.link_alike(k)
            self.work += self.design.n * (8 + 2 * self.design.d)
        if self.likeness is not None:
            self.likeness.choose(k, self.design.d)
            self.mend()

    cdef void mend(self) noexcept nogil:
        """Lower the visited column's excess by swaps as short as will serve."""
        cdef int64_t n = self.order.shape[1], reach = 1 + n // self.first_reach, _
        cdef double before
        while self.likeness.excess > 0:
            before = self.likeness.excess
            for _ in range(2 * n + 16):
                self.swap_at_random(reach)
                if self.likeness.excess == 0:
                    return
            if reach == n and self.likeness.excess == before:
                return
            reach = min(2 * reach, n)

    cdef void swap_at_random(self, int64_t reach) noexcept nogil:
        """Try a swap within `reach` places, and make it if it lowers the excess."""
        cdef Py_ssize_t k = self.block.column
        cdef int64_t n = self.order.shape[1], p = below(&self.state, n)
        cdef int64_t q = p - reach + below(&self.state, 2 * reach + 1)
        self.work += 10
        if not 0 <= q < n:
            return
        cdef int64_t a = self.order[k, p], b = self.order[k, q]
        cdef double x = self.columns[k, a], y = self.columns[k, b]
        if x != y and self.trade(a, b, -ROUNDING):
            self.order[k, p], self.order[k, q] = b, a
            self.put(k, a, y)
            self.put(k, b, x)

    cdef bint trade(self, int64_t a, int64_t b, double most) noexcept nogil:
        """Record a swap, unless it adds equal runs or a share `most` to the excess."""
        if self.likeness is not None:
            if self.likeness.try_swap(a, b) > most * self.likeness.excess:
                return False
        if self.levels.shape[0]:
            if self.more_repeats(a, b) + self.more_repeats(b, a) > 0:
                return False
            self.level[a], self.level[b] = self.level[b], self.level[a]
        if self.likeness is not None:
            self.likeness.swap(a, b)
        return True

    cdef int64_t more_repeats(self, int64_t row, int64_t other) noexcept nogil:
        """Return how many more equals `row` would have at the level of `other`."""
        cdef int64_t more = 0, at = self.next_alike[row]
        while at != row:
            if at == other:  # the two runs would only change places
                return 0
            more += self.level[at] == self.level[other]
            more -= self.level[at] == self.level[row]
            at = self.next_alike[at]
        return more

    cdef int64_t level_of(self, Py_ssize_t k, Py_ssize_t row) noexcept nogil:
        return min(<int64_t>(self.columns[k, row] * self.levels[k]), self.levels[k] - 1)

    cdef void link_alike(self, Py_ssize_t column) noexcept nogil:
        """Link the rows whose levels in the other columns have the same hash."""
        cdef Py_ssize_t n_buckets = self.buckets.shape[0], row, k, at
        cdef int64_t first
        cdef uint64_t code
        for at in range(n_buckets):
            self.buckets[at] = -1
        for row in range(self.design.n):
            code = 0
            for k in range(self.design.d):
                if k != column:
                    code += subkey(k, self.level_of(k, row))
            self.hashes[row] = code
            self.level[row] = self.level_of(column, row)
            at = (code >> 32) * n_buckets >> 32
            while self.buckets[at] >= 0 and self.hashes[self.buckets[at]] != code:
                at = (at + 1) % n_buckets
            first = self.buckets[at]
            if first < 0:
                self.buckets[at] = self.next_alike[row] = row
            else:
                self.next_alike[row] = self.next_alike[first]
                self.next_alike[first] = row

    cdef void next_block(self, double temperature, double margin) noexcept nogil:
        cdef const swaps_t *loops = swap_loops[active_path()]
        cdef block_t *block = self.block
        cdef Py_ssize_t k = block.column
        cdef int64_t stride = self.stride, rank, row
        cdef int64_t ranks[BLOCK]
        cdef int count = 0, p
        cdef uint64_t *state = &self.state
        cdef uint64_t bits, reach
        cdef sweep_t sweeps[MAX_SWEEPS]
        for p in range(BLOCK):
            rank = self.start + p * stride + (below(state, stride) if stride > 1 else 0)
            if 0 <= rank < self.order.shape[1]:
                ranks[count] = rank
                block.rows[count] = self.order[k, rank]
                block.values[count] = self.columns[k, block.rows[count]]
                count += 1
        self.turn += 1
        if self.turn == stride:
            self.start += BLOCK * stride
            self.turn = 0
        self.work += 200  # see `block_work`
        if count < 2 or block.values[0] == block.values[count - 1]:
            return

        block.count = count
        for p in range(count):
            self.seat[block.rows[p]] = p
        reach = min(self.reaches[k] // stride, count - 1)
        for p in range(self.n_sweeps):
            bits = next_bits(state)
            # The product of two uniform numbers favours short steps.
            sweeps[p].step = 1 + ((bits & 0xffff) * (bits >> 16 & 0xffff) * reach >> 32)
            sweeps[p].allowances = &self.allowances[(bits >> 32) % N_ALLOWANCES]
        self.energy += loops.anneal(&self.design, block, sweeps, self.n_sweeps,
                                    temperature * self.scales[k], margin)
        for p in range(count):
            row = block.rows[block.holder[p]]
            self.seat[row] = -1
            self.order[k, ranks[p]] = row
            self.put(k, row, block.values[p])
        self.work += self.block_work()
        if self.likeness is not None:
            self.work += self.likeness.work
            self.likeness.work = 0

    cdef double block_work(self) noexcept nogil:
        """Return about the nanoseconds that the last block took on one AVX-512 core."""
        cdef const block_t *block = self.block
        cdef Py_ssize_t n = self.design.n, d = self.design.d
        cdef double width = 1 if block.count > BLOCK // 2 else 0.5
        cdef double product = 2.8 if self.design.similarities.curve else 1.2
        return (
            width * n * (6 + product * d)
            + block.count * (30 + 2 * d + 1.2 * block.between + self.n_sweeps)
            + block.tries * (2 + 3 * width)
            + 16 * block.swaps
        )


cdef int permit(void *owner, int64_t a, int64_t b) noexcept nogil:
    return (<Annealer>owner).trade(a, b, ROUNDING)


def add_rows(const double[:, ::1] similarities, const double[:, ::1] columns,
             const double[:, ::1] owns, Py_ssize_t skip, Py_ssize_t first,
             Py_ssize_t last, double[:, ::1] sums):
    """Add the rows from `first` to before `last` to `sums`, as `add_row` defines."""
    cdef Py_ssize_t d = columns.shape[0], n = columns.shape[1], row
    cdef double[::1] scratch = np.empty(n)
    with nogil:
        for row in range(first, last):
            swap_loops[active_path()].add_row(
                <const similarity_t *>&similarities[0, 0], &columns[0, 0], &owns[0, 0],
                n, d, skip, row, &scratch[0], &sums[0, 0]
            )


def lattice_scores(const double[::1] products, const double[::1] table,
                   const int64_t[::1] steps):
    """Return the sum of `products[i] * table[i * step % len(table)]` for each step."""
    cdef Py_ssize_t n = table.shape[0], i, c, at
    cdef double[::1] sums = np.empty(steps.shape[0])
    cdef double total
    with nogil:
        for c in range(steps.shape[0]):
            at, total = 0, 0
            for i in range(products.shape[0]):
                total += products[i] * table[at]
                at += steps[c]
                at -= n * (at >= n)
            sums[c] = total
    return np.asarray(sums)
