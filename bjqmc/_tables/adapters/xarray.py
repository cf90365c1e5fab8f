"""xarray's and ArviZ's objects as tables, with a row for each draw."""

from collections.abc import Hashable
from math import prod
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ..._core.warnings import warn
from ..columns import Shape
from ..misreadings import listed
from ..table import Rule, Table, Tables
from .base import Adapter
from .indexes import RowLabels, compare_indexes
from .numpy import Matrix, check_shape
from .stored import StoredColumn

Dims: TypeAlias = tuple[Hashable, ...]

_ROWS = "rows of the samples"  # a dimension that no argument has


def _row_dims(data: Any, name: str) -> Dims:
    """Return the dimensions that count rows, the slowest first."""
    if "draw" in data.dims:
        return ("chain", "draw") if "chain" in data.dims else ("draw",)
    if "draw" in data.coords and data["draw"].ndim == 1:  # stacked, under any name
        return tuple(data["draw"].dims)
    if "sample" in data.dims:
        return ("chain", "sample") if "chain" in data.dims else ("sample",)
    dims = tuple(data.dims)
    if len(dims) == 1 or (len(dims) == 2 and isinstance(data, xr.DataArray)):
        return dims[:1]
    raise ValueError(
        f"`{name}` has the dimensions {dims}, and it is not clear which count its "
        "rows. Call them 'chain' and 'draw', or 'sample', with `.rename` or `.stack`."
    )


