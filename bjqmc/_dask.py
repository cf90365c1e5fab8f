"""Thinning of a Dask array, each chunk where it lives."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from ._extras import import_extra
from ._jobs import Job, progress_bar_class
from ._reduction import Reducer, Survivors
from ._samples import Samples, check_rows, fold
from ._scaling import Survey, merge_surveys, survey_samples
from ._tables import Table, check_shape, is_dask
from ._types import Floats, Indices, Method


def _survey(block: Samples, key: int) -> Survey:
    return survey_samples(block, key, Job())


def _reduce(block: Samples, reducer: Reducer) -> Survivors:
    return reducer.reduce(block, Job())


def _merge(parts: Sequence[Survivors], reducer: Reducer) -> Survivors:
    return reducer.merge(parts, Job())


def _finish(survivors: Survivors, reducer: Reducer) -> Indices:
    return reducer.finish(survivors, Job())


class DaskSamples:
    """The arguments of `thin` as Dask arrays with the same row chunks."""

    def __init__(
        self, samples: Any, balance: Any, sample_weight: Any, unit_cube: bool
    ) -> None:
        self._da = import_extra("dask.array", "dask", "Thinning a Dask array")
        self._dask = import_extra("dask", "dask", "Thinning a Dask array")
        given = {"samples": samples, "balance": balance, "sample_weight": sample_weight}
        arrays = {
            name: self._as_array(data, name)
            for name, data in given.items()
            if data is not None
        }
        self.n_rows = arrays["samples"].shape[0]
        self.d = check_shape(arrays["samples"].shape, "samples")
        lengths = next(
            a.chunks[0] for name, a in arrays.items() if is_dask(given[name])
        )

        pieces: dict[str, Any] = dict.fromkeys(given, [None] * len(lengths))
        for name, array in arrays.items():
            check_rows(name, array.shape, self.n_rows)
            whole_rows = array.rechunk((lengths, -1)[: array.ndim])
            pieces[name] = whole_rows.to_delayed().ravel()
        starts = np.cumsum([0, *lengths[:-1]]).tolist()
        self._blocks = [
            self._dask.delayed(Samples)(*parts, unit_cube, start)
            for *parts, start, length in zip(
                *pieces.values(), starts, lengths, strict=True
            )
            if length
        ]

    def _as_array(self, data: Any, name: str) -> Any:
        if not is_dask(data):
            table = Table(data, name)
            return self._da.from_array(table.read(0, table.shape[0]))
        if not isinstance(data, self._da.Array):
            raise ValueError(
                f"`{name}` is a Dask collection but not a Dask array. Convert it, as "
                "with `.to_dask_array(lengths=True)`."
            )
        if np.isnan(data.shape).any():
            data = data.copy().compute_chunk_sizes()
        check_shape(data.shape, name)
        return data

    def thin(
        self, n: int, weights: Floats, method: Method, key: int, progress: bool
    ) -> Indices:
        """Thin in two passes over the chunks. Tasks are pure, so any can run again."""
        delayed = self._dask.delayed

        def compute(lazy: Any) -> Any:
            with self._bar() if progress else nullcontext():
                return lazy.compute()

        def lazy_fold(start: Callable[..., Any], merge: Callable[..., Any]) -> Any:
            return fold(self._blocks, start, merge, lambda f, items: [*map(f, items)])

        survey = compute(
            lazy_fold(partial(delayed(_survey), key=key), delayed(merge_surveys))
        )
        reducer = delayed(Reducer(survey, weights, method, n, key), traverse=False)
        survivors = lazy_fold(
            partial(delayed(_reduce), reducer=reducer),
            partial(delayed(_merge), reducer=reducer),
        )
        chosen: Indices = compute(delayed(_finish)(survivors, reducer))
        return chosen

    @staticmethod
    def _bar() -> Any:
        bars = import_extra("tqdm.dask", "progress", "`progress=True`")
        return bars.TqdmCallback(tqdm_class=progress_bar_class(), desc="bjqmc")
