"""Warnings about input that can be read, but may not mean what it seems to."""

import reprlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .._core.warnings import warn

_LISTED = 8


class Doubt(NamedTuple):
    """Why a column, or else a table, seems to have been misread."""

    cause: str
    remedy: str
    example: str = ""
    column: int | None = None
    row: int | None = None
    #: Worth a warning only if `axis_weights` gives the column more than 1.
    is_faint: bool = False


def listed(values: Iterable[Any]) -> str:
    """Return the first few distinct values, as text."""
    distinct = [*dict.fromkeys(values)]
    more = ", ..." if len(distinct) > _LISTED else ""
    return ", ".join(map(repr, distinct[:_LISTED])) + more


def shown(value: Any) -> str:
    """Return a short text for the content of a cell."""
    short = reprlib.Repr()
    short.maxstring = 60
    try:
        return short.repr(value)
    except ValueError:  # Python refuses to print an integer of many digits
        return "too large"


def report(doubts: Iterable[Doubt], name: str, columns: Sequence[Any]) -> None:
    """Warn once for each cause, naming the `columns` of the argument `name`."""
    by_cause: dict[str, list[Doubt]] = {}
    for doubt in doubts:
        by_cause.setdefault(doubt.cause, []).append(doubt)
    for cause, alike in by_cause.items():
        first = alike[0]
        names = [
            *dict.fromkeys(columns[d.column] for d in alike if d.column is not None)
        ]
        place = f"Column {names[0]!r} of `{name}`" if names else f"`{name}`"
        details = [first.example, "" if first.row is None else f"row {first.row}"]
        detail = f" ({', '.join(filter(None, details))})" if any(details) else ""
        others = ", ".join(map(repr, names[1 : 8 * _LISTED]))
        also = f" The same goes for {others}." if others else ""
        warn(f"{place} {cause}{detail}.{also} {first.remedy}")
