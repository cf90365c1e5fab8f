"""All that is known of each library of tables. No other code tells them apart.

`adapt` wraps an argument in its library's `Adapter`, which gives its `Columns`, and
each `Column` gives its cells. To add a library, subclass those and add a row below.
A module here is imported when the first of its library's objects arrives.

Narwhals would be a third dependency, and covers data frames only: not NumPy's arrays,
files, posteriors or Dask's arrays. Arrow's PyCapsule interface needs PyArrow to export
a pandas frame, has no type for Python's objects, and gives a stream, whereas rows are
read here by position and twice. It does serve for Polars' text.
"""

from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .base import Adapter

#: The adapter of each class, and of its subclasses.
ADAPTERS = {
    "arviz.InferenceData": "xarray.Tree",
    "astropy.Masked": "astropy.Masked",
    "astropy.Table": "astropy.Frame",
    "dask.Array": "dask.Array",
    "dask.DaskMethodsMixin": "dask.Collection",
    "dask.DataFrame": "dask.Frame",
    "dask.Series": "dask.Frame",
    "dask_expr.FrameBase": "dask.Frame",
    "h5py.Dataset": "stored.Array",
    "pandas.DataFrame": "pandas.Frame",
    "pandas.ExtensionArray": "pandas.Array",
    "pandas.Index": "pandas.Array",
    "pandas.Series": "pandas.Series",
    "polars.DataFrame": "polars.Frame",
    "polars.Series": "polars.Series",
    "pyarrow.Array": "arrow.Array",
    "pyarrow.ChunkedArray": "arrow.Array",
    "pyarrow.RecordBatch": "arrow.Frame",
    "pyarrow.Table": "arrow.Frame",
    "scipy.sparray": "sparse.Array",
    "scipy.spmatrix": "sparse.Array",
    "xarray.DataArray": "xarray.Labelled",
    "xarray.Dataset": "xarray.Labelled",
    "xarray.DataTree": "xarray.Tree",
    "zarr.Array": "stored.Array",
}
#: What converts single values, which any column of objects may hold.
_PANDAS_VALUES = ["NAType", "NaTType", "Timestamp", "Timedelta", "Period", "Interval"]
_CONVERTERS = {f"pandas.{name}": "pandas.plain" for name in _PANDAS_VALUES}
_CONVERTERS["cftime.datetime"] = "cftime.plain"
#: Tables that have no rows yet, with the method that gives them some.
_UNREAD = {
    "duckdb.DuckDBPyRelation": "df",
    "pandas.DataFrameGroupBy": "ngroup",
    "pandas.SeriesGroupBy": "ngroup",
    "polars.LazyFrame": "collect",
    "pyarrow.Dataset": "to_table",
    "pyarrow.ParquetFile": "read",
    "pyarrow.RecordBatchReader": "read_all",
}


@lru_cache
def _listed(kind: type) -> str:
    """Return the name of a class or of its nearest base, if it is listed above."""
    for base in kind.__mro__:
        name = f"{str(base.__module__).split('.')[0].lstrip('_')}.{base.__name__}"
        if name in ADAPTERS or name in _CONVERTERS or name in _UNREAD:
            return name
    return ""


@lru_cache
def _load(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f".{module}", __name__), name)


def adapt(data: Any, name: str) -> "Adapter":
    """Return the adapter of `data`, which messages call `name`. Nothing is read."""
    kind: Any = type(data)
    if (listed := _listed(kind)) in _UNREAD:
        raise ValueError(
            f"`{name}` is a {listed.partition('.')[2]}, whose rows have no positions "
            f"yet. Pass `{name}.{_UNREAD[listed]}()`."
        )
    # Modin's and cuDF's frames imitate pandas', and do not derive from them.
    default = "base.Indexed" if hasattr(kind, "sort_index") else "base.Adapter"
    adapter: Adapter = _load(ADAPTERS.get(listed, default))(data, name)
    return adapter


def plain_value(value: Any) -> Any:
    """Return a library's single value as one of Python's or NumPy's."""
    kind: Any = type(value)
    path = _CONVERTERS.get(_listed(kind))
    return _load(path)(value) if path else value
