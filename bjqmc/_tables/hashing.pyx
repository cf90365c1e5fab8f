"""A table's cells as doubles. `_tables/cells.py` describes the form."""

import datetime

import numpy as np

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_GET_SIZE
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from .._core.cpu cimport AHEAD, prefetch
from .._core.rng cimport scramble


cdef extern from "Python.h":
    const char *PyUnicode_AsUTF8AndSize(object text, Py_ssize_t *size) except NULL

# The structures of Arrow's C stream interface, whose layout is fixed.
cdef struct schema_t:
    const char *format
    void *texts[2]
    int64_t counts[2]
    void *nested[2]
    void (*release)(schema_t *) noexcept
    void *private_data

cdef struct array_t:
    int64_t length, null_count, offset, n_buffers, n_children
    const uint8_t **buffers
    void *nested[2]
    void (*release)(array_t *) noexcept
    void *private_data

cdef struct stream_t:
    int (*get_schema)(stream_t *, schema_t *) noexcept
    int (*get_next)(stream_t *, array_t *) noexcept

cdef uint64_t QUIET_NAN = 0x7ff8000000000000ULL
cdef uint64_t GOLDEN = 0x9e3779b97f4a7c15ULL
cdef uint64_t FREE = 0x7ff0000000000001ULL  # no cell has these bits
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


cdef double level_of_view(const array_t *array, int64_t row) noexcept nogil:
    cdef const uint8_t *view = array.buffers[1] + 16 * row
    cdef int32_t fields[4]  # the size, then the text or else a prefix and its place
    if array.buffers[0] and not array.buffers[0][row >> 3] >> (row & 7) & 1:
        return from_bits(QUIET_NAN)
    memcpy(fields, view, 16)
    if fields[0] <= 12:
        return level(view + 4, fields[0])
    return level(array.buffers[2 + fields[2]] + fields[3], fields[0])


def hash_views(capsule, double[::1] cells):
    """Fill `cells` from an Arrow stream of text views, and tell whether it was one."""
    cdef stream_t *stream = <stream_t *>PyCapsule_GetPointer(
        capsule, "arrow_array_stream"
    )
    cdef schema_t schema
    cdef array_t array
    cdef Py_ssize_t done = 0, i
    if stream.get_schema(stream, &schema):
        return False
    cdef bint is_text = <bytes>schema.format in (b"vu", b"vz")
    schema.release(&schema)
    while is_text and not stream.get_next(stream, &array) and array.release:
        with nogil:
            for i in range(min(array.length, cells.shape[0] - done)):
                cells[done + i] = level_of_view(&array, array.offset + i)
        done += array.length
        array.release(&array)
    return done == cells.shape[0]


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
    if simplify is None:
        return INFINITY
    return read_object(simplify(value, exact), None, exact)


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


cdef inline uint64_t key_of(double cell) noexcept nogil:
    """Return a cell's bits, which are the same for 0.0 and -0.0."""
    cdef uint64_t key
    memcpy(&key, &cell, 8)
    return key * (cell != 0)


cdef inline Py_ssize_t find(const uint64_t *keys, int bits,
                            uint64_t key) noexcept nogil:
    """Return the slot of `key` in a hash table of 2**bits keys, or else a free one."""
    cdef uint64_t slot = (key ^ key >> 32) * GOLDEN >> (64 - bits)
    while (keys[slot] != key) & (keys[slot] != FREE):
        slot = (slot + 1) & ((1ULL << bits) - 1)
    return slot


def factorize(const double[:] cells, Py_ssize_t most):
    """Number the distinct cells as they appear. Return the codes and those cells.

    After `most` of them, any new one gets the code `most`.
    """
    cdef int bits = max(int(most).bit_length() + 1, 11)  # collisions are slow
    cdef uint64_t[::1] keys = np.full(1ULL << bits, FREE, np.uint64)
    cdef int64_t[::1] numbers = np.full(keys.shape[0], most, np.int64)
    cdef int64_t[::1] codes = np.empty(cells.shape[0], np.int64)
    cdef double[::1] distinct = np.empty(most)
    cdef Py_ssize_t i, slot, count = 0
    with nogil:
        for i in range(cells.shape[0]):
            slot = find(&keys[0], bits, key_of(cells[i]))
            if count < most and keys[slot] == FREE:
                keys[slot], numbers[slot] = key_of(cells[i]), count
                distinct[count] = cells[i]
                count += 1
            codes[i] = numbers[slot]
    return np.asarray(codes), np.asarray(distinct)[:count]


def translate(const double[:] cells, const double[::1] known, const double[::1] table,
              double[:] out):
    """Write `table[k]` for a cell that is `known[k]`, and its last entry for others."""
    cdef int bits = int(known.shape[0]).bit_length() + 4
    cdef uint64_t[::1] keys = np.full(1ULL << bits, FREE, np.uint64)
    cdef double[::1] entries = np.full(keys.shape[0], table[known.shape[0]])
    cdef Py_ssize_t i, slot
    with nogil:
        for i in range(known.shape[0]):
            slot = find(&keys[0], bits, key_of(known[i]))
            keys[slot], entries[slot] = key_of(known[i]), table[i]
        for i in range(cells.shape[0]):
            prefetch(&cells[min(i + AHEAD, cells.shape[0] - 1)])
            out[i] = entries[find(&keys[0], bits, key_of(cells[i]))]
