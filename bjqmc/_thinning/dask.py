"""Thinning of a Dask array, each chunk where it lives."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from .._common.arrays import Table, check_shape, is_dask
from .._common.extras import import_extra
from .._common.jobs import Job, progress_bar_class
from .samples import Result, Samples, Source, check_rows, fold_tree


def open_samples(
    samples: Any, balance: Any, sample_weight: Any, unit_cube: bool
) -> Source:
    """Return the arguments of `thin` as one source of rows."""
    arrays = (samples, balance, sample_weight)
    return (DaskSamples if any(map(is_dask, arrays)) else Samples)(*arrays, unit_cube)


def _fold_block(block: Samples, steps: tuple[Any, Any]) -> Any:
    return block.fold(*steps, Job())


def _merge(parts: Sequence[Any], steps: tuple[Any, Any]) -> Any:
    return steps[1](parts, Job())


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

    def fold(
        self,
        start: Callable[[Samples, range, Job], Result],
        merge: Callable[[Sequence[Result], Job], Result],
        job: Job,
    ) -> Result:
        """Pass over the blocks on the current scheduler. Any task can run again."""
        delayed = self._dask.delayed
        steps = delayed((start, merge), traverse=False)
        lazy = fold_tree(
            self._blocks,
            partial(delayed(_fold_block), steps=steps),
            partial(delayed(_merge), steps=steps),
            lambda task, items: [*map(task, items)],
        )
        with self._bar() if job.shows_progress else nullcontext():
            result: Result = lazy.compute()
        return result

    @staticmethod
    def _bar() -> Any:
        bars = import_extra("tqdm.dask", "progress", "`progress=True`")
        return bars.TqdmCallback(tqdm_class=progress_bar_class(), desc="bjqmc")
