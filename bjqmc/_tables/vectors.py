"""Columns in which each cell is a vector, read as one column for each entry."""

from importlib import import_module
from itertools import chain
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats
from .cells import EMPTY, is_a, is_empty, read_cells
from .constants import MAX_DEPTH

_PEEK_ROWS = 2**10


def _unwrap(column: Any) -> Any:
    """Return a column without the wrappers of pandas and of Arrow's extensions."""
    if is_a(column, "pandas.arrays", "ArrowExtensionArray"):
        column = column.__arrow_array__()
    if is_a(column, "pyarrow", "ChunkedArray") and column.num_chunks:
        column = column.combine_chunks()
    if is_a(column, "pyarrow", "ExtensionArray"):
        return column.storage
    if is_a(getattr(column, "dtype", None), "polars", "BaseExtension"):
        return column.ext.storage()
    return column


def _may_hold_vectors(column: Any) -> bool:
    kind = getattr(column, "dtype", None)
    if isinstance(kind, np.dtype):
        return kind.kind == "O"
    if is_a(column, "polars", "Series"):
        return is_a(kind, "polars", "List", "Array", "Object", "BaseExtension")
    kind = (
        getattr(kind, "pyarrow_dtype", None) if kind else getattr(column, "type", None)
    )
    return "list" in str(getattr(kind, "storage_type", kind)).partition("<")[0]


def _length(cell: Any) -> int:
    """Return the length of a vector, or -1 for any other object."""
    is_array = isinstance(cell, np.ndarray) and cell.ndim
    return len(cell) if is_array or isinstance(cell, list | tuple) else -1


def cell_shape(column: Any, exact: bool) -> tuple[int, ...]:
    """Return the shape of the first cell that is not empty: () unless it is a vector.

    If `exact`, which is for labels, a tuple is a single label.
    """
    if len(getattr(column, "shape", ())) > 1:
        return tuple(column.shape[1:]) if all(column.shape[1:]) else ()
    if not _may_hold_vectors(column):
        return ()
    start, count = 0, 1
    while len(rows := _unwrap(column[start : start + count])):
        if len(filled := np.flatnonzero(~is_empty(read_cells(rows)))):
            cell = python_value(rows[int(filled[0])])
            shape: list[int] = []
            while _length(cell) > 0 and not (exact and isinstance(cell, tuple)):
                shape.append(len(cell))
                cell = cell[0]
                if len(shape) > MAX_DEPTH:
                    return ()
            return tuple(shape)
        start, count = start + count, max(_PEEK_ROWS, start)
    return ()


def python_value(cell: Any) -> Any:
    """Return what indexing a column gave, as a plain object."""
    if is_a(cell, "pyarrow", "Scalar"):
        return cell.as_py()
    if is_a(cell, "polars", "Series"):
        return cell.to_list()
    return cell.item() if isinstance(cell, np.number | np.character) else cell


def _unnest(column: Any) -> tuple[NDArray[Any], Any]:
    """Return each cell's length, and all their entries as one column.

    The length is -1 for an empty cell, and 0 for a single value.
    """
    if is_a(column, "pyarrow", "Array"):
        lengths = import_module("pyarrow.compute").list_value_length(column)
        return lengths.fill_null(-1).to_numpy(), column.flatten()
    if is_a(column, "polars", "Series") and column.dtype.is_nested():
        lists = (
            column.arr.to_list() if is_a(column.dtype, "polars", "Array") else column
        )
        lengths = lists.list.len().cast(int).fill_null(-1)
        return lengths.to_numpy(), lists.filter(lengths > 0).list.explode()
    cells = column.tolist() if isinstance(column, np.ndarray) else column.to_list()
    lengths = np.array([*map(_length, cells)], np.int64)
    vectors = [cells[row] for row in np.flatnonzero(lengths > 0)]
    single = np.flatnonzero(lengths < 0)
    lengths[single] = np.where(is_empty(read_cells(column[single])), -1, 0)
    if {*map(type, vectors)} == {np.ndarray}:
        forms = {(vector.dtype, vector.shape[1:]) for vector in vectors}
        if len(forms) == 1:
            return lengths, np.concatenate(vectors)
    return lengths, np.fromiter(chain.from_iterable(vectors), object)


def read_vectors(column: Any, shape: tuple[int, ...], exact: bool) -> Floats:
    """Return a row of entries for each cell. It is infinite if the shape is wrong."""
    width = prod(shape)
    if isinstance(column, np.ndarray) and column.ndim > 1:
        if column.shape[1:] != shape:
            return np.full((len(column), width), np.inf)
        return read_cells(column, exact).reshape(-1, width)
    if not shape or not len(column):
        return read_cells(column, exact).reshape(-1, width)
    if not _may_hold_vectors(column):
        blanks = np.where(is_empty(read_cells(column)), EMPTY, np.inf)
        return np.repeat(blanks[:, None], width, axis=1)
    lengths, flat = _unnest(_unwrap(column))
    entries = read_vectors(flat, shape[1:], exact)
    if (fits := lengths == shape[0]).all():
        return entries.reshape(-1, width)
    cells = np.full((len(lengths), width), np.inf)
    cells[lengths < 0] = EMPTY
    cells[fits] = entries[np.repeat(fits, lengths.clip(0))].reshape(-1, width)
    return cells
