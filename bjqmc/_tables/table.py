"""Users' arrays and tables, read as blocks of checked cells."""

import copy
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import prod
from numbers import Real
from typing import Any, Literal, NoReturn, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats, Indices
from .cells import is_a, is_categorical, is_empty, read_cells
from .columns import Stored, find_columns
from .constants import SCAN_ROWS
from .doubts import shown
from .vectors import cell_shape, python_value, read_vectors

#: What an argument may hold. "cells" and "labels" may be text or empty.
Rule: TypeAlias = Literal["cells", "labels", "numbers", "unit", "weights"]

_IGNORE = "give the column 0 in `axis_weights`"
_LOGS = "For log-weights `w`, pass `np.exp(w - w.max())`."
_TEXT_TYPE = re.compile(
    "(large_)?(str|binary|obj|categor|enum|dict|utf8)", re.IGNORECASE
)


def _is_arrow(column: Any) -> bool:
    return is_a(column, "pyarrow", "Array", "ChunkedArray")


def _arrow_objects(column: Any, rows: slice | Indices) -> list[Any]:
    if isinstance(rows, slice):
        return [*column[rows].to_pylist()]
    # `take` would join the chunks, and cannot take views.
    if getattr(column, "num_chunks", 1) > 1 or "view" in str(column.type):
        return [column[row].as_py() for row in rows.tolist()]
    return [*column.take(rows).to_pylist()]


def may_be_text(kind: Any) -> bool:
    """Tell whether a type of any library leaves room for text, or is categorical."""
    if isinstance(kind, np.dtype):
        return kind.kind in "OSTU"
    return bool(_TEXT_TYPE.match(str(kind)))


