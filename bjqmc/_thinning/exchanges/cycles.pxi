# Exchanges of fractions around a table's cycles. This is a part of exchange.pyx.


@cython.final
cdef class TableRounder:
    """Rounds a table's entries, which lie between 0 and `unit`, to one of those two.

    The sums of its rows and columns must be multiples of `unit`. They stay as they are,
    and each entry keeps its expectation. The unfinished entries form cycles that turn
    from row to column and back. Around a cycle they rise and fall in turn, by one
    random amount that finishes one of them at least.

    Rows and columns are both *lines*, and the columns are numbered after the rows. A
    path always turns at a line's first unfinished entry, which keeps the cycles short.
    """

    cdef int64_t[:, ::1] table
    cdef int64_t[:, ::1] firsts  # at most the first two unfinished entries of each line
    cdef int64_t[::1] path, places  # some lines, and each one's place among them
    cdef Py_ssize_t last  # the place of the path's end
    cdef int64_t unit
    cdef uint64_t state

    def __init__(self, table, int64_t unit, uint64_t key):
        self.table, self.unit, self.state = table, unit, key
        self.firsts = firsts = np.zeros((sum(table.shape), 2), np.int64)
        firsts[: len(table)] = len(table)
        self.path, self.places = np.zeros((2, len(firsts) + 1), np.int64)

    cdef inline int64_t *entry(self, int64_t line, int64_t other) noexcept nogil:
        return &self.table[min(line, other), max(line, other) - self.table.shape[0]]

    cdef inline int64_t seek(self, int64_t line, int64_t other) noexcept nogil:
        """Return the first line from `other` on that meets `line` unfinished."""
        cdef int64_t n_rows = self.table.shape[0]
        cdef int64_t stop = self.firsts.shape[0] if line < n_rows else n_rows
        while other < stop and not 0 < self.entry(line, other)[0] < self.unit:
            other += 1
        return other

    cdef int64_t turn(self, int64_t line, int64_t before) noexcept nogil:
        """Return the line that follows `line` on a path that came from `before`."""
        cdef int64_t *firsts = &self.firsts[line, 0]
        firsts[0] = self.seek(line, firsts[0])
        if firsts[0] != before:
            return firsts[0]
        firsts[1] = self.seek(line, max(firsts[1], before + 1))
        return firsts[1]

    cdef void shift(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        """Round along the cycle between two places of one line on the path."""
        cdef int64_t up = self.unit, down = self.unit, spare, amount
        cdef const int64_t *path = &self.path[0]
        cdef Py_ssize_t i
        for i in range(first, stop):
            spare = self.entry(path[i], path[i + 1])[0]
            spare = spare if i & 1 else self.unit - spare
            up, down = min(up, spare), min(down, self.unit - spare)
        amount = up if next_uniform(&self.state) * (up + down) < down else -down
        for i in range(first, stop):
            self.entry(path[i], path[i + 1])[0] += -amount if i & 1 else amount

    def advance(self, Py_ssize_t steps):
        """Extend the path so many times, and return whether the table is finished."""
        cdef int64_t *path = &self.path[0]
        cdef int64_t line, place
        with nogil:
            while steps and path[0] < self.table.shape[0]:
                steps -= 1
                line = self.turn(path[self.last],
                                 path[self.last - 1] if self.last else -1)
                if line == self.firsts.shape[0]:  # the first row has nothing left
                    path[0] += 1
                    self.places[path[0]] = 0
                    continue
                path[self.last + 1], place = line, self.places[line]
                if place < self.last and path[place] == line:
                    self.shift(place, self.last + 1)
                    self.last = place
                else:
                    self.last = self.places[line] = self.last + 1
        return path[0] == self.table.shape[0]
