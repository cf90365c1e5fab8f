"""The one form that every library's columns are read in: a double for each cell.

- A number is itself. A date, time or duration is its seconds, in UTC from 1970.
- An empty cell is `EMPTY`, the plain NaN.
- Text is a *level*: a NaN whose payload is a 51-bit hash of its UTF-8 bytes.
- What cannot be read is infinite, so that one test finds every bad cell.

A cell depends on its value alone. So all libraries agree, and chunks can be read in
any order, on any machine, with no list of levels to share.

With `exact`, which is for labels, values that a double would round become levels.
"""

import datetime
from collections.abc import Collection
from decimal import Decimal
from numbers import Complex, Integral, Real
from typing import Any
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats
from .adapters import plain_value
from .constants import MAX_DEPTH
from .hashing import hash_texts, read_objects

EMPTY = np.uint64(0x7FF8 << 48).view(np.float64)

_EPOCH = datetime.datetime(1970, 1, 1)
#: A time of day has no date, so a zone with summer time takes its offset on this one.
_ZONE_DAY = datetime.date(2025, 1, 15)
_TICKS = {"ms": 10**3, "us": 10**6, "ns": 10**9, "ps": 10**12, "fs": 10**15}


def is_empty(cells: Floats) -> NDArray[np.bool_]:
    empty: NDArray[np.bool_] = cells.view(np.uint64) == EMPTY.view(np.uint64)
    return empty


def is_among(cells: Floats, values: list[Any]) -> NDArray[np.bool_]:
    wanted = read_objects(values, simplify, False)
    return np.isin(cells.view(np.uint64), wanted.view(np.uint64))


def blank(cells: Floats, empty: Any) -> Floats:
    """Return the cells, with `EMPTY` wherever `empty` is true."""
    return np.where(empty, EMPTY, cells) if empty.any() else cells


def hash_rows(*columns: NDArray[Any]) -> Floats:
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
    if value.tolist() is None:  # as a masked one gives
        return None
    return simplify(np.asarray(value)[()], exact, depth + 1)


def simplify(value: Any, exact: bool, depth: int = 0) -> object:
    """Return a rarer object as a float, int, str, bytes or None."""
    value = plain_value(value)
    if value is None or isinstance(value, (str, bytes)):
        return value
    if isinstance(value, (np.ndarray, tuple)):
        return _from_container(value, exact, depth)
    if isinstance(value, Decimal):
        if exact and value.is_finite() and value == value.to_integral_value():
            return int(value)
        return None if value.is_nan() else float(value)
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
    if isinstance(value, datetime.timedelta):
        return 86400 * value.days + value.seconds + value.microseconds / 10**6
    if isinstance(value, UUID):
        return value.bytes
    if isinstance(value, bytearray | memoryview):
        return bytes(value)
    # Enums, paths and the like. The default text of an object is only its address.
    kind: Any = type(value)
    is_address = kind.__str__ is object.__str__ and kind.__repr__ is object.__repr__
    if is_address or isinstance(value, Collection | Complex):
        return np.inf
    return str(value)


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
    return blank(seconds, np.isnat(times))


def read_array(array: NDArray[Any], exact: bool = False) -> Floats:
    """Return the cells of a plain array. They may be a view of it."""
    if array.dtype == np.float64 and not np.isnan(array).any():
        return array  # the commonest case
    kind = array.dtype.kind
    if kind in "OSTU":
        objects = array.ravel().tolist()
        return read_objects(objects, simplify, exact).reshape(array.shape)
    if kind in "mM":
        if not exact:
            return _seconds(array)
        return blank(read_array(array.astype(np.int64), exact), np.isnat(array))
    if kind not in "biuf":
        return np.full(array.shape, np.inf)
    with np.errstate(over="ignore", invalid="ignore"):
        cells = array.astype(np.float64, copy=False)
    if kind == "f":
        is_nan = np.isnan(cells)
        return blank(cells, is_nan & ~is_empty(cells)) if is_nan.any() else cells
    if exact and (large := np.abs(cells) >= 2.0**53).any():
        cells[large] = hash_rows(array[large].astype(np.int64))
    return cells


def decode(categories: Floats, codes: NDArray[Any]) -> Floats:
    """Return the cells of a categorical column, in which code -1 is empty."""
    return np.append(categories, EMPTY).take(codes)
