"""Columns of NumPy, pandas, Polars and Arrow in one form: a double for each cell.

- A number is itself. A date, time or duration is its seconds, in UTC from 1970.
- An empty cell is `EMPTY`, the plain NaN.
- Text is a *level*: a NaN whose payload is a 51-bit hash of its UTF-8 bytes.
- What cannot be read is infinite, so that one test finds every bad cell.

A cell depends on its value alone. So all libraries agree, and chunks can be read in
any order, on any machine, with no list of levels to share.

With `exact`, which is for labels, values that a double would round become levels.
No library is imported here: whoever holds one of its objects has imported it.
"""

import datetime
import sys
from collections.abc import Collection
from decimal import Decimal
from numbers import Complex, Integral, Real
from typing import Any
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats
from .constants import MAX_DEPTH
from .hashing import hash_texts, hash_views, read_objects

EMPTY = np.uint64(0x7FF8 << 48).view(np.float64)

_EPOCH = datetime.datetime(1970, 1, 1)
_MIDNIGHT = dict.fromkeys(["hour", "minute", "second", "microsecond"], 0)
#: A time of day has no date, so a zone with summer time takes its offset on this one.
_ZONE_DAY = datetime.date(2025, 1, 15)
_TICKS = {"ms": 10**3, "us": 10**6, "ns": 10**9, "ps": 10**12, "fs": 10**15}


def is_a(data: object, module: str, *classes: str) -> bool:
    """Tell whether `data` belongs to one of a library's classes, without importing."""
    library = sys.modules.get(module)
    return any(isinstance(data, getattr(library, name, ())) for name in classes)


def is_empty(cells: Floats) -> NDArray[np.bool_]:
    empty: NDArray[np.bool_] = cells.view(np.uint64) == EMPTY.view(np.uint64)
    return empty


def is_categorical(column: Any) -> bool:
    """Tell whether a column's type says that even its numbers are levels."""
    if is_a(column, "pyarrow", "Array", "ChunkedArray"):
        return is_a(column.type, "pyarrow", "DictionaryType")
    dtype = getattr(column, "dtype", None)
    return is_a(dtype, "pandas", "CategoricalDtype") or is_a(
        getattr(dtype, "pyarrow_dtype", None), "pyarrow", "DictionaryType"
    )


def read_cells(values: Any, exact: bool = False) -> Floats:
    """Return the cells of an array or a column. They may be a view of `values`."""
    if isinstance(values, np.ndarray):
        return _from_numpy(values, exact)
    if is_a(values, "polars", "Series"):
        return _from_polars(values, exact)
    if is_a(values, "pyarrow", "Array", "ChunkedArray"):
        return _from_arrow(values, exact)
    return _from_pandas(values, exact)


def _blank(cells: Floats, empty: Any) -> Floats:
    return np.where(empty, EMPTY, cells) if empty.any() else cells


def _hash_rows(*columns: NDArray[Any]) -> Floats:
    """Return one level for each row of some columns of 8-byte values."""
    data = np.column_stack([column.view(np.uint64) for column in columns]).astype("<u8")
    offsets = 8 * len(columns) * np.arange(len(data) + 1, dtype=np.int64)
    return hash_texts(data.ravel().view(np.uint8), offsets)


def _from_container(value: Any, exact: bool, depth: int) -> object:
    """Return what an array without axes holds, or a tuple as one label."""
    if isinstance(value, tuple):
        if not exact or depth >= MAX_DEPTH:
            return np.inf
        parts = []
        for given in value:
            parts.append(part := simplify(given, exact, depth + 1))
            if part == np.inf and not isinstance(given, Real):
                return np.inf
        return read_objects(parts, simplify, exact).astype("<f8").tobytes()
    if value.ndim or depth >= MAX_DEPTH:
        return np.inf
    if np.ma.is_masked(value):
        return None
    return simplify(np.asarray(value)[()], exact, depth + 1)


