"""The arguments of a call as one source of rows: in memory, on disk or on Dask."""

from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._common.arguments import check_axis_weights
from .._common.jobs import Job
from .._common.types import Floats, Method, Points
from .._tables.cells import is_a
from .._tables.table import Rule, Table
from .coding import CodedEmbedding
from .dask import DaskSamples, LazyTable, is_dask, measure
from .posteriors import as_xarray, flatten
from .samples import Block, Result, Samples
from .survey import Survey, merge_surveys, survey_chunk

MAX_MAPPED_BYTES = 2**28  # of a memory map that is loaded whole

#: An argument is one table, or one for each variable of a posterior.
Tables: TypeAlias = list[Table | LazyTable]


def open_tables(data: Any, name: str, rule: Rule) -> Tables:
    if (labelled := as_xarray(data, name)) is not None:
        return [
            LazyTable(columns.parts[0], name, rule, columns.names)
            if is_dask(columns.parts[0])
            else Table(columns, name, rule)
            for columns in flatten(labelled, name)
        ]
    return [LazyTable(data, name, rule) if is_dask(data) else Table(data, name, rule)]


def check_rows(table: Table | LazyTable, n_rows: int) -> None:
    """Check that an argument goes with `n_rows` samples."""
    rows, width = table.shape
    if rows != n_rows:
        remedy = f" Pass `{table.name}.reshape(-1)`." if rows * width == n_rows else ""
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


def _weights_by_name(given: Mapping[Any, Any], names: list[Any]) -> list[Any]:
    known = dict.fromkeys(names)
    for name in given:
        if name not in known:
            near = get_close_matches(str(name), list(map(str, known)), 1)
            listed = ", ".join(map(repr, [*known][:8])) + ", ..." * (len(known) > 8)
            raise ValueError(
                f"`axis_weights` names {name!r}, which is not among the columns of "
                f"`samples`: {listed}." + "".join(f" Is it {n!r}?" for n in near)
            )
    return [given.get(name, 1.0) for name in names]


def _column_weights(given: Any, tables: Tables) -> Floats:
    """Return `axis_weights` with one entry for each column of `tables`."""
    names = [name for t in tables for name in t.names or range(t.shape[1])]
    if is_a(given, "pandas", "Series") and given.index.isin(names).all():
        given = given if given.index.dtype.kind in "iu" else given.to_dict()
    if isinstance(given, Mapping):
        given = _weights_by_name(given, names)
    elif len(tables) > 1 and np.shape(given) == (len(tables),):  # one for a variable
        given = np.repeat(given, [table.shape[1] for table in tables])
    return check_axis_weights(given, len(names))


def _survey(block: Block, job: Job, key: int) -> Survey:
    return survey_chunk(block.values, block.weights, block.span.start, key)


def _merge_surveys(surveys: Sequence[Survey], job: Job) -> Survey:
    return merge_surveys(surveys)


def _first_column(block: Block, job: Job) -> Floats:
    return block.values[:, 0]


def _concatenate(parts: Sequence[Floats], job: Job) -> Floats:
    return np.concatenate(parts)


def _samples(
    columns: Tables, weights: Table | LazyTable | None
) -> Samples | DaskSamples:
    width = sum(len(table.used) for table in columns)
    local = [table for table in columns if isinstance(table, Table)]
    if len(local) < len(columns) or isinstance(weights, LazyTable):
        return DaskSamples(columns, weights, width)
    return Samples(range(columns[0].shape[0]), local, weights, width)


class Source:
    """Rows that are read in two passes: `survey`, then `fold` or `points`.

    `weights` has an entry for each column in use, and all are positive.
    """

    def __init__(
        self, samples: Tables, balance: Tables, sample_weight: Tables, weights: Floats
    ) -> None:
        self.n_rows = samples[0].shape[0]
        self.weights = weights[weights > 0]
        categorical = np.concatenate([table.categorical for table in samples])
        self._categorical = categorical[weights > 0]
        edges = np.cumsum([table.shape[1] for table in samples])
        for table, part in zip(samples, np.split(weights, edges), strict=False):
            table.used = np.flatnonzero(part).tolist()
        self._sample_weight = sample_weight
        self._tables = samples + balance
        self._open()

    def _open(self) -> None:
        columns = [table for table in self._tables if table.used]
        self._samples = _samples(columns, next(iter(self._sample_weight), None))

    def fold(
        self,
        start: Callable[[Block, Job], Result],
        merge: Callable[[Sequence[Result], Job], Result],
        job: Job,
        per_row: Sequence[NDArray[Any]] = (),
    ) -> Result:
        """Merge `start` of each block of rows up a tree. There must be a row.

        Both functions must be pure and picklable, since Dask may run them elsewhere,
        and twice. `merge` gets two or more neighbours in order. Each block gets its
        rows of the arrays in `per_row`.
        """
        return self._samples.fold(start, merge, job, per_row)

    def survey(self, key: int, job: Job) -> Survey:
        """Check and survey all the rows."""
        return self.fold(partial(_survey, key=key), _merge_surveys, job)

    def embedding(
        self, survey: Survey, method: Method, size: int, key: int
    ) -> CodedEmbedding:
        """Return the map from a block's values to points, for sets of `size`.

        From now on, blocks leave out the columns that it ignores, as an identifier.
        """
        if not survey.heaviest:
            raise ValueError("`sample_weight` must have a positive entry.")
        embed = CodedEmbedding(
            survey, self.weights, self._categorical, method, size, key
        )
        needed, positions = set(embed.needed), count()
        for table in self._tables:
            table.used = [column for column in table.used if next(positions) in needed]
        self._open()
        return embed

    def points(self, embed: CodedEmbedding, job: Job) -> Points:
        """Return the points of all the rows, which are not Dask's."""
        points = np.empty((self.n_rows, embed.width), np.float32)

        def convert(block: Block, job: Job) -> None:
            points[block.span.start : block.span.stop] = embed(block.values)

        self.fold(convert, lambda parts, job: None, job)
        return points

    def sample_weights(self, job: Job) -> Floats:
        """Return the weights of all the rows. They may be a view of the caller's."""
        if not self._sample_weight or not self.n_rows:
            return np.ones(self.n_rows)
        return _samples(self._sample_weight, None).fold(
            _first_column, _concatenate, job
        )


def open_source(
    samples: Any,
    *,
    balance: Any = None,
    sample_weight: Any = None,
    axis_weights: Any = None,
    unit_cube: bool = False,
    in_memory: str | None = None,
) -> Source:
    """Check the arguments' shapes. Their cells are checked as they are read.

    `in_memory` names a caller that holds all the rows, and so refuses large ones.
    """

    def open_argument(data: Any, name: str, rule: Rule) -> Tables:
        if data is None and name != "samples":
            return []
        tables = open_tables(data, name, rule)
        if in_memory:
            _check_in_memory(in_memory, name, data, tables)
        return tables

    rows = open_argument(samples, "samples", "unit" if unit_cube else "cells")
    further = open_argument(balance, "balance", "numbers")
    masses = open_argument(sample_weight, "sample_weight", "weights")
    measure([t for t in rows + further + masses if isinstance(t, LazyTable)])
    n_rows = rows[0].shape[0]
    for table in further + masses:
        check_rows(table, n_rows)
    if (width := sum(table.shape[1] for table in masses)) > 1:
        raise ValueError(
            f"`sample_weight` must have shape ({n_rows},), not {(n_rows, width)}."
        )
    return Source(rows, further, masses, _column_weights(axis_weights, rows))
