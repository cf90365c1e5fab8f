# Exchanges of fractions around a table's cycles. This is a part of exchange.pyx.


cdef class TableRounder:
    """Rounds a table's entries in place, each up or down to a multiple of `unit`.

    The sums of its rows and columns must be such multiples. They stay as they are, and
    each entry keeps its expectation. The unfinished entries form cycles that turn from
    row to column and back. Around a cycle they rise and fall in turn, by one random
    amount that finishes one of them at least.
    """

    cdef int64_t[:, ::1] table
    cdef int64_t[:, ::1] tops  # at most the first two unfinished rows of each column
    cdef int64_t[::1] rows, columns  # a path: entry i is (i // 2, (i + 1) // 2) of them
    cdef int64_t unit
    cdef uint64_t state

    def __init__(self, table, int64_t unit, uint64_t key):
        self.table, self.unit, self.state = table, unit, key
        self.tops = np.zeros((table.shape[1], 2), np.int64)
        self.rows, self.columns = np.zeros((2, table.shape[1] + 2), np.int64)

    cdef inline int64_t *entry(self, Py_ssize_t i) noexcept nogil:
        return &self.table[self.rows[i // 2], self.columns[(i + 1) // 2]]

    cdef int64_t other_column(self, int64_t row, int64_t column) noexcept nogil:
        """Return an unfinished column of `row` other than `column`, or -1."""
        cdef Py_ssize_t j
        for j in range(self.table.shape[1]):
            if j != column and self.table[row, j] % self.unit:
                return j
        return -1

    cdef int64_t other_row(self, int64_t row, int64_t column) noexcept nogil:
        """Return the first unfinished row of `column` other than `row`."""
        cdef int64_t *tops = &self.tops[column, 0]
        while self.table[tops[0], column] % self.unit == 0:
            tops[0] += 1
        tops[1] = max(tops[1], tops[0] + 1)
        while self.table[tops[1], column] % self.unit == 0:
            tops[1] += 1
        return tops[tops[0] == row]

    cdef void shift(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        """Round along the cycle of the path's entries from `first` to `stop`."""
        cdef int64_t up = self.unit, down = self.unit, room, amount
        cdef Py_ssize_t i
        for i in range(first, stop):
            room = self.entry(i)[0] % self.unit
            room = room if i & 1 else self.unit - room
            up, down = min(up, room), min(down, self.unit - room)
        amount = up if next_uniform(&self.state) * (up + down) < down else -down
        for i in range(first, stop):
            self.entry(i)[0] += -amount if i & 1 else amount

    cdef void round_cycle(self) noexcept nogil:
        """Extend the path from its first entry until it meets itself, and round."""
        cdef Py_ssize_t last = 0, i
        while True:
            self.columns[last + 1] = self.other_column(self.rows[last],
                                                       self.columns[last])
            last += 1
            for i in range(last):
                if self.columns[i] == self.columns[last]:
                    self.shift(2 * i, 2 * last)
                    return
            self.rows[last] = self.other_row(self.rows[last - 1], self.columns[last])
            for i in range(last):
                if self.rows[i] == self.rows[last]:
                    self.shift(2 * i + 1, 2 * last + 1)
                    return

    def finish(self, Py_ssize_t start, Py_ssize_t stop):
        """Round the rows from `start` to `stop`, and others as far as that takes."""
        cdef Py_ssize_t row
        with nogil:
            for row in range(start, stop):
                self.rows[0], self.columns[0] = row, self.other_column(row, -1)
                while self.columns[0] >= 0:
                    self.round_cycle()
                    self.columns[0] = self.other_column(row, -1)
