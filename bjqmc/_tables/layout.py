"""Finds the traces of a file in a table: separators, blank lines and totals."""

import re
from collections.abc import Iterator
from math import prod

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats
from . import constants
from .cells import is_among, is_empty
from .misreadings import Misreading, listed, sample_rows, shown, texts_among
from .table import Table

#: What pandas, Polars and Arrow call a column that has no name in the file.
_UNNAMED = re.compile(r"Unnamed: \d+|_duplicated_\d+|")
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|totale|average|mean):?", re.IGNORECASE
)
_FRACTION = re.compile(r"(^|\s)-?\d+\.\d+(\s|$)")
_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")
_BREAK = re.compile(r"[\n\x0b\x0c\x1e\x85\u2028\u2029]|\\[nr]")
_BLANKS = [None, "\t", *(" " * count for count in range(9))]

_LATE_HEADER = Misreading(
    "has columns without names, and a row that seems to be its header",
    "Skip the lines above the header, with `skiprows`, or `skip_rows` in Polars.",
)
_NO_HEADER = Misreading(
    "has numbers for names, so its first row seems to have become the header",
    "Read the file with `header=None`, or with `has_header=False` in Polars.",
)
_SAVED_INDEX = Misreading(
    "seems to be an index that was saved with the table, but is balanced as data",
    "Drop it, as with `read_csv(..., index_col=0)`, or give it a name.",
)
_EMPTY_ROWS = Misreading(
    "has rows that are wholly empty, which are chosen like any others",
    'If they are blank lines of a file, drop them, as with `dropna(how="all")`.',
)
_ONE_LINE = Misreading(
    "seems to have all its rows in its header",
    "If the file's lines end with '\\r', read it with Polars' `eol_char='\\r'`.",
)
_LONG_HEADER = Misreading(
    "may have all its rows in its header",
    "If it is from a file, check the line ends, or read a lone line with no header.",
    is_minor=True,
)


def _fits(pattern: re.Pattern[str], name: object) -> bool:
    return isinstance(name, str) and bool(pattern.fullmatch(name))


def _check_header(table: Table) -> Iterator[Misreading]:
    """Find a title that was taken for the header, or a first row that was."""
    names, columns = table.names, range(table.shape[1])
    has_gaps = any(_fits(_UNNAMED, name) for name in names[1:])
    if has_gaps and all(map(table.may_hold_text, columns)):
        head = [table.piece(j, slice(constants.HEAD_ROWS)).objects() for j in columns]
        for row, cells in enumerate(zip(*head, strict=True)):
            if len({t for t in texts_among([*cells]) if t[:1].isalpha()}) == len(cells):
                yield _LATE_HEADER._replace(example=listed(cells), row=row)
                break
    if all(_fits(_NUMBER, name) for name in names):
        steps = np.diff([*map(float, names)])
        is_ordered = (steps >= 0).all() or (steps <= 0).all()  # as wavelengths would be
        places = max(len(name.partition(".")[2]) for name in names)
        if places and (not is_ordered or (places > 4 and len(names) < 4)):
            yield _NO_HEADER


def _check_separator(table: Table) -> Iterator[Misreading]:
    """Find whole lines of a file in a table's only column."""
    lines = []
    if table.may_hold_text(0):
        lines = texts_among(table.piece(0, sample_rows(table.shape[0])).objects())
    for mark in ";\t|, ":
        fields = len([field for field in str(table.names[0]).split(mark) if field])
        split = [line for line in lines if mark in line]
        if mark == " ":  # which also parts words
            split = [line for line in split if len(line.split()) == fields]
            split = [*filter(_FRACTION.search, split)]
        if fields > 1 and (mark in ";\t" or len(split) > len(lines) / 2):
            yield Misreading(
                f"seems to hold several columns, with the separator {mark!r}",
                f"Read the file again with that separator, as in `sep={mark!r}`.",
                column=0,
            )
            return


def _check_saved_index(table: Table) -> Iterator[Misreading]:
    for column in (j for j in table.used if _fits(_UNNAMED, table.names[j])):
        cells = table.cells(column, slice(constants.SAMPLE_ROWS))
        is_whole = np.isfinite(cells).all() and not (cells % 1).any()
        if is_whole and len(np.unique(cells)) == len(cells) > 2:
            yield _SAVED_INDEX._replace(column=column)


