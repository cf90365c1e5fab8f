"""The halving that pools, `thin` and `partition` share: pair, sign, round, split.

`bounds` cuts the rows into runs, each a problem of its own, so that many small
problems take one call. Streams are keyed by their place in the computation,
never by the thread or the order in which they run.
"""

from itertools import pairwise

import numpy as np

from . import _tuning as tuning
from ._jobs import Job
from ._kernel.pairing import Tree
from ._kernel.rng import derive_key
from ._kernel.rounding import find_odd, round_pivotal, trade
from ._signing import Signer
from ._types import Floats, Indices, Points, Signs

_SORT_ROWS = 2**16  # rows sorted by one kernel call, give or take a factor of two


def _tasks(bounds: Indices, size: int) -> list[Indices]:
    """Cut `bounds` into pieces that span about `size` and share their ends."""
    if bounds[-1] <= size:
        return [bounds]
    starts = np.searchsorted(bounds, np.arange(0, bounds[-1], size))
    cuts = np.unique(np.append(starts, len(bounds) - 1))
    return [bounds[first : last + 1] for first, last in pairwise(cuts)]


def sort_neighbours(
    signer: Signer,
    points: Points,
    rows: Indices,
    bounds: Indices,
    key: int,
    job: Job,
    stake: float = 1.0,
) -> None:
    """Reorder each run of `rows` so that consecutive rows are near each other.

    `stake` is the share in the final error of the first halving that will follow.
    """
    leaf = 2
    if np.diff(bounds).min() > tuning.REPAIR_ROWS and 0 < stake < tuning.ROUGH_STAKE:
        leaf = int(min(tuning.MAX_LEAF, 2 * tuning.ROUGH_STAKE / stake))

    def tree(size: int) -> Tree:
        return Tree(points, signer.pairing_weights, size)

    def bisect(run: int) -> int:
        start, stop = bounds[run : run + 2]
        return int(start + tree(stop - start).bisect(rows[start:stop]))

    def sort(runs: Indices) -> None:
        tree(np.diff(runs).max()).sort(rows, runs, leaf, key)

    while len(long := np.flatnonzero(np.diff(bounds) > _SORT_ROWS)):
        bounds = np.insert(bounds, long + 1, job.map(bisect, long.tolist()))
    job.map(sort, _tasks(bounds, _SORT_ROWS))


def _sign_pairs(
    signer: Signer,
    points: Points,
    rows: Indices,
    bounds: Indices,
    stake: float,
    key: int,
    job: Job,
) -> Signs:
    """Return a sign for each pair of consecutive `rows`. Runs have even lengths."""
    signs = np.empty(len(rows) // 2, np.int8)
    segments = np.union1d(bounds // 2, np.arange(0, len(signs), signer.segment))
    job.map(
        lambda runs: signer.sign(points, rows, runs, stake, key, signs),
        _tasks(segments, signer.segment),
    )
    return signs


def count_digits(n_rows: int) -> int:
    """Return how many binary digits of `n_rows` masses are worth balancing.

    Rounding the rest away adds a variance of about `n_rows / 4**digits`.
    """
    return (n_rows.bit_length() + 1) // 2 + tuning.GUARD_DIGITS


def round_masses(
    signer: Signer,
    points: Points,
    rows: Indices,
    mass: Floats,
    bounds: Indices,
    key: int,
    job: Job,
    *,
    digits: int,
    stake: float = 1.0,
    keep: int = 0,
) -> None:
    """Round the masses of sorted `rows` in place, a binary digit at a time.

    For each digit, from the least significant, the rows that have it are halved:
    one half rounds up and the other down. So each mass keeps its expectation and
    stays between its floor and its ceiling, and each run keeps its sum.

    With `keep` at 0, each run's sum must be whole, and so is every result. Otherwise
    there is one run, and the work stops when about `keep` fractions are left.
    """
    mass *= 2.0**digits
    round_pivotal(mass, bounds, derive_key(key, 0))
    if not keep:
        np.rint(mass, out=mass)  # what a whole sum leaves over is rounding error
    units = mass.astype(np.int64)
    units[units != mass] = 0  # a fraction that found no partner sits out
    mass -= units

    present = int(np.bitwise_or.reduce(units))
    lowest = (present & -present).bit_length() - 1 if present else digits
    for digit in range(lowest, digits):
        odd, fractions = find_odd(units, 1 << digit, 1 << digits)
        if fractions <= keep:
            break
        # So does a row left without a partner, which keeps its low digit.
        odd = odd[: len(odd) // 2 * 2]
        if not len(odd):
            continue
        runs = np.searchsorted(odd, bounds)
        share = stake * 2.0 ** (digit + 1 - digits)
        is_small = len(odd) < len(rows) and len(odd) <= tuning.REPAIR_ROWS
        if is_small and share > tuning.ROUGH_STAKE:
            order = np.arange(len(odd))
            seed = derive_key(key, 1, digit)
            sort_neighbours(signer, points.take(rows[odd], 0), order, runs, seed, job)
            odd = odd[order]
        seed = derive_key(key, 2, digit)
        signs = _sign_pairs(signer, points, rows.take(odd), runs, share, seed, job)
        trade(units, odd, signs, 1 << digit)

    mass += units
    mass *= 2.0**-digits


def split(
    signer: Signer,
    points: Points,
    rows: Indices,
    edges: Indices,
    nodes: Indices,
    key: int,
    job: Job,
    stake: float | None = None,
) -> Indices:
    """Split each node of a partition in two, and return the finer nodes.

    Set i is to end up in `rows[edges[i]:edges[i + 1]]`, and a node is the sets
    between consecutive entries of `nodes`. `rows` is reordered in place. By default,
    the more splits are still to come, the less is at stake in this one.
    """
    middles = (nodes[:-1] + nodes[1:]) // 2
    most_sets = int(np.diff(nodes).max())
    stake = stake or 2 / most_sets
    key = derive_key(key, nodes[0], nodes[-1], most_sets)
    span = rows[edges[nodes[0]] : edges[nodes[-1]]]
    bounds = edges[nodes] - edges[nodes[0]]
    sizes = np.diff(bounds)
    first_sizes = edges[middles] - edges[nodes[:-1]]

    sort_neighbours(signer, points, span, bounds, derive_key(key, 0), job, stake)
    mass = np.repeat(first_sizes / sizes, sizes)
    digits = count_digits(int(sizes.max()))
    key = derive_key(key, 1)
    round_masses(
        signer, points, span, mass, bounds, key, job, digits=digits, stake=stake
    )

    chosen = mass.astype(bool)
    lengths = np.column_stack([first_sizes, sizes - first_sizes]).ravel()
    in_first = np.repeat(np.tile([True, False], len(sizes)), lengths)
    span[in_first], span[~in_first] = span[chosen], span[~chosen]
    return np.union1d(nodes, middles)


def split_fully(
    signer: Signer,
    points: Points,
    rows: Indices,
    edges: Indices,
    nodes: Indices,
    key: int,
    job: Job,
    stake: float | None = None,
) -> None:
    """Split `nodes` until each is a single set."""
    while len(nodes) <= nodes[-1] - nodes[0]:
        nodes = split(signer, points, rows, edges, nodes, key, job, stake)
