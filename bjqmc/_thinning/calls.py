"""`thin` and `partition`: halving applied to samples that a user already has."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._common.arguments import (
    check_flag,
    check_integer,
    check_method,
    check_workers,
    draw_entropy,
    root_key,
)
from .._common.jobs import Job
from .._common.types import Indices, Integer, Method, Seed
from .._halving.halver import Halver, Sets
from .._halving.paper import box_depth
from .._kernel.rng import derive_key
from .reduction import Reducer
from .sources import open_source


def thin(
    samples: Any,
    n: Integer,
    *,
    method: Method = "tuned",
    sample_weight: ArrayLike | None = None,
    axis_weights: ArrayLike | None = None,
    balance: Any = None,
    rng: Seed = None,
    workers: Integer = 1,
    progress: bool = False,
) -> Indices:
    """Choose `n` rows whose averages are close to those of all the rows.

    Every row's chance is ``n / N``, so an average over the chosen rows is unbiased
    for the average over all of them.

    Parameters
    ----------
    samples : array_like of shape (N, d) or (N,)
        Finite real numbers from any distribution: an array, a list, or a pandas or
        Polars frame. A memory-mapped array is read in chunks. A Dask array is
        thinned on the current Dask scheduler.
    n : int
        Number of rows to choose, from 0 to ``N``.
    method : {"tuned", "paper"}, optional
        "tuned", the default, balances polynomials of the columns' ranks and values.
        "paper" balances dyadic boxes, for points in a unit cube of low dimension.
    sample_weight : array_like of shape (N,), optional
        Non-negative weights ``w``. A row's expected count is then
        ``n * w / sum(w)``, and it repeats only where that exceeds 1. Average over
        the chosen rows without weights.
    axis_weights : array_like of shape (d,), optional
        The relative importance of each column. A weight of 0 ignores it.
    balance : array_like of shape (N, k) or (N,), optional
        Further columns whose means should be matched closely, such as a cheap
        model's predictions of an expensive one.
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
        If a value is missing, infinite or not a number, or a shape is wrong. The
        message names the argument, the row and the column.

    See Also
    --------
    partition : Divide all the rows into balanced sets.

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
    rows = open_source(
        samples,
        balance=balance,
        sample_weight=sample_weight,
        axis_weights=axis_weights,
        unit_cube=method == "paper",
    )
    if n > rows.n_rows:
        raise ValueError(f"`n={n}` exceeds the {rows.n_rows} rows of `samples`.")
    if method == "paper":
        box_depth(n, len(rows.weights))
    key = root_key(draw_entropy(rng))
    if not rows.n_rows:
        return np.empty(0, np.int64)
    with job:
        job.expect(rows.n_rows)
        survey = rows.survey(key, job)
        embed = rows.embedding(survey, method, n, key)
        return Reducer(survey, embed, n, key).thin(rows, job)


def partition(
    samples: Any,
    n_sets: Integer,
    *,
    method: Method = "tuned",
    axis_weights: ArrayLike | None = None,
    balance: Any = None,
    rng: Seed = None,
    workers: Integer = 1,
    progress: bool = False,
) -> list[Indices]:
    """Divide the rows into `n_sets` sets, each of which resembles the whole.

    Every row is used once, and the sets' sizes differ by one at most. A row's
    chance to be in a set is that set's share of the rows.

    Parameters
    ----------
    samples : array_like of shape (N, d) or (N,)
        As for `thin`, but all rows are held in memory. Dask arrays, and memory
        maps of over 256 MiB, are refused.
    n_sets : int
        Number of sets, from 1 to ``N``.
    method, axis_weights, balance, rng, workers, progress : optional
        As for `thin`.

    Returns
    -------
    sets : list of ndarray
        The positions of each set's rows, in increasing order. Larger sets are first.

    See Also
    --------
    thin : Choose one balanced subset, faster and in bounded memory.

    Examples
    --------
    >>> import numpy as np
    >>> from bjqmc import partition
    >>> rows = np.random.default_rng(0).exponential(size=(1000, 2))
    >>> [len(fold) for fold in partition(rows, 3, rng=0)]
    [334, 333, 333]
    """
    n_sets = check_integer(n_sets, "n_sets", 1)
    check_method(method)
    job = Job(check_workers(workers), check_flag(progress, "progress"))
    table = open_source(
        samples,
        balance=balance,
        axis_weights=axis_weights,
        unit_cube=method == "paper",
        in_memory="partition",
    )
    if n_sets > table.n_rows:
        raise ValueError(
            f"`n_sets={n_sets}` exceeds the {table.n_rows} rows of `samples`."
        )
    size, n_larger = divmod(table.n_rows, n_sets)
    if method == "paper":
        box_depth(size, len(table.weights))
    key = root_key(draw_entropy(rng))

    sets = np.arange(n_sets + 1)
    edges = size * sets + np.minimum(sets, n_larger)
    rows, nodes = np.arange(table.n_rows), np.array([0, n_sets])
    with job:
        job.expect((n_sets - 1).bit_length())
        embed = table.embedding(table.survey(key, job), method, size, key)
        halver = Halver(embed.signer, table.points(embed, job), job)
        unfinished = Sets(rows, edges, derive_key(key, 2))
        while len(nodes) <= n_sets:
            nodes = halver.split(unfinished, nodes)
            job.advance(1)
    return [np.sort(part) for part in np.split(rows, edges[1:-1])]
