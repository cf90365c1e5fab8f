"""The opened arguments of a call, as rows that are read in chunks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .._core.jobs import Job
from .._core.types import Floats, Indices
from .chunks import Arrays, Block, Chunks, Merge, Result, Start
from .labels import Codes
from .table import AnyTable, LazyTable, Table, Tables


def _first_column(block: Block, job: Job) -> Floats:
    return block.values[:, 0]


def concatenate(parts: Sequence[Floats], job: Job) -> Floats:
    return np.concatenate(parts)


def _chunks(columns: Tables, weights: AnyTable | None, sums: Any = None) -> Chunks:
    width = sum(len(table.used) for table in columns)
    for table in [*columns, weights]:
        if isinstance(table, LazyTable):
            return cast(Chunks, table.chunks(columns, weights, width, sums))
    local, masses = cast(list[Table], columns), cast(Table | None, weights)
    return Chunks(range(local[0].shape[0]), local, masses, width)


@dataclass
class Rows:
    """Rows in memory, on disk or on Dask. Their cells are checked as they are read.

    `weights` and `categorical` have an entry for each column of the samples whose
    weight is positive. `strata` and `groups` are the codes of those arguments' labels.
    """

    n_rows: int
    weights: Floats
    categorical: NDArray[np.bool_]
    strata: Codes | None
    groups: Indices | None
    _tables: Tables  # the samples, then the columns of `balance`
    _sample_weight: AnyTable | None
    _sums: Floats | None = None  # the checksums of the last pass, on Dask

    def fold(
        self, start: Start[Result], merge: Merge[Result], job: Job, per_row: Arrays = ()
    ) -> Result:
        """Merge `start` of each block of rows up a tree. There must be a row.

        Both functions must be pure and picklable, since Dask may run them elsewhere,
        and twice. `merge` gets two or more neighbours in order. Each block gets its
        rows of the arrays in `per_row`.
        """
        columns = [table for table in self._tables if table.used]
        chunks = _chunks(columns, self._sample_weight, self._sums)
        result = chunks.fold(start, merge, job, per_row)
        self._sums = chunks.sums
        return result

    def keep_columns(self, needed: Collection[int]) -> None:
        """From now on, blocks have only these of the columns that they had."""
        needed, positions = set(needed), count()
        for table in self._tables:
            table.used = [column for column in table.used if next(positions) in needed]
        if self._sums is not None:
            self._sums = self._sums[:, [0, *(1 + j for j in sorted(needed))]]

    def sample_weights(self, job: Job) -> Floats:
        """Return the weights of all the rows. They may be a view of the caller's."""
        if not self._sample_weight:
            return np.ones(self.n_rows)
        return _chunks([self._sample_weight], None).fold(
            _first_column, concatenate, job
        )
