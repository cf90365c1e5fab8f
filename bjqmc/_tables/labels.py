"""Labels of any type and library, as integer codes."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats, Indices
from . import constants
from .cells import is_among
from .hashing import factorize
from .misreadings import Misreading, plain_values, report, sample_rows
from .table import Table
from .texts import MISSING_MARKS, check_spelling

Codes: TypeAlias = NDArray[np.signedinteger[Any]]


def _yes_or_no(table: Table) -> NDArray[np.int8] | None:
    """Return the table if it holds only 0 and 1."""
    flags = np.empty(table.shape, np.int8)
    step = max(1, min(constants.CHUNK_ROWS, constants.CHUNK_VALUES // table.shape[1]))
    for rows in table.spans(step=step):
        cells = table.read(rows.start, rows.stop)
        flags[rows] = yes = cells == 1
        if not (yes | (cells == 0)).all():
            return None
    return flags


def _check_strata(cells: Floats, counts: Indices) -> Iterator[Misreading]:
    """Find labels that are measurements, or as good as all different."""
    numbers, n_rows = cells[np.isfinite(cells)], counts.sum()
    most = max(constants.FEW_NUMBERS, n_rows / constants.MIN_STRATUM)
    is_measured = len(numbers) > most and (numbers % 1).any()
    is_spread = (counts == 1).sum() > constants.MOSTLY_ALONE * n_rows
    if is_measured or (is_spread and n_rows >= constants.MIN_ROWS):
        yield Misreading(
            "has too many distinct values to form classes, so it does next to nothing",
            "To match the mean of a number, pass it as `balance`. To give each range "
            "of it its share, cut it into a few classes first, as with `pd.qcut`.",
            f"{len(cells):,} in {n_rows:,} rows",
        )


def _check_groups(cells: Floats, counts: Indices, labels: Any) -> Iterator[Misreading]:
    """Find several rows that have no label, or a mark for a missing one."""
    marks: list[Any] = [None, *MISSING_MARKS]
    if all(isinstance(x, str) and x.isupper() and len(x) < 5 for x in labels):
        marks.remove("NA")  # Namibia, or North America
    is_largest = len(counts) > constants.MIN_ROWS and cells[counts.argmax()] == -1
    if is_largest and (cells < 0).sum() == 1 and counts.max() > 2 * counts.mean():
        marks.append(-1)  # what `pd.factorize` makes of a missing label
    missing = counts[is_among(cells, marks)]
    if missing.max(initial=0) > 1:
        yield Misreading(
            "has missing labels, and their rows become one group",
            "Drop those rows, or give each a label of its own. To keep them together, "
            "give them all one label.",
            f"{missing.max():,} rows",
        )


def _report(table: Table, column: int, distinct: Floats, codes: Indices) -> None:
    labels, counts = [], np.bincount(codes)
    if table.may_hold_text(column):
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        rows = firsts[sample_rows(len(firsts), constants.SAMPLE_LABELS)]
        labels = plain_values(table.piece(column, rows).objects())
    if table.name == "groups":
        signs = [*_check_groups(distinct, counts, labels), check_spelling(labels)]
    else:
        signs = [*_check_strata(distinct, counts), check_spelling(labels)]
    place = column if table.names or table.shape[1] > 1 else None
    found = [sign._replace(column=place) for sign in signs if sign]
    report(found, table.name, table.names or range(table.shape[1]))


def _codes(table: Table) -> Codes:
    if (flags := _yes_or_no(table)) is not None:
        return flags
    codes = np.empty(table.shape, np.int64)
    for column in range(table.shape[1]):
        table.used = [column]
        cells = table.read(0, len(codes))[:, 0]
        for most in (min(constants.FEW_LABELS, len(cells)), len(cells)):
            numbers, distinct = factorize(cells, most)
            if len(distinct) < most:
                break
        _report(table, column, distinct, numbers)
        codes[:, column] = cells if np.isin(distinct, (0, 1)).all() else numbers
    return codes


def label_codes(tables: Sequence[Table]) -> Codes:
    """Return a matrix of codes, with a column for each column of `tables`.

    Codes count from 0 in the order in which the labels first appear, and an empty
    cell is a label of its own. But a column of only 0 and 1, or False and True, keeps
    those values. Several such columns come as int8, and anything else as int64.
    """
    parts = [_codes(table) for table in tables]
    codes = parts[0] if len(parts) == 1 else np.hstack(parts)
    return codes.astype(np.int64, copy=False) if codes.shape[1] == 1 else codes


def group_numbers(tables: Sequence[Table], combine: bool) -> Indices:
    """Return each row's group, numbered from 0 without gaps.

    With `combine`, a group is the rows that agree in all the columns.
    """
    if (width := sum(table.shape[1] for table in tables)) > 1 and not combine:
        raise ValueError(
            f"`groups` must have one label for each row, not {width} columns. "
            "Combine them into one, as with `frame.groupby(columns).ngroup()`, or pass "
            "their names."
        )
    first, *others = label_codes(tables).astype(np.int64, copy=False).T
    numbers: Indices = first - first.min(initial=1)
    for codes in others:
        pairs = numbers * len(codes) + codes
        numbers = np.unique(pairs, return_inverse=True)[1].astype(np.int64, copy=False)
    return numbers
