"""NumPy's arrays: plain, masked and structured."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core.types import Floats, Indices
from ..cells import blank, is_empty, read_array
from ..columns import Column, Columns, Kind, Shape, vector_length


class ArrayColumn(Column):
    @property
    def shape(self) -> Shape:
        return tuple(self.values.shape)

    @property
    def dtype(self) -> Any:
        return self.values.dtype

    @property
    def kind(self) -> Kind:
        if self.dtype.kind == "O":
            return "objects"
        return "text" if self.dtype.kind in "STU" else "numbers"

    def cells(self, exact: bool = False) -> Floats:
        # A strided column is gathered once, and not by each check of its cells.
        order: Any = "C" if self.values.ndim == 1 else None
        cells = read_array(np.asarray(self.values, order=order), exact)
        if isinstance(self.values, np.ma.MaskedArray):
            return blank(cells, np.ma.getmaskarray(self.values))
        return cells

    def objects(self) -> list[Any]:
        # `tolist` would make some dates plain integers.
        return [*self.values] if self.kind == "numbers" else super().objects()

    def unnest(self) -> tuple[NDArray[Any], Column]:
        values = self.objects()
        lengths = np.array([*map(vector_length, values)], np.int64)
        vectors = [values[row] for row in np.flatnonzero(lengths > 0)]
        single = np.flatnonzero(lengths < 0)
        lengths[single] = np.where(is_empty(self[single].cells()), -1, 0)
        is_arrays = {*map(type, vectors)} == {np.ndarray}
        if is_arrays and len({(v.dtype, v.shape[1:]) for v in vectors}) == 1:
            return lengths, ArrayColumn(np.concatenate(vectors))
        return lengths, ArrayColumn(np.fromiter(chain.from_iterable(vectors), object))


class Matrix(Columns):
    """The columns of one part that has two axes."""

    is_matrix = True

    def types(self) -> list[Column]:
        array: Any = self.parts[0]
        return [ArrayColumn(np.empty(0, array.dtype))] * int(array.shape[1])

    def take(self, rows: slice | Indices, columns: Sequence[int]) -> list[Column]:
        block = self.parts[0][rows].values
        if len(columns) == 1:
            return [ArrayColumn(block[:, columns[0]])]
        is_whole = len(columns) == block.shape[1]
        return [ArrayColumn(block if is_whole else block[:, columns])]


class Records(Columns):
    """The fields of one part."""

    def types(self) -> list[Column]:
        array: Any = self.parts[0]
        return [ArrayColumn(np.empty(0, array.dtype[name])) for name in self.names]

    def take(self, rows: slice | Indices, columns: Sequence[int]) -> list[Column]:
        records = self.parts[0][rows].values.reshape(-1)
        return [ArrayColumn(records[self.names[column]]) for column in columns]


def check_shape(shape: Shape, name: str) -> None:
    if len(shape) in (1, 2) and shape[1:] != (0,):
        return
    remedy = ""
    if len(shape) > 2 and all(shape):
        rows = shape[0] * shape[1]
        remedy = (
            f" If the axes are (chain, draw, ...), pass `{name}.reshape({rows}, -1)`."
            f" If only the first counts rows, pass `{name}.reshape({shape[0]}, -1)`."
        )
    raise ValueError(
        f"`{name}` must have shape (N,) or (N, d) with d >= 1, not {shape}.{remedy}"
    )


def array_columns(array: ArrayColumn, name: str) -> Columns:
    """Return the columns of an array, which are its fields if it has any."""
    shape, fields = array.shape, array.dtype.names
    if not fields:
        check_shape(shape, name)
        is_plain = not isinstance(array.values, np.ma.MaskedArray)
        form = Matrix if len(shape) == 2 else Columns
        return form([array], [], is_single=len(shape) == 1, is_plain=is_plain)
    if shape[1:] not in ((), (1,)) or not shape:
        raise ValueError(
            f"`{name}` has fields, so it must have shape (N,), not {shape}. Pass "
            f"`{name}.reshape(-1)`."
        )
    return Records([array], [*fields])


def as_array(data: Any, name: str) -> Any:
    """Return an array, or a list or the like as one."""
    if isinstance(data, np.ndarray):
        return np.asarray(data) if isinstance(data, np.matrix) else data
    try:
        array = np.asanyarray(data)
    except ValueError as error:
        is_mixed = isinstance(data, list | tuple) and str in map(type, data)
        remedy = " Pass only names, or only values in a dict." if is_mixed else ""
        raise ValueError(f"`{name}` must have rows of equal length.{remedy}") from error
    if array.dtype.kind in "OU" and not array.ndim:
        remedy = " Pass the values, not their name." if isinstance(data, str) else ""
        raise ValueError(
            f"`{name}` must be an array, a list or a table, not "
            f"{type(data).__name__}.{remedy}"
        )
    if isinstance(data, list | tuple):
        if array.dtype.kind in "SU":  # one word turns every number into text
            return np.asarray(data, dtype=object)
        if array.ndim > 1 and any(isinstance(row, np.ma.MaskedArray) for row in data):
            return np.ma.asarray(data)
    return array
