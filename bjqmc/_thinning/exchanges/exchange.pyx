"""Searches that make sets alike by exchanging their items."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint64_t

from ..._core.rng cimport next_bits, next_uniform

cdef enum:
    PARTS = 8  # partial sums of a dot product, which are added in a fixed order
    NEAR = 32  # how far from an item, in their order, half of its partners are
    DRAWS = 8  # draws to find an item in a set that has too much of a label
    MAX_PATIENCE = 1024
    NOBODY = -1  # the partner of an item that moves alone

cdef double EXACT = 2.0**53  # sums of whole numbers have no error below this
cdef double ROUNDING = 2.0**-26  # and beyond it, less than this share


cdef struct move_t:
    Py_ssize_t item
    Py_ssize_t partner
    Py_ssize_t target  # the set that `item` goes to, and `partner` comes from
    double label_cost
    double feature_cost


@cython.final
cdef class Exchange:
    """A local search that makes sets alike. It changes `sets`, each item's, in place.

    It has no guarantee of its own. Callers shuffle the sets afterwards, which keeps
    every chance exact whatever the search did.

    Item i has `sizes[i]` rows, row `kinds[i]` of the CSR array `table` as its counts
    of labels, and row i of `features`. The labels' `weights` are whole numbers.
    The cost is the sum over the sets of their squared counts, times `weights`, and
    of their squared sums of features. Sets keep from `smallest` to `largest` rows.
    Items that are alike should be near each other in the order. Each set's counts
    start at its row of `ballast`, if given, so a set with more of it takes fewer items.

    A set has a *gap* if it lacks a label that its row of `needed` marks. No move adds
    to the gaps, and one that leaves fewer is made at any cost.
    """

    cdef const int64_t[::1] starts, labels, amounts, kinds, sizes
    cdef const double[::1] weights
    cdef const float[:, ::1] features
    cdef int64_t[::1] sets, set_sizes, totals, holder_starts, holders, held
    cdef int64_t[::1] unevenness  # a label's sum of squared counts, less its least
    cdef int64_t[:, ::1] counts
    cdef int64_t[:, ::1] floors  # the counts that mean a gap, or None
    cdef float[:, ::1] sums
    cdef float[::1] nothing
    cdef move_t detours[MAX_PATIENCE]  # what undoes the moves since the last gain
    cdef Py_ssize_t n_sets, label, idle, n_detours
    cdef int64_t smallest, largest
    cdef uint64_t state

    def __init__(self, table, weights, kinds, sizes, features, sets, Py_ssize_t n_sets,
                 int64_t smallest, int64_t largest, uint64_t key, ballast=None,
                 needed=None):
        self.starts = np.asarray(table.indptr, np.int64)
        self.labels = np.asarray(table.indices, np.int64)
        self.amounts = np.asarray(table.data, np.int64)
        self.weights, self.kinds, self.sizes = weights, kinds, sizes
        self.sets, self.n_sets = sets, n_sets
        self.smallest, self.largest, self.state = smallest, largest, key
        cdef Py_ssize_t n_labels = len(weights), given = features.shape[1]
        width = max(1, (given + PARTS - 1) // PARTS) * PARTS
        self.features = padded = np.zeros((len(sets), width), np.float32)
        padded[:, :given] = features
        self.counts = np.zeros((n_sets, n_labels), np.int64)
        self.sums = np.zeros((n_sets, width), np.float32)
        self.nothing = np.zeros(width, np.float32)
        self.set_sizes = np.zeros(n_sets, np.int64)
        self.totals, self.held, self.unevenness = np.zeros((3, n_labels), np.int64)
        if ballast is not None:
            self.counts = ballast.copy()
            self.totals, self.unevenness = ballast.sum(0), np.square(ballast).sum(0)
        self.floors = None if needed is None else np.where(needed, self.counts, -1)
        self.holder_starts = np.zeros(n_labels + 1, np.int64)
        with nogil:
            self.tally()
        self.holders = np.empty(self.holder_starts[n_labels], np.int64)
        with nogil:
            self.list_holders()

    cdef void tally(self) noexcept nogil:
        """Fill the sets, and find where each label's list of holders ends."""
        cdef Py_ssize_t item, entry, label
        cdef int64_t share, extra
        for item in range(self.sets.shape[0]):
            self.add(item, self.sets[item], 1)
            for entry in range(self.first(item), self.stop(item)):
                self.totals[self.labels[entry]] += self.amounts[entry]
                self.holder_starts[self.labels[entry]] += 1
        for label in range(self.totals.shape[0]):
            self.holder_starts[label + 1] += self.holder_starts[label]
            share = self.totals[label] // self.n_sets
            extra = self.totals[label] - share * self.n_sets
            self.unevenness[label] -= (self.totals[label] + extra) * share + extra

    cdef void list_holders(self) noexcept nogil:
        cdef Py_ssize_t item, entry
        for item in range(self.sets.shape[0]):
            for entry in range(self.first(item), self.stop(item)):
                self.holder_starts[self.labels[entry]] -= 1
                self.holders[self.holder_starts[self.labels[entry]]] = item

    cdef inline Py_ssize_t first(self, Py_ssize_t item) noexcept nogil:
        return self.starts[self.kinds[item]]

    cdef inline Py_ssize_t stop(self, Py_ssize_t item) noexcept nogil:
        return self.starts[self.kinds[item] + 1]

    cdef inline Py_ssize_t below(self, Py_ssize_t count) noexcept nogil:
        return <Py_ssize_t>((next_bits(&self.state) >> 32) * <uint64_t>count >> 32)

    cdef void add(self, Py_ssize_t item, Py_ssize_t target, int sign) noexcept nogil:
        cdef Py_ssize_t entry, label, k
        cdef int64_t change
        self.set_sizes[target] += sign * self.sizes[item]
        for entry in range(self.first(item), self.stop(item)):
            label, change = self.labels[entry], sign * self.amounts[entry]
            self.unevenness[label] += change * (2 * self.counts[target, label] + change)
            self.counts[target, label] += change
        for k in range(self.features.shape[1]):
            self.sums[target, k] += sign * self.features[item, k]

    cdef void send(self, Py_ssize_t item, Py_ssize_t target) noexcept nogil:
        self.add(item, self.sets[item], -1)
        self.add(item, target, 1)
        self.sets[item] = target

    cdef void apply(self, const move_t *move) noexcept nogil:
        if move.partner != NOBODY:
            self.send(move.partner, self.sets[move.item])
        self.send(move.item, move.target)

    cdef inline int gaps_from(self, const move_t *move, Py_ssize_t label,
                              int64_t amount) noexcept nogil:
        """Return the change in the gaps if `move` takes so much of one label along."""
        cdef Py_ssize_t source = self.sets[move.item], target = move.target
        cdef int64_t left = self.counts[source, label] - self.floors[source, label]
        cdef int64_t found = self.counts[target, label] - self.floors[target, label]
        return (left == amount) - (left == 0) + (found == -amount) - (found == 0)

    cdef int new_gaps(self, const move_t *move) noexcept nogil:
        """Return how many gaps `move` adds. Its item must be held."""
        cdef Py_ssize_t entry, j
        cdef int change = 0
        if self.floors is None:
            return 0
        for entry in range(self.first(move.item), self.stop(move.item)):
            change += self.gaps_from(move, self.labels[entry], self.amounts[entry])
        if move.partner != NOBODY:
            for entry in range(self.first(move.partner), self.stop(move.partner)):
                j = self.labels[entry]
                change += self.gaps_from(move, j, self.held[j] - self.amounts[entry])
                change -= self.gaps_from(move, j, self.held[j])
        return change

    cdef inline bint fits(self, const move_t *move) noexcept nogil:
        cdef Py_ssize_t source = self.sets[move.item]
        cdef int64_t rows = self.sizes[move.item]
        if move.partner != NOBODY:
            rows -= self.sizes[move.partner]
        return (source != move.target
                and self.smallest <= self.set_sizes[source] - rows <= self.largest
                and self.smallest <= self.set_sizes[move.target] + rows <= self.largest
                and self.new_gaps(move) <= 0)

    cdef inline void hold(self, Py_ssize_t item, bint is_held) noexcept nogil:
        """Spread the counts of `item` out in `held`, or clear them from it."""
        cdef Py_ssize_t entry
        for entry in range(self.first(item), self.stop(item)):
            self.held[self.labels[entry]] = is_held * self.amounts[entry]

    cdef inline double label_cost(self, const move_t *move) noexcept nogil:
        """Return half of what `move` adds to the cost. Its item must be held.

        Where rounding could make a loss look like a gain, which would send a search
        round in circles, this is an upper bound.
        """
        cdef const int64_t *source = &self.counts[self.sets[move.item], 0]
        cdef const int64_t *target = &self.counts[move.target, 0]
        cdef Py_ssize_t entry, j
        cdef int64_t amount
        cdef double cost = 0, size = 0, term
        if self.new_gaps(move) < 0:
            return -INFINITY
        for entry in range(self.first(move.item), self.stop(move.item)):
            j, amount = self.labels[entry], self.amounts[entry]
            term = self.weights[j] * (amount * (amount + target[j] - source[j]))
            cost, size = cost + term, size + fabs(term)
        if move.partner != NOBODY:
            for entry in range(self.first(move.partner), self.stop(move.partner)):
                j, amount = self.labels[entry], self.amounts[entry]
                term = self.weights[j] * (
                    amount * (amount + source[j] - target[j] - 2 * self.held[j])
                )
                cost, size = cost + term, size + fabs(term)
        return cost if size < EXACT else cost + ROUNDING * size

    cdef inline double feature_cost(self, const move_t *move) noexcept nogil:
        cdef const float *source = &self.sums[self.sets[move.item], 0]
        cdef const float *target = &self.sums[move.target, 0]
        cdef const float *going = &self.features[move.item, 0]
        cdef const float *coming = &self.nothing[0]
        cdef float partial[PARTS]
        cdef float change
        cdef double cost = 0
        cdef Py_ssize_t block, part, k
        if move.partner != NOBODY:
            coming = &self.features[move.partner, 0]
        for part in range(PARTS):
            partial[part] = 0
        for block in range(self.features.shape[1] // PARTS):
            for part in range(PARTS):
                k = block * PARTS + part
                change = going[k] - coming[k]
                partial[part] += change * (change + target[k] - source[k])
        for part in range(PARTS):
            cost += partial[part]
        return cost

    cdef move_t best_move(self, Py_ssize_t item, int tries,
                          bint labels_first) noexcept nogil:
        """Return the cheapest of some random moves of `item`, if any of them fits."""
        cdef move_t best = move_t(item, NOBODY, 0, INFINITY, 0), move = best
        cdef Py_ssize_t count = self.sets.shape[0], turn
        cdef Py_ssize_t reach = min(count, 2 * NEAR)
        cdef Py_ssize_t near = max(0, min(item - NEAR, count - reach))
        self.hold(item, True)
        for turn in range(tries):
            move.partner = near + self.below(reach) if turn & 1 else self.below(count)
            move.target = self.sets[move.partner]
            if turn % 8 == 0:
                move.partner = NOBODY
            if not self.fits(&move):
                continue
            move.label_cost = self.label_cost(&move)
            if labels_first:  # any gain comes before none, and no loss is taken
                move.label_cost = (move.label_cost > 0) - (move.label_cost < 0)
                if move.label_cost > min(best.label_cost, 0):
                    continue
            move.feature_cost = self.feature_cost(&move)
            if (labels_first and move.label_cost < best.label_cost
                    or move.label_cost + move.feature_cost
                    < best.label_cost + best.feature_cost):
                best = move
        self.hold(item, False)
        return best

    cdef Py_ssize_t next_culprit(self) noexcept nogil:
        """Return an item with the next uneven label, or NOBODY if all are even."""
        cdef Py_ssize_t n_labels = self.totals.shape[0], first, count, item = NOBODY
        for _ in range(n_labels):
            self.label = self.label + 1 if self.label + 1 < n_labels else 0
            if self.unevenness[self.label]:
                break
        else:
            return NOBODY
        first = self.holder_starts[self.label]
        count = self.holder_starts[self.label + 1] - first
        for _ in range(DRAWS):
            item = self.holders[first + self.below(count)]
            if (self.counts[self.sets[item], self.label] * self.n_sets
                    > self.totals[self.label]):
                break
        return item

    def cost(self):
        """Return the cost, less the least that the labels' totals allow."""
        cdef double cost = 0
        cdef Py_ssize_t j, k
        for j in range(self.weights.shape[0]):
            cost += self.weights[j] * self.unevenness[j]
        for j in range(self.n_sets):
            for k in range(self.sums.shape[1]):
                cost += self.sums[j, k] * self.sums[j, k]
        return cost

    def fill_gaps(self, Py_ssize_t first, Py_ssize_t stop):
        """Fill the gaps in some labels, each with the last item that can be spared."""
        cdef Py_ssize_t label, target, place
        cdef move_t move
        with nogil:
            for label in range(first, stop):
                place = self.holder_starts[label]
                for target in range(self.n_sets):
                    while (self.counts[target, label] == self.floors[target, label]
                           and place < self.holder_starts[label + 1]):
                        move = move_t(self.holders[place], NOBODY, target, 0, 0)
                        place += 1
                        if self.fits(&move) and self.new_gaps(&move) < 0:
                            self.apply(&move)

    def even_out(self, Py_ssize_t steps, int tries, Py_ssize_t patience):
        """Lower the cost of the labels alone. Features only break ties.

        Return whether that is over: all labels are even, or `patience` steps in a
        row gained nothing. Moves that gain nothing are made too, to cross plateaus,
        and are taken back if they lead nowhere.
        """
        patience = min(patience, MAX_PATIENCE)
        cdef Py_ssize_t item = 0
        cdef move_t move
        with nogil:
            while steps and self.idle < patience:
                item = self.next_culprit()
                if item == NOBODY:
                    break
                move = self.best_move(item, tries, True)
                if move.label_cost < 0:
                    self.apply(&move)
                    self.idle = self.n_detours = 0
                else:
                    self.idle += 1
                    if move.label_cost == 0:
                        self.detours[self.n_detours] = move
                        self.detours[self.n_detours].target = self.sets[item]
                        self.n_detours += 1
                        self.apply(&move)
                steps -= 1
            while self.idle >= patience and self.n_detours:
                self.n_detours -= 1
                self.apply(&self.detours[self.n_detours])
        return item == NOBODY or self.idle >= patience

    def descend(self, Py_ssize_t steps, int tries, bint labels_first, double allowance):
        """Lower the whole cost, by trying to move `steps` random items.

        With `labels_first`, no gain in the features pays for a loss in the labels.
        A move may add up to `allowance`, to leave a local minimum.
        """
        cdef Py_ssize_t item
        cdef move_t move
        with nogil:
            for _ in range(steps):
                item = self.below(self.sets.shape[0])
                move = self.best_move(item, tries, labels_first)
                if move.label_cost + move.feature_cost < allowance:
                    self.apply(&move)


include "sweeps.pxi"
include "cycles.pxi"
