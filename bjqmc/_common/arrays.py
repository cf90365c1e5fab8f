"""Users' arrays and data frames, read as blocks of finite float64 rows."""

import reprlib
import sys
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .types import Floats


def is_dask(data: object) -> bool:
    return hasattr(data, "__dask_graph__") and data.__dask_graph__() is not None


def check_shape(shape: tuple[int, ...], name: str) -> int:
    """Return the number of columns of a table with this shape."""
    if len(shape) not in (1, 2) or shape[1:] == (0,):
        raise ValueError(
            f"`{name}` must have shape (N,) or (N, d) with d >= 1, not {shape}."
        )
    return shape[1] if len(shape) == 2 else 1


def _split_columns(data: Any) -> tuple[list[NDArray[Any]], list[Any]] | None:
    """Return the columns and labels of a table whose columns have their own types."""
    if hasattr(data, "get_columns"):  # Polars
        return [np.asarray(column) for column in data.get_columns()], data.columns
    if hasattr(data, "iloc") and data.ndim == 2:  # pandas
        return [np.asarray(column) for _, column in data.items()], list(data.columns)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [data[label] for label in data.dtype.names], list(data.dtype.names)
    return None


def _as_array(data: Any, name: str) -> NDArray[Any]:
    if sparse.issparse(data):
        raise ValueError(f"`{name}` must be dense. Convert it with `.toarray()`.")
    if isinstance(data, np.ma.MaskedArray):
        return data
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError(f"`{name}` must have rows of equal length.") from error
    if isinstance(data, list | tuple):
        if array.dtype.kind in "SU":  # one word turns every number into text
            return np.asarray(data, dtype=object)
        if any(isinstance(row, np.ma.MaskedArray) for row in data):
            return np.ma.asarray(data)
    return array


class Table:
    """A view of the argument `name`. It is never written to, nor copied whole.

    Errors give rows as positions, counted from `first_row`.
    """

    def __init__(self, data: Any, name: str, first_row: int = 0) -> None:
        self.name = name
        self._first_row = first_row
        parts, self._labels = _split_columns(data) or ([_as_array(data, name)], [])
        widths = [check_shape(part.shape, name) for part in parts]
        if not parts or (self._labels and max(widths) > 1):
            raise ValueError(f"`{name}` must have columns, each of single numbers.")
        self._parts = [part[:, None] if part.ndim == 1 else part for part in parts]
        self._is_vector = not self._labels and parts[0].ndim == 1
        self.shape = (len(parts[0]), sum(widths))

    def read(self, start: int, stop: int) -> Floats:
        """Return C-ordered rows, which may be a view of the caller's data."""
        blocks: Sequence[Floats] = [
            self._numbers(part[start:stop], start, column)
            for column, part in enumerate(self._parts)
        ]
        block = blocks[0] if len(blocks) == 1 else np.hstack(blocks)
        block = np.require(block, requirements=("C", "A"))
        self.require(np.isfinite(block), block, start, "be finite and not missing")
        return block

    def require(
        self, good: NDArray[np.bool_], block: Floats, start: int, rule: str
    ) -> None:
        """Refuse the first entry that is not `good`, of rows from `start` on."""
        if not good.all():
            row, column = np.unravel_index(good.argmin(), good.shape)
            self._refuse(rule, start + int(row), int(column), str(block[row, column]))

    def _numbers(self, part: NDArray[Any], start: int, first_column: int) -> Floats:
        if np.ma.is_masked(part):
            row, column = np.argwhere(np.ma.getmaskarray(part))[0]
            self._refuse("not be masked", start + row, first_column + column, "masked")
        part = np.asarray(part)
        if part.dtype.kind not in "biuf":
            for (row, column), value in np.ndenumerate(part):
                real = isinstance(value, Real | Decimal | np.bool_)
                if not real or isinstance(value, np.timedelta64):
                    rule = "hold only real numbers, with no text and none missing"
                elif isinstance(value, int) and abs(value) > sys.float_info.max:
                    rule = "fit in double precision"
                else:
                    continue
                self._refuse(
                    rule, start + row, first_column + column, reprlib.repr(value)
                )
        with np.errstate(over="ignore"):  # the infinity is reported next
            return part.astype(np.float64, copy=False)

    def _refuse(self, rule: str, row: int, column: int, value: str) -> NoReturn:
        place = f"row {self._first_row + row}"
        if not self._is_vector:
            place += f", column {column}"
        if self._labels:
            place += f" ({self._labels[column]!r})"
        raise ValueError(f"`{self.name}` must {rule}, but {place} is {value}.")
