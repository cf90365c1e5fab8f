"""Difference tables, from which orthogonal arrays are built.

A difference table has entries from 0 to q - 1. The difference of any two of its rows
takes each value equally often, where `add` is the addition. The constructions are
classical: see Hedayat, Sloane and Stufken, "Orthogonal Arrays", on difference schemes.
"""

import itertools

import numpy as np

from ..._core.types import Indices

# The 12 cyclic shifts of this array are a difference table for q = 3.
_TWELVE = ((0, 0, 0, 0, 1, 1), (2, 0, 1, 2, 1, 0))


def prime_factors(n: int) -> list[int]:
    factors, p = [], 2
    while n > 1:
        if n % p:
            p += 1
        else:
            factors.append(p)
            n //= p
    return factors


def add(a: Indices, b: "Indices | int", q: int) -> Indices:
    """Add digit by digit, without carries. The bases are the prime factors of `q`."""
    bases = prime_factors(q)
    digits = np.unravel_index(np.array(np.broadcast_arrays(a, b)), bases)
    sums = tuple(first + second for first, second in digits)
    return np.asarray(np.ravel_multi_index(sums, bases, mode="wrap"), np.int64)


def difference_table(length: int, q: int) -> Indices:
    """Return a table with rows of this length, and as many of them as is known here."""
    if length % q:
        return np.zeros((1, length), np.int64)
    if len(set(prime_factors(length))) == 1:
        return field_products(length) % q
    if q == 2 and (signs := _paley(length)) is not None:
        return (1 - signs) // 2
    if length == 2 * q and _is_odd_prime(q):
        return _from_squares(q)
    if (length, q) == (12, 3):
        a, b = np.indices((2, 6), np.int64).reshape(2, 12, 1)
        return np.array(_TWELVE, np.int64)[(a + a.T) % 2, (b + b.T) % 6]
    if length == q:
        return np.outer(np.arange(2), np.arange(q)).astype(np.int64)
    first, second = difference_table(q, q), difference_table(length // q, q)
    return add(first[:, None, :, None], second[:, None], q).reshape(-1, length)


def field_products(size: int) -> Indices:
    """Return the multiplication table of the field whose size is this prime power."""
    p = prime_factors(size)[0]
    elements = np.arange(size, dtype=np.int64)
    top, rest = np.divmod(elements * p, size)
    for carry in itertools.count(1):
        # Multiply by x, where a digit that overflows stands for `carry`.
        times_x = rest
        for copies in range(1, p):
            times_x = np.where(top >= copies, add(times_x, carry, size), times_x)
        rows = [0 * elements, elements]
        while len(rows) < size:
            rows.append(times_x[rows[-1]])
        table = np.array(rows)
        if len(np.unique(table[:, 1])) == size:  # the powers of x give every element
            break
    return table


def _is_odd_prime(n: int) -> bool:
    return n > 2 and prime_factors(n) == [n]


def _quadratic_character(p: int) -> Indices:
    """Return 1 for each nonzero square modulo `p`, 0 for 0, and otherwise -1."""
    character = np.full(p, -1, np.int64)
    character[np.arange(p) ** 2 % p] = 1
    character[0] = 0
    return character


def _paley(n: int) -> Indices | None:
    """Return a Hadamard matrix by one of Paley's two constructions, if one serves."""
    for p, remainder in (n - 1, 3), (n // 2 - 1, 1):
        if _is_odd_prime(p) and p % 4 == remainder:
            core = np.zeros((p + 1, p + 1), np.int64)
            core[1:, 1:] = _quadratic_character(p)[np.arange(p)[:, None] - np.arange(p)]
            core[0, 1:], core[1:, 0] = 1, 2 - remainder
            identity = np.eye(p + 1, dtype=np.int64)
            if remainder == 3:
                return core + identity
            blocks = np.array([[[1, 1], [1, -1]], [[1, -1], [-1, -1]]], np.int64)
            return np.kron(core, blocks[0]) + np.kron(identity, blocks[1])
    return None


def _from_squares(p: int) -> Indices:
    """Return the table of 2 p rows of length 2 p, for an odd prime."""
    m = int(_quadratic_character(p).argmin())  # not a square
    half, x = np.indices((2, p), np.int64).reshape(2, 2 * p)
    y = np.arange(p, dtype=np.int64)[:, None]
    offset = half * (m - 1) * pow(4, -1, p) * y * y
    linear = x * y + offset * pow(m, -1, p)
    squared = np.where(half, m, 1) * (x * x + x * y) + offset
    table: Indices = np.vstack([linear, squared]) % p
    return table
