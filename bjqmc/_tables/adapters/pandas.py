"""pandas' frames, series, indexes, arrays and single values."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._core.types import Floats
from ..cells import blank, decode, hash_rows, read_array, simplify
from ..columns import Column, Kind
from ..constants import MIN_ROWS, SAMPLE_ROWS
from ..hashing import read_objects
from ..misreadings import Misreading, sample_rows, texts_among
from ..texts import check_text
from . import adapt
from .base import Indexed, Single
from .indexes import RowLabels
from .numpy import ArrayColumn

_TITLE = Misreading(
    "is its only one, and the others seem to be in the index",
    "If the file has a title above its header, skip it with `skiprows`.",
    column=0,
)
_DECIMALS = Misreading(
    "seems to hold decimal places, whose whole numbers are in the index",
    "If the file has decimal commas, read it with `sep=';', decimal=','`.",
    column=0,
)
_SHIFTED = Misreading(
    "is empty, and the first column seems to be in the index",
    "If the file's rows end with a separator, read it with `index_col=False`.",
)


def plain(value: Any) -> Any:
    if isinstance(value, pd.Timestamp | pd.Timedelta):
        return value.to_numpy()
    if isinstance(value, pd.Interval):
        ends = read_objects([value.left, value.right], simplify, False)
        return ends.astype("<f8").tobytes()
    return value.ordinal if isinstance(value, pd.Period) else None


def _column(data: Any) -> Column:
    """Return a series, an index or an array in a form that is quick to slice."""
    if isinstance(data, pd.Series | pd.Index):
        if isinstance(data.dtype, np.dtype):
            return ArrayColumn(data.to_numpy())
        data = data.array
    if isinstance(data, pd.arrays.ArrowExtensionArray):
        return adapt(data.__arrow_array__(), "").column()
    return _ExtensionColumn(data)


class _ExtensionColumn(Column):
    @property
    def kind(self) -> Kind:
        if isinstance(self.values, pd.Categorical):
            return "categories"
        is_text = re.match("str|obj", str(self.values.dtype), re.IGNORECASE)
        return "text" if is_text else "numbers"

    def cells(self, exact: bool = False) -> Floats:
        array, dtype = self.values, self.values.dtype
        if isinstance(array, pd.Categorical):
            categories, codes = _column(array.categories.array), array.codes
            if categories.shape[0] <= len(codes):
                return decode(categories.cells(exact), codes)
            cells = _column(array.categories.array.take(codes)).cells(exact)
        elif isinstance(dtype, pd.DatetimeTZDtype):
            return read_array(np.asarray(array.tz_convert(None)), exact)
        elif isinstance(dtype, pd.PeriodDtype):
            cells = read_array(array.asi8, exact)
        elif isinstance(dtype, pd.IntervalDtype):
            cells = hash_rows(_column(array.left).cells(), _column(array.right).cells())
        elif dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
            zero = dtype.numpy_dtype.type(0)
            cells = read_array(array.to_numpy(dtype.numpy_dtype, na_value=zero), exact)
        else:
            return read_array(np.asarray(array), exact)
        return blank(cells, np.asarray(array.isna()))


class Array(Single):
    def column(self) -> Column:
        return _column(self.data)

    def may_list_names(self, n_rows: int) -> bool:
        return isinstance(self.data, pd.Index)


class _Labelled(Indexed):
    def indexes(self) -> dict[str, RowLabels]:
        return {self.name: RowLabels(len(self.data), self.data.index)}


class Series(_Labelled, Array):
    pass


class Frame(_Labelled):
    def misreadings(self) -> Iterator[Misreading]:
        """Find columns that a short header made `read_csv` take for an index."""
        frame, index, last = self.data, self.data.index, self.data.shape[1] - 1
        kind = index.dtype.kind if len(index) >= MIN_ROWS else None
        if any(index.names):
            return
        if not last and index.nlevels > 1:
            tiers = zip(*index[sample_rows(len(index))], strict=True)
            if any(check_text(texts_among([*tier])) for tier in tiers):
                yield _TITLE
        elif not last and kind == "i":
            # Rows drawn again repeat their values, and joined frames count up.
            top = frame.iloc[:SAMPLE_ROWS, 0]
            is_jumbled = np.isin(np.diff(top.index), (0, 1)).mean() < 0.5
            is_digits = is_jumbled and top.dtype == np.int64 and top.min() >= 0
            if is_digits and len({*top.items()}) > 2 * top.index.nunique():
                yield _DECIMALS
        elif last and kind in ("f", "O"):
            column = frame.iloc[:, last]
            if column.dtype == float and column.isna().all():
                yield _SHIFTED._replace(column=last)
