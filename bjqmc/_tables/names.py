"""Arguments that refer to the columns of the samples by name."""

from collections.abc import Hashable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NoReturn

import numpy as np

from .._core.arguments import check_axis_weights
from .._core.types import Floats
from .._core.warnings import warn
from .cells import is_a
from .dask import is_dask
from .doubts import listed
from .posteriors import row_dims
from .rows import Tables


def _refuse(argument: str, name: Any, known: Sequence[Any]) -> NoReturn:
    if not known:
        raise ValueError(
            f"`{argument}` names {name!r}, but the columns of `samples` have no names. "
            "Pass the values, not their name."
        )
    texts = {str(other).lower(): other for other in known}
    near = get_close_matches(str(name).lower(), texts, 1)
    raise ValueError(
        f"`{argument}` names {name!r}, which is not among the columns of `samples`: "
        f"{listed(known)}." + "".join(f" Is it {texts[text]!r}?" for text in near)
    )


def _is_frame(samples: Any) -> bool:
    """Tell whether the samples have a pandas index, as Dask's frames do too."""
    return hasattr(type(samples), "sort_index") or is_a(
        samples, "dask.dataframe", "DataFrame", "Series"
    )


def _column_labels(array: Any) -> dict[Any, dict[Any, int]]:
    """Return the labels of a DataArray's columns, each with the way to select it."""
    others = [dim for dim in array.dims if dim not in row_dims(array, "samples")]
    labels = array.indexes.get(others[0], ()) if len(others) == 1 else ()
    return {label: {others[0]: column} for column, label in enumerate(labels)}


def _known_names(samples: Any) -> list[Any]:
    """Return the names of a table's columns, its named indexes and its coordinates."""
    if is_a(samples, "xarray", "Dataset"):
        return [*samples.variables]
    if is_a(samples, "xarray", "DataArray"):
        return [*samples.coords, *_column_labels(samples)]
    if is_a(samples, "pyarrow", "Table", "RecordBatch"):
        return [*samples.schema.names]
    if isinstance(samples, Mapping):
        return [*samples]
    if is_a(samples, "polars", "DataFrame"):
        return [*samples.columns]
    if _is_frame(samples):
        index = (samples._meta if is_dask(samples) else samples).index
        columns = samples.columns if samples.ndim == 2 else []
        return [*columns, *(name for name in index.names if name is not None)]
    return [*(getattr(getattr(samples, "dtype", None), "names", None) or ())]


def take_column(samples: Any, name: Hashable) -> Any:
    """Return the column, index or coordinate of the samples that has this name."""
    if _is_frame(samples) and (samples.ndim == 1 or name not in samples.columns):
        index = samples.index
        return index if is_dask(samples) else index.get_level_values(name)
    if is_a(samples, "xarray", "DataArray") and name not in samples.coords:
        return samples.isel(_column_labels(samples)[name])
    column = samples[name]
    if is_dask(column) or is_a(column, "xarray", "DataArray") or _is_frame(column):
        return column
    return {name: column}  # so that messages can name it


def _is_name(value: Any) -> bool:
    # A tuple names a column of a pandas frame whose columns have several tiers.
    return all(
        isinstance(tier, str | int | np.integer) and not isinstance(tier, bool)
        for tier in (value if isinstance(value, tuple) else [value])
    )


