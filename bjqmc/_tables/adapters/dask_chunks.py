"""Folds over Dask's chunks, each of which is read where it lives."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..._core.extras import import_extra
from ..._core.jobs import Job, progress_bar_class
from ..._core.types import Floats
from ..chunks import Arrays, Block, Chunks, Merge, Result, Start, fold
from ..constants import COMPARED_ROWS, MAX_COMPARED_STEP
from ..table import AnyTable, LazyTable, Table, Tables
from .dask_order import checksums, compare_checksums


def import_dask() -> Any:
    return import_extra("dask", "dask", "Thinning a Dask collection")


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


def _readers(table: Any, spans: Sequence[range]) -> list[Any]:
    """Return a lazy reader of each span of rows."""
    if isinstance(table, Table):
        return [_Window(table, span.start, span.stop) for span in spans]
    chunks, edges, readers = table.lazy_chunks(), table.edges, []
    stack = import_dask().delayed(_Stack)
    for span in spans:
        # Chunks said to be empty are included, so that they too are checked.
        first = min(bisect_left(edges, span.start), bisect_right(edges, span.start) - 1)
        stop = len(chunks) if span.stop == edges[-1] else bisect_left(edges, span.stop)
        readers.append(stack(edges[first] - span.start, *chunks[first:stop]))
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
        self, columns: Tables, weights: AnyTable | None, width: int, sums: Floats | None
    ) -> None:
        self.sums = sums
        lead: Any = next(t for t in [*columns, weights] if isinstance(t, LazyTable))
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
        delayed = import_dask().delayed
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