class Table:
    """A view of the argument `name`. It is never written to, nor copied whole.

    Each of the argument's own columns, the *sources*, gives one column, or one for each
    entry if its cells are vectors. Their shapes are found unless `cell_shapes` are
    given. Only the columns in `used` are read. Errors give rows as positions, counted
    from `first_row`.
    """

    def __init__(
        self,
        data: Any,
        name: str,
        rule: Rule = "numbers",
        first_row: int = 0,
        cell_shapes: Sequence[tuple[int, ...]] | None = None,
    ) -> None:
        self.name, self.rule, self.first_row = name, rule, first_row
        found = find_columns(data, name)
        self._parts, self._is_plain = found.parts, found.is_plain
        self.is_matrix, self._is_vector = found.is_matrix, len(found.shape) == 1
        self.is_stored = any(isinstance(part, Stored) for part in self._parts)
        self._fields = found.names if found.is_records else []
        kinds = [part.type if _is_arrow(part) else part.dtype for part in self._parts]
        categorical = [*map(is_categorical, self._parts)]
        if self._fields:
            kinds = [kinds[0][field] for field in self._fields]
            cell_shapes = [kind.shape for kind in kinds]
        elif self.is_matrix:
            cell_shapes = [()] * found.shape[1]
        self.cell_shapes = cell_shapes or [
            cell_shape(part, rule == "labels") for part in self._parts
        ]
        texts = [*map(may_be_text, kinds)]
        self._is_text = texts * (len(self.cell_shapes) // len(texts))
        categorical *= len(self.cell_shapes) // len(categorical)

        # `axis_weights` may bring back the index of the samples.
        left_out = () if name == "samples" else found.index_columns
        self._entries = [
            (source, entry)
            for source, shape in enumerate(self.cell_shapes)
            for entry in range(prod(shape))
            if source not in left_out
        ]
        self.sources = [source for source, _ in self._entries]
        self.shape = (found.shape[0], len(self.sources))
        self.names = found.names and [found.names[j] for j in self.sources]
        self.index_columns = [
            column for column, j in enumerate(self.sources) if j in found.index_columns
        ]
        self.categorical = [categorical[source] for source in self.sources]
        self.used: Sequence[int] = range(self.shape[1])

    def read(self, start: int, stop: int) -> Floats:
        """Return checked cells in either memory order, perhaps the caller's own."""
        if self.is_matrix:
            rows = self._parts[0][start:stop]
            rows = rows if len(self.used) == self.shape[1] else rows[:, self.used]
            blocks = [self._check(rows, start, self.used)]
        else:
            records = self._parts[0][start:stop].reshape(-1) if self._fields else None
            blocks = []
            for source, columns in groupby(self.used, self.sources.__getitem__):
                if records is None:
                    piece = self._parts[source][start:stop]
                else:
                    piece = records[self._fields[source]]
                blocks.append(self._check(piece, start, [*columns]))
        if len(blocks) == 1:
            return np.require(blocks[0], requirements="A")
        columns_first = np.empty((len(self.used), len(blocks[0])))
        return np.concatenate([block.T for block in blocks], out=columns_first).T

    def cut(self, start: int, stop: int) -> Self:
        """Return some rows as a table that refers to no file and no other rows."""
        table = copy.copy(self)
        table._parts = [part[start:stop] for part in self._parts]
        table.first_row += start
        table.shape = (stop - start, self.shape[1])
        return table

    def spans(self, stop: int | None = None) -> Iterator[slice]:
        """Yield the rows before `stop`, or all of them, in slices of bounded size."""
        stop = self.shape[0] if stop is None else stop
        for start in range(0, stop, SCAN_ROWS):
            yield slice(start, min(start + SCAN_ROWS, stop))

    def may_hold_text(self, column: int) -> bool:
        source = self.sources[column]
        return self._is_text[source] and not self.cell_shapes[source]

    def cells(self, column: int, rows: slice) -> Floats:
        """Return some cells of any column, unchecked."""
        source, entry = self._entries[column]
        piece, shape = self.piece(source, rows), self.cell_shapes[source]
        return read_vectors(piece, shape, self.rule == "labels")[:, entry]

    def objects(self, column: int, rows: slice | Indices) -> list[Any]:
        """Return some cells of a column as Python's objects.

        A file gives its first rows in place of scattered ones, which are slow to read.
        """
        source = self.sources[column]
        part = self._parts[0 if self.is_matrix or self._fields else source]
        if is_a(part, "pandas.arrays", "ArrowExtensionArray"):
            part = part.__arrow_array__()
        if _is_arrow(part):
            return _arrow_objects(part, rows)
        if not (isinstance(rows, slice) or hasattr(part, "__len__")):
            rows = slice(0, len(rows))
        piece = self.piece(source, rows)
        return [
            *(piece.to_list() if is_a(piece, "polars", "Series") else piece.tolist())
        ]

    def piece(self, source: int, rows: slice | Indices) -> Any:
        """Return some rows of a source, in its own library."""
        if self._fields:
            return self._parts[0][rows].reshape(-1)[self._fields[source]]
        if not self.is_matrix:
            return self._parts[source][rows]
        piece = self._parts[0][rows]
        return (piece.A if isinstance(piece, np.matrix) else piece)[:, source]

    def _check(self, piece: Any, start: int, columns: Sequence[int]) -> Floats:
        """Return the cells of some columns of a matrix, or of one source."""
        shape = self.cell_shapes[self.sources[columns[0]]]
        exact = self.rule == "labels"
        if shape:
            cells = read_vectors(piece, shape, exact)
            if len(columns) < cells.shape[1]:
                cells = cells[:, [self._entries[column][1] for column in columns]]
        elif (
            type(piece) in (np.ndarray, np.memmap)
            and piece.dtype == np.float64
            and self.rule in ("cells", "numbers")
            and np.isfinite(piece).all()
        ):
            return np.asarray(piece).reshape(-1, len(columns))  # the commonest case
        else:
            cells = read_cells(piece, exact).reshape(-1, len(columns))
        bad = self._find_bad(cells, piece)
        if bad.any():
            row, column = divmod(int(bad.argmax()), len(columns))
            value = piece[row, column] if self.is_matrix else piece[row]
            cell = cells[row, column : column + 1]
            self._refuse(cell, python_value(value), start + row, columns[column])
        return cells

    def _find_bad(self, cells: Floats, piece: Any) -> NDArray[np.bool_]:
        if self.rule == "labels" or (self.rule == "cells" and not self._is_plain):
            return np.isinf(cells)
        bad: NDArray[np.bool_] = ~np.isfinite(cells)
        if self.rule == "weights":
            bad |= cells < 0
        elif self.rule == "unit":
            bad |= (cells < 0) | (cells > 1)
        elif self.rule == "cells" and bad.any():
            # Text is a mistake in a matrix of strings, which is what NumPy makes of
            # numbers stacked with text, and in a column that also has numbers.
            is_strings = piece.dtype.kind in "STU" and self.shape[1] > 1
            has_numbers = ~bad.all(axis=0)
            bad &= np.isinf(cells) | is_empty(cells) | has_numbers | is_strings
        return bad

    def _refuse(self, cell: Floats, value: Any, row: int, column: int) -> NoReturn:
        place = f"row {self.first_row + row}"
        if not self._is_vector:
            place += f", column {self.sources[column]}"
        if self.names:
            place += f" ({self.names[column]!r})"
        rule, remedy = self._explain(cell, value)
        if np.isinf(cell[0]) and (shape := self.cell_shapes[self.sources[column]]):
            rule = f"have the shape {shape} and finite entries throughout this column"
            remedy = "Pad or drop such rows" + self._otherwise()
        raise ValueError(
            f"`{self.name}` must {rule}, but {place} is {shown(value)}. {remedy}"
        )

    def _otherwise(self) -> str:
        return f", or {_IGNORE}." if self.name == "samples" else "."

    def _explain(self, cell: Floats, value: Any) -> tuple[str, str]:
        """Return the rule that a bad cell breaks, and a remedy."""
        otherwise = self._otherwise()
        if self.rule == "weights" and cell[0] < 0:
            return "not be negative", _LOGS
        if np.isfinite(cell[0]):
            rule = "lie in [0, 1] for `method='paper'`"
            return rule, "Rescale the column, or use the default method."
        if np.isinf(cell[0]):
            if not isinstance(value, Real) and not hasattr(value, "is_finite"):
                kinds = "real numbers"
                if self.rule in ("cells", "labels"):
                    kinds += ", text or dates"
                remedy = f"Give each of its parts a column of its own{otherwise}"
                return f"hold single {kinds}", remedy
            if self.rule == "weights":
                return "be finite", _LOGS
            if value not in (np.inf, -np.inf):
                return "fit in double precision", f"Rescale the column{otherwise}"
            return "be finite", f"Clip such values or drop their rows{otherwise}"
        if self.rule == "cells":
            if is_empty(cell)[0]:
                return "be finite and not missing in a plain array or list", (
                    "To balance empty cells, pass a data frame or "
                    f"`np.ma.masked_invalid(samples)`. Or drop their rows{otherwise}"
                )
            return "not mix text and numbers in a plain array or list", (
                f"Pass a data frame, whose columns have their own types{otherwise}"
            )
        if self.rule == "unit":
            remedy = (
                f"Use the default method, which takes text and empty cells{otherwise}"
            )
        elif not is_empty(cell)[0]:
            remedy = "Convert the text to numbers."
        elif self.rule == "weights":
            remedy = "A weight of 0 leaves a row out."
        else:
            remedy = "Fill such cells, or drop their rows."
        return "hold only real numbers, with no text and none missing", remedy
