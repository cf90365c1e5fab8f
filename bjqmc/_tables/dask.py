"""Dask arrays and DataFrames, each chunk read where it lives."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from .._core.extras import import_extra
from .._core.jobs import Job, progress_bar_class
from .._core.types import Floats
from .cells import is_a
from .chunks import Arrays, Block, Chunks, Merge, Result, Start, fold
from .columns import Columns, check_shape
from .constants import COMPARED_ROWS, MAX_COMPARED_STEP
from .contents import doubt_contents
from .doubts import Doubt
from .indexes import IndexHash, hash_index, join_hashes
from .layout import doubt_layout
from .shuffles import (
    checksums,
    compare_checksums,
    is_sorted,
    reject_shuffle,
    shuffling_steps,
)
from .table import Rule, Table, may_be_text


def is_dask(data: Any) -> bool:
    if not hasattr(type(data), "__dask_graph__"):
        return False
    # xarray's objects may have no graph. A frame always has one, which is slow to make.
    return hasattr(type(data), "npartitions") or data.__dask_graph__() is not None


def _dask() -> Any:
    return import_extra("dask", "dask", "Thinning a Dask collection")


def _has_text(kind: np.dtype[Any]) -> bool:
    fields = [kind[field] for field in kind.names or ()]
    return any(map(may_be_text, fields or [kind]))


class _Band(NamedTuple):
    """How to make a table of the blocks that hold the same rows."""

    name: str
    rule: Rule
    first_row: int
    shapes: list[tuple[int, ...]]
    names: list[Any] | None
    used: Sequence[int]
    cell_shapes: Sequence[tuple[int, ...]]

    def open(self, *blocks: Any) -> Table:
        for block, shape in zip(blocks, self.shapes, strict=True):
            if np.shape(block) != shape:
                raise ValueError(
                    f"The chunk of `{self.name}` at row {self.first_row} has shape "
                    f"{np.shape(block)}, but Dask expects {shape}. Give `map_blocks` "
                    "or `from_delayed` the true shapes, or NaN for unknown lengths, "
                    "and `persist` whatever changes each time it is computed."
                )
        data = blocks[0]
        if len(blocks) > 1:
            is_masked = any(map(np.ma.isMaskedArray, blocks))
            data = (np.ma.hstack if is_masked else np.hstack)(blocks)
        if self.names is not None:
            data = Columns([data], data.shape, self.names, is_matrix=True)
        table = Table(data, self.name, self.rule, self.first_row, self.cell_shapes)
        table.used = self.used
        return table


class _Glance(NamedTuple):
    """What is learnt of one block, where it lives, before any of it is thinned."""

    shape: tuple[int, ...]
    cell_shapes: Sequence[tuple[int, ...]] = ()
    doubts: Sequence[Doubt] = ()
    index_hash: IndexHash | None = None
    counts_from_zero: bool = False  # whether that index is 0, 1, 2, ...
    is_sorted: bool = False


def _glance(
    block: Any, name: str, rule: Rule, steps: frozenset[str], is_whole: bool
) -> _Glance:
    """Look at a block, which `is_whole` if it has all the columns."""
    glance = _Glance(np.shape(block))
    is_frame = is_a(block, "pandas", "DataFrame", "Series")
    if is_frame:
        index = block.index
        counts = index.dtype.kind == "i" and bool(
            (index == np.arange(len(index))).all()
        )
        glance = glance._replace(index_hash=hash_index(index), counts_from_zero=counts)
    if steps:
        glance = glance._replace(is_sorted=is_sorted(block, steps))
    if not is_whole or len(glance.shape) not in (1, 2) or glance.shape[1:] == (0,):
        return glance
    table = Table(block, name, rule)
    doubts = [*doubt_layout(table), *doubt_contents(table)] if rule == "cells" else []
    return glance._replace(cell_shapes=table.cell_shapes, doubts=doubts)


class LazyTable:
    """A Dask array, DataFrame or Series, which becomes a `Table` for each chunk.

    `names` are for the columns of an xarray variable. `measure` must come next.
    """

    shape: tuple[int, int]
    names: list[Any]
    categorical: list[bool]
    sources: list[int]
    index_columns: list[int]
    used: Sequence[int]
    #: The hash of a DataFrame's index, unless it only numbers each partition's rows.
    index: IndexHash | None = None

    def __init__(
        self, data: Any, name: str, rule: Rule, names: list[Any] | None = None
    ) -> None:
        self.name, self._rule, self._data, self._names = name, rule, data, names
        if is_a(data, "dask.array", "Array"):
            check_shape(data.shape, name)
            self._chunks = data.chunks
        elif is_a(data, "dask.dataframe", "DataFrame", "Series", "Index"):
            widths = [(width,) for width in data._meta.shape[1:]]
            self._chunks = ((np.nan,) * data.npartitions, *widths)
        else:
            raise ValueError(
                f"`{name}` is a Dask collection but not a Dask array or DataFrame. "
                f"Convert it, or pass `{name}.compute()`."
            )

    def _split(self, optimize: bool) -> Any:
        """Find the blocks. Return lazy glances at them, unless nothing is unknown."""
        blocks = self._data.to_delayed(optimize_graph=optimize)
        if isinstance(blocks, list):
            self._blocks = [[block] for block in blocks]
        else:
            self._blocks = blocks.reshape(len(blocks), -1).tolist()
        self._steps = shuffling_steps(self._data)
        is_known = not any(np.isnan(sizes).any() for sizes in self._chunks)
        is_whole = len(self._blocks[0]) == 1
        if is_known and not (is_whole and _has_text(self._data.dtype)):
            return []
        look = partial(
            _glance,
            name=self.name,
            rule=self._rule,
            steps=self._steps,
            is_whole=is_whole,
        )
        return [
            [*map(_dask().delayed(look, pure=False), band)] for band in self._blocks
        ]

    def _describe(self, glances: list[list[_Glance]]) -> None:
        self._glances = [band[0] for band in glances]
        if np.isnan(self._chunks[0]).any():
            self._chunks = ([g.shape[0] for g in self._glances], *self._chunks[1:])
        if len(self._chunks) > 1 and np.isnan(self._chunks[1]).any():
            self._chunks = (self._chunks[0], [g.shape[1] for g in glances[0]])
        self.edges = [0, *accumulate(map(int, self._chunks[0]))]
        sample = self._data._meta
        if is_a(self._data, "dask.array", "Array"):
            sample = np.empty((0, *map(sum, self._chunks[1:])), self._data.dtype)
        elif not is_a(sample, "pandas", "Index"):
            hashes = [g.index_hash for g in self._glances if g.index_hash]
            if len(hashes) == 1 or not all(g.counts_from_zero for g in self._glances):
                self.index = join_hashes(hashes)
        # A partition in which a column of vectors is empty cannot tell their shape.
        shapes = [*map(max, zip(*(g.cell_shapes for g in self._glances), strict=False))]
        table = Table(sample, self.name, self._rule)
        if len(shapes) == len(table.cell_shapes):
            table = Table(sample, self.name, self._rule, cell_shapes=shapes)
        self.shape = (self.edges[-1], table.shape[1])
        self.names = self._names or table.names
        self.categorical, self.used = table.categorical, table.used
        self.sources, self.index_columns = table.sources, table.index_columns
        self._cell_shapes = table.cell_shapes

    def doubts(self) -> list[Doubt]:
        """Return the doubts about the table, from all but its small blocks."""
        largest = max((glance.shape[0] for glance in self._glances), default=0)
        return [
            doubt if doubt.row is None else doubt._replace(row=first + doubt.row)
            for glance, first in zip(self._glances, self.edges, strict=False)
            if 4 * glance.shape[0] >= largest
            and glance.cell_shapes == self._cell_shapes
            for doubt in glance.doubts
        ]

    def bands(self) -> list[Any]:
        """Return a lazy `Table` for each chunk of rows."""
        widths = [(w,) for w in self._chunks[1]] if len(self._chunks) > 1 else [()]
        tables = []
        for blocks, (start, stop) in zip(
            self._blocks, pairwise(self.edges), strict=True
        ):
            shapes = [(stop - start, *width) for width in widths]
            band = _Band(
                self.name,
                self._rule,
                start,
                shapes,
                self._names,
                self.used,
                self._cell_shapes,
            )
            tables.append(_dask().delayed(band.open, name=None, pure=False)(*blocks))
        return tables


def measure(tables: Sequence[LazyTable]) -> None:
    """Find the shapes of `tables`, in one computation if any is unknown."""
    # Optimised apart, arguments that stem from one array would each compute it.
    glances = [table._split(optimize=len(tables) == 1) for table in tables]
    if any(glances):
        glances = _dask().compute(*glances)
    for table, found in zip(tables, glances, strict=True):
        table._describe(found)
    # Arguments are cut from one frame, of which only the samples may show the order.
    shuffled = [table for table in tables if table._steps]
    if shuffled and not any(
        table._glances and all(glance.is_sorted for glance in table._glances)
        for table in shuffled
    ):
        reject_shuffle(shuffled[0].name, shuffled[0]._steps)


class _Window:
    """Some rows of a table that is not Dask's. Only they are sent to a worker."""

    def __init__(self, table: Table, start: int, stop: int) -> None:
        self._table, self._start, self._stop = table, start, stop

    def read(self, start: int, stop: int) -> Floats:
        return self._table.read(self._start + start, self._start + stop)

    def __reduce__(self) -> tuple[Any, ...]:
        rows = self._table.cut(self._start, self._stop)
        return _Window, (rows, 0, rows.shape[0])


