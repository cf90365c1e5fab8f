"""Folds over Dask's chunks, each of which is read where it lives.

Checksums show whether a second pass has given the same rows as the first.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from dask import delayed

from ..._core.extras import import_extra
from ..._core.jobs import Job, progress_bar_class
from ..._core.types import Floats
from .. import constants
from ..chunks import Arrays, Block, Chunks, Merge, Result, Start, fold
from ..table import AnyTable, LazyTable, Table, Tables
from .dask_order import PERSIST


class _Stack:
    """Consecutive tables, the first of which starts at row `first`, 0 or less."""

    def __init__(self, first: int, *tables: Table) -> None:
        self._tables = tables
        self._edges = [*accumulate((t.shape[0] for t in tables), initial=first)]

    def read(self, start: int, stop: int) -> Floats:
        ends = zip(self._tables, pairwise(self._edges), strict=True)
        parts = [
            table.read(max(start, low) - low, min(stop, high) - low)
            for table, (low, high) in ends
            if max(start, low) < min(stop, high)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


class _Window(_Stack):
    """Some rows of a table that is not Dask's. Only they are sent to a worker."""

    def __init__(self, table: Table, span: range) -> None:
        super().__init__(-span.start, table)
        self._span = span

    def __reduce__(self) -> tuple[Any, ...]:
        return _Stack, (0, self._tables[0].cut(self._span.start, self._span.stop))


def _readers(given: Any, spans: Sequence[range]) -> list[Any]:
    """Return a lazy reader of each span of rows."""
    if not isinstance(given, LazyTable):
        return [given and _Window(given, span) for span in spans]
    table: Any = given
    chunks, edges, readers = table.lazy_chunks(), table.edges, []
    stack = delayed(_Stack)
    for span in spans:
        # Chunks said to be empty are included, so that they too are checked.
        first = min(bisect_left(edges, span.start), bisect_right(edges, span.start) - 1)
        stop = len(chunks) if span.stop == edges[-1] else bisect_left(edges, span.stop)
        readers.append(stack(edges[first] - span.start, *chunks[first:stop]))
    return readers


def _checksums(block: Block, step: int) -> Floats:
    """Return two sums for the weights and for each column, which add up over blocks.

    The first depends on the order of the rows, and the second gives its scale. They
    take the rows whose positions are multiples of `step`.
    """
    taken = slice(-block.span.start % step, None, step)
    span = block.span[taken]
    rows = np.arange(span.start, span.stop, step, dtype=np.uint64)
    factor, limit = np.uint64(constants.HASH_FACTOR), constants.CHECKSUM_LIMIT
    mixed = (rows + np.uint64(1)) * factor
    mixed = (mixed ^ mixed >> np.uint64(32)) * factor
    factors = mixed.view(np.int64) / 2.0**63
    cells = np.column_stack([block.weights[taken], block.values[taken]])
    payloads = (cells.view(np.uint64) & np.uint64(2**32 - 1)) / 2.0**32
    cells = np.where(np.isnan(cells), payloads, cells.clip(-limit, limit))
    with np.errstate(under="ignore"):
        return np.array([np.einsum("i,ij", factors, cells), np.square(cells).sum(0)])


class _Steps:
    """The two steps of a fold, as one object that is sent to each worker once."""

    def __init__(self, start: Any, merge: Any, width: int, n_rows: int) -> None:
        self._start, self._merge, self._width = start, merge, width
        step = n_rows // constants.COMPARED_ROWS | 1
        self._step = min(step, constants.MAX_COMPARED_STEP)

    def start(self, span: range, per_row: Any, weights: Any, *columns: Any) -> Any:
        chunks = Chunks(span, columns, weights, self._width)
        return chunks.fold(self._begin, lambda p, _: self.merge(*p), Job(), per_row)

    def _begin(self, block: Block, job: Job) -> tuple[Any, Floats]:
        return self._start(block, job), _checksums(block, self._step)

    def merge(self, *parts: Any) -> tuple[Any, Floats]:
        results, sums = zip(*parts, strict=True)
        return self._merge(results, Job()), np.sum(sums, axis=0)


class DaskChunks:
    """`Chunks` of which some are Dask's. Rows are cut as in the first of those.

    Each pass must give the `sums` of the one before, which are its checksums.
    """

    def __init__(
        self, columns: Tables, weights: AnyTable | None, width: int, sums: Floats | None
    ) -> None:
        self.sums, self._width = sums, width
        lead: Any = next(t for t in [*columns, weights] if isinstance(t, LazyTable))
        self._spans = [range(a, b) for a, b in pairwise(lead.edges) if a < b]
        self._readers = [_readers(table, self._spans) for table in [weights, *columns]]

    def fold(
        self, start: Start[Result], merge: Merge[Result], job: Job, per_row: Arrays = ()
    ) -> Result:
        """Compute each chunk once. Tasks are pure, so any can run again."""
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
        bar: Any = nullcontext()
        if job.shows_progress:
            bars = import_extra("tqdm.dask", "progress", "`progress=True`")
            bar = bars.TqdmCallback(tqdm_class=progress_bar_class(), desc="bjqmc")
        with bar:
            result: Result
            result, sums = root.compute()
        if self.sums is not None:
            limits = constants.PASS_TOLERANCE * np.sqrt(self.sums[1] + sums[1])
            limits += 1 / constants.CHECKSUM_LIMIT
            if (abs(self.sums[0] - sums[0]) > limits).any():
                raise ValueError(
                    "Dask gave different rows, or another order of them, when it "
                    "computed `samples` and the other arguments a second time. "
                    + PERSIST
                )
        self.sums = sums
        return result
