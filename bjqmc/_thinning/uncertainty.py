"""The error bar of a mean over a few of a partition's sets."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .._core.arguments import check_integer
from .._core.types import Floats, Integer


class ErrorBar(NamedTuple):
    """An estimate of a mean, its standard error, and a confidence interval."""

    mean: float
    standard_error: float
    low: float
    high: float


def _read_set(entry: ArrayLike, name: str) -> Floats:
    try:
        values = np.asarray(entry).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError) as error:
        raise ValueError(f"`{name}` must be an array of real numbers.") from error
    if values.ndim != 1 or len(values) < 2:
        raise ValueError(
            f"`{name}` must have one number for each row of its set, and at least 2, "
            f"but has shape {values.shape}. Pass one such array for each set: neither "
            "their means nor all the values in one array. Give each output of a "
            "function a call of its own."
        )
    if (bad := ~np.isfinite(values) | np.ma.getmask(entry)).any():
        raise ValueError(
            f"`{name}` must be finite and not masked, but entry {bad.argmax()} is "
            f"{values[bad.argmax()]}. Leaving out failed rows would bias the mean."
        )
    return values


def _read_sets(values: Iterable[ArrayLike]) -> list[Floats]:
    is_named = isinstance(values, Mapping) or hasattr(values, "columns")
    if is_named or not np.iterable(values):
        raise ValueError(
            "`values` must be a list with one array for each set, not this "
            f"{type(values).__name__}."
        )
    sets = [_read_set(entry, f"values[{i}]") for i, entry in enumerate(values)]
    if len(sets) < 2:
        raise ValueError(f"`values` must have at least 2 sets, not {len(sets)}.")
    if (most := max(map(len, sets))) > (fewest := min(map(len, sets))) + 1:
        raise ValueError(
            "The sets in `values` may differ in size by 1 at most, as `partition` "
            f"makes them from a number of sets, but have {fewest} to {most} values."
        )
    return sets


def error_bar(
    values: Iterable[ArrayLike], pool_size: Integer, *, confidence_level: float = 0.95
) -> ErrorBar:
    """Estimate a function's mean and its error, from a few sets of one partition.

    Draw a pool of independent rows from a simulator, `partition` it, and run the
    function on the first few sets. The usual standard error of all those values would
    be too large, as the sets are balanced. That of the sets' means would be too small,
    as they share the pool's own error. This one counts both sources.

    Parameters
    ----------
    values : sequence of array_like, or array_like of shape (k, n)
        For each of ``k >= 2`` sets, the function's values on its ``n`` rows. Sizes may
        differ by one. Eight sets are enough. Choose them without looking at their rows.
    pool_size : int
        The number of independent rows that were partitioned.
    confidence_level : float, optional
        The chance that the interval is meant to have of holding the true mean.

    Returns
    -------
    result : named tuple of float
        ``mean``, an unbiased estimate of the mean under the simulator's law; its
        ``standard_error``; and the ends of the interval, ``low`` and ``high``.

    Raises
    ------
    ValueError
        If a value is not a finite number, the sets are not of one size, or they have
        more rows than the pool.

    See Also
    --------
    partition : Divide the pool into balanced sets.

    Notes
    -----
    With ``m`` values in all, whose variance is ``v``, and sets' means whose variance is
    ``s2``, the squared error is ``(1 - m / pool_size) * s2 / k + v / pool_size``. The
    interval is Student's, with Satterthwaite's degrees of freedom. It needs sets' means
    that are about normal, so it is too short for an event that few values show.

    It does not serve the correlated draws of a Markov chain, nor the sets of
    ``BansalJiang(d, set_size=n)``, whose order is not random.

    Examples
    --------
    >>> import numpy as np
    >>> from bjqmc import error_bar, partition
    >>> pool = np.random.default_rng(0).normal(size=(10_000, 3))
    >>> sets = partition(pool, 100, rng=0)[:8]
    >>> values = [np.linalg.norm(pool[rows], axis=1) for rows in sets]
    >>> result = error_bar(values, len(pool))
    >>> print(f"{result.mean:.1f} +- {result.standard_error:.3f}")  # random: 0.024
    1.6 +- 0.007
    """
    pool_size = check_integer(pool_size, "pool_size", 1)
    if not isinstance(confidence_level, Real) or not 0 < confidence_level < 1:
        raise ValueError(
            f"`confidence_level` must lie between 0 and 1, not {confidence_level!r}."
        )
    sets = _read_sets(values)
    k, count = len(sets), sum(map(len, sets))
    if count > pool_size:
        raise ValueError(
            f"`values` has {count} numbers, but `pool_size={pool_size}`. That is the "
            "number of rows in the whole pool, not in a set."
        )
    # In this unit no square overflows or vanishes.
    unit = max(float(np.abs(part).max()) for part in sets) or 1.0
    with np.errstate(under="ignore"):
        sets = [part / unit for part in sets]
        means = np.array([part.mean() for part in sets])
        of_sets = (1 - count / pool_size) * float(means.var(ddof=1)) / k
        of_pool = float(np.concatenate(sets).var(ddof=1)) / pool_size
    share = of_sets / (of_sets + of_pool or 1)
    df = 1 / (share**2 / (k - 1) + (1 - share) ** 2 / (count - 1))
    mean, error = unit * float(means.mean()), unit * (of_sets + of_pool) ** 0.5
    reach = error * float(stdtrit(df, (1 + float(confidence_level)) / 2))
    return ErrorBar(mean, error, mean - reach, mean + reach)
