"""Polars' series and frames."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..._core.types import Floats
from ..cells import blank, hash_rows, read_array
from ..columns import Column, Columns, Kind
from ..hashing import hash_views
from .base import Adapter, Single, side_by_side
from .numpy import ArrayColumn

_TEXTS = (pl.String, pl.Binary, pl.Categorical, pl.Enum)


def _storage(series: Any) -> Any:
    if not hasattr(kind := series.dtype, "ext_name"):
        return series
    is_flag = kind.ext_name() == "arrow.bool8"  # in which all but 0 is true
    return series.ext.storage() != 0 if is_flag else series.ext.storage()


def _text_cells(series: Any) -> Floats:
    """Read Polars' own buffers if it shows them. Python strings are much slower."""
    cells = np.empty(len(series))
    export = getattr(series, "__arrow_c_stream__", None)
    if export and hash_views(export(), cells):
        return cells
    return read_array(series.to_numpy())


def _cells(series: Any, exact: bool) -> Floats:
    if not len(series):
        return np.empty(0)
    kind = (series := _storage(series)).dtype
    if kind == pl.Decimal or str(kind).endswith("Int128"):
        series = series.cast(pl.String)  # only by way of text is it rounded correctly
        return _cells(series if exact else series.cast(pl.Float64), exact)
    if kind == pl.Time:
        series = series.to_physical().cast(pl.Duration("ns"))
    elif kind == pl.Boolean:
        series = series.cast(pl.UInt8)

    if series.dtype.is_integer():
        filled = series.fill_null(0) if series.null_count() else series
        cells = read_array(filled.to_numpy(), exact)
    elif kind in _TEXTS:
        return _text_cells(series if kind == pl.Binary else series.cast(pl.String))
    elif kind == pl.Struct and series.struct.fields == ["left", "right"]:
        cells = hash_rows(*(_cells(end, False) for end in series.struct.unnest()))
    elif kind.is_nested():
        cells = np.full(len(series), np.inf)
    else:
        return read_array(series.to_numpy(), exact)
    return blank(cells, series.is_null().to_numpy()) if series.null_count() else cells


class _PolarsColumn(Column):
    @property
    def kind(self) -> Kind:
        if _storage(self.values).dtype in (pl.List, pl.Array):
            return "vectors"
        return "text" if self.values.dtype in _TEXTS else "numbers"

    def cells(self, exact: bool = False) -> Floats:
        return _cells(self.values, exact)

    def objects(self) -> list[Any]:
        return [*_storage(self.values).to_list()]

    def unnest(self) -> tuple[NDArray[Any], Column]:
        lists = _storage(self.values)
        lists = lists.arr.to_list() if lists.dtype == pl.Array else lists
        lengths = lists.list.len().cast(int).fill_null(-1)
        entries = lists.filter(lengths > 0).list.explode()
        return lengths.to_numpy(), _PolarsColumn(entries)

    def is_digits(self) -> bool:
        is_text = self.values.dtype == pl.String
        return bool(is_text and self.values.str.contains("^[0-9]+$").all())


class Series(Single):
    def column(self) -> Column:
        if self.data.dtype == pl.Object:
            return ArrayColumn(self.data.to_numpy())
        return _PolarsColumn(self.data)

    def columns(self) -> Columns:
        if self.data.dtype == pl.Struct:  # which holds a whole table
            return Frame(self.data.struct.unnest(), self.name).columns()
        if self.data.dtype == pl.Array and "bool8" not in str(self.data.dtype):
            return Adapter(self.data.to_numpy(), self.name).columns()
        return super().columns()


class Frame(Adapter):
    def columns(self) -> Columns:
        pairs = zip(self.names(), self.data.get_columns(), strict=True)
        return side_by_side(pairs, self.name)

    def names(self) -> list[Any]:
        return [*self.data.columns]