class _Draws(StoredColumn):
    """One variable as a matrix. Only the rows that are asked for are loaded."""

    def __init__(self, variable: Any, dims: Dims) -> None:
        self.values, self._dims = variable, dims

    @property
    def shape(self) -> Shape:
        sizes = dict(self.values.sizes)
        return prod(map(sizes.pop, self._dims)), prod(sizes.values())

    @property
    def dtype(self) -> Any:
        kind = self.values.dtype
        return kind if isinstance(kind, np.dtype) else np.dtype(object)

    def _load(self, start: int, stop: int) -> Any:
        if len(self._dims) == 1:
            return self._block(slice(start, stop))
        draws = self.values.sizes[self._dims[1]]
        chains = range(start // draws, -(-stop // draws))
        if len(chains) > 2:
            whole = self._block(slice(chains.start, chains.stop), slice(None))
            return whole[start - chains.start * draws :][: stop - start]
        pieces = []
        for chain in chains:
            part = slice(max(0, start - chain * draws), stop - chain * draws)
            pieces.append(self._block(slice(chain, chain + 1), part))
        return np.concatenate(pieces)

    def _block(self, *slices: slice) -> NDArray[Any]:
        piece = self.values.isel(dict(zip(self._dims, slices, strict=True)))
        axes = piece.get_axis_num(self._dims)
        array: NDArray[Any] = np.moveaxis(piece.values, axes, range(len(slices)))
        return array.reshape(prod(array.shape[: len(slices)]), -1)

    def lazy(self) -> Any:
        """Return it as a Dask matrix, if Dask holds it."""
        array = self.values.transpose(*self._dims, ...).data
        # Chunks of one chain and all the parameters become runs of rows.
        chunks = dict.fromkeys(range(len(self._dims), array.ndim), -1)
        if len(self._dims) == 2 and array.numblocks[1] > 1:
            chunks[0] = 1
        return array.rechunk(chunks).reshape(self.shape)


def _row_index(data: Any, dims: Dims) -> Any:
    """Return a pandas index of the rows, with a tier for each dimension they span."""
    tiered = pd.MultiIndex
    if len(dims) > 1:
        return tiered.from_product([*map(data.get_index, dims)], names=dims)
    names = ["chain", "draw"]
    is_stacked = all(name in data.coords and data[name].dims == dims for name in names)
    if is_stacked and dims[0] not in data.indexes:
        return tiered.from_arrays([data[name].values for name in names], names=names)
    return data.get_index(dims[0])


def _tiers(index: Any, names: list[Any], renumber: bool = False) -> Any:
    """Return some tiers of an index, perhaps with labels numbered as they appear."""
    tiers = [index.get_level_values(name) for name in names]
    if renumber:
        tiers = [tier.factorize()[0] for tier in tiers]
    return pd.MultiIndex.from_arrays(tiers)


def _find_rows(own: Any, index: Any) -> NDArray[Any] | None:
    """Return where the rows of `index` are in `own`: by label, or else by order."""
    for renumber in (False, True):
        have, want = (_tiers(i, own.names, renumber) for i in (own, index))
        if have.is_unique and not (renumber and len(have) != len(want.unique())):
            rows: NDArray[Any] = have.get_indexer(want)
            if (rows >= 0).all():
                return rows
    return None


def _take_rows(data: Any, dims: Dims, rows: NDArray[Any]) -> Any:
    places = np.unravel_index(rows, [data.sizes[dim] for dim in dims])
    picks = [xr.Variable(_ROWS, place) for place in places]
    bare = data.drop_vars([n for n, c in data.coords.items() if {*c.dims} & {*dims}])
    return bare.isel(dict(zip(dims, picks, strict=True)))


def _compare(name: str, own: Any, index: Any) -> None:
    pairs = {"samples": index, name: own}.items()
    compare_indexes({key: RowLabels(len(labels), labels) for key, labels in pairs})


def _align(data: Any, name: str, samples: Adapter) -> tuple[Any, Dims]:
    """Return an argument with its rows in the order of the samples', and their dims.

    Dimensions are matched by name. An argument that is laid out as the samples are is
    matched by position. A warning says if the coordinates that both have then differ.
    """
    theirs: Dims = ()
    if isinstance(samples, Labelled):
        theirs = _row_dims(samples.data, "samples")
        index, known = _row_index(samples.data, theirs), samples.data.coords
    elif (found := samples.indexes().get("samples")) and found.labels is not None:
        index, known = found.labels, found.labels.names
    else:
        return data, _row_dims(data, name)
    dims = tuple(dim for dim in index.names if dim in data.dims)
    if not dims:
        dims = theirs if theirs and {*theirs} <= {*data.dims} else _row_dims(data, name)
        if theirs and dims != theirs and {*dims} <= {*samples.data.dims}:
            warn(
                f"`{name}` lies along {listed(dims)}, but the rows of `samples` lie "
                f"along {listed(theirs)}. They are matched by position. Transpose "
                f"`samples`, or pass `{name}.to_numpy()` if that is meant."
            )
            return data, dims

    own = _row_index(data, dims)
    if not {*own.names} <= {*index.names}:
        is_flat = own.nlevels == index.nlevels == 1
        if is_flat and own.name in data.coords and index.name in known:
            _compare(name, own, index)
        return data, dims
    shared = [tier for tier in own.names if tier in data.coords and tier in known]
    is_alike = own.names == index.names and len(dims) == max(1, len(theirs))
    if not is_alike and (rows := _find_rows(own, index)) is not None:
        data, dims, own = _take_rows(data, dims, rows), (_ROWS,), own[rows]
    if shared:
        _compare(name, _tiers(own, shared), _tiers(index, shared))
    return data, dims


class Labelled(Adapter):
    """A DataArray or a Dataset."""

    stands_alone = True
    _is_matched = False  # to the samples, by `_align`

    def tables(self, rule: Rule, samples: Adapter) -> Tables:
        """Return a table for each variable that varies over the rows."""
        if samples is self:
            data, dims = self.data, _row_dims(self.data, self.name)
        else:
            data, dims = _align(self.data, self.name, samples)
            self._is_matched = True
        sizes = {dim: data.sizes[dim] for dim in dims}
        is_single = isinstance(data, xr.DataArray)
        tables: Tables = []
        for array in [data] if is_single else data.data_vars.values():
            variable = array.variable
            others = {dim: n for dim, n in variable.sizes.items() if dim not in dims}
            if len(others) == variable.ndim or not (width := prod(others.values())):
                continue
            if len(others) + len(dims) > variable.ndim:  # one value for each chain, say
                variable = variable.set_dims(sizes | others)
            names = [] if array.name is None else [array.name] * width
            if is_single and len(others) == 1 and others.keys() <= {*array.indexes}:
                names = [*array.indexes[next(iter(others))]]
            draws = _Draws(variable, dims)
            if variable.chunks and hasattr(type(variable.data), "to_delayed"):
                from .dask import DaskTable  # Dask may not be installed otherwise

                tables.append(DaskTable(draws.lazy(), self.name, rule, names))
            else:
                tables.append(Table(Matrix([draws], names), self.name, rule))
        if not tables:
            check_shape((prod(sizes.values()), 0), self.name)
        return tables

    def load(self, check_order: bool = False) -> Adapter:
        is_lazy = self.data.__dask_graph__() is not None
        return Labelled(self.data.compute(), self.name) if is_lazy else self

    def _columns(self) -> dict[Any, dict[Any, int]]:
        """Return the labels of a DataArray's columns, and how to select each."""
        array = self.data
        others = [dim for dim in array.dims if dim not in _row_dims(array, self.name)]
        labels = array.indexes.get(others[0], ()) if len(others) == 1 else ()
        return {label: {others[0]: column} for column, label in enumerate(labels)}

    def names(self) -> list[Any]:
        if isinstance(self.data, xr.Dataset):
            return [*self.data.variables]
        return [*self.data.coords, *self._columns()]

    def select(self, name: Any) -> Any:
        if isinstance(self.data, xr.Dataset) or name in self.data.coords:
            return self.data[name]
        return self.data.isel(self._columns()[name])

    def indexes(self) -> dict[str, RowLabels]:
        dims = () if self._is_matched else _row_dims(self.data, self.name)
        if not {*dims} & {*self.data.indexes}:
            return {}
        # A flat index says nothing about rows that span two dimensions.
        index = _row_index(self.data, dims)
        return {self.name: RowLabels(len(index), index, needs_same_tiers=True)}


class Tree(Labelled):
    """A DataTree or InferenceData, which stands for its posterior group."""

    def __init__(self, data: Any, name: str) -> None:
        while not isinstance(data, xr.DataArray | xr.Dataset):
            if getattr(data, "data_vars", None):
                data = data.to_dataset()
            elif "posterior" in data:
                data = data["posterior"]
            else:
                raise ValueError(
                    f"`{name}` has no posterior group. Pass one of its groups: "
                    f"{', '.join(data) or 'it has none'}."
                )
        super().__init__(data, name)
