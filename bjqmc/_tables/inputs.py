"""The one place where a call's samples, and all that goes with them, are opened."""

from typing import Any, cast

import numpy as np

from .._core.types import Floats
from .adapters import adapt
from .adapters.base import Adapter
from .adapters.indexes import compare_indexes
from .constants import MAX_MAPPED_BYTES
from .contents import check_contents
from .labels import group_numbers, label_codes
from .layout import check_layout, check_no_rows
from .misreadings import report
from .names import column_weights, find_names
from .rows import Rows
from .table import AnyTable, LazyTable, Rule, Table, Tables


def _check_rows(table: AnyTable, n_rows: int) -> None:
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


class _Arguments:
    """Opens the samples and then each argument that goes with their rows."""

    def __init__(self, samples: Any, rule: Rule, in_memory: str | None) -> None:
        self._in_memory, self._samples = in_memory, adapt(samples, "samples")
        #: The arguments that were passed as values, and so may have their own index.
        self._separate = [self._samples]
        #: The columns of the samples that each other argument names.
        self.names: dict[str, list[Any]] = {}
        self.samples = self._tables(self._samples, rule)

    def open(self, data: Any, name: str, rule: Rule) -> Tables:
        if data is None:
            return []
        first, given = self.samples[0], adapt(data, name)
        is_lazy = isinstance(first, LazyTable)  # whose order is checked once for all
        names = find_names(given, self._samples, -1 if is_lazy else first.shape[0])
        self.names[name] = names
        parts = [adapt(self._samples.select(n), name) for n in names] or [given]
        if rule == "labels":
            parts = [part.load(check_order=not is_lazy) for part in parts]
        self._separate += [] if names else parts
        return [table for part in parts for table in self._tables(part, rule)]

    def _tables(self, given: Adapter, rule: Rule) -> Tables:
        tables = given.tables(rule, self._samples)
        if self._in_memory and any(isinstance(table, LazyTable) for table in tables):
            problem, remedy = "a Dask collection", f"{given.name}.compute()"
        elif self._in_memory and given.mapped_bytes > MAX_MAPPED_BYTES:
            problem = f"a memory map of over {MAX_MAPPED_BYTES >> 20} MiB"
            remedy = f"np.asarray({given.name})"
        else:
            return tables
        raise ValueError(
            f"`{self._in_memory}` holds every row in memory, and `{given.name}` is "
            f"{problem}. Pass `{remedy}` if it fits, or use `thin`, which works in "
            "chunks."
        )

    def check_indexes(self) -> None:
        compare_indexes({k: v for a in self._separate for k, v in a.indexes().items()})

    def use_columns(self, given: Floats, weights: Floats) -> None:
        """Leave out the samples' columns of weight 0, and look at the others."""
        labels = [*self.names.get("stratify", ()), *self.names.get("groups", ())]
        first = 0
        for table in self.samples:
            own = slice(first, first := first + table.shape[1])
            table.used = np.flatnonzero(weights[own]).tolist()
            names = table.names or range(table.shape[1])
            signs = table.misreadings() if isinstance(table, LazyTable) else []
            if isinstance(table, Table) and table.rule == "cells":
                header = self._samples.misreadings()
                signs = [*check_layout(table), *header, *check_contents(table)]
            signs = [
                sign
                for sign in signs
                if (j := sign.column) is None
                or (given[own][j] > int(sign.is_minor) and names[j] not in labels)
            ]
            report(signs, "samples", names)


def open_rows(
    samples: Any,
    *,
    balance: Any = None,
    sample_weight: Any = None,
    axis_weights: Any = None,
    stratify: Any = None,
    groups: Any = None,
    only_numbers: bool = False,
    in_memory: str | None = None,
    needs_rows: bool = False,
) -> Rows:
    """Check the arguments, and warn of misread ones. Cells are checked when read.

    `in_memory` names a caller that holds all the rows, and so refuses large ones. If it
    `needs_rows`, samples that seem to have lost theirs are refused with the cause.
    """
    arguments = _Arguments(samples, "numbers" if only_numbers else "cells", in_memory)
    rows = arguments.samples
    if needs_rows and isinstance(first := rows[0], Table) and not first.shape[0]:
        for sign in check_no_rows(first):
            raise ValueError(
                f"`samples` has 0 rows and {first.shape[1]:,} columns, and "
                f"{sign.cause}. {sign.remedy}"
            )
    further = arguments.open(balance, "balance", "numbers")
    masses = arguments.open(sample_weight, "sample_weight", "weights")
    if lazy := [t for t in rows + further + masses if isinstance(t, LazyTable)]:
        lazy[0].measure(lazy)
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
    arguments.check_indexes()
    arguments.use_columns(given, weights)
    strata = label_codes(classes) if classes else None
    combine = bool(arguments.names.get("groups"))
    numbers = group_numbers(members, combine) if members else None
    kinds = np.concatenate([table.kinds for table in rows])
    weights, categorical = weights[weights > 0], kinds[weights > 0] == "categories"
    mass = masses[0] if masses else None
    return Rows(n_rows, weights, categorical, strata, numbers, rows + further, mass)
