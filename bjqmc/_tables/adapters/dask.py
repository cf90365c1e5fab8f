"""Dask's arrays and frames."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import dask
import numpy as np

from ..columns import TEXT_KINDS, Shape
from ..contents import check_contents
from ..layout import check_layout
from ..misreadings import Misreading
from ..table import LazyTable, Rule, Table, Tables
from . import adapt
from .base import Adapter
from .dask_chunks import DaskChunks
from .dask_order import is_sorted, reject_shuffle, shuffling_steps
from .indexes import RowLabels, join_labels
from .numpy import ArrayColumn, Matrix, check_shape


class _Preview(NamedTuple):
    """What is learnt of one block, where it lives, before any of it is thinned."""

    shape: Shape
    is_sorted: bool
    labels: RowLabels | None
    counts_from_zero: bool  # whether those are 0, 1, 2, ...
    cell_shapes: Sequence[Shape] = ()
    misreadings: Sequence[Misreading] = ()


def _preview(name: str, rule: Rule, steps: Any, is_whole: bool, block: Any) -> _Preview:
    """Look at a block, which `is_whole` if it has all the columns."""
    adapter, shape, counts = adapt(block, name), np.shape(block), False
    if labels := adapter.indexes().get(name):
        index, labels = labels.labels, join_labels([labels])
        counts = index.dtype.kind == "i" and (index == np.arange(len(index))).all()
    found = _Preview(shape, is_sorted(block, steps), labels, counts)
    if not is_whole or len(shape) not in (1, 2) or shape[1:] == (0,):
        return found
    table = Table(adapter.columns(), name, rule)
    signs = [*check_layout(table), *check_contents(table)] if rule == "cells" else []
    return found._replace(cell_shapes=table.cell_shapes, misreadings=signs)


def _open(form: tuple[Any, ...], first: int, shapes: Any, *blocks: Any) -> Table:
    """Return the blocks that hold the same rows, from row `first`, as one table."""
    name, rule, names, cell_shapes, used = form
    for block, shape in zip(blocks, shapes, strict=True):
        if np.shape(block) != shape:
            raise ValueError(
                f"The chunk of `{name}` at row {first} has shape {np.shape(block)}, "
                f"but Dask expects {shape}. Give `map_blocks` or `from_delayed` the "
                "true shapes, or NaN for unknown lengths, and `persist` whatever "
                "changes each time it is computed."
            )
    join: Any = np.ma.hstack if any(map(np.ma.isMaskedArray, blocks)) else np.hstack
    data = join(blocks) if len(blocks) > 1 else blocks[0]
    if names is None:
        columns = adapt(data, name).columns()
    else:
        columns = Matrix([ArrayColumn(data)], names)
    table = Table(columns, name, rule, first, cell_shapes)
    table.used = used
    return table


class DaskTable(LazyTable):
    """An array or a frame. `names` are for the columns of an xarray variable."""

    chunks = staticmethod(DaskChunks)
    #: The labels of a frame's rows, unless they only number each partition's.
    labels: RowLabels | None = None

    def __init__(self, data: Any, name: str, rule: Rule, names: Any = None) -> None:
        self.name, self.rule, self._data, self._names = name, rule, data, names
        self._is_frame = hasattr(type(data), "map_partitions")
        if self._is_frame:
            widths = [(width,) for width in data._meta.shape[1:]]
            self._sizes = [(np.nan,) * data.npartitions, *widths]
        else:
            check_shape(data.shape, name)
            self._sizes = [*data.chunks]

    @staticmethod
    def measure(tables: Sequence[Any]) -> None:
        # Optimised apart, arguments that stem from one array would each compute it.
        previews = [table._split(optimize=len(tables) == 1) for table in tables]
        if any(previews):
            previews = dask.compute(*previews)
        for table, found in zip(tables, previews, strict=True):
            table._describe(found)
        # Arguments are cut from one frame, and only the samples may show its order.
        shuffled = [table for table in tables if table._steps]
        if shuffled and not any(
            t._previews and all(p.is_sorted for p in t._previews) for t in shuffled
        ):
            reject_shuffle(shuffled[0].name, shuffled[0]._steps)

    def _split(self, optimize: bool) -> Any:
        """Find the blocks. Return lazy previews of them, unless nothing is unknown."""
        blocks = self._data.to_delayed(optimize_graph=optimize)
        if self._is_frame:
            self._blocks = [[block] for block in blocks]
        else:
            self._blocks = blocks.reshape(len(blocks), -1).tolist()
        self._steps = shuffling_steps(self._data)
        is_whole = len(self._blocks[0]) == 1
        if not any(np.isnan(sizes).any() for sizes in self._sizes):
            types = adapt(np.empty(0, self._data.dtype), self.name).columns().types()
            if not (is_whole and any(column.kind in TEXT_KINDS for column in types)):
                return []
        look = partial(_preview, self.name, self.rule, self._steps, is_whole)
        lazy = dask.delayed(look, pure=False)
        return [[*map(lazy, blocks)] for blocks in self._blocks]

    def _describe(self, found: list[list[_Preview]]) -> None:
        self._previews = previews = [blocks[0] for blocks in found]
        for axis, sizes in enumerate(self._sizes):
            if np.isnan(sizes).any():
                along = found[0] if axis else previews
                self._sizes[axis] = tuple(preview.shape[axis] for preview in along)
        self.edges = [0, *accumulate(map(int, self._sizes[0]))]
        labels = [preview.labels for preview in previews if preview.labels]
        is_renumbered = len(labels) > 1 and all(p.counts_from_zero for p in previews)
        if labels and not is_renumbered:
            self.labels = join_labels(labels)

        sample = self._data._meta
        if not self._is_frame:
            sample = np.empty((0, *map(sum, self._sizes[1:])), self._data.dtype)
        columns = adapt(sample, self.name).columns()
        # A partition in which a column of vectors is empty cannot tell their shape.
        shapes = [*map(max, zip(*(p.cell_shapes for p in previews), strict=False))]
        is_known = len(shapes) == len(columns.types())
        self._outline(columns, self.edges[-1], shapes if is_known else ())
        self.names = self._names or self.names

    def misreadings(self) -> list[Misreading]:
        largest = max((preview.shape[0] for preview in self._previews), default=0)
        return [
            sign if sign.row is None else sign._replace(row=first + sign.row)
            for preview, first in zip(self._previews, self.edges, strict=False)
            if 4 * preview.shape[0] >= largest  # small blocks mislead
            and preview.cell_shapes == self.cell_shapes
            for sign in preview.misreadings
        ]

    def lazy_chunks(self) -> list[Any]:
        """Return a lazy `Table` for each chunk of rows."""
        widths = [(w,) for w in self._sizes[1]] if len(self._sizes) > 1 else [()]
        form = self.name, self.rule, self._names, self.cell_shapes, self.used
        chunks = []
        for blocks, (low, high) in zip(self._blocks, pairwise(self.edges), strict=True):
            task = partial(_open, form, low, [(high - low, *w) for w in widths])
            chunks.append(dask.delayed(task, pure=False)(*blocks))
        return chunks


class Collection(Adapter):
    """Whatever Dask computes."""

    stands_alone = True

    def tables(self, rule: Rule, samples: Adapter) -> Tables:
        raise ValueError(
            f"`{self.name}` is a Dask collection but not a Dask array or DataFrame. "
            f"Convert it, or pass `{self.name}.compute()`."
        )

    def load(self, check_order: bool = False) -> Adapter:
        steps = shuffling_steps(self.data) if check_order else frozenset()
        data = self.data.compute()
        if steps and not is_sorted(data, steps):
            reject_shuffle(self.name, steps)
        return adapt(data, self.name).load()


class Array(Collection):
    def tables(self, rule: Rule, samples: Adapter) -> Tables:
        self._table = DaskTable(self.data, self.name, rule)
        return [self._table]


class Frame(Array):
    """A DataFrame, a Series or an Index."""

    def names(self) -> list[Any]:
        return adapt(self.data._meta, self.name).names()

    def select(self, name: Any) -> Any:
        is_column = self.data.ndim == 2 and name in self.data.columns
        return self.data[name] if is_column else self.data.index

    def indexes(self) -> dict[str, RowLabels]:
        return {self.name: self._table.labels} if self._table.labels else {}
