"""Looks at a sample of each column for values that are not read as they are meant."""

from collections.abc import Iterator
from datetime import date
from enum import Enum
from functools import partial
from importlib import import_module
from os import PathLike
from typing import Any

import numpy as np

from .._core.types import Indices
from .cells import is_a, is_empty, simplify
from .constants import FEW_NUMBERS, MIN_ROWS, MOSTLY_DISTINCT, SAMPLE_ROWS
from .doubts import Doubt
from .table import Table
from .texts import doubt_spelling, doubt_text, is_digits

_CATEGORIES = Doubt(
    "holds numbers or dates as categories, so their sizes are not balanced",
    "Convert it to the type of its values. If they are labels, give the column 0 in "
    "`axis_weights`, or name it in `stratify`.",
)
_MIXED = Doubt(
    "mixes dates with plain numbers, which count as seconds since 1970",
    "Convert those numbers to dates. A spreadsheet counts days since 1899-12-30.",
)
_OBJECTS = Doubt(
    "holds objects that are neither numbers nor text, so it is ignored",
    "Put the numbers that describe them in columns of their own, and give this one 0 "
    "in `axis_weights`.",
)
_DISTINCT = Doubt(
    "has a weight above 1, but nearly all its texts differ, so it barely counts",
    "Convert it to numbers or dates, or to a few classes.",
    is_faint=True,
)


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


def _surely_digits(piece: Any) -> bool:
    """Tell whether Arrow or Polars finds only digits, which is quicker than Python."""
    if is_a(piece, "pandas.arrays", "ArrowExtensionArray"):
        piece = piece.__arrow_array__()
    if is_a(piece, "polars", "Series") and str(piece.dtype) == "String":
        return bool(piece.str.contains("^[0-9]+$").all())
    if str(getattr(piece, "type", "")) in ("string", "large_string"):
        compute = import_module("pyarrow.compute")
        return bool(compute.all(compute.ascii_is_decimal(piece)).as_py())
    return False


def _non_digits(table: Table, column: int) -> list[str]:
    """Return the first few texts of a whole column that are not plain digits."""
    for rows in table.spans():
        if _surely_digits(table.piece(table.sources[column], rows)):
            continue
        texts = table.objects(column, rows)
        try:
            joined = "".join(texts)
        except TypeError:  # for an empty cell, say
            joined = "".join(texts := texts_among(texts))
        if texts and not (is_digits(joined) and all(texts)):
            return [text for text in texts if not is_digits(text)][:SAMPLE_ROWS]
    return []


def _doubt_categories(given: list[Any], numbers: list[Any]) -> Doubt | None:
    """Return a doubt if a categorical column holds fractions or distinct dates."""
    distinct = {x for x in numbers if isinstance(x, float)}
    if len(distinct) <= FEW_NUMBERS:
        return None
    if any(hasattr(value, "isoformat") for value in given):
        return _CATEGORIES if len(distinct) > MOSTLY_DISTINCT * len(numbers) else None
    return _CATEGORIES if any(x % 1 for x in distinct) else None


def _doubt_mix(given: list[Any]) -> Doubt | None:
    """Return a doubt if some dates are plain numbers, as spreadsheets leave some."""
    filled = [value for value in given if isinstance(value, int | float | date)]
    kinds = {isinstance(value, date) for value in filled if value == value}
    return _MIXED if len(kinds) > 1 else None


def _foreign_type(given: list[Any]) -> type | None:
    """Return the type of a value that is read by its `str`, but is no usual label."""
    for kind, value in {type(value): value for value in given}.items():
        is_label = issubclass(kind, str | Enum | PathLike)
        is_label |= kind.__module__ == "ipaddress"
        if not is_label and isinstance(simplify(value, False), str):
            return kind
    return None


def _doubt_column(table: Table, column: int, rows: Indices) -> Doubt | None:
    values = plain_values(given := table.objects(column, rows))
    if len(values) < MIN_ROWS and len(rows) < table.shape[0]:  # it is mostly empty
        filled = np.flatnonzero(~is_empty(table.cells(column, next(table.spans()))))
        if len(filled) > len(values):
            values = plain_values(given := table.objects(column, filled[:SAMPLE_ROWS]))
    texts = [value for value in values if isinstance(value, str)]
    is_category = table.categorical[column]
    if not texts:
        return _doubt_categories(given, values) if is_category else _doubt_mix(given)
    is_distinct = len({*texts}) > max(FEW_NUMBERS, MOSTLY_DISTINCT * len(texts))
    if is_distinct and (kind := _foreign_type(given)):
        return _OBJECTS._replace(example=f"of type {kind.__name__}")
    name = str(table.names[column]) if table.names else ""
    doubt = doubt_text(texts, name, partial(_non_digits, table, column))
    if doubt and is_category and not is_distinct:  # declared as levels, and usable so
        doubt = doubt._replace(is_faint=True)
    elif doubt and len(texts) < len(values) and not all(map(is_digits, texts)):
        doubt = doubt._replace(is_faint=False)  # since other cells are numbers
    if doubt and not doubt.is_faint:
        return doubt
    return doubt_spelling(values) or doubt or (_DISTINCT if is_distinct else None)


def doubt_contents(table: Table) -> Iterator[Doubt]:
    """Yield the doubts about the values in the used columns."""
    columns = [column for column in table.used if table.may_hold_text(column)]
    if columns and table.shape[0]:
        rows = sample_rows(table.shape[0])
        for column in columns:
            if doubt := _doubt_column(table, column, rows):
                yield doubt._replace(column=column)
