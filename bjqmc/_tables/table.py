"""Users' arrays and tables, read as blocks of checked cells."""

import copy
import reprlib
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any, Literal, NoReturn, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._common.types import Floats
from .cells import is_categorical, is_empty, read_cells
from .columns import find_columns

#: What an argument may hold. "cells" and "labels" may be text or empty.
Rule: TypeAlias = Literal["cells", "labels", "numbers", "unit", "weights"]

_IGNORE = "give the column 0 in `axis_weights`"
_LOGS = "For log-weights `w`, pass `np.exp(w - w.max())`."


class Table:
    """A view of the argument `name`. It is never written to, nor copied whole.

    Only the columns in `used` are read. Errors give rows as positions, counted from
    `first_row`.
    """

    def __init__(
        self, data: Any, name: str, rule: Rule = "numbers", first_row: int = 0
    ) -> None:
        self.name, self._rule, self._first_row = name, rule, first_row
        self._parts, shape, self.names, self._is_plain = find_columns(data, name)
        self._is_vector = len(shape) == 1
        self.shape = (shape[0], 1 if self._is_vector else shape[1])
        self.used: Sequence[int] = range(self.shape[1])
        self.categorical = [is_categorical(part) for part in self._parts]
        self.categorical *= self.shape[1] // len(self._parts)

    def read(self, start: int, stop: int) -> Floats:
        """Return cells in either memory order. They may be the caller's own."""
        blocks = [
            self._cells(piece, start, columns)
            for piece, columns in self._pieces(start, stop)
        ]
        if len(blocks) == 1:
            return np.require(blocks[0], requirements="A")
        return np.array([block[:, 0] for block in blocks]).T

    def cut(self, start: int, stop: int) -> Self:
        """Return some rows as a table that refers to no file and no other rows."""
        table = copy.copy(self)
        table._parts = [part[start:stop] for part in self._parts]
        table._first_row += start
        table.shape = (stop - start, self.shape[1])
        return table

    def _pieces(self, start: int, stop: int) -> Iterator[tuple[Any, Sequence[int]]]:
        """Yield the rows of the used columns: in one piece, or column by column."""
        if len(self._parts) > 1:
            for column in self.used:
                yield self._parts[column][start:stop], [column]
            return
        rows = self._parts[0][start:stop]
        if isinstance(rows, np.ndarray) and rows.dtype.names:
            for column in self.used:
                yield self._field(rows.reshape(-1), column), [column]
        elif len(self.used) < self.shape[1]:
            yield rows[:, self.used], self.used
        else:
            yield rows, self.used

    def _field(self, records: NDArray[Any], column: int) -> NDArray[Any]:
        field: NDArray[Any] = records[self.names[column]]
        if field.size != len(field):
            raise ValueError(
                f"The fields of `{self.name}` must hold single values, but "
                f"{self.names[column]!r} has shape {field.shape[1:]}. Give each of "
                "its entries a field of its own."
            )
        return field

    def _cells(self, piece: Any, start: int, columns: Sequence[int]) -> Floats:
        is_double = type(piece) in (np.ndarray, np.memmap) and piece.dtype == np.float64
        if (
            is_double
            and self._rule in ("cells", "numbers")
            and np.isfinite(piece).all()
        ):
            return np.asarray(piece).reshape(-1, len(columns))  # the commonest case
        cells = read_cells(piece, self._rule == "labels").reshape(-1, len(columns))
        bad = self._find_bad(cells, piece)
        if bad.any():
            row, column = divmod(int(bad.argmax()), len(columns))
            value = piece[row, column] if getattr(piece, "ndim", 1) > 1 else piece[row]
            cell = cells[row, column : column + 1]
            self._refuse(cell, value, start + row, columns[column])
        return cells

    def _find_bad(self, cells: Floats, piece: Any) -> NDArray[np.bool_]:
        if self._rule == "labels" or (self._rule == "cells" and not self._is_plain):
            return np.isinf(cells)
        bad: NDArray[np.bool_] = ~np.isfinite(cells)
        if self._rule == "weights":
            bad |= cells < 0
        elif self._rule == "unit":
            bad |= (cells < 0) | (cells > 1)
        elif self._rule == "cells" and bad.any():
            # Text is a mistake in a matrix of strings, which is what NumPy makes of
            # numbers stacked with text, and in a column that also has numbers.
            is_strings = piece.dtype.kind in "STU" and self.shape[1] > 1
            has_numbers = ~bad.all(axis=0)
            bad &= np.isinf(cells) | is_empty(cells) | has_numbers | is_strings
        return bad

    def _refuse(self, cell: Floats, value: Any, row: int, column: int) -> NoReturn:
        if hasattr(value, "as_py"):  # an Arrow scalar
            value = value.as_py()
        elif hasattr(value, "to_list"):  # a list in Polars
            value = value.to_list()
        elif isinstance(value, np.number | np.character):
            value = value.item()
        place = f"row {self._first_row + row}"
        if not self._is_vector:
            place += f", column {column}"
        if self.names:
            place += f" ({self.names[column]!r})"
        rule, remedy = self._explain(cell, value)
        try:
            shown = reprlib.repr(value)
        except ValueError:  # Python refuses to print an integer of many digits
            shown = "too large"
        raise ValueError(f"`{self.name}` must {rule}, but {place} is {shown}. {remedy}")

    def _explain(self, cell: Floats, value: Any) -> tuple[str, str]:
        """Return the rule that a bad cell breaks, and a remedy."""
        is_samples = self.name == "samples"
        otherwise = f", or {_IGNORE}." if is_samples else "."
        if self._rule == "weights" and cell[0] < 0:
            return "not be negative", _LOGS
        if np.isfinite(cell[0]):
            rule = "lie in [0, 1] for `method='paper'`"
            return rule, "Rescale the column, or use the default method."
        if np.isinf(cell[0]):
            if not isinstance(value, Real) and not hasattr(value, "is_finite"):
                kinds = "real numbers"
                if self._rule in ("cells", "labels"):
                    kinds += ", text or dates"
                remedy = f"Give each of its parts a column of its own{otherwise}"
                return f"hold single {kinds}", remedy
            if self._rule == "weights":
                return "be finite", _LOGS
            if value not in (np.inf, -np.inf):
                return "fit in double precision", f"Rescale the column{otherwise}"
            return "be finite", f"Clip such values or drop their rows{otherwise}"
        if self._rule == "cells":
            if is_empty(cell)[0]:
                return "be finite and not missing in a plain array or list", (
                    "To balance empty cells, pass a data frame or "
                    f"`np.ma.masked_invalid(samples)`. Or drop their rows{otherwise}"
                )
            return "not mix text and numbers in a plain array or list", (
                f"Pass a data frame, whose columns have their own types{otherwise}"
            )
        if self._rule == "unit":
            remedy = "The default method takes text and empty cells."
        elif not is_empty(cell)[0]:
            remedy = "Convert the text to numbers."
        elif self._rule == "weights":
            remedy = "A weight of 0 leaves a row out."
        else:
            remedy = "Fill such cells, or drop their rows."
        return "hold only real numbers, with no text and none missing", remedy
