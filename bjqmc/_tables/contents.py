"""Looks at a sample of each column for values that are not read as they are meant."""

from collections.abc import Iterator
from datetime import date
from enum import Enum
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from .cells import is_empty, simplify
from .constants import FEW_NUMBERS, MIN_ROWS, MOSTLY_DISTINCT, SAMPLE_ROWS
from .misreadings import Misreading, plain_values, sample_rows, texts_among
from .table import Table
from .texts import check_spelling, check_text, is_digits

_CATEGORIES = Misreading(
    "holds numbers or dates as categories, so their sizes are not balanced",
    "Convert it to the type of its values. If they are labels, give the column 0 in "
    "`axis_weights`, or name it in `stratify`.",
)
_MIXED = Misreading(
    "mixes dates with plain numbers, which count as seconds since 1970",
    "Convert those numbers to dates. A spreadsheet counts days since 1899-12-30.",
)
_OBJECTS = Misreading(
    "holds objects that are neither numbers nor text, so it is ignored",
    "Put the numbers that describe them in columns of their own, and give this one 0 "
    "in `axis_weights`.",
)
_DISTINCT = Misreading(
    "has a weight above 1, but nearly all its texts differ, so it barely counts",
    "Convert it to numbers or dates, or to a few classes.",
    is_minor=True,
)


def _non_digits(table: Table, column: int) -> list[str]:
    """Return the first few texts of a whole column that are not plain digits."""
    for rows in table.spans():
        piece = table.piece(column, rows)
        texts = [] if piece.is_digits() else texts_among(piece.objects())
        if texts and not (is_digits("".join(texts)) and all(texts)):
            return [text for text in texts if not is_digits(text)][:SAMPLE_ROWS]
    return []


def _are_measured(given: list[Any], numbers: list[Any]) -> bool:
    """Tell whether categories are many fractions, or dates that nearly all differ."""
    if len(distinct := {x for x in numbers if isinstance(x, float)}) <= FEW_NUMBERS:
        return False
    if any(hasattr(value, "isoformat") for value in given):
        return len(distinct) > MOSTLY_DISTINCT * len(numbers)
    return any(x % 1 for x in distinct)


def _check_column(table: Table, column: int) -> Misreading | None:
    rows = sample_rows(table.shape[0])
    values = plain_values(given := table.piece(column, rows).objects())
    if len(values) < MIN_ROWS and len(rows) < table.shape[0]:  # it is mostly empty
        rows = np.flatnonzero(~is_empty(table.cells(column, next(table.spans()))))
        if len(rows) > len(values):
            given = table.piece(column, rows[:SAMPLE_ROWS]).objects()
            values = plain_values(given)
    texts = [value for value in values if isinstance(value, str)]
    is_category = table.kinds[column] == "categories"
    if is_category and not texts:
        return _CATEGORIES if _are_measured(given, values) else None
    if not texts:  # a spreadsheet may leave some dates as numbers
        filled = [x for x in given if isinstance(x, int | float | date) and x == x]
        return _MIXED if len({isinstance(x, date) for x in filled}) > 1 else None
    is_distinct = len({*texts}) > max(FEW_NUMBERS, MOSTLY_DISTINCT * len(texts))
    for kind, value in {type(x): x for x in given if is_distinct}.items():
        if issubclass(kind, str | Enum | PathLike) or kind.__module__ == "ipaddress":
            continue  # a usual label, though it too is read by its `str`
        if isinstance(simplify(value, False), str):
            return _OBJECTS._replace(example=f"of type {kind.__name__}")
    name = str(table.names[column]) if table.names else ""
    sign = check_text(texts, name, partial(_non_digits, table, column))
    if sign and is_category and not is_distinct:  # declared as levels, and usable so
        sign = sign._replace(is_minor=True)
    elif sign and len(texts) < len(values) and not all(map(is_digits, texts)):
        sign = sign._replace(is_minor=False)  # since other cells are numbers
    if sign and not sign.is_minor:
        return sign
    return check_spelling(values) or sign or (_DISTINCT if is_distinct else None)


def check_contents(table: Table) -> Iterator[Misreading]:
    """Yield the signs that the values in the used columns have been misread."""
    for column in filter(table.may_hold_text, table.used):
        if table.shape[0] and (sign := _check_column(table, column)):
            yield sign._replace(column=column)
