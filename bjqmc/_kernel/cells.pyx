"""A table's cells as doubles. `_tables/cells.py` describes the form."""

import datetime

import numpy as np

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_GET_SIZE
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from .rng cimport scramble


cdef extern from "Python.h":
    const char *PyUnicode_AsUTF8AndSize(object text, Py_ssize_t *size) except NULL

cdef uint64_t QUIET_NAN = 0x7ff8000000000000ULL
cdef uint64_t GOLDEN = 0x9e3779b97f4a7c15ULL
cdef object DATE = datetime.date
cdef int64_t EPOCH = datetime.date(1970, 1, 1).toordinal()


cdef inline double from_bits(uint64_t bits) noexcept nogil:
    cdef double cell
    memcpy(&cell, &bits, 8)
    return cell


cdef inline uint64_t word_at(const uint8_t *text) noexcept nogil:
    """Return eight bytes as a little-endian integer. Compilers make this one load."""
    return (
        <uint64_t>text[0] | <uint64_t>text[1] << 8 | <uint64_t>text[2] << 16
        | <uint64_t>text[3] << 24 | <uint64_t>text[4] << 32 | <uint64_t>text[5] << 40
        | <uint64_t>text[6] << 48 | <uint64_t>text[7] << 56
    )


cdef inline double level(const uint8_t *text, Py_ssize_t size) noexcept nogil:
    """Return a NaN whose payload is a hash of the bytes, and never 0."""
    cdef uint64_t state = (size + 1) * GOLDEN, last = 0
    cdef Py_ssize_t k
    if size < 8:
        for k in range(size):
            last = last << 8 | text[k]
    else:
        for k in range((size - 1) >> 3):
            state = scramble(state ^ word_at(text + 8 * k))
        last = word_at(text + size - 8)
    return from_bits(QUIET_NAN | max(scramble(state ^ last) >> 13, 1ULL))


def hash_texts(const uint8_t[::1] data, const int64_t[::1] offsets):
    """Return the level of each `data[offsets[i]:offsets[i + 1]]`."""
    cdef double[::1] cells = np.empty(offsets.shape[0] - 1)
    cdef const uint8_t *first = &data[0] if data.shape[0] else NULL
    cdef Py_ssize_t i
    with nogil:
        for i in range(cells.shape[0]):
            cells[i] = level(first + offsets[i], offsets[i + 1] - offsets[i])
    return np.asarray(cells)


cdef double read_object(object value, simplify, bint exact) except? -1:
    cdef const char *text
    cdef Py_ssize_t size
    cdef double number
    if isinstance(value, float):
        number = value
        return number if number == number else from_bits(QUIET_NAN)
    if isinstance(value, str):
        try:
            text = PyUnicode_AsUTF8AndSize(value, &size)
            return level(<const uint8_t *>text, size)
        except UnicodeEncodeError:
            value = value.encode("utf-8", "surrogatepass")
    if value is None:
        return from_bits(QUIET_NAN)
    if isinstance(value, int):
        if exact and abs(value) >= 9007199254740992:
            return read_object(hex(value), simplify, exact)
        try:
            return value
        except OverflowError:
            return INFINITY
    if isinstance(value, bytes):
        return level(<const uint8_t *>PyBytes_AS_STRING(value), PyBytes_GET_SIZE(value))
    if type(value) is DATE:
        return 86400.0 * (<int64_t>value.toordinal() - EPOCH)
    return read_object(simplify(value, exact), simplify, exact)


def read_objects(list values, simplify, bint exact):
    """Return the cells of Python objects.

    `simplify(value, exact)` turns any value but a float, int, str, bytes, date or
    None into one of them. If `exact`, integers that a double would round are levels.
    """
    cdef double[::1] cells = np.empty(len(values))
    cdef Py_ssize_t i
    for i in range(cells.shape[0]):
        cells[i] = read_object(values[i], simplify, exact)
    return np.asarray(cells)


def factorize(const double[:] cells, bint merge_numbers=False):
    """Number the distinct cells as they appear. Return the codes and those cells.

    Cells are compared by their bits, but -0.0 is 0.0. With `merge_numbers`, so is
    every number. This is a hash table with open addressing, at most half full.
    """
    cdef Py_ssize_t n = cells.shape[0], i
    cdef uint64_t key, slot, mask = (2ULL << int(n).bit_length()) - 1
    cdef int64_t count = 0
    cdef double cell
    cdef int64_t[::1] slots = np.zeros(mask + 1, np.int64)  # 1 + a code, or 0 if free
    cdef int64_t[::1] codes = np.empty(n, np.int64)
    cdef uint64_t[::1] keys = np.empty(n, np.uint64)
    with nogil:
        for i in range(n):
            cell = cells[i]
            memcpy(&key, &cell, 8)
            key *= not ((cell == 0) | (merge_numbers & (cell == cell)))
            slot = scramble(key) & mask
            while slots[slot] and keys[slots[slot] - 1] != key:
                slot = (slot + 1) & mask
            if not slots[slot]:
                keys[count] = key
                count += 1
                slots[slot] = count
            codes[i] = slots[slot] - 1
    return np.asarray(codes), np.asarray(keys)[:count].view(np.float64)
