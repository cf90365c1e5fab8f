"""Users' arrays and tables, read as blocks of checked cells."""

import copy
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from math import prod
from numbers import Real
from typing import Any, Literal, NoReturn, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats, Indices
from .cells import is_empty
from .columns import TEXT_KINDS, Column, Columns, Shape, cell_shape, read_vectors
from .constants import SCAN_ROWS
from .misreadings import Misreading, shown

#: What an argument may hold. "cells" and "labels" may be text or empty.
Rule: TypeAlias = Literal["cells", "labels", "numbers", "weights"]

_LOGS = "For log-weights `w`, pass `np.exp(w - w.max())`."


class AnyTable:
    """The columns of the argument `name`, of which only those in `used` are read.

    Each of the argument's own columns, the *sources*, gives one column, or one for each
    entry if its cells are vectors.
    """

    name: str
    rule: Rule

    def _outline(self, found: Columns, n_rows: int, shapes: Sequence[Shape]) -> None:
        """Describe the columns. The `shapes` of their cells are found if not given."""
        types, exact = found.types(), self.rule == "labels"
        self.cell_shapes = shapes or [cell_shape(column, exact) for column in types]
        # `axis_weights` may bring back the index of the samples.
        left_out = () if self.name == "samples" else found.index_columns
        self._entries = [
            (source, entry)
            for source, shape in enumerate(self.cell_shapes)
            for entry in range(prod(shape))
            if source not in left_out
        ]
        self.sources = [source for source, _ in self._entries]
        self.shape = (n_rows, len(self.sources))
        self.names = found.names and [found.names[j] for j in self.sources]
        self.is_index = [j in found.index_columns for j in self.sources]
        kinds = [column.kind for column in types]
        self.kinds = [kinds[j] for j in self.sources]
        self.used: Sequence[int] = range(self.shape[1])


#: An argument is one table, or one for each variable of a posterior.
Tables: TypeAlias = list[AnyTable]


class LazyTable(AnyTable):
    """Rows that a scheduler computes, and that become a `Table` for each chunk."""

    #: Makes the counterpart of `Chunks`, from columns, weights, width and checksums.
    chunks: Callable[..., Any]

    @staticmethod
    def measure(tables: Sequence[Any]) -> None:
        """Find the shapes of all of a call's lazy tables. Until then they have none."""
        raise NotImplementedError

    def misreadings(self) -> list[Misreading]:
        raise NotImplementedError


