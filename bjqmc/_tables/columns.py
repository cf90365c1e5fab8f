"""What an adapter gives: columns whose rows can be sliced, and read as cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats, Indices
from .cells import EMPTY, is_empty
from .constants import MAX_DEPTH, PEEK_ROWS

#: What a column's type leaves room for. Dates count as numbers, and even the numbers
#: among categories are levels. Objects may be anything, so also text or vectors.
Kind: TypeAlias = Literal["numbers", "text", "categories", "vectors", "objects"]
TEXT_KINDS, VECTOR_KINDS = ("text", "categories", "objects"), ("vectors", "objects")

Shape: TypeAlias = tuple[int, ...]


class Column:
    """One library's `values`. A subclass says how they are read."""

    #: Whether the rows are in a file, so that a search through them is slow.
    is_stored = False

    def __init__(self, values: Any) -> None:
        self.values = values

    @property
    def shape(self) -> Shape:
        """The number of rows, then any further axes of an array."""
        return (len(self.values),)

    @property
    def kind(self) -> Kind:
        raise NotImplementedError

    def __getitem__(self, rows: slice | Indices) -> "Column":
        """Return some rows, in memory."""
        return type(self)(self.values[rows])

    def cells(self, exact: bool = False) -> Floats:
        """Return the cells, as `cells.py` describes them. They may be a view."""
        raise NotImplementedError

    def objects(self) -> list[Any]:
        """Return the values as Python's objects."""
        return [*self.values.tolist()]

    def unnest(self) -> tuple[NDArray[Any], "Column"]:
        """Return the length of each vector, and all their entries as one column.

        The length is -1 for an empty cell, and 0 for a single value.
        """
        raise NotImplementedError

    def is_digits(self) -> bool:
        """Return True if the library can tell quickly that all the texts are digits."""
        return False


@dataclass
class Columns:
    """Columns of equal length, side by side. `names` is empty if they have none."""

    parts: list[Column]
    names: list[Any]
    #: It was passed as one column, and not as a table that has only one.
    is_single: bool = False
    #: An array or a list. Unlike a table, it has no way to mark a cell as empty.
    is_plain: bool = False
    #: The positions of the columns in which a file has stored the rows' index.
    index_columns: Sequence[int] = ()

    #: Whether `take` gives all the columns as one, whose rows are theirs.
    is_matrix = False

    def types(self) -> list[Column]:
        """Return each column, or else one of its type that has no rows."""
        return self.parts

    def take(self, rows: slice | Indices, columns: Sequence[int]) -> list[Column]:
        """Return some rows of some columns."""
        return [self.parts[column][rows] for column in columns]

    def cut(self, rows: slice) -> Self:
        return replace(self, parts=[part[rows] for part in self.parts])


def vector_length(value: Any) -> int:
    """Return the length of a vector, or -1 for any other object."""
    is_array = isinstance(value, np.ndarray) and value.ndim
    return len(value) if is_array or isinstance(value, list | tuple) else -1


def cell_shape(column: Column, exact: bool) -> Shape:
    """Return the shape of the first cell that is not empty: () unless it is a vector.

    If `exact`, which is for labels, a tuple is a single label.
    """
    if column.shape[1:] or column.kind not in VECTOR_KINDS:
        return column.shape[1:]
    start, count, shape = 0, 1, list[int]()
    while (rows := column[start : start + count]).shape[0]:
        if len(filled := np.flatnonzero(~is_empty(rows.cells()))):
            (value,) = rows[int(filled[0]) : int(filled[0]) + 1].objects()
            while vector_length(value) > 0 and not (exact and isinstance(value, tuple)):
                shape.append(len(value))
                value = value[0]
                if len(shape) > MAX_DEPTH:
                    return ()
            break
        start, count = start + count, max(PEEK_ROWS, start)
    return tuple(shape)


def read_vectors(column: Column, shape: Shape, exact: bool) -> Floats:
    """Return a row of entries for each cell. It is infinite if the shape is wrong."""
    (count, *axes), width = column.shape, prod(shape)
    if tuple(axes) == shape or not count:
        return column.cells(exact).reshape(-1, width)
    cells = np.full((count, width), np.inf)
    if not axes and column.kind not in VECTOR_KINDS:
        cells[is_empty(column.cells())] = EMPTY
    elif not axes:
        lengths, flat = column.unnest()
        entries, fits = read_vectors(flat, shape[1:], exact), lengths == shape[0]
        if fits.all():
            return entries.reshape(-1, width)
        cells[lengths < 0] = EMPTY
        cells[fits] = entries[np.repeat(fits, lengths.clip(0))].reshape(-1, width)
    return cells
