"""A user's samples with their weights and balance columns, read in chunks."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._core.jobs import Job
from .._core.types import Floats
from .constants import CHUNK_ROWS as CHUNK_ROWS
from .constants import CHUNK_VALUES as CHUNK_VALUES
from .constants import FAN_IN as FAN_IN
from .constants import MIN_CHUNK_ROWS

Item = TypeVar("Item")
Result = TypeVar("Result")


class Reader(Protocol):
    def read(self, start: int, stop: int) -> Floats: ...


class Block(NamedTuple):
    """The rows in `span`, in memory."""

    span: range
    values: Floats  # the cells of the used columns, then the balance columns
    weights: Floats
    extras: tuple[NDArray[Any], ...]  # these rows of the arrays given to `fold`


#: The two steps of a fold.
Start: TypeAlias = Callable[[Block, Job], Result]
Merge: TypeAlias = Callable[[Sequence[Result], Job], Result]
Arrays: TypeAlias = Sequence[NDArray[Any]]


class Chunks(NamedTuple):
    """The rows in `span` of some readers, each of which counts its rows from 0."""

    span: range
    columns: Sequence[Reader]
    weights: Reader | None
    width: int
    sums: None = None  # rows in memory or on disk need no checksums

    def fold(
        self, start: Start[Result], merge: Merge[Result], job: Job, per_row: Arrays = ()
    ) -> Result:
        """Merge `start` of even blocks, each small enough to work on in memory."""

        def begin(chunk: range) -> Result:
            rows = slice(chunk.start, chunk.stop)
            extras = tuple(array[rows] for array in per_row)
            return start(Block(self.span[rows], *self._read(chunk), extras), job)

        most = min(CHUNK_ROWS, max(MIN_CHUNK_ROWS, CHUNK_VALUES // self.width))
        chunks = _divide(range(len(self.span)), -(-len(self.span) // most))
        return fold(chunks, begin, lambda p: merge(p, job), job.map, job.workers > 1)

    def _read(self, chunk: range) -> tuple[Floats, Floats]:
        parts = [reader.read(chunk.start, chunk.stop) for reader in self.columns]
        values = parts[0] if len(parts) == 1 else np.hstack(parts)
        if self.weights is None:
            return values, np.ones(len(chunk))
        return values, self.weights.read(chunk.start, chunk.stop)[:, 0]


def _divide(items: Any, count: int) -> list[Any]:
    """Return `count` consecutive slices whose lengths differ by one at most."""
    total = len(items)
    return [items[total * i // count : total * (i + 1) // count] for i in range(count)]


def fold(
    items: Sequence[Item],
    start: Callable[[Item], Result],
    merge: Callable[[Sequence[Result]], Result],
    mapper: Callable[[Any, Any], list[Any]],
    threaded: bool = False,
) -> Result:
    """Merge `start` of each item up a tree, holding few results at a time.

    If `threaded`, more are held, so that merges run side by side. The tree is the same.
    """
    results: list[Result]
    if len(items) > FAN_IN ** (2 if threaded else 1):
        groups = _divide(items, min(FAN_IN, -(-len(items) // FAN_IN)))
        results = [fold(group, start, merge, mapper, threaded) for group in groups]
    else:
        results = mapper(start, items)
    while len(results) > 1:
        groups = _divide(results, -(-len(results) // FAN_IN))
        results = mapper(lambda g: merge(g) if len(g) > 1 else g[0], groups)
    return results[0]
