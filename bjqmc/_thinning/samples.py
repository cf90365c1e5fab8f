"""A user's samples with their weights and balance columns, read in chunks."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

from .._common.arrays import Table
from .._common.jobs import Job
from .._common.types import Floats
from . import tuning

Item = TypeVar("Item")
Result = TypeVar("Result")


def check_rows(name: str, shape: tuple[int, ...], n_rows: int) -> None:
    """Check the shape of an argument that goes with `n_rows` samples."""
    if shape[0] != n_rows:
        raise ValueError(f"`{name}` has {shape[0]} rows, but `samples` has {n_rows}.")
    if name == "sample_weight" and shape[1:] not in ((), (1,)):
        raise ValueError(f"`{name}` must have shape ({n_rows},), not {shape}.")


class Source(Protocol):
    """Rows that can be passed over, wherever they live."""

    n_rows: int
    d: int

    def fold(
        self,
        start: Callable[["Samples", range, Job], Result],
        merge: Callable[[Sequence[Result], Job], Result],
        job: Job,
    ) -> Result:
        """Merge `start` of each chunk up a tree. Both are pure functions."""


class Samples:
    """Rows of the arguments of `thin`, the first of which is row `first_row`."""

    def __init__(
        self,
        samples: Any,
        balance: Any,
        sample_weight: Any,
        unit_cube: bool,
        first_row: int = 0,
    ) -> None:
        self.first_row = first_row
        self._unit_cube = unit_cube
        self._samples = Table(samples, "samples", first_row)
        self.n_rows, self.d = self._samples.shape
        self._balance = self._companion(balance, "balance")
        self._weights = self._companion(sample_weight, "sample_weight")
        self.n_balance = self._balance.shape[1] if self._balance else 0

    def _companion(self, data: Any, name: str) -> Table | None:
        if data is None:
            return None
        table = Table(data, name, self.first_row)
        check_rows(name, table.shape, self.n_rows)
        return table

    def chunks(self) -> list[range]:
        """Return even runs of rows, each small enough to work on in memory."""
        width = self.d + self.n_balance
        most = min(tuning.CHUNK_ROWS, max(2**10, tuning.CHUNK_VALUES // width))
        return _divide(range(self.n_rows), -(-self.n_rows // most))

    def fold(
        self,
        start: Callable[["Samples", range, Job], Result],
        merge: Callable[[Sequence[Result], Job], Result],
        job: Job,
    ) -> Result:
        return fold_tree(
            self.chunks(),
            lambda chunk: start(self, chunk, job),
            lambda parts: merge(parts, job),
            job.map,
        )

    def read(self, chunk: range) -> tuple[Floats, Floats]:
        """Return the rows, with the balance columns last, and their weights."""
        start, stop = chunk.start, chunk.stop
        values = self._samples.read(start, stop)
        if self._unit_cube:
            inside = (values >= 0) & (values <= 1)
            rule = "lie in [0, 1] for `method='paper'`"
            self._samples.require(inside, values, start, rule)
        if self._balance:
            values = np.hstack([values, self._balance.read(start, stop)])
        if not self._weights:
            return values, np.ones(len(chunk))
        weights = self._weights.read(start, stop)
        self._weights.require(weights >= 0, weights, start, "not be negative")
        return values, weights[:, 0]


def _divide(items: Any, count: int) -> list[Any]:
    """Return `count` consecutive slices whose lengths differ by one at most."""
    total = len(items)
    return [items[total * i // count : total * (i + 1) // count] for i in range(count)]


def fold_tree(
    items: Sequence[Item],
    start: Callable[[Item], Result],
    merge: Callable[[Sequence[Result]], Result],
    mapper: Callable[[Any, Any], list[Any]],
) -> Result:
    """Merge `start` of each item up a tree, holding few results at a time."""
    results: list[Result]
    if len(items) > tuning.FAN_IN**2:
        groups = _divide(items, tuning.FAN_IN)
        results = [fold_tree(group, start, merge, mapper) for group in groups]
    else:
        results = mapper(start, items)
    while len(results) > 1:
        results = mapper(merge, _divide(results, -(-len(results) // tuning.FAN_IN)))
    return results[0]
