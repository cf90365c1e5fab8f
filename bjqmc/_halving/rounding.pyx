"""The passes over all rows' expected counts that rounding them takes."""

import numpy as np

from libc.math cimport floor
from libc.stdint cimport int8_t, int64_t, uint64_t

from .._core.rng cimport next_uniform


def round_pivotal(double[::1] expected, const int64_t[::1] bounds, uint64_t key):
    """Round `expected` to integers, but for one entry at most between two `bounds`.

    Each entry goes to its floor or its ceiling and keeps its expectation, and each
    slice keeps its sum. This is the pivotal method: two neighbours trade their
    fractions until one is whole, and the other meets the next.
    """
    cdef Py_ssize_t part, i, held
    cdef double fraction, held_fraction, total
    cdef bint spill, swap
    with nogil:
        for part in range(bounds.shape[0] - 1):
            held = bounds[part]
            held_fraction = 0
            for i in range(bounds[part], bounds[part + 1]):
                fraction = expected[i] - floor(expected[i])
                if fraction == 0:
                    continue
                expected[i] -= fraction
                total = held_fraction + fraction
                spill = total >= 1
                if spill:
                    swap = next_uniform(&key) * (2 - total) < 1 - fraction
                    expected[held if swap else i] += 1
                else:
                    swap = next_uniform(&key) * total < fraction
                held = i if swap else held
                held_fraction = total - spill
            if held_fraction:
                expected[held] += held_fraction


def find_odd(const int64_t[::1] units, int64_t unit, int64_t whole):
    """Return the positions of the odd multiples of `unit`, and how many of its
    multiples are not multiples of `whole`. Both are powers of two.
    """
    cdef int64_t[::1] odd = np.empty(units.shape[0] + 1, np.int64)
    cdef Py_ssize_t i, count = 0, fractions = 0
    with nogil:
        for i in range(units.shape[0]):
            odd[count] = i
            count += units[i] & (2 * unit - 1) == unit
            fractions += (units[i] & (whole - 1) != 0) & (units[i] & (unit - 1) == 0)
    return np.asarray(odd)[:count], fractions


def move_forward(int64_t[::1] rows, const int64_t[::1] bounds, const int8_t[::1] marks):
    """Put the rows marked 1 before those marked 0 in each slice, in their order."""
    cdef int64_t[::1] rest = np.empty(rows.shape[0], np.int64)
    cdef Py_ssize_t part, i, to
    with nogil:
        for part in range(bounds.shape[0] - 1):
            to = bounds[part]
            for i in range(bounds[part], bounds[part + 1]):
                rest[i - to] = rows[to] = rows[i]
                to += marks[i]
            for i in range(bounds[part + 1] - to):
                rows[to + i] = rest[i]


def trade(int64_t[::1] units, const int64_t[::1] pairs, const int8_t[::1] signs,
          int64_t unit):
    """Move `unit` within each pair: to its first entry if the sign is +1."""
    cdef Py_ssize_t p
    with nogil:
        for p in range(signs.shape[0]):
            units[pairs[2 * p]] += signs[p] * unit
            units[pairs[2 * p + 1]] -= signs[p] * unit
