"""The engine's points as a QMCPy distribution. Needs the ``qmcpy`` extra."""

import copy
from collections.abc import Sequence
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from . import BansalJiang

try:
    from qmcpy.discrete_distribution.abstract_discrete_distribution import (
        AbstractLDDiscreteDistribution,
    )
    from qmcpy.util import ParameterError
except ImportError as error:
    raise ImportError(
        "`bjqmc.qmcpy` needs qmcpy, from the `qmcpy` extra. "
        'Run `pip install ".[qmcpy]"` in the root of the checkout.'
    ) from error

__all__ = ["BansalJiangPoints"]

_REFUSED_OPTIONS = {
    "d": "Give `dimension` instead.",
    "rng": "Give `seed` instead.",
    "optimization": "It would make each point depend on the range that is asked for.",
}
#: The values of `randomize` that `DigitalNetB2` takes, and whether each scrambles.
_SCRAMBLES = {
    **dict.fromkeys(["TRUE", "LMS DS", "LMS", "DS", "NUS", "OWEN"], True),
    **dict.fromkeys(["FALSE", "NONE", "NO"], False),
}
_ORDERS = ("RADICAL INVERSE", "NATURAL", "GRAY", "GRAY CODE")
#: The rest of the arguments of `DigitalNetB2`, which say how it holds its digits.
_IGNORED_OPTIONS = ("graycode", "t_max", "t_lms", "_verbose")


def _whole(value: Any, name: str, minimum: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1:
        raise ValueError(f"`{name}` must be an integer, not {value!r}.")
    if value < minimum:
        raise ValueError(f"`{name}` must be at least {minimum}, not {value}.")
    return int(float(value))


def _choice(value: object, name: str, choices: Sequence[str]) -> str:
    """Return the choice that `value` names, in any spelling that QMCPy takes."""
    word = str(value).upper().strip().replace("_", " ")
    if word not in choices:
        raise ValueError(f"`{name}` must be one of {list(choices)}, not {value!r}.")
    return word


def _count_axes(dimension: Any) -> int:
    """Return how many coordinates the stream needs to have those in `dimension`."""
    if np.ndim(dimension) == 0:
        return _whole(dimension, "dimension", 1)
    if not len(dimension):
        raise ValueError("`dimension` must list at least one coordinate.")
    return 1 + max(_whole(axis, "dimension", 0) for axis in dimension)


def _check_net(generating_matrices: object, order: object, alpha: object) -> None:
    """Refuse arguments of `DigitalNetB2` that ask for points which we do not make."""
    if str(generating_matrices) != "joe_kuo.6.21201.txt":
        raise ValueError(
            "`BansalJiangPoints` takes no other `generating_matrices` than Joe and "
            "Kuo's, for which its scrambles were chosen. Leave them out."
        )
    _choice(order, "order", _ORDERS)
    if alpha != 1:
        raise ValueError(
            f"`alpha` must be 1, not {alpha!r}: digits are not interlaced."
        )


def _check_engine_options(options: dict[str, Any]) -> None:
    for name, reason in _REFUSED_OPTIONS.items():
        if options.get(name) is not None:
            raise ValueError(f"`BansalJiangPoints` takes no `{name}`. {reason}")
    if options.get("method") == "latin" and options.get("set_size") is None:
        raise ValueError(
            "`BansalJiangPoints` needs `set_size` with `method='latin'`. QMCPy "
            "asks for ranges of one stream, so the size of each Latin hypercube "
            "must be known in advance. Give `set_size`, or leave `method` out."
        )


class BansalJiangPoints(AbstractLDDiscreteDistribution):
    """A low-discrepancy distribution for QMCPy, made by `bjqmc.BansalJiang`.

    It is called as ``qmcpy.DigitalNetB2`` is.

    Parameters
    ----------
    dimension : int or sequence of int, optional
        The number of coordinates, or which coordinates of the stream to return.
    replications : int, optional
        The number of independent streams. Samples then have the shape
        ``(replications, n, d)``. By default there is one, and the shape is ``(n, d)``.
    seed : int or SeedSequence, optional
        By default, fresh entropy.
    randomize : str or bool, optional
        "FALSE" means ``scramble=False``. The name of any scramble, such as "LMS DS" or
        "NUS", gives the engine's own, which is also the default.
    generating_matrices : str, optional
        Only QMCPy's default, Joe and Kuo's.
    order : str, optional
        "RADICAL INVERSE" or "GRAY". Both give the engine's order.
    t : int, optional
        Ignored: the points have 52 binary digits.
    alpha : int, optional
        Only 1: digits are not interlaced.
    msb : bool, optional
        Ignored, as it describes `generating_matrices` of your own.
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
        dimension: "int | np.integer[Any] | Sequence[int] | NDArray[Any]" = 1,
        replications: "int | np.integer[Any] | None" = None,
        seed: "int | np.integer[Any] | np.random.SeedSequence | None" = None,
        randomize: str | bool = "TRUE",
        generating_matrices: str = "joe_kuo.6.21201.txt",
        order: str = "RADICAL INVERSE",
        t: int = 63,
        alpha: int = 1,
        msb: bool | None = None,
        **engine_options: Any,
    ) -> None:
        _check_net(generating_matrices, order, alpha)
        _check_engine_options(engine_options)
        for name in _IGNORED_OPTIONS:
            engine_options.pop(name, None)
        scramble = _SCRAMBLES[_choice(randomize, "randomize", [*_SCRAMBLES])]
        if not scramble and engine_options.setdefault("scramble", False):
            raise ValueError(f"`randomize={randomize!r}` contradicts `scramble=True`.")
        if replications is not None:
            replications = _whole(replications, "replications", 1)
        n_axes = _count_axes(dimension)
        checked = BansalJiang(n_axes, **engine_options)
        if np.ndim(dimension):
            dimension = np.asarray(dimension, np.int64)

        self.randomize = "TRUE" if checked.scramble else "FALSE"
        super().__init__(dimension, replications, seed, checked.MAXDIM, checked.maxn)
        self._engine_options = copy.deepcopy(engine_options)
        self._engines = [
            BansalJiang(n_axes, **engine_options | {"rng": self.rng})
            for _ in range(self.replications)
        ]
        self._list_parameters()

    def _list_parameters(self) -> None:
        """Name what `repr` shows, and what QMCPy compares before it resumes a run."""
        listed = ["method", "set_size", "axis_weights"]
        self.parameters = ["randomize", "n_limit", "dvec", *listed]
        method, size, weights = map(self._engine_options.get, listed)
        self.method = method or "tuned"
        self.set_size = size and int(size)
        self.axis_weights = None
        if weights is not None:  # only their ratios count
            weights = np.asarray(weights, float)
            self.axis_weights = (weights / weights.max()).tolist()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._list_parameters()  # the pickles of version 0.2.0 list fewer

    def _gen_samples(
        self, n_min: int, n_max: int, return_binary: bool, warn: bool
    ) -> NDArray[np.float64]:
        if return_binary:
            raise ParameterError("BansalJiangPoints does not support return_binary")
        # A call borrows the engines that the last one left, with what they have worked
        # out. If another thread has them, it makes copies, so no lock is needed.
        engines = self.__dict__.pop("_idle", None) or [*map(copy.copy, self._engines)]
        ranges = [e.reset().fast_forward(n_min).random(n_max - n_min) for e in engines]
        self._idle = engines
        axes: NDArray[np.int64] = self.dvec
        return np.stack(ranges).take(axes, axis=2)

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
