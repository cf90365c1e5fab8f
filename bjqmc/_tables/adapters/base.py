"""The protocol of adapters. Its defaults read arrays, lists and dicts of columns."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from ..columns import Column, Columns
from ..misreadings import Misreading
from ..table import Rule, Table, Tables
from . import adapt
from .indexes import RowLabels
from .numpy import ArrayColumn, array_columns, as_array

_STORED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")


class Adapter:
    """The argument `name` of a call. A library overrides only what differs for it."""

    #: Whether it would lose something, such as its index, as one column of a dict.
    stands_alone = False

    def __init__(self, data: Any, name: str) -> None:
        self.data, self.name = data, name
        self.mapped_bytes = data.nbytes if isinstance(data, np.memmap) else 0

    # Its values.

    def column(self) -> Column:
        """Return it as one column, whose cells may be vectors."""
        return ArrayColumn(as_array(self.data, self.name))

    def columns(self) -> Columns:
        """Return it as columns."""
        data = self.data
        if isinstance(data, Mapping) or (hasattr(data, "iloc") and data.ndim == 2):
            return side_by_side(data.items(), self.name)
        column: Any = self.column()
        return array_columns(column, self.name)

    def tables(self, rule: Rule, samples: "Adapter") -> Tables:
        """Return it as tables, whose rows are in the order of those of `samples`."""
        return [Table(self.columns(), self.name, rule)]

    def load(self, check_order: bool = False) -> "Adapter":
        """Return it computed and dense, perhaps checking that its order is fixed."""
        return self

    def nonzeros(self) -> Any:
        """If it is sparse, return a checked CSR copy with few unused columns."""
        return None

    # Its labels.

    def names(self) -> list[Any]:
        """Return the names by which other arguments may refer to its parts."""
        if isinstance(self.data, Mapping):
            return [*self.data]
        return [*(getattr(getattr(self.data, "dtype", None), "names", None) or ())]

    def select(self, name: Any) -> Any:
        """Return the part that has one of those names."""
        part = self.data[name]  # in a dict, messages can name it
        return part if adapt(part, self.name).stands_alone else {name: part}

    def may_list_names(self, n_rows: int) -> bool:
        """Tell whether it could be a list of names, beside samples with `n_rows`."""
        if isinstance(data := self.data, np.ndarray):
            return data.dtype.kind in "OTU" and data.ndim == 1 and len(data) != n_rows
        return isinstance(data, list | tuple)

    def indexes(self) -> dict[str, RowLabels]:
        """Return the labels of its rows by its name, or those of each of its parts."""
        found: dict[str, RowLabels] = {}
        for label, data in self.data.items() if isinstance(self.data, Mapping) else ():
            part = adapt(data, f"{self.name}[{label!r}]")
            if isinstance(part, Indexed) and data.ndim == 1:
                found |= part.indexes()
        return found

    def misreadings(self) -> Iterable[Misreading]:
        """Return the signs of a misread file that only its library leaves."""
        return ()


class Single(Adapter):
    """A library's lone column, which can have empty cells, and a name."""

    def columns(self) -> Columns:
        label = getattr(self.data, "name", None)
        names = [] if label in (None, "") else [label]
        return Columns([self.column()], names, is_single=True)


class Indexed(Adapter):
    """A frame or a series whose index, like pandas', may have named tiers."""

    stands_alone = True

    def names(self) -> list[Any]:
        columns = self.data.columns if self.data.ndim == 2 else []
        return [*columns, *(n for n in self.data.index.names if n is not None)]

    def select(self, name: Any) -> Any:
        if self.data.ndim == 2 and name in self.data.columns:
            return self.data[name]
        return self.data.index.get_level_values(name)


def _part(data: Any, label: Any, name: str) -> Column:
    if isinstance(data, list | tuple) and list in map(type, data):
        data = np.fromiter(data, object, len(data))  # vectors, some perhaps missing
    column = adapt(data, f"{name}[{label!r}]").column()
    if not column.shape or not all(column.shape[1:]):
        raise ValueError(
            f"The columns of `{name}` must have a value in each row, but {label!r} has "
            f"shape {column.shape}."
        )
    return column


def side_by_side(
    pairs: Iterable[tuple[Any, Any]], name: str, index: Collection[Any] = ()
) -> Columns:
    """Return labelled columns of any libraries as one table. `index` names some."""
    if not (pairs := [*pairs]):
        raise ValueError(f"`{name}` must have columns.")
    parts = [_part(data, label, name) for label, data in pairs]
    if len(lengths := sorted({part.shape[0] for part in parts})) > 1:
        raise ValueError(f"The columns of `{name}` differ in length: {lengths}.")
    names = [label for label, _ in pairs]
    stored = [
        column
        for column, label in enumerate(names)
        if isinstance(label, str) and (label in index or _STORED_INDEX.fullmatch(label))
    ]
    return Columns(parts, names, index_columns=stored * (len(stored) < len(names)))
