"""PyArrow's arrays and tables."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..._core.types import Floats, Indices
from ..cells import blank, decode, hash_rows, read_array
from ..columns import Column, Columns, Kind
from ..constants import MAX_ARROW_CHUNKS
from ..hashing import hash_texts
from .base import Adapter, Single, side_by_side
from .numpy import ArrayColumn


def _cells(array: Any, exact: bool) -> Floats:
    if not len(array):
        return np.empty(0)
    kind, types = array.type, pa.types
    if isinstance(array, pa.ChunkedArray):
        if array.num_chunks > MAX_ARROW_CHUNKS and not types.is_dictionary(kind):
            return _cells(array.combine_chunks(), exact)
        return np.concatenate([_cells(chunk, exact) for chunk in array.chunks])
    if isinstance(array, pa.ExtensionArray):
        is_flag = kind.extension_name == "arrow.bool8"  # in which all but 0 is true
        return _cells(array.storage.cast("bool") if is_flag else array.storage, exact)
    if types.is_dictionary(kind):
        # Arrow cannot decode a dictionary of views.
        if len(array.dictionary) > len(array) and "view" not in str(kind.value_type):
            return _cells(array.dictionary_decode(), exact)
        codes = array.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        return decode(_cells(array.dictionary, exact), codes)
    if types.is_run_end_encoded(kind):
        rows = np.arange(array.offset, array.offset + len(array), dtype=np.int64)
        runs = np.searchsorted(array.run_ends.to_numpy(), rows, "right")
        values = _cells(array.values[runs[0] : runs[-1] + 1], exact)
        return decode(values, runs - runs[0])

    if types.is_decimal(kind):  # only by way of text is it rounded correctly
        array = array.cast(pa.string())
        return _cells(array if exact else array.cast(pa.float64()), exact)
    if types.is_time(kind):
        array = array.cast(pa.time64("ns")).view(pa.duration("ns"))
    elif types.is_boolean(kind):
        array = array.cast(pa.uint8())
    if types.is_integer(array.type):
        cells = read_array(array.fill_null(0).to_numpy(), exact)
    elif not kind.num_fields and ("string" in str(kind) or "binary" in str(kind)):
        if not types.is_large_string(kind):
            array = array.cast(pa.large_binary())
        _, offsets, data = array.buffers()
        offsets = np.frombuffer(offsets, np.int64, len(array) + 1, 8 * array.offset)
        cells = hash_texts(np.frombuffer(data or b"", np.uint8), offsets)
    elif types.is_struct(kind) and [f.name for f in kind] == ["left", "right"]:
        cells = hash_rows(*(_cells(end, False) for end in array.flatten()))
    elif types.is_nested(kind) or types.is_interval(kind):
        cells = np.full(len(array), np.inf)
    else:
        return read_array(array.to_numpy(zero_copy_only=False), exact)
    if not array.null_count:
        return cells
    return blank(cells, array.is_null().to_numpy(zero_copy_only=False))


class ArrowColumn(Column):
    @property
    def kind(self) -> Kind:
        kind = self.values.type
        if pa.types.is_dictionary(kind):
            return "categories"
        if "list" in str(getattr(kind, "storage_type", kind)).partition("<")[0]:
            return "vectors"
        return "text" if re.match("(large_)?(string|binary)", str(kind)) else "numbers"

    def __getitem__(self, rows: slice | Indices) -> Column:
        array = self.values
        if isinstance(rows, slice):
            return ArrowColumn(array[rows])
        # `take` would join the chunks, and cannot take views.
        if getattr(array, "num_chunks", 1) == 1 and "view" not in str(array.type):
            return ArrowColumn(array.take(rows))
        return ArrayColumn(np.fromiter((array[i].as_py() for i in rows), object))

    def __reduce__(self) -> tuple[Any, ...]:
        # A slice would be pickled with all the rows that it was cut from.
        chunks = getattr(self.values, "chunks", [self.values])
        copies = [pa.concat_arrays([chunk]) for chunk in chunks]
        return ArrowColumn, (pa.chunked_array(copies, self.values.type),)

    def _storage(self) -> Any:
        array = self.values
        array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        return array.storage if isinstance(array, pa.ExtensionArray) else array

    def cells(self, exact: bool = False) -> Floats:
        return _cells(self.values, exact)

    def objects(self) -> list[Any]:
        array = self._storage() if self.kind == "vectors" else self.values
        return [*array.to_pylist()]

    def unnest(self) -> tuple[NDArray[Any], Column]:
        lists = self._storage()
        lengths = pc.list_value_length(lists).fill_null(-1).to_numpy()
        return lengths, ArrowColumn(lists.flatten())

    def is_digits(self) -> bool:
        is_text = str(self.values.type) in ("string", "large_string")
        return is_text and bool(pc.all(pc.ascii_is_decimal(self.values)).as_py())


class Array(Single):
    def column(self) -> Column:
        return ArrowColumn(self.data)


class Frame(Adapter):
    def columns(self) -> Columns:
        index = (self.data.schema.pandas_metadata or {}).get("index_columns", [])
        pairs = zip(self.names(), self.data.columns, strict=True)
        return side_by_side(pairs, self.name, index)

    def names(self) -> list[Any]:
        return [*self.data.schema.names]
