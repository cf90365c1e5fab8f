"""The engine's points as a QMCPy distribution. Needs the ``qmcpy`` extra."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from ._core.arguments import check_integer
from ._core.extras import missing_extra
from ._core.types import Floats, Indices, Integer
from ._engine import BansalJiang

try:
    from qmcpy.discrete_distribution.abstract_discrete_distribution import (
        AbstractLDDiscreteDistribution,
    )
    from qmcpy.util import ParameterError
except ImportError as error:
    raise missing_extra("qmcpy", "qmcpy", "`bjqmc.qmcpy`") from error

__all__ = ["BansalJiangPoints"]

_REFUSED_OPTIONS = {
    "d": "Give `dimension` instead.",
    "rng": "Give `seed` instead.",
    "optimization": "It would make each point depend on the range that is asked for.",
}
#: The engine's options that decide its points. QMCPy resumes a run only if they match.
_LISTED_OPTIONS = ("method", "set_size", "axis_weights")


def _count_axes(dimension: Any) -> int:
    """Return how many coordinates the stream needs to have those in `dimension`."""
    if np.ndim(dimension) == 0:
        return check_integer(dimension, "dimension", 1)
    if not len(dimension):
        raise ValueError("`dimension` must list at least one coordinate.")
    return 1 + max(check_integer(axis, "dimension", 0) for axis in dimension)


def _read(engine: BansalJiang, start: int, stop: int) -> Floats:
    """Return a range of the engine's stream, whatever other threads ask of it."""
    with engine._lock.held:
        return engine.reset().fast_forward(start).random(stop - start)


class BansalJiangPoints(AbstractLDDiscreteDistribution):
    """A low-discrepancy distribution for QMCPy, made by `bjqmc.BansalJiang`.

    Parameters
    ----------
    dimension : int or sequence of int, optional
        The number of coordinates, or which coordinates of the stream to return.
    replications : int, optional
        The number of independent streams. Samples then have the shape
        ``(replications, n, d)``. By default there is one, and the shape is ``(n, d)``.
    seed : int or SeedSequence, optional
        By default, fresh entropy.
    **engine_options
        Options of `bjqmc.BansalJiang`, such as ``axis_weights``, ``set_size`` or
        ``bits``. If `dimension` is a sequence, ``axis_weights`` has an entry for each
        coordinate up to its largest. ``method="latin"`` needs ``set_size``.

    Notes
    -----
    A point depends on its index alone, so ranges can be asked for in any order, and by
    several threads at once.

    Use a stopping rule that works from replications, such as ``CubQMCRepStudentT``
    or ``CubMLQMC``. Those for nets and lattices need QMCPy's own points.

    Examples
    --------
    >>> import qmcpy
    >>> from bjqmc.qmcpy import BansalJiangPoints
    >>> points = BansalJiangPoints(3, replications=16, seed=0)
    >>> points(n_min=8, n_max=12).shape
    (16, 4, 3)
    >>> rule = qmcpy.CubQMCRepStudentT(qmcpy.Keister(points), abs_tol=1e-3)
    >>> print(f"{rule.integrate()[0]:.2f}")
    2.17
    """

    def __init__(
        self,
        dimension: "Integer | Sequence[int] | Indices" = 1,
        *,
        replications: "Integer | None" = None,
        seed: "Integer | np.random.SeedSequence | None" = None,
        **engine_options: Any,
    ) -> None:
        for name, reason in _REFUSED_OPTIONS.items():
            if engine_options.get(name) is not None:
                raise ValueError(f"`BansalJiangPoints` takes no `{name}`. {reason}")
        is_latin = engine_options.get("method") == "latin"
        if is_latin and engine_options.get("set_size") is None:
            raise ValueError(
                "`BansalJiangPoints` needs `set_size` with `method='latin'`. QMCPy "
                "asks for ranges of one stream, so the size of each Latin hypercube "
                "must be known in advance. Give `set_size`, or leave `method` out."
            )
        if replications is not None:
            replications = check_integer(replications, "replications", 1)
        n_axes = _count_axes(dimension)
        checked = BansalJiang(n_axes, **engine_options)
        if np.ndim(dimension):
            dimension = np.asarray(dimension, np.int64)

        self.randomize = "TRUE" if checked.scramble else "FALSE"
        super().__init__(dimension, replications, seed, checked.MAXDIM, checked.maxn)
        self._engine_options = engine_options
        self._engines = [
            BansalJiang(n_axes, **engine_options | {"rng": self.rng})
            for _ in range(self.replications)
        ]
        self._list_parameters()

    def _list_parameters(self) -> None:
        """Name what `repr` shows, and what QMCPy compares before it resumes a run."""
        self.parameters = ["randomize", "n_limit", "dvec", *_LISTED_OPTIONS]
        options = dict(self._engines[0]._options)
        for name in _LISTED_OPTIONS:
            setattr(self, name, options[name])

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._list_parameters()  # the pickles of version 0.2.0 list fewer

    def _gen_samples(
        self, n_min: int, n_max: int, return_binary: bool, warn: bool
    ) -> Floats:
        if return_binary:
            raise ParameterError("BansalJiangPoints does not support return_binary")
        streams = [_read(engine, n_min, n_max) for engine in self._engines]
        axes: Indices = self.dvec
        return np.stack(streams).take(axes, axis=2)

    def _spawn(self, child_seed: np.random.SeedSequence, dimension: int) -> Self:
        if dimension != self.d and self._engine_options.get("axis_weights") is not None:
            raise ParameterError(
                f"`axis_weights` is for {self.d} coordinates, so a distribution with "
                f"{dimension} cannot be spawned. Leave `axis_weights` out."
            )
        return type(self)(
            self.dvec if dimension == self.d else dimension,
            replications=None if self.no_replications else self.replications,
            seed=child_seed,
            **self._engine_options,
        )
