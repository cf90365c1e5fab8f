# Random exchanges, at a temperature. This is a part of exchange.pyx.


def inner_products(const double[:, ::1] columns):
    """Return `columns.T @ columns`, with the same bits on every CPU."""
    cdef Py_ssize_t count = columns.shape[1], i, j, k
    cdef double[:, ::1] products = np.zeros((count, count))
    cdef double factor
    with nogil:
        for i in range(count):
            for k in range(columns.shape[0]):
                factor = columns[k, i]
                for j in range(i + 1):
                    products[i, j] += factor * columns[k, j]
            for j in range(i):
                products[j, i] = products[i, j]
    return np.asarray(products)


@cython.final
cdef class Lottery:
    """Moves the items of an `Exchange` at random, and prefers moves that cost little.

    The sum of `similarity` over all the pairs of items that share a set takes the
    place of the features' cost. With `labels_first`, no move makes the labels less
    even. Otherwise their cost is added.
    """

    cdef Exchange exchange
    cdef const double[:, ::1] similarity
    cdef const double[::1] diagonal
    cdef double[:, ::1] pulls  # the similarity of each set, as a whole, to each item
    cdef bint labels_first

    def __init__(self, Exchange exchange, similarity, bint labels_first):
        self.exchange, self.labels_first = exchange, labels_first
        self.similarity, self.diagonal = similarity, similarity.diagonal().copy()
        self.pulls = np.zeros((exchange.n_sets, len(similarity)))
        cdef Py_ssize_t item, j
        for item in range(self.diagonal.shape[0]):
            for j in range(self.diagonal.shape[0]):
                self.pulls[exchange.sets[item], j] += self.similarity[item, j]

    cdef void send(self, Py_ssize_t item, Py_ssize_t target) noexcept nogil:
        cdef double *leaving = &self.pulls[self.exchange.sets[item], 0]
        cdef double *joining = &self.pulls[target, 0]
        cdef const double *row = &self.similarity[item, 0]
        cdef Py_ssize_t j
        for j in range(self.diagonal.shape[0]):
            leaving[j] -= row[j]
            joining[j] += row[j]
        self.exchange.send(item, target)

    cdef inline double draw_allowance(self) noexcept nogil:
        """Return a number that exceeds each whole k with chance 2**-k."""
        cdef uint64_t bits = next_bits(&self.exchange.state)
        cdef double allowance = next_uniform(&self.exchange.state)
        while bits & 1:
            bits >>= 1
            allowance += 1
        return allowance

    cdef inline bint allows(self, const move_t *move, double cost,
                            double allowance) noexcept nogil:
        """Return whether `move` may be made, if its `cost` leaves out the labels."""
        if self.labels_first:
            return cost <= allowance and self.exchange.label_cost(move) <= 0
        return (self.exchange.fits(move)
                and cost + self.exchange.label_cost(move) <= allowance)

    cdef bint find_move(self, move_t *move, double allowance) noexcept nogil:
        """Complete `move` with the first partner that is allowed, from a random one."""
        cdef const int64_t *sets = &self.exchange.sets[0]
        cdef Py_ssize_t count = self.diagonal.shape[0], item = move.item
        cdef Py_ssize_t other = self.exchange.below(count), source = sets[item]
        cdef const double *row = &self.similarity[item, 0]
        cdef const double *home = &self.pulls[source, 0]
        cdef double alone, cost
        for _ in range(count):
            other = other + 1 if other + 1 < count else 0
            move.target = sets[other]
            if move.target == source:
                continue
            alone = row[item] + self.pulls[move.target, item] - home[item]
            cost = (alone + self.diagonal[other] - 2 * row[other]
                    + home[other] - self.pulls[move.target, other])
            move.partner = other
            if self.allows(move, cost, allowance):
                return True
            move.partner = NOBODY
            if not self.labels_first and self.allows(move, alone, allowance):
                return True
        return False

    def sweep(self, double temperature):
        """Try to move as many random items as there are, and return how many moved.

        Each may add a random allowance to the cost, of about `temperature`. With
        `labels_first` all items must be of one size, and are only swapped.
        """
        cdef Py_ssize_t count = self.diagonal.shape[0], moved = 0
        cdef move_t move
        cdef bint found
        with nogil:
            for _ in range(count):
                move.item = self.exchange.below(count)
                self.exchange.hold(move.item, True)
                found = self.find_move(&move, temperature * self.draw_allowance())
                self.exchange.hold(move.item, False)
                if found:
                    if move.partner != NOBODY:
                        self.send(move.partner, self.exchange.sets[move.item])
                    self.send(move.item, move.target)
                    moved += 1
        return moved