def find_names(given: Any, argument: str, samples: Any, n_rows: int) -> list[Any]:
    """Return the names of the columns of `samples` that an argument stands for.

    A list with an entry for each of the `n_rows` rows is taken as values.
    """
    is_list = isinstance(given, list | tuple) or is_a(given, "pandas", "Index")
    if isinstance(given, np.ndarray) and given.dtype.kind in "OTU" and given.ndim == 1:
        is_list = len(given) != n_rows
    if not (is_list or _is_name(given)):
        return []
    known = _known_names(samples)
    if not is_list or (type(given) is tuple and _is_name(given) and given in known):
        if given not in known and isinstance(given, str):
            _refuse(argument, given, known)
        return [given] if given in known else []
    if len(given) > 2 * len(known) or not all(map(_is_name, given)):
        return []
    is_text = all(isinstance(name, str) for name in given)
    unknown = [name for name in given if name not in known]
    if len({*given}) < len(given):
        return []
    if unknown and is_text and len(given) != n_rows:
        _refuse(argument, unknown[0], known)
    if unknown:
        return []
    if len(given) != n_rows or (is_text and argument in ("balance", "sample_weight")):
        return [*given]
    if is_text and n_rows:
        warn(
            f"`{argument}` is taken as a label for each row, though its entries are "
            "also the names of columns. For those, pass the columns themselves."
        )
    return []


def _match_series(series: Any, names: list[Any], has_names: bool) -> Any:
    """Return a Series of weights as a mapping, unless they must go by position."""
    labels, known = [*series.index], {*names}
    unknown = [label for label in labels if label not in known]
    fits, is_unique = len(labels) == len(names), series.index.is_unique
    if labels == names or (labels == [*range(len(names))] and unknown):
        return series.to_numpy()
    if labels == [*range(len(names))]:
        problem = "may be positions or names"
    elif is_unique and not unknown:
        return series.to_dict()
    elif len(unknown) == len(labels) and not (fits and has_names):
        return series.to_numpy()
    elif unknown:
        problem = f"include {listed(unknown)}, which are not columns"
    else:
        problem = "repeat"
    by_name = is_unique and not fits
    if by_name or fits:
        outcome = "Those are ignored" if by_name else "The weights go by position"
        warn(
            f"The labels of `axis_weights` {problem}, and the columns of `samples` are "
            f"{listed(names)}. {outcome}. Pass a dict to match by name, or an array to "
            "match by position."
        )
    return series.drop(unknown).to_dict() if by_name else series.to_numpy()


def column_weights(given: Any, tables: Tables) -> tuple[Floats, Floats]:
    """Return a weight for each column of `tables`: as given, and scaled to 1."""
    names = [name for t in tables for name in t.names or range(t.shape[1])]
    is_data = np.array(
        [j not in t.index_columns for t in tables for j in range(t.shape[1])]
    )
    # The entries of a vector, or of a posterior's variable, may share one weight.
    sources = np.array(tables[0].sources)
    if len(tables) > 1:
        sources = np.repeat(np.arange(len(tables)), [t.shape[1] for t in tables])

    if is_dask(given):
        given = given.compute()
    if is_a(given, "xarray", "DataArray") and given.ndim == 1 and given.indexes:
        given = given.to_series()
    if is_a(given, "pandas", "Series"):
        firsts = np.unique(sources, return_index=True)[1]
        units = firsts if len(given) == is_data[firsts].sum() else range(len(names))
        shown = [names[j] for j in units if is_data[j] or names[j] in given.index]
        given = _match_series(given, shown, any(table.names for table in tables))
    if given is None or isinstance(given, Mapping):
        known, given = dict.fromkeys(names), {} if given is None else given
        for name in given:
            if name not in known:
                _refuse("axis_weights", name, names)
        given = [*map(given.get, names, is_data.astype(np.float64))]
    else:
        given = _by_position(given, sources, is_data)
    scaled = check_axis_weights(given, len(names))
    return np.asarray(given, np.float64), scaled


def _by_position(given: Any, sources: Any, is_data: Any) -> Any:
    """Spread weights that leave out a stored index, or have one entry for a vector."""
    try:
        shape = np.shape(given)
    except ValueError:
        return given
    every = np.ones(len(sources), bool)
    for units in (np.arange(len(sources)), sources):
        for kept in (every, is_data):
            distinct, entries = np.unique(units[kept], return_inverse=True)
            if shape == distinct.shape:
                check_axis_weights(given, len(distinct))
                weights = np.zeros(len(sources))
                weights[kept] = np.asarray(given)[entries]
                return weights
    return check_axis_weights(given, int(is_data.sum()))  # which says what is wrong
