"""xarray's and ArviZ's objects as tables, with a row for each draw."""

import sys
from collections.abc import Hashable
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core.warnings import warn
from .cells import is_a
from .columns import Columns, check_shape
from .doubts import listed
from .indexes import compare_indexes

Dims: TypeAlias = tuple[Hashable, ...]

_ROWS = "rows of the samples"  # a dimension that no argument has


def as_xarray(data: Any, name: str) -> Any:
    """Return the DataArray or Dataset that `data` stands for, or else None."""
    is_tree = is_a(data, "xarray", "DataTree")
    if is_tree and data.data_vars:
        return data.to_dataset()
    # Asking ArviZ 1 for this class, which it has dropped, would raise a warning.
    if is_tree or type(data).__name__ == "InferenceData":
        if "posterior" not in data:
            raise ValueError(
                f"`{name}` has no posterior group. Pass one of its groups: "
                f"{', '.join(data) or 'it has none'}."
            )
        return as_xarray(data["posterior"], name)
    return data if is_a(data, "xarray", "DataArray", "Dataset") else None


def row_dims(data: Any, name: str) -> Dims:
    """Return the dimensions that count rows, the slowest first."""
    if "draw" in data.dims:
        return ("chain", "draw") if "chain" in data.dims else ("draw",)
    if "draw" in data.coords and data["draw"].ndim == 1:  # stacked, under any name
        return tuple(data["draw"].dims)
    if "sample" in data.dims:
        return ("chain", "sample") if "chain" in data.dims else ("sample",)
    dims = tuple(data.dims)
    if len(dims) == 1 or (len(dims) == 2 and is_a(data, "xarray", "DataArray")):
        return dims[:1]
    raise ValueError(
        f"`{name}` has the dimensions {dims}, and it is not clear which count its "
        "rows. Call them 'chain' and 'draw', or 'sample', with `.rename` or `.stack`."
    )


class _Draws:
    """One variable as a matrix. Only the rows that are asked for are loaded."""

    def __init__(self, variable: Any, dims: Dims) -> None:
        self._variable, self._dims = variable, dims
        kind = variable.dtype
        self.dtype = kind if isinstance(kind, np.dtype) else np.dtype(object)

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        if len(self._dims) == 1:
            return self._load(rows)
        draws = self._variable.sizes[self._dims[1]]
        chains = range(rows.start // draws, -(-rows.stop // draws))
        if len(chains) > 2:
            skipped = chains.start * draws
            whole = self._load(slice(chains.start, chains.stop), slice(None))
            return whole[rows.start - skipped : rows.stop - skipped]
        pieces = []
        for chain in chains:
            part = slice(max(0, rows.start - chain * draws), rows.stop - chain * draws)
            pieces.append(self._load(slice(chain, chain + 1), part))
        return np.concatenate(pieces)

    def _load(self, *slices: slice) -> NDArray[Any]:
        piece = self._variable.isel(dict(zip(self._dims, slices, strict=True)))
        count = len(slices)
        axes = piece.get_axis_num(self._dims)
        array: NDArray[Any] = np.moveaxis(piece.values, axes, range(count))
        return array.reshape(prod(array.shape[:count]), -1)


def _lazy_draws(variable: Any, dims: Dims, shape: tuple[int, int]) -> Any:
    """Return a variable that Dask holds as a Dask matrix."""
    array = variable.transpose(*dims, ...).data
    # Chunks of one chain and all the parameters become runs of rows.
    chunks = dict.fromkeys(range(len(dims), array.ndim), -1)
    if len(dims) == 2 and array.numblocks[1] > 1:
        chunks[0] = 1
    return array.rechunk(chunks).reshape(shape)


def row_index(data: Any, dims: Dims) -> Any:
    """Return a pandas index of the rows, with a tier for each dimension they span."""
    tiered = sys.modules["pandas"].MultiIndex  # xarray has imported it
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
    return sys.modules["pandas"].MultiIndex.from_arrays(tiers)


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
    picks = [sys.modules["xarray"].Variable(_ROWS, place) for place in places]
    bare = data.drop_vars([n for n, c in data.coords.items() if {*c.dims} & {*dims}])
    return bare.isel(dict(zip(dims, picks, strict=True)))


def align(data: Any, name: str, samples: Any, index: Any) -> tuple[Any, Dims]:
    """Return an argument with its rows in the order of the samples', and their dims.

    The samples' rows have `index`, or None. Dimensions are matched by name. An argument
    that is laid out as the samples are is matched by position. A warning says if the
    coordinates that both have then differ.
    """
    if index is None:
        return data, row_dims(data, name)
    is_labelled = is_a(samples, "xarray", "DataArray", "Dataset")
    theirs = row_dims(samples, "samples") if is_labelled else ()
    known = samples.coords if is_labelled else index.names
    dims = tuple(dim for dim in index.names if dim in data.dims)
    if not dims:
        dims = theirs if theirs and {*theirs} <= {*data.dims} else row_dims(data, name)
        if is_labelled and dims != theirs and {*dims} <= {*samples.dims}:
            warn(
                f"`{name}` lies along {listed(dims)}, but the rows of `samples` lie "
                f"along {listed(theirs)}. They are matched by position. Transpose "
                f"`samples`, or pass `{name}.to_numpy()` if that is meant."
            )
            return data, dims

    own = row_index(data, dims)
    if not {*own.names} <= {*index.names}:
        is_flat = own.nlevels == index.nlevels == 1
        if is_flat and own.name in data.coords and index.name in known:
            compare_indexes({"samples": index, name: own})
        return data, dims
    shared = [tier for tier in own.names if tier in data.coords and tier in known]
    is_alike = own.names == index.names and len(dims) == max(1, len(theirs))
    if not is_alike and (rows := _find_rows(own, index)) is not None:
        data, dims, own = _take_rows(data, dims, rows), (_ROWS,), own[rows]
    if shared:
        compare_indexes({"samples": _tiers(index, shared), name: _tiers(own, shared)})
    return data, dims


def flatten(data: Any, name: str, dims: Dims) -> list[Columns]:
    """Return each variable of a DataArray or Dataset that varies over the rows."""
    sizes = {dim: data.sizes[dim] for dim in dims}
    is_single = is_a(data, "xarray", "DataArray")
    found = []
    for array in [data] if is_single else data.data_vars.values():
        variable = array.variable
        others = {dim: n for dim, n in variable.sizes.items() if dim not in dims}
        shape = (prod(sizes.values()), prod(others.values()))
        if len(others) == variable.ndim or not shape[1]:
            continue
        if len(others) + len(dims) > variable.ndim:  # as with one value for each chain
            variable = variable.set_dims(sizes | others)
        names = [] if array.name is None else [array.name] * shape[1]
        if is_single and len(others) == 1 and others.keys() <= {*array.indexes}:
            names = list(array.indexes[next(iter(others))])
        is_lazy = is_a(
            variable.data if variable.chunks else None, "dask.array", "Array"
        )
        part = _lazy_draws(variable, dims, shape) if is_lazy else _Draws(variable, dims)
        found.append(Columns([part], shape, names, is_matrix=True))
    if not found:
        check_shape((prod(sizes.values()), 0), name)
    return found
