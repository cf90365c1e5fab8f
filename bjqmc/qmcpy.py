"""The engine's points as a QMCPy distribution. Needs the ``qmcpy`` extra."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from ._common.arguments import check_integer
from ._common.extras import missing_extra
from ._common.types import Floats, Indices, Integer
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


def _count_axes(dimension: Any) -> int:
    """Return how many coordinates the stream needs to have those in `dimension`."""
    if np.ndim(dimension) == 0:
        return check_integer(dimension, "dimension", 1)
    if not len(dimension):
        raise ValueError("`dimension` must list at least one coordinate.")
    return 1 + max(check_integer(axis, "dimension", 0) for axis in dimension)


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
        coordinate up to its largest.

    Notes
    -----
    A point depends on its index alone, so ranges can be asked for in any order.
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
        if replications is not None:
            replications = check_integer(replications, "replications", 1)
        n_axes = _count_axes(dimension)
        checked = BansalJiang(n_axes, **engine_options)
        if np.ndim(dimension):
            dimension = np.asarray(dimension, np.int64)

        self.parameters = ["randomize", "n_limit"]  # shown by `repr`
        self.randomize = "TRUE" if checked.scramble else "FALSE"
        super().__init__(dimension, replications, seed, checked.MAXDIM, checked.maxn)
        self._engine_options = engine_options
        self._engines = [
            BansalJiang(n_axes, **engine_options, rng=self.rng)
            for _ in range(self.replications)
        ]

    def _gen_samples(
        self, n_min: int, n_max: int, return_binary: bool, warn: bool
    ) -> Floats:
        if return_binary:
            raise ParameterError("BansalJiangPoints does not support return_binary")
        streams = [
            engine.reset().fast_forward(n_min).random(n_max - n_min)
            for engine in self._engines
        ]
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
