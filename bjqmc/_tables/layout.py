"""Finds the traces of a file in a table: separators, blank lines and totals."""

import re
from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats
from .cells import is_a, is_empty, read_cells
from .constants import (
    EMPTY_BY_CHANCE,
    HEAD_ROWS,
    MIN_ROWS,
    SAMPLE_ROWS,
    TAIL_COLUMNS,
    TAIL_ROWS,
)
from .contents import sample_rows, texts_among
from .doubts import Doubt, listed, shown
from .table import Table
from .texts import doubt_text

#: What pandas, Polars and Arrow call a column that has no name in the file.
_UNNAMED = re.compile(r"Unnamed: \d+|_duplicated_\d+|")
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|totale|average|mean):?", re.IGNORECASE
)
_FRACTION = re.compile(r"(^|\s)-?\d+\.\d+(\s|$)")
_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")
_SPACES = np.array([None, "\t", *(" " * count for count in range(9))], object)
_BLANKS = np.sort(read_cells(_SPACES).view(np.uint64))

_SAVED_INDEX = Doubt(
    "seems to be an index that was saved with the table, but is balanced as data",
    "Drop it, as with `read_csv(..., index_col=0)`, or give it a name.",
)
_EMPTY_ROWS = Doubt(
    "has rows that are wholly empty, which are chosen like any others",
    'If they are blank lines of a file, drop them, as with `dropna(how="all")`.',
)
_TOTALS = Doubt("seems to end with a row of totals", "Drop that row.")
_NOTE = Doubt("seems to end with a note", "Drop that row.")
_TITLE = Doubt(
    "is its only one, and the others seem to be in the index",
    "If the file has a title above its header, skip it with `skiprows`.",
)
_LATE_HEADER = Doubt(
    "has columns without names, and a row that seems to be its header",
    "Skip the lines above the header, with `skiprows`, or `skip_rows` in Polars.",
)
_ONE_LINE = Doubt(
    "seems to have all its rows in its header",
    "If the file's lines end with '\\r', read it with Polars' `eol_char='\\r'`.",
)
_NO_HEADER = Doubt(
    "has numbers for names, so its first row seems to have become the header",
    "Read the file with `header=None`, or with `has_header=False` in Polars.",
)
_DECIMALS = Doubt(
    "seems to hold decimal places, whose whole numbers are in the index",
    "If the file has decimal commas, read it with `sep=';', decimal=','`.",
    column=0,
)
_SHIFTED = Doubt(
    "is empty, and the first column seems to be in the index",
    "If the file's rows end with a separator, read it with `index_col=False`.",
)


def _doubt_separator(table: Table, name: str) -> Doubt | None:
    """Return a doubt if a table's only column holds whole lines of a file."""
    lines = []
    if table.may_hold_text(0):
        lines = texts_among(table.objects(0, sample_rows(table.shape[0])))
    for mark in ";\t|, ":
        fields = len([field for field in name.split(mark) if field])
        split = [line for line in lines if mark in line]
        if mark == " ":  # which also parts words
            split = [
                s for s in split if len(s.split()) == fields and _FRACTION.search(s)
            ]
        if fields > 1 and (mark in ";\t" or len(split) > len(lines) / 2):
            return Doubt(
                f"seems to hold several columns, with the separator {mark!r}",
                f"Read the file again with that separator, as in `sep={mark!r}`.",
                column=0,
            )
    return None


def _is_unnamed(name: Any) -> bool:
    return isinstance(name, str) and bool(_UNNAMED.fullmatch(name))


def _is_a_row(names: list[Any]) -> bool:
    """Tell whether names are fractions, but not in order, as wavelengths would be."""
    if not all(isinstance(name, str) and _NUMBER.fullmatch(name) for name in names):
        return False
    steps = np.diff([*map(float, names)])
    places = max(len(name.partition(".")[2]) for name in names)
    is_ordered = (steps >= 0).all() or (steps <= 0).all()
    return places > 0 and (not is_ordered or (places > 4 and len(names) < 4))


def _doubt_late_header(table: Table) -> Doubt | None:
    """Return a doubt if a title was taken for the header, which became a row."""
    columns, rows = range(table.shape[1]), slice(0, min(table.shape[0], HEAD_ROWS))
    if any(map(_is_unnamed, table.names[1:])) and all(
        map(table.may_hold_text, columns)
    ):
        for row, cells in enumerate(
            zip(*(table.objects(j, rows) for j in columns), strict=True)
        ):
            words = {text for text in texts_among([*cells]) if text[:1].isalpha()}
            if len(words) == len(cells):
                return _LATE_HEADER._replace(example=listed(cells), row=row)
    return None


def _numbers_the_rows(table: Table, column: int) -> bool:
    cells = table.cells(column, slice(0, min(table.shape[0], SAMPLE_ROWS)))
    is_whole = np.isfinite(cells).all() and not (cells % 1).any()
    return bool(is_whole and len(np.unique(cells)) == len(cells) > 2)


def _blanks(table: Table, column: int, rows: slice) -> NDArray[np.bool_]:
    """Tell which cells are empty, or hold only spaces."""
    cells = table.cells(column, rows)
    if not table.may_hold_text(column):
        return is_empty(cells)
    bits = cells.view(np.uint64)
    found: NDArray[np.bool_] = (
        _BLANKS.take(_BLANKS.searchsorted(bits), mode="clip") == bits
    )
    return found