class _Stack:
    """Consecutive tables, the first of which starts at row `first`, 0 or less."""

    def __init__(self, first: int, *tables: Table) -> None:
        self._tables = tables
        self._edges = [*accumulate((t.shape[0] for t in tables), initial=first)]

    def read(self, start: int, stop: int) -> Floats:
        parts = [
            table.read(max(start, low) - low, min(stop, high) - low)
            for table, (low, high) in zip(
                self._tables, pairwise(self._edges), strict=True
            )
            if max(start, low) < min(stop, high)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _readers(table: Table | LazyTable, spans: Sequence[range]) -> list[Any]:
    """Return a lazy reader of each span of rows."""
    if isinstance(table, Table):
        return [_Window(table, span.start, span.stop) for span in spans]
    bands, edges, readers = table.bands(), table.edges, []
    stack = _dask().delayed(_Stack)
    for span in spans:
        # Chunks said to be empty are included, so that they too are checked.
        first = min(bisect_left(edges, span.start), bisect_right(edges, span.start) - 1)
        stop = len(bands) if span.stop == edges[-1] else bisect_left(edges, span.stop)
        readers.append(stack(edges[first] - span.start, *bands[first:stop]))
    return readers


class _Steps:
    """The two steps of a fold, as one object that is sent to each worker once."""

    def __init__(self, start: Any, merge: Any, width: int, n_rows: int) -> None:
        self._start, self._merge, self._width = start, merge, width
        self._step = min(MAX_COMPARED_STEP, n_rows // COMPARED_ROWS | 1)

    def start(self, span: range, per_row: Any, weights: Any, *columns: Any) -> Any:
        chunks = Chunks(span, columns, weights, self._width)
        return chunks.fold(self._begin, self._join, Job(), per_row)

    def merge(self, *parts: Any) -> Any:
        return self._join(parts, Job()) if len(parts) > 1 else parts[0]

    def _begin(self, block: Block, job: Job) -> tuple[Any, Floats]:
        return self._start(block, job), checksums(block, self._step)

    def _join(self, parts: Sequence[Any], job: Job) -> tuple[Any, Floats]:
        results, sums = zip(*parts, strict=True)
        return self._merge(results, job), np.sum(sums, axis=0)


class DaskChunks:
    """`Chunks` of which some are Dask's. Rows are cut as in the first of those.

    Each pass must give the `sums` of the one before, which are its `checksums`.
    """

    def __init__(
        self,
        columns: Sequence[Table | LazyTable],
        weights: Table | LazyTable | None,
        width: int,
        sums: Floats | None,
    ) -> None:
        self.sums = sums
        lead = next(t for t in [*columns, weights] if isinstance(t, LazyTable))
        self._spans = [
            range(*ends) for ends in pairwise(lead.edges) if ends[0] < ends[1]
        ]
        self._width = width
        self._readers = [
            [None] * len(self._spans) if table is None else _readers(table, self._spans)
            for table in [weights, *columns]
        ]

    def fold(
        self, start: Start[Result], merge: Merge[Result], job: Job, per_row: Arrays = ()
    ) -> Result:
        """Compute each chunk once. Tasks are pure, so any can run again."""
        delayed = _dask().delayed
        steps = _Steps(start, merge, self._width, self._spans[-1].stop)
        steps = delayed(steps, traverse=False)
        begin, join = delayed(_Steps.start), delayed(_Steps.merge)
        leaves = [
            begin(steps, span, [a[span.start : span.stop] for a in per_row], *readers)
            for span, *readers in zip(self._spans, *self._readers, strict=True)
        ]
        root = fold(
            leaves,
            lambda leaf: leaf,
            lambda parts: join(steps, *parts),
            lambda function, items: [*map(function, items)],
        )
        with self._bar() if job.shows_progress else nullcontext():
            result: Result
            result, sums = root.compute()
        if self.sums is not None:
            compare_checksums(self.sums, sums)
        self.sums = sums
        return result

    @staticmethod
    def _bar() -> Any:
        bars = import_extra("tqdm.dask", "progress", "`progress=True`")
        return bars.TqdmCallback(tqdm_class=progress_bar_class(), desc="bjqmc")
