"""The public calls: halving applied to samples that a user already has."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import (
    check_flag,
    check_integer,
    check_method,
    check_workers,
    draw_entropy,
    root_key,
)
from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Indices, Integer, Method, Seed
from .._halving.halver import Halver
from .._tables.inputs import open_rows
from .._tables.rows import Rows
from .constants import MAX_DRAWS, TYPICAL_SIZE
from .exchanges.lottery import choose_halver
from .groups import check_groups, split_groups
from .order import order_rows
from .points.passes import fit_point_map, map_rows, summarise_rows
from .reduction import Reducer, capped_chances
from .sets import split_rows
from .sizes import read_sizes, settle_sizes
from .strata import find_strata


def _check_count(name: str, count: int, n_rows: int, remedy: str = "") -> None:
    if count > n_rows:
        raise ValueError(
            f"`{name}={count}` exceeds the {n_rows} rows of `samples`.{remedy}"
        )


def _halver(rows: Rows, method: Method, size: int, key: int, job: Job) -> Halver:
    """Return a halver that holds all the rows, for sets of `size`."""
    summary = summarise_rows(rows, key, job)
    point_map = fit_point_map(rows, summary, method, size, key, job)
    return Halver(point_map.rule, map_rows(rows, point_map, job), job)


def thin(
    samples: Any,
    n: Integer,
    *,
    method: Method = "tuned",
    sample_weight: Any = None,
    axis_weights: ArrayLike | Mapping[Any, float] | None = None,
    balance: Any = None,
    stratify: Any = None,
    distinct: bool = False,
    rng: Seed = None,
    workers: Integer = 1,
    progress: bool = False,
) -> Indices:
    """Choose `n` rows whose averages are close to those of all the rows.

    Every row's chance is ``n / N``, so an average over the chosen rows is unbiased
    for the average over all of them.

    Parameters
    ----------
    samples : array_like or table of shape (N, d) or (N,)
        The rows: an array, a list, or a pandas, Polars or Arrow table. Text,
        categories and booleans are balanced as levels, dates and durations as
        numbers, and an empty cell as a value of its own. NaN in a plain array, and
        infinity anywhere, are refused. An xarray or ArviZ posterior is thinned over
        its draws, counted chain by chain. Memory maps, h5py and Zarr arrays are read
        in chunks. Dask arrays and DataFrames are thinned on the current scheduler. A
        column of equal-length vectors counts as one column for each entry.
    n : int
        Number of rows to choose, from 0 to ``N``. With `sample_weight` it may exceed
        ``N``, up to ``2**27``.
    method : {"tuned", "paper"}, optional
        "tuned", the default, balances the columns' moments and local shares.
        "paper" balances dyadic boxes in the unit cube, and takes only numbers. A column
        with a value outside [0, 1] is replaced by its ranks, which ties share.
    sample_weight : array_like of shape (N,) or column name, optional
        Non-negative weights ``w``. A row's expected count is then
        ``n * w / sum(w)``, and it repeats only where that exceeds 1. Average over
        the chosen rows without weights.
    axis_weights : array_like of shape (d,), mapping or Series, optional
        The relative importance of each column, in order or by name. Columns that
        are not named have weight 1. A column of weight 0 may hold anything.
    balance : array_like of shape (N, k) or (N,), or column names, optional
        Further columns whose means should be matched closely, such as a cheap
        model's predictions of an expensive one.
    stratify : array_like of shape (N,) or (N, k), or column names, optional
        Labels of any type. Each class gets its share, rounded up or down: the sum of
        its rows' expected counts. In a matrix, such as one of yes/no labels, so does
        the rarest label, and the others as nearly as a search can find, rarer ones
        first. Labels are held in memory.
    distinct : bool, optional
        Take no row twice. Expected counts are capped at 1, and the other rows share
        the rest in proportion to `sample_weight`. A capped row then counts for less
        than its weight in a plain average. The weights are held in memory.
    rng : int, Generator, RandomState or other seed, optional
        Anything that `numpy.random.default_rng` takes, or a ``RandomState``.
    workers : int, optional
        Number of threads, or -1 for all cores. It never changes the result. With
        Dask, the scheduler decides.
    progress : bool, optional
        Show a progress bar on long work. Needs the ``progress`` extra.

    Returns
    -------
    indices : ndarray of shape (n,)
        Positions of the chosen rows, in increasing order.

    Raises
    ------
    ValueError
        If a value cannot be used, or a shape is wrong. The message names the
        argument, the row and the column.

    Warns
    -----
    InputWarning
        If the input may not mean what it seems to, as with numbers held as text, or
        weights whose index differs from that of `samples`.

    See Also
    --------
    partition : Divide all the rows into balanced sets.
    balanced_order : Choose rows without fixing their number.

    Notes
    -----
    Arguments are matched to the rows by position. A column's name stands for that
    column of `samples`, which is still balanced unless `axis_weights` gives it 0.

    Examples
    --------
    >>> import numpy as np
    >>> from bjqmc import thin
    >>> draws = np.random.default_rng(0).normal(size=(50_000, 3))
    >>> kept = draws[thin(draws, 200, rng=0)]
    >>> error = kept.mean(axis=0) - draws.mean(axis=0)
    >>> bool(abs(error).max() < 0.02)  # 200 random rows are off by about 0.07
    True
    """
    n = check_integer(n, "n", 0)
    check_method(method)
    job = Job(check_workers(workers), check_flag(progress, "progress"))
    distinct = check_flag(distinct, "distinct")
    rows = open_rows(
        samples,
        balance=balance,
        sample_weight=sample_weight,
        axis_weights=axis_weights,
        stratify=stratify,
        only_numbers=method == "paper",
        needs_rows=n > 0,
    )
    if distinct or not rows.n_rows:
        _check_count("n", n, rows.n_rows)
    elif sample_weight is None:
        _check_count("n", n, rows.n_rows, " Rows repeat only with `sample_weight`.")
    elif n > max(rows.n_rows, MAX_DRAWS):
        raise ValueError(
            f"`n={n}` exceeds both the {rows.n_rows} rows of `samples` and the limit "
            f"of {MAX_DRAWS:,} draws."
        )
    strata = find_strata(rows.strata)
    key = root_key(draw_entropy(rng))
    if not rows.n_rows:
        return np.empty(0, np.int64)
    with job:
        chances = None
        if distinct and sample_weight is not None:
            chances = capped_chances(rows.sample_weights(job), n)
        job.expect(rows.n_rows)
        summary = summarise_rows(rows, key, job)
        point_map = fit_point_map(rows, summary, method, min(n, rows.n_rows), key, job)
        classes, labels = strata or (None, None)
        reducer = Reducer(summary, point_map, n, labels, key)
        return reducer.thin(rows, chances, classes, job)


def partition(
    samples: Any,
    n_sets: "Integer | ArrayLike",
    *,
    method: Method = "tuned",
    axis_weights: ArrayLike | Mapping[Any, float] | None = None,
    balance: Any = None,
    stratify: Any = None,
    groups: Any = None,
    rng: Seed = None,
    workers: Integer = 1,
    progress: bool = False,
) -> list[Indices]:
    """Divide the rows into sets, each of which resembles the whole.

    Every row is used once. Without `groups`, a row's chance to be in a set is that
    set's share of the rows.

    Parameters
    ----------
    samples : array_like or table of shape (N, d) or (N,)
        As for `thin`, but all rows are held in memory. Dask collections, and memory
        maps of over 256 MiB, are refused.
    n_sets : int or sequence of int
        Number of sets, from 1 to ``N``, whose sizes then differ by one at most. Or the
        size of each set, such as ``[600, 400]``. The sizes must add up to ``N``.
    method, axis_weights, balance : optional
        As for `thin`.
    stratify : array_like of shape (N,) or (N, k), or column names, optional
        As for `thin`, in every set. A class's share of a set is its size times that
        set's share of the rows. With `groups`, a search first gives each set some of
        every class whose share is a row or more, and then makes the counts even.
    groups : array_like of shape (N,), or column names, optional
        Labels of any type. Rows with the same one, or the same in all the named
        columns, stay together. Rows whose label is missing become one group, with a
        warning. Given a number of sets, their sizes differ by the largest group at
        most, and a row's chance to be in a set is ``1 / n_sets``. Given sizes, the sets
        come as near to them as a search can. The chances are then only roughly in
        proportion, and with fewer than 20 groups the sizes may leave nothing to chance.
        Only for the tuned method.
    rng, workers, progress : optional
        As for `thin`.

    Returns
    -------
    sets : list of ndarray
        The positions of each set's rows, in increasing order. Given sizes, the sets are
        in their order. Otherwise larger sets are first, unless there are `groups`. Sets
        of one size are in random order.

    Raises
    ------
    ValueError
        As for `thin`, or if the sizes are not positive integers that add up to ``N``.

    Warns
    -----
    InputWarning
        As for `thin`.
    BalanceWarning
        If `groups` leave a set without a class whose share is a row or more.

    See Also
    --------
    thin : Choose one balanced subset, faster and in bounded memory.
    error_bar : Estimate a function's mean and its error from a few of the sets.

    Notes
    -----
    This is for trial arms, batches and shards, not for cross-validation. Neighbours
    land in different sets, so a model's error on one set is lower than on new rows.

    The usual standard errors overstate the noise between balanced arms. To test an
    effect, compare it with the effects under the arms of other seeds. Such a test
    needs at least 16 rows or groups, and has nearly its full power from 40.

    Examples
    --------
    >>> import numpy as np
    >>> from bjqmc import partition
    >>> rows = np.random.default_rng(0).exponential(size=(1000, 2))
    >>> [len(arm) for arm in partition(rows, 3, rng=0)]
    [334, 333, 333]
    >>> [len(arm) for arm in partition(rows, [600, 400], rng=0)]
    [600, 400]
    >>> is_rare = np.arange(1000) < 8
    >>> [int(is_rare[arm].sum()) for arm in partition(rows, 4, stratify=is_rare)]
    [2, 2, 2, 2]

    A table's columns can be named:

    >>> table = {"dose": rows[:, 0], "ward": np.arange(1000) // 10}
    >>> arms = partition(table, 2, groups="ward", axis_weights={"ward": 0}, rng=0)
    >>> [len(set(table["ward"][arm])) for arm in arms]
    [50, 50]
    """
    count, wanted = read_sizes(n_sets)
    check_method(method)
    if groups is not None and method == "paper":
        raise ValueError(
            "`groups` needs `method='tuned'`: the paper's method halves single points."
        )
    job = Job(check_workers(workers), check_flag(progress, "progress"))
    rows = open_rows(
        samples,
        balance=balance,
        axis_weights=axis_weights,
        stratify=stratify,
        groups=groups,
        only_numbers=method == "paper",
        in_memory="partition",
        needs_rows=True,
    )
    if wanted is None:
        _check_count("n_sets", count, rows.n_rows)
    sizes = settle_sizes(count, wanted, rows.n_rows)
    strata = find_strata(rows.strata)
    if rows.groups is not None:
        check_groups(rows.groups, count, wanted is not None, strata)
    order = np.argsort(-sizes, kind="stable")
    key = root_key(draw_entropy(rng))
    with job:
        halver = _halver(rows, method, rows.n_rows // count, key, job)
        key = derive_key(key, 2)
        if rows.groups is None:
            sets = split_rows(choose_halver(halver, strata), sizes[order], key)
        else:
            given = None if wanted is None else sizes[order]
            sets = split_groups(halver, rows.groups, strata, count, given, key)
    return [sets[place] for place in np.argsort(order, kind="stable").tolist()]


def balanced_order(
    samples: Any,
    n: "Integer | None" = None,
    *,
    axis_weights: ArrayLike | Mapping[Any, float] | None = None,
    balance: Any = None,
    rng: Seed = None,
    workers: Integer = 1,
    progress: bool = False,
) -> Indices:
    """Order the rows so that every prefix resembles the whole.

    Run a costly model on the rows in this order, and stop when time runs out. Each
    row is equally likely at each place, so an average over a prefix is unbiased.

    Parameters
    ----------
    samples : array_like or table of shape (N, d) or (N,)
        As for `partition`.
    n : int, optional
        Return only the first `n` positions, which is faster. For the same seed, they
        are the start of the whole order, so more can be asked for later.
    axis_weights, balance, rng, workers, progress : optional
        As for `thin`.

    Returns
    -------
    indices : ndarray of shape (n,) or (N,)
        Positions of distinct rows. Prefixes whose length is a power of two are best.

    Warns
    -----
    InputWarning
        As for `thin`.

    See Also
    --------
    thin : Choose a number of rows that is known in advance, mostly with less error.

    Examples
    --------
    >>> import numpy as np
    >>> from bjqmc import balanced_order
    >>> draws = np.random.default_rng(0).normal(size=(10_000, 3))
    >>> now = balanced_order(draws, 50, rng=0)
    >>> later = balanced_order(draws, 100, rng=0)
    >>> bool((later[:50] == now).all())
    True
    """
    count = None if n is None else check_integer(n, "n", 0)
    job = Job(check_workers(workers), check_flag(progress, "progress"))
    rows = open_rows(
        samples,
        balance=balance,
        axis_weights=axis_weights,
        in_memory="balanced_order",
        needs_rows=bool(count),
    )
    count = rows.n_rows if count is None else count
    _check_count("n", count, rows.n_rows)
    key = root_key(draw_entropy(rng))
    if not rows.n_rows:
        return np.empty(0, np.int64)
    with job:
        halver = _halver(rows, "tuned", min(rows.n_rows, TYPICAL_SIZE), key, job)
        return order_rows(choose_halver(halver, None), count, derive_key(key, 2))