def simplify(value: Any, exact: bool, depth: int = 0) -> object:
    """Return a rarer object as a float, int, str, bytes or None."""
    if value is None or isinstance(value, (str, bytes)):
        return value
    if isinstance(value, (np.ndarray, tuple)):
        return _from_container(value, exact, depth)
    if isinstance(value, Decimal):
        if exact and value.is_finite() and value == value.to_integral_value():
            return int(value)
        return None if value.is_nan() else float(value)
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if is_a(value, "pandas", "Timestamp", "Timedelta"):
        value = value.to_numpy()
    if isinstance(value, np.datetime64 | np.timedelta64):
        return float(_seconds(np.array([value]))[0])
    if isinstance(value, Integral | np.bool_):
        return int(value)
    if isinstance(value, Real):
        try:
            return float(value)
        except OverflowError:
            return np.inf
    if isinstance(value, datetime.datetime):
        offset = value.utcoffset() or datetime.timedelta()
        value = value.replace(tzinfo=None) - _EPOCH - offset
    elif isinstance(value, datetime.date):
        value = value - _EPOCH.date()
    elif isinstance(value, datetime.time):
        dated = datetime.datetime.combine(_ZONE_DAY, value)
        offset = dated.utcoffset() or datetime.timedelta()
        value = datetime.datetime.combine(_EPOCH, value, None) - _EPOCH - offset
        value %= datetime.timedelta(days=1)
    elif is_a(value, "cftime", "datetime"):  # counted in its own calendar
        value = value - value.replace(year=1970, month=1, day=1, **_MIDNIGHT)
    if isinstance(value, datetime.timedelta):
        return 86400 * value.days + value.seconds + value.microseconds / 10**6
    if is_a(value, "pandas", "Period"):
        return value.ordinal
    if is_a(value, "pandas", "Interval"):
        ends = read_objects([value.left, value.right], simplify, False)
        return ends.astype("<f8").tobytes()
    if isinstance(value, UUID):
        return value.bytes
    if isinstance(value, bytearray | memoryview):
        return bytes(value)
    # Enums, paths and the like. The default text of an object is only its address.
    kind: Any = type(value)
    has_text = (
        kind.__str__ is not object.__str__ or kind.__repr__ is not object.__repr__
    )
    return (
        str(value)
        if has_text and not isinstance(value, Collection | Complex)
        else np.inf
    )


def _seconds(times: NDArray[Any]) -> Floats:
    """Return dates or durations as seconds, rounded alike whatever their unit."""
    unit, step = np.datetime_data(times.dtype)
    if unit not in _TICKS or step != 1:
        unit = unit if unit in _TICKS else "s"
        times = times.astype(f"{times.dtype.kind}8[{unit}]")
    ticks = times.astype(np.int64)
    per_second = _TICKS.get(unit, 1)
    whole = ticks // per_second
    ticks -= whole * per_second
    seconds = ticks / per_second
    seconds += whole
    return _blank(seconds, np.isnat(times))


def _from_numpy(array: NDArray[Any], exact: bool) -> Floats:
    if isinstance(array, np.ma.MaskedArray):
        return _blank(_from_numpy(array.data, exact), np.ma.getmaskarray(array))
    array, kind = np.asarray(array), array.dtype.kind
    if kind in "OSTU":
        objects = array.ravel().tolist()
        return read_objects(objects, simplify, exact).reshape(array.shape)
    if kind in "mM":
        if not exact:
            return _seconds(array)
        return _blank(_from_numpy(array.astype(np.int64), exact), np.isnat(array))
    if kind not in "biuf":
        return np.full(array.shape, np.inf)
    with np.errstate(over="ignore", invalid="ignore"):
        cells = array.astype(np.float64, copy=False)
    if kind == "f":
        is_nan = np.isnan(cells)
        return _blank(cells, is_nan & ~is_empty(cells)) if is_nan.any() else cells
    if exact and (large := np.abs(cells) >= 2.0**53).any():
        cells[large] = _hash_rows(array[large].astype(np.int64))
    return cells


def _take(categories: Floats, codes: NDArray[Any]) -> Floats:
    """Return the cells of a categorical column, in which code -1 is empty."""
    return np.append(categories, EMPTY).take(codes)


def _from_pandas(array: Any, exact: bool) -> Floats:
    """Read a pandas extension array."""
    dtype = array.dtype
    if is_a(array, "pandas.arrays", "ArrowExtensionArray"):
        return _from_arrow(array.__arrow_array__(), exact)
    if is_a(array, "pandas", "Categorical"):
        categories, codes = array.categories.array, array.codes
        if len(categories) <= len(codes):
            return _take(_from_pandas(categories, exact), codes)
        return _blank(_from_pandas(categories.take(codes), exact), codes < 0)
    if is_a(dtype, "pandas", "DatetimeTZDtype"):
        return _from_numpy(np.asarray(array.tz_convert(None)), exact)
    if is_a(dtype, "pandas", "PeriodDtype"):
        cells = _from_numpy(array.asi8, exact)
    elif is_a(dtype, "pandas", "IntervalDtype"):
        ends = array.left.array, array.right.array
        cells = _hash_rows(*(_from_pandas(end, False) for end in ends))
    elif dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        zero = dtype.numpy_dtype.type(0)
        cells = _from_numpy(array.to_numpy(dtype.numpy_dtype, na_value=zero), exact)
    else:
        return _from_numpy(np.asarray(array), exact)
    return _blank(cells, np.asarray(array.isna()))


