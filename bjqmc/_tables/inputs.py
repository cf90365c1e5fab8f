"""The one place where a call's samples, and all that goes with them, are opened."""

from typing import Any, cast

import numpy as np

from .._core.types import Floats
from .constants import MAX_MAPPED_BYTES
from .contents import doubt_contents
from .dask import LazyTable, is_dask, measure
from .doubts import report
from .indexes import compare_indexes, pandas_indexes
from .labels import group_numbers, label_codes, load_labels
from .layout import doubt_header, doubt_layout
from .names import column_weights, find_names, take_column
from .posteriors import align, as_xarray, flatten, row_dims, row_index
from .rows import Rows, Tables
from .table import Rule, Table


def _check_rows(table: Table | LazyTable, n_rows: int) -> None:
    """Check that an argument goes with `n_rows` samples."""
    rows, width = table.shape
    if rows != n_rows:
        remedy = ""
        if rows * width == n_rows:
            remedy = f" Pass `{table.name}.reshape(-1)`."
        elif width == n_rows:
            remedy = " To pass several columns, put them in a data frame or a dict."
        raise ValueError(
            f"`{table.name}` has {rows} rows, but `samples` has {n_rows}.{remedy}"
        )


def _check_in_memory(caller: str, name: str, data: Any, tables: Tables) -> None:
    if any(isinstance(table, LazyTable) for table in tables):
        problem, remedy = "a Dask collection", f"{name}.compute()"
    elif isinstance(data, np.memmap) and data.nbytes > MAX_MAPPED_BYTES:
        problem = f"a memory map of over {MAX_MAPPED_BYTES >> 20} MiB"
        remedy = f"np.asarray({name})"
    else:
        return
    raise ValueError(
        f"`{caller}` holds every row in memory, and `{name}` is {problem}. Pass "
        f"`{remedy}` if it fits, or use `thin`, which works in chunks."
    )


class _Arguments:
    """Opens the samples and then each argument that goes with their rows."""

    def __init__(self, samples: Any, rule: Rule, in_memory: str | None) -> None:
        self._in_memory = in_memory
        labelled = as_xarray(samples, "samples")
        self._data = samples if labelled is None else labelled
        self._dims = None if labelled is None else row_dims(labelled, "samples")
        #: The pandas index of each argument that has one.
        self._indexes: dict[str, Any] = {}
        #: The columns of the samples that each argument names.
        self.names: dict[str, list[Any]] = {}
        self.samples = self._tables(self._data, "samples", rule)

    def open(self, given: Any, name: str, rule: Rule) -> Tables:
        if given is None:
            return []
        first = self.samples[0]
        n_rows = first.shape[0] if isinstance(first, Table) else -1
        self.names[name] = find_names(given, name, self._data, n_rows)
        tables = []
        for data in [take_column(self._data, n) for n in self.names[name]] or [given]:
            if rule == "labels":
                data = load_labels(data, name, isinstance(first, LazyTable))
            tables += self._tables(data, name, rule)
        return tables

    def _tables(self, data: Any, name: str, rule: Rule) -> Tables:
        tables: Tables
        if (labelled := as_xarray(data, name)) is not None:
            if name == "samples":
                dims = row_dims(labelled, name)
            else:
                labelled, dims = align(labelled, name, self._data, self._index())
            tables = [
                LazyTable(columns.parts[0], name, rule, columns.names)
                if is_dask(columns.parts[0])
                else Table(columns, name, rule)
                for columns in flatten(labelled, name, dims)
            ]
        else:
            if not self.names.get(name):
                self._indexes |= pandas_indexes(data, name)
            tables = [(LazyTable if is_dask(data) else Table)(data, name, rule)]
        if self._in_memory:
            _check_in_memory(self._in_memory, name, data, tables)
        return tables

    def _index(self) -> Any:
        """Return the index of the samples, if they have one in memory."""
        if self._dims:
            return row_index(self._data, self._dims)
        return self._indexes.get("samples")

    def check_indexes(self, lazy: list[LazyTable]) -> None:
        found = {
            t.name: t.index for t in lazy if t.index and not self.names.get(t.name)
        }
        found |= self._indexes
        if found and self._dims and {*self._dims} & {*self._data.indexes}:
            # A flat index says nothing about rows that span two dimensions.
            own = self._index()
            found = {
                name: index
                for name, index in {**found, "samples": own}.items()
                if getattr(index, "nlevels", 1) == own.nlevels
            }
        order = sorted(found, key=lambda name: not name.startswith("samples"))
        compare_indexes({name: found[name] for name in order})

    def use_columns(self, given: Floats, weights: Floats) -> None:
        """Leave out the samples' columns of weight 0, and look at the others."""
        labels = [*self.names.get("stratify", ()), *self.names.get("groups", ())]
        first = 0
        for table in self.samples:
            own = slice(first, first := first + table.shape[1])
            table.used = np.flatnonzero(weights[own]).tolist()
            names = table.names or range(table.shape[1])
            if isinstance(table, LazyTable):
                doubts = table.doubts()
            elif table.rule == "cells":
                header = doubt_header(self._data)
                doubts = [*doubt_layout(table), *header, *doubt_contents(table)]
            else:
                continue
            doubts = [
                doubt
                for doubt in doubts
                if (j := doubt.column) is None
                or (
                    given[own][j] > (1 if doubt.is_faint else 0)
                    and names[j] not in labels
                )
            ]
            report(doubts, "samples", names)


def open_rows(
    samples: Any,
    *,
    balance: Any = None,
    sample_weight: Any = None,
    axis_weights: Any = None,
    stratify: Any = None,
    groups: Any = None,
    unit_cube: bool = False,
    in_memory: str | None = None,
) -> Rows:
    """Check the arguments, and warn of doubtful ones. Cells are checked when read.

    `in_memory` names a caller that holds all the rows, and so refuses large ones.
    """
    arguments = _Arguments(samples, "unit" if unit_cube else "cells", in_memory)
    rows = arguments.samples
    further = arguments.open(balance, "balance", "numbers")
    masses = arguments.open(sample_weight, "sample_weight", "weights")
    lazy = [table for table in rows + further + masses if isinstance(table, LazyTable)]
    measure(lazy)
    classes, members = (
        cast(list[Table], arguments.open(labels, name, "labels"))  # which are loaded
        for name, labels in [("stratify", stratify), ("groups", groups)]
    )
    n_rows = rows[0].shape[0]
    for table in [*further, *masses, *classes, *members]:
        _check_rows(table, n_rows)
    if (width := sum(table.shape[1] for table in masses)) > 1:
        raise ValueError(
            f"`sample_weight` must have shape ({n_rows},), not {(n_rows, width)}."
        )
    given, weights = column_weights(axis_weights, rows)
    arguments.check_indexes(lazy)
    arguments.use_columns(given, weights)
    strata = label_codes(classes) if classes else None
    combine = bool(arguments.names.get("groups"))
    numbers = group_numbers(members, combine) if members else None
    return Rows(rows, further, masses, weights, strata, numbers)