class Table(AnyTable):
    """A view that is never written to, nor copied whole.

    Errors give rows as positions, counted from `first_row`.
    """

    def __init__(
        self,
        found: Columns,
        name: str,
        rule: Rule = "numbers",
        first_row: int = 0,
        cell_shapes: Sequence[Shape] = (),
    ) -> None:
        self._found, self.name, self.rule, self.first_row = found, name, rule, first_row
        self.is_matrix = found.is_matrix
        self.is_stored = any(part.is_stored for part in found.parts)
        self._outline(found, found.parts[0].shape[0], cell_shapes)

    def read(self, start: int, stop: int) -> Floats:
        """Return checked cells in either memory order, perhaps the caller's own."""
        if self.is_matrix:
            sources, groups = self.used, [self.used]
        else:
            runs = groupby(self.used, self.sources.__getitem__)
            groups = [[*columns] for _, columns in runs]
            sources = [self.sources[group[0]] for group in groups]
        pieces = zip(self._found.take(slice(start, stop), sources), groups, strict=True)
        blocks = [self._check(piece, start, columns) for piece, columns in pieces]
        if len(blocks) == 1:
            return np.require(blocks[0], requirements="A")
        columns_first = np.empty((len(self.used), len(blocks[0])))
        return np.concatenate([block.T for block in blocks], out=columns_first).T

    def cut(self, start: int, stop: int) -> Self:
        """Return some rows as a table that refers to no file and no other rows."""
        table = copy.copy(self)
        table._found = self._found.cut(slice(start, stop))
        table.first_row += start
        table.shape = (stop - start, self.shape[1])
        return table

    def spans(self, stop: int | None = None, step: int = SCAN_ROWS) -> Iterator[slice]:
        """Yield the rows before `stop`, or all of them, `step` at a time."""
        stop = self.shape[0] if stop is None else stop
        for start in range(0, stop, step):
            yield slice(start, min(start + step, stop))

    def may_hold_text(self, column: int) -> bool:
        is_vector = self.cell_shapes[self.sources[column]]
        return self.kinds[column] in TEXT_KINDS and not is_vector

    def piece(self, column: int, rows: slice | Indices) -> Column:
        """Return some rows of a column's source."""
        return self._found.take(rows, [self.sources[column]])[0]

    def cells(self, column: int, rows: slice) -> Floats:
        """Return some cells of any column, unchecked."""
        source, entry = self._entries[column]
        piece, shape = self.piece(column, rows), self.cell_shapes[source]
        return read_vectors(piece, shape, self.rule == "labels")[:, entry]

    def _check(self, piece: Column, start: int, columns: Sequence[int]) -> Floats:
        """Return the cells of some columns of a matrix, or of one source."""
        exact = self.rule == "labels"
        if shape := self.cell_shapes[self.sources[columns[0]]]:
            cells = read_vectors(piece, shape, exact)
            if len(columns) < cells.shape[1]:
                cells = cells[:, [self._entries[column][1] for column in columns]]
        else:
            cells = piece.cells(exact).reshape(-1, len(columns))
        if (bad := self._find_bad(cells, piece)).any():
            row, j = divmod(int(bad.argmax()), len(columns))
            self._refuse(cells[row, j : j + 1], start + row, columns[j])
        return cells

    def _find_bad(self, cells: Floats, piece: Column) -> NDArray[np.bool_]:
        if self.rule == "labels" or (self.rule == "cells" and not self._found.is_plain):
            return np.isinf(cells)
        bad: NDArray[np.bool_] = ~np.isfinite(cells)
        if self.rule == "weights":
            bad |= cells < 0
        elif self.rule == "cells" and bad.any():
            # Text is a mistake in a matrix of strings, which is what NumPy makes of
            # numbers stacked with text, and in a column that also has numbers.
            is_strings = piece.kind == "text" and self.shape[1] > 1
            has_numbers = ~bad.all(axis=0)
            bad &= np.isinf(cells) | is_empty(cells) | has_numbers | is_strings
        return bad

    def _refuse(self, cell: Floats, row: int, column: int) -> NoReturn:
        (value,) = self.piece(column, slice(row, row + 1)).objects()
        value = value.item() if isinstance(value, np.number | np.character) else value
        place = f"row {self.first_row + row}"
        if not self._found.is_single:
            place += f", column {self.sources[column]}"
        if self.names:
            place += f" ({self.names[column]!r})"
        shape = self.cell_shapes[self.sources[column]]
        rule, remedy = self._explain(cell, value, shape)
        is_samples = self.name == "samples"
        ending = ", or give the column 0 in `axis_weights`." if is_samples else "."
        remedy += "" if remedy.endswith(".") else ending
        raise ValueError(
            f"`{self.name}` must {rule}, but {place} is {shown(value)}. {remedy}"
        )

    def _explain(self, cell: Floats, value: Any, shape: Shape) -> tuple[str, str]:
        """Return the rule that a bad cell breaks, and a remedy.

        A remedy that has no full stop leaves room for another.
        """
        if np.isinf(cell[0]) and shape:
            rule = f"have the shape {shape} and finite entries throughout this column"
            return rule, "Pad or drop such rows"
        if self.rule == "weights" and cell[0] < 0:
            return "not be negative", _LOGS
        if np.isinf(cell[0]):
            if not isinstance(value, Real) and not hasattr(value, "is_finite"):
                others = ", text or dates" if self.rule in ("cells", "labels") else ""
                rule = f"hold single real numbers{others}"
                return rule, "Give each of its parts a column of its own"
            if self.rule == "weights":
                return "be finite", _LOGS
            if value not in (np.inf, -np.inf):
                return "fit in double precision", "Rescale the column"
            return "be finite", "Clip such values or drop their rows"
        if self.rule == "cells" and is_empty(cell)[0]:
            return "be finite and not missing in a plain array or list", (
                "To balance empty cells, pass a data frame or "
                "`np.ma.masked_invalid(samples)`. Or drop their rows"
            )
        if self.rule == "cells":
            rule = "not mix text and numbers in a plain array or list"
            return rule, "Pass a data frame, whose columns have their own types"
        rule = "hold only real numbers, with no text and none missing"
        if self.name == "samples":
            return rule, "Use the default method, which takes text and empty cells"
        if not is_empty(cell)[0]:
            return rule, "Convert the text to numbers."
        if self.rule == "weights":
            return rule, "A weight of 0 leaves a row out."
        return rule, "Fill such cells, or drop their rows."