def _from_arrow(array: Any, exact: bool) -> Floats:
    pa = sys.modules["pyarrow"]
    if not len(array):
        return np.empty(0)
    if isinstance(array, pa.ChunkedArray):
        if array.num_chunks > 64 and not pa.types.is_dictionary(array.type):
            return _from_arrow(array.combine_chunks(), exact)
        return np.concatenate([_from_arrow(chunk, exact) for chunk in array.chunks])
    kind, types = array.type, pa.types
    if isinstance(array, pa.ExtensionArray):
        return _from_arrow(array.storage, exact)
    if types.is_dictionary(kind):
        # Arrow cannot decode a dictionary of views.
        if len(array.dictionary) > len(array) and "view" not in str(kind.value_type):
            return _from_arrow(array.dictionary_decode(), exact)
        codes = array.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        return _take(_from_arrow(array.dictionary, exact), codes)
    if types.is_run_end_encoded(kind):
        rows = np.arange(array.offset, array.offset + len(array), dtype=np.int64)
        runs = np.searchsorted(array.run_ends.to_numpy(), rows, "right")
        values = _from_arrow(array.values[runs[0] : runs[-1] + 1], exact)
        return _take(values, runs - runs[0])

    if types.is_decimal(kind):  # only by way of text is it rounded correctly
        array = array.cast(pa.string())
        return _from_arrow(array if exact else array.cast(pa.float64()), exact)
    if types.is_time(kind):
        array = array.cast(pa.time64("ns")).view(pa.duration("ns"))
    elif types.is_boolean(kind):
        array = array.cast(pa.uint8())
    if types.is_integer(array.type):
        cells = _from_numpy(array.fill_null(0).to_numpy(), exact)
    elif not kind.num_fields and ("string" in str(kind) or "binary" in str(kind)):
        if not types.is_large_string(kind):
            array = array.cast(pa.large_binary())
        _, offsets, data = array.buffers()
        offsets = np.frombuffer(offsets, np.int64, len(array) + 1, 8 * array.offset)
        cells = hash_texts(np.frombuffer(data or b"", np.uint8), offsets)
    elif types.is_struct(kind) and [f.name for f in kind] == ["left", "right"]:
        cells = _hash_rows(*(_from_arrow(end, False) for end in array.flatten()))
    elif types.is_nested(kind) or types.is_interval(kind):
        cells = np.full(len(array), np.inf)
    else:
        return _from_numpy(array.to_numpy(zero_copy_only=False), exact)
    if not array.null_count:
        return cells
    return _blank(cells, array.is_null().to_numpy(zero_copy_only=False))


def _from_polars_text(series: Any) -> Floats:
    """Read Polars' own buffers if it shows them. Python strings are much slower."""
    cells = np.empty(len(series))
    export = getattr(series, "__arrow_c_stream__", None)
    if export and hash_views(export(), cells):
        return cells
    return _from_numpy(series.to_numpy(), False)


def _from_polars(series: Any, exact: bool) -> Floats:
    pl = sys.modules["polars"]
    if not len(series):
        return np.empty(0)
    kind = series.dtype
    if is_a(kind, "polars", "BaseExtension"):
        return _from_polars(series.ext.storage(), exact)
    if kind == pl.Decimal or str(kind).endswith("Int128"):
        series = series.cast(pl.String)  # only by way of text is it rounded correctly
        return _from_polars(series if exact else series.cast(pl.Float64), exact)
    if kind == pl.Time:
        series = series.to_physical().cast(pl.Duration("ns"))
    elif kind == pl.Boolean:
        series = series.cast(pl.UInt8)

    if series.dtype.is_integer():
        filled = series.fill_null(0) if series.null_count() else series
        cells = _from_numpy(filled.to_numpy(), exact)
    elif kind in (pl.String, pl.Binary):
        return _from_polars_text(series)
    elif kind in (pl.Categorical, pl.Enum):
        return _from_polars_text(series.cast(pl.String))
    elif kind == pl.Struct and series.struct.fields == ["left", "right"]:
        cells = _hash_rows(*(_from_polars(e, False) for e in series.struct.unnest()))
    elif kind.is_nested():
        cells = np.full(len(series), np.inf)
    else:
        return _from_numpy(series.to_numpy(), exact)
    return _blank(cells, series.is_null().to_numpy()) if series.null_count() else cells