def _blanks(table: Table, column: int, rows: slice) -> NDArray[np.bool_]:
    """Tell which cells are empty, or hold only spaces."""
    cells = table.cells(column, rows)
    return is_among(cells, _BLANKS) if table.may_hold_text(column) else is_empty(cells)


def _check_empty_rows(table: Table, columns: list[int]) -> Iterator[Misreading]:
    """Find wholly empty rows, which chance cannot explain."""
    empty = []
    for rows in table.spans():
        is_blank = np.ones(rows.stop - rows.start, bool)
        for column in columns:
            if not (is_blank := is_blank & _blanks(table, column, rows)).any():
                break
        empty += (rows.start + np.flatnonzero(is_blank)).tolist()
    if empty and (others := table.shape[0] - len(empty)) >= constants.MIN_ROWS:
        gaps = (sum(_blanks(table, j, r).sum() for r in table.spans()) for j in columns)
        expected = others * prod((int(n) - len(empty) + 1) / others for n in gaps)
        if expected < constants.EMPTY_BY_CHANCE:
            yield _EMPTY_ROWS._replace(row=empty[0])


def _is_total(table: Table, column: int, row: int, tail: Floats) -> bool:
    """Tell whether a cell, the last of `tail`, is the sum of all those above it."""
    total, sizes = tail[-1], abs(tail[:-1][np.isfinite(tail[:-1])])
    if np.count_nonzero(sizes) < 4 or not np.inf > abs(total) / 2 > sizes.max():
        return False
    with np.errstate(all="ignore"):
        above = sum(np.nansum(table.cells(column, rows)) for rows in table.spans(row))
        return bool(abs(above - total) <= 1e-4 * abs(total))


def _check_last_row(table: Table, columns: list[int]) -> Iterator[Misreading]:
    """Find totals or a note in the last row that is not empty."""
    n_rows = table.shape[0]
    rows = slice(max(0, n_rows - constants.TAIL_ROWS), n_rows)
    columns = sorted({0, *columns[: constants.TAIL_COLUMNS], *columns[-2:]})
    gaps = np.column_stack([_blanks(table, j, rows) for j in columns])
    if len(filled := np.flatnonzero(~gaps.all(axis=1))) < 5:
        return
    gaps, row = gaps[filled], rows.start + int(filled[-1])
    is_lone = gaps[-1, 1:].all() and gaps[:-4].mean() < 0.1 and len(columns) > 2
    for column in columns:
        text, is_note = None, False
        if table.may_hold_text(column):
            *above, text = table.piece(column, slice(rows.start, row + 1)).objects()
            words = text.strip() if isinstance(text, str) else ""
            is_total = _fits(_SUMMARY, words) and text not in texts_among(above)
            if is_lone and n_rows > constants.MIN_ROWS and " " in words:
                is_note = not any(" " in other for other in texts_among(above[:4]))
        else:
            is_total = _is_total(table, column, row, table.cells(column, rows)[filled])
        if is_total or is_note:
            cause = f"seems to end with {'a row of totals' if is_total else 'a note'}"
            example = shown(text) if text else ""
            yield Misreading(cause, "Drop that row.", example, column, row)
            return


def check_no_rows(table: Table) -> Iterator[Misreading]:
    """Find the likely reason why a table has no rows."""
    names = [name for name in table.names if isinstance(name, str)]
    is_long = len(names) >= constants.MIN_ROWS
    if any("\r" in name for name in names):
        yield _ONE_LINE
    elif is_long or any(_fits(_NUMBER, n) or _BREAK.search(n) for n in names):
        yield _LONG_HEADER


def check_layout(table: Table) -> Iterator[Misreading]:
    """Yield the signs that a table with named columns has been misread."""
    if not table.names or table.is_matrix:
        return
    if not table.shape[0]:
        yield from (sign for sign in check_no_rows(table) if not sign.is_minor)
        return
    yield from _check_header(table)
    yield from (_check_separator if table.shape[1] == 1 else _check_saved_index)(table)
    # One entry stands for a vector. Numbers come first, since they are quick to read.
    entries = {table.sources[j]: j for j in reversed(range(table.shape[1]))}
    columns = sorted(sorted(entries.values()), key=table.may_hold_text)
    if len(columns) > 1 and not table.is_stored:
        yield from _check_empty_rows(table, columns)
        yield from _check_last_row(table, columns)
