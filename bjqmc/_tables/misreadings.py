"""Warnings about input that can be read, but may not mean what it seems to."""

import reprlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.types import Indices
from .._core.warnings import warn
from .cells import simplify
from .constants import LISTED, SAMPLE_ROWS


class Misreading(NamedTuple):
    """A sign that a column, or else a table, has been misread."""

    cause: str
    remedy: str
    example: str = ""
    column: int | None = None
    row: int | None = None
    #: Worth a warning only if `axis_weights` gives the column more than 1.
    is_minor: bool = False


def sample_rows(n_rows: int, count: int = SAMPLE_ROWS) -> Indices:
    """Return the first and last rows, and others at steps that have no period."""
    if n_rows <= count:
        return np.arange(n_rows, dtype=np.int64)
    # The steps are the golden ratio of 2**16, which is 40503.
    spread = np.arange(count - 8, dtype=np.int64) * 40503 % 2**16 * n_rows >> 16
    return np.unique(np.r_[0:4, spread, n_rows - 4 : n_rows]).astype(np.int64)


def plain_values(values: list[Any]) -> list[Any]:
    """Return the values that are not empty, as the numbers or text that are read."""
    if {*map(type, values)} == {str}:
        return values
    found = []
    for value in values:
        if not isinstance(value, str | float | int):
            value = simplify(value, False)
            if isinstance(value, bytes) and value.isascii():
                value = value.decode()
        if value is not None and value == value:
            found.append(value)
    return found


def texts_among(values: list[Any]) -> list[str]:
    return [value for value in plain_values(values) if isinstance(value, str)]


def listed(values: Iterable[Any]) -> str:
    """Return the first few distinct values, as text."""
    distinct = [*dict.fromkeys(values)]
    more = ", ..." if len(distinct) > LISTED else ""
    return ", ".join(map(repr, distinct[:LISTED])) + more


def shown(value: Any) -> str:
    """Return a short text for the content of a cell."""
    short = reprlib.Repr()
    short.maxstring = 60
    try:
        return short.repr(value)
    except ValueError:  # Python refuses to print an integer of many digits
        return "too large"


def report(signs: Sequence[Misreading], name: str, columns: Sequence[Any]) -> None:
    """Warn once for each cause, naming the `columns` of the argument `name`."""
    for cause in dict.fromkeys(sign.cause for sign in signs):
        first, *_ = alike = [sign for sign in signs if sign.cause == cause]
        names = [*{columns[s.column]: 0 for s in alike if s.column is not None}]
        place = f"Column {names[0]!r} of `{name}`" if names else f"`{name}`"
        details = [first.example, "" if first.row is None else f"row {first.row}"]
        detail = f" ({', '.join(filter(None, details))})" if any(details) else ""
        others = ", ".join(map(repr, names[1 : 8 * LISTED]))
        also = f" The same goes for {others}." if others else ""
        warn(f"{place} {cause}{detail}.{also} {first.remedy}")