def _doubt_empty_rows(table: Table, columns: list[int]) -> Doubt | None:
    """Return a doubt if there are wholly empty rows, which chance cannot explain."""
    found = []
    for rows in table.spans():
        is_blank = np.ones(rows.stop - rows.start, bool)
        for column in columns:
            is_blank &= _blanks(table, column, rows)
            if not is_blank.any():
                break
        found.append(rows.start + np.flatnonzero(is_blank))
    empty = np.concatenate(found)
    if not len(empty) or (others := table.shape[0] - len(empty)) < MIN_ROWS:
        return None
    gaps = (
        sum(_blanks(table, j, rows).sum() for rows in table.spans()) for j in columns
    )
    expected = others * prod((int(count) - len(empty) + 1) / others for count in gaps)
    return (
        _EMPTY_ROWS._replace(row=int(empty[0])) if expected < EMPTY_BY_CHANCE else None
    )


def _is_total(table: Table, column: int, row: int, tail: Floats) -> bool:
    """Tell whether a cell, the last of `tail`, is the sum of all those above it."""
    total, sizes = tail[-1], abs(tail[:-1][np.isfinite(tail[:-1])])
    if np.count_nonzero(sizes) < 4 or not np.inf > abs(total) / 2 > sizes.max():
        return False
    with np.errstate(all="ignore"):
        above = sum(np.nansum(table.cells(column, rows)) for rows in table.spans(row))
        return bool(abs(above - total) <= 1e-4 * abs(total))


def _doubt_last_row(table: Table, columns: list[int]) -> Doubt | None:
    """Return a doubt if the last row that is not empty holds totals or a note."""
    n_rows = table.shape[0]
    first = max(0, n_rows - TAIL_ROWS)
    columns = sorted({0, *columns[:TAIL_COLUMNS], *columns[-2:]})
    rows = slice(first, n_rows)
    gaps = np.column_stack([_blanks(table, j, rows) for j in columns])
    if len(filled := np.flatnonzero(~gaps.all(axis=1))) < 5:
        return None
    gaps, row = gaps[filled], first + int(filled[-1])
    is_lone = gaps[-1, 1:].all() and gaps[:-4].mean() < 0.1 and len(columns) > 2
    for column in columns:
        if not table.may_hold_text(column):
            if _is_total(table, column, row, table.cells(column, rows)[filled]):
                return _TOTALS._replace(column=column, row=row)
            continue
        *others, text = table.objects(column, slice(first, row + 1))
        if isinstance(text, str):
            doubt = None
            if _SUMMARY.fullmatch(text.strip()) and text not in texts_among(others):
                doubt = _TOTALS
            elif is_lone and n_rows > MIN_ROWS and " " in text.strip():
                is_usual = any(" " in other for other in texts_among(others[:4]))
                doubt = None if is_usual else _NOTE
            if doubt:
                return doubt._replace(example=shown(text), column=column, row=row)
    return None


def doubt_layout(table: Table) -> Iterator[Doubt]:
    """Yield the doubts about a table with named columns."""
    if not table.names or table.is_matrix:
        return
    if not table.shape[0]:
        if any("\r" in str(name) for name in table.names):
            yield _ONE_LINE
        return
    if doubt := _doubt_late_header(table):
        yield doubt
    if _is_a_row(table.names):
        yield _NO_HEADER
    if table.shape[1] == 1:
        if doubt := _doubt_separator(table, str(table.names[0])):
            yield doubt
        return
    for column in table.used:
        if _is_unnamed(table.names[column]) and _numbers_the_rows(table, column):
            yield _SAVED_INDEX._replace(column=column)
    # One entry stands for a vector. Numbers come first, since they are quick to read.
    entries = {table.sources[j]: j for j in reversed(range(table.shape[1]))}
    columns = sorted(sorted(entries.values()), key=table.may_hold_text)
    if len(columns) > 1 and not table.is_stored:
        doubts = _doubt_empty_rows(table, columns), _doubt_last_row(table, columns)
        yield from filter(None, doubts)


def doubt_header(frame: Any) -> Iterator[Doubt]:
    """Yield a doubt if a short header made `read_csv` take columns for an index."""
    if not is_a(frame, "pandas", "DataFrame") or any(frame.index.names):
        return
    index, width = frame.index, frame.shape[1]
    if width == 1 and index.nlevels > 1:
        some = index[sample_rows(len(index))]
        tiers = [texts_among([*some.get_level_values(j)]) for j in range(index.nlevels)]
        if any(doubt_text(texts, "", list) for texts in tiers):
            yield _TITLE._replace(column=0)
    elif width == 1 and len(index) >= MIN_ROWS and index.dtype.kind == "i":
        # Rows that were drawn again repeat their values, and joined frames count up.
        top = frame.iloc[:SAMPLE_ROWS, 0]
        is_jumbled = np.isin(np.diff(top.index), (0, 1)).mean() < 0.5
        if is_jumbled and top.dtype == np.int64 and top.min() >= 0:
            pairs = {*zip(top.index, top, strict=True)}
            if len(pairs) > 2 * top.index.nunique():
                yield _DECIMALS
    elif width > 1 and len(index) >= MIN_ROWS and index.dtype.kind in "fO":
        last = frame.iloc[:, -1]
        if last.dtype == float and last.isna().all():
            yield _SHIFTED._replace(column=width - 1)
