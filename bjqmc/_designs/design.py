"""The public call."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import (
    check_axis_weights,
    check_flag,
    check_integer,
    check_workers,
    draw_entropy,
    root_key,
)
from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Integer, Seed
from .._core.warnings import BalanceWarning, warn
from . import constants
from .discrepancy import Discrepancy
from .inputs import (
    check_discrepancy,
    check_effort,
    check_existing,
    check_levels,
    check_size,
)
from .limits import Limits, tell_apart
from .orthogonal.choice import balance_pairs, lacks_array, prefer_orthogonal
from .relocation import relocate
from .repeats import unevenness, without_repeats
from .search import Search, default_work
from .starts import arrangements
from .values import new_values


def uniform_design(
    n: Integer,
    d: Integer,
    *,
    levels: "Integer | Iterable[Integer | None] | None" = None,
    existing: ArrayLike | None = None,
    method: Literal["CD", "WD", "MD", "L2-star"] = "CD",
    axis_weights: ArrayLike | None = None,
    effort: float = 1.0,
    rng: Seed = None,
    workers: Integer = 1,
    progress: bool = False,
) -> Floats:
    """Search for a design of experiments with a low discrepancy.

    The result is a Latin hypercube, or a balanced design if the factors have levels.
    Simulated annealing swaps values within its columns to lower
    `scipy.stats.qmc.discrepancy`, while it keeps every two factors less alike than the
    most alike two of a typical random design.

    Parameters
    ----------
    n : int
        The number of new runs.
    d : int
        The number of factors.
    levels : int or sequence of int or None, optional
        Each factor's number of levels, or None for a continuous factor. One integer
        serves all factors. A factor of ``q`` levels takes the values
        ``(i + 0.5) / q``, as equally often as the number of runs allows. No run repeats
        while a combination of levels is unused. Up to 128 runs, the orthogonal array of
        the highest strength that is found is returned, even where another design has a
        lower discrepancy. Up to 1,024 runs, so is one of strength 3 or more.
    existing : array_like of shape (m, d), optional
        Runs already made, in the unit cube. The new runs make the whole design as
        uniform as possible, and the rules for `levels` apply to the whole. Where these
        runs put the two rules in conflict, avoiding repeats comes first.
    method : {"CD", "WD", "MD", "L2-star"}, optional
        The discrepancy, as `scipy.stats.qmc.discrepancy` defines it.
    axis_weights : array_like of shape (d,), optional
        The relative importance of each factor. The part of the squared discrepancy
        that belongs to a set of factors is multiplied by their weights, with the
        largest scaled to 1. A factor of weight 0 still has evenly spread values.
    effort : float, optional
        A multiple of the default work. Work is counted and not timed, so the result
        does not depend on the machine.
    rng : int, Generator, RandomState or other seed, optional
        Anything that `numpy.random.default_rng` takes, or a ``RandomState``.
    workers : int, optional
        The number of threads, or -1 for all cores. It does not change the result. Only
        separate searches run side by side, so only small designs gain.
    progress : bool, optional
        Show a progress bar on long searches. Needs the ``progress`` extra.

    Returns
    -------
    design : ndarray of shape (n, d)
        The new runs, in random order, with every value strictly between 0 and 1. A
        continuous factor takes the centres of ``m + n`` equal intervals. Its values
        move within those intervals for "L2-star", and within their middle thirds for
        "CD" if `d` is over three quarters of the number of runs.

    Warns
    -----
    BalanceWarning
        If two factors are equal or mirrored, for want of runs, in over three runs.

    See Also
    --------
    BansalJiang : With ``method="latin"``, unbiased Latin hypercubes of any size.

    Notes
    -----
    An optimised design is biased. The mean of a function over it has an error that
    other seeds largely share, so replicates give no error bar.

    A design can have 20,000 runs, 200 factors and 400,000 values, counting `existing`.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.stats import qmc
    >>> from bjqmc import uniform_design
    >>> design = uniform_design(30, 5, rng=0)
    >>> print(f"{qmc.discrepancy(design):.3f}")
    0.005

    Multiply by the numbers of levels and round down to get level numbers:

    >>> design = uniform_design(6, 2, levels=[3, 2], rng=0)
    >>> sorted((design * [3, 2]).astype(np.int64).tolist())
    [[0, 0], [0, 1], [1, 0], [1, 1], [2, 0], [2, 1]]
    """
    n, d = check_integer(n, "n", 0), check_integer(d, "d", 0)
    check_size(n, d)
    counts = check_levels(levels, d)
    old = check_existing(existing, n, d)
    weights = np.maximum(check_axis_weights(axis_weights, d), constants.LEAST_WEIGHT)
    discrepancy = Discrepancy(check_discrepancy(method), weights)
    effort = check_effort(effort)
    job = Job(check_workers(workers), check_flag(progress, "progress"))
    key = root_key(draw_entropy(rng))
    if n == 0 or d == 0:
        return np.empty((n, d))

    fixed = old.shape[1]
    work = default_work(n, fixed + n, d)
    if counts.any() or n < fixed:
        work = max(work, constants.RUGGED_WORK)
    work *= effort
    with job:
        values = new_values(n, counts, old)
        whole = np.hstack([old, values])
        limits = Limits.below_random(whole, fixed, counts, derive_key(key, 3), job)
        search = Search(discrepancy, fixed, counts, job, limits)
        quick = effort < constants.QUICK_EFFORT
        starts = _starts(search, old, values, derive_key(key, 1), quick)
        columns = starts[0]
        if d > 1:
            columns = _improve(starts, search, work, derive_key(key, 2))
        pair = tell_apart(columns, fixed, derive_key(key, 4))
        if pair and fixed + n > constants.SILENT_RUNS:
            warn(
                f"Factors {pair[0]} and {pair[1]} are equal or mirrored, so their "
                f"effects cannot be told apart. {fixed + n} runs are too few for "
                f"these {d} factors.",
                BalanceWarning,
            )
        if room := _room(method, fixed + n, d):
            columns = search.slide(columns, room, constants.SLIDE_SHARE * work)
    design: Floats = columns.T[fixed + random_order(n, derive_key(key, 0))]
    return design


def _improve(starts: list[Floats], search: Search, work: float, key: int) -> Floats:
    fixed, levels = search.fixed, search.levels
    n = starts[0].shape[1] - fixed
    wants_array = levels.all() and not fixed and n <= constants.ARRAY_RUNS
    seeks_array = wants_array and lacks_array(starts, levels)
    search.job.expect(int(work) * sum([n > 1, n < fixed, bool(seeks_array)]))
    if seeks_array:
        starts = [*starts, balance_pairs(starts, search, work, derive_key(key, 0))]
    columns = search.best(starts, work, derive_key(key, 1)) if n > 1 else starts[0]
    if n < fixed:
        columns = relocate(columns, search, work)
    return prefer_orthogonal(columns, starts, search) if wants_array else columns


def _room(method: str, runs: int, d: int) -> float:
    """Return how far a value may leave its interval's centre, in intervals."""
    if method == "L2-star":
        return constants.STAR_ROOM
    crowded = method == "CD" and d > constants.CROWDED * runs
    return constants.CROWDED_ROOM if crowded else 0


def _starts(
    search: Search, old: Floats, values: Floats, key: int, quick: bool
) -> list[Floats]:
    """Return whole designs that keep the promises about levels."""
    levels, fixed, job = search.levels, search.fixed, search.job
    starts = arrangements(values, search, derive_key(key, 0), quick)
    if fixed:  # among all runs, a likeness of the new ones could pass unseen
        limits = Limits.below_random(values, 0, levels, derive_key(key, 2), job)
        alone = Search(search.discrepancy, 0, levels, job, limits)
        starts = [alone.separate(start, derive_key(key, 3))[1] for start in starts]
    starts = [np.hstack([old, start]) for start in starts]
    if not levels.all():
        return starts
    key = derive_key(key, 1)
    starts = [without_repeats(start, fixed, levels, key, job) for start in starts]
    scores = np.array([unevenness(start, levels) for start in starts])
    return [starts[i] for i in np.flatnonzero(scores == scores.min())]
