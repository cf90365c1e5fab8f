"""Arrays on disk: h5py's and Zarr's."""

import threading
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._core.types import Indices
from ..columns import Column, Shape
from ..constants import CACHED_BYTES
from .base import Adapter
from .numpy import ArrayColumn


class StoredColumn(ArrayColumn):
    """An array that gives its first rows in place of scattered ones, which are slow."""

    is_stored = True

    def __getitem__(self, rows: slice | Indices) -> Column:
        rows = rows if isinstance(rows, slice) else slice(len(rows))
        return ArrayColumn(self._load(*rows.indices(self.shape[0])[:2]))

    def _load(self, start: int, stop: int) -> Any:
        raise NotImplementedError


class _File(StoredColumn):
    """A whole chunk is decompressed to read any row of it, so the last one is kept."""

    def __init__(self, values: Any) -> None:
        super().__init__(values)
        chunks = getattr(values, "chunks", None)
        row_bytes = self.dtype.itemsize * prod(self.shape[1:])
        height = chunks[0] if isinstance(chunks, tuple) and chunks else 1
        self._height = max(1, min(height, CACHED_BYTES // max(1, row_bytes)))
        self._kept: tuple[int, Any] = (-1, None)
        self._lock = threading.Lock()

    @property
    def shape(self) -> Shape:  # a type such as ("f8", (3,)) adds axes to what is read
        return (*self.values.shape, *self.values.dtype.shape)

    @property
    def dtype(self) -> Any:
        return self.values.dtype.base

    def _load(self, start: int, stop: int) -> Any:
        if not self._height > stop - start > 0:
            return self.values[start:stop]
        firsts = range(start - start % self._height, stop, self._height)
        with self._lock:
            pieces = [self._cut(first, start, stop) for first in firsts]
        return np.concatenate(pieces)

    def _cut(self, first: int, start: int, stop: int) -> NDArray[Any]:
        if self._kept[0] != first:
            self._kept = (-1, None)  # free the old rows before the new ones come
            self._kept = (first, self.values[first : first + self._height])
        return np.array(self._kept[1][max(0, start - first) : stop - first])


class Array(Adapter):
    def column(self) -> Column:
        return _File(self.data)
