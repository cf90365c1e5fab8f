"""Moving single new runs to the places where existing runs leave the most room.

Swaps keep each column's values, which suit that column alone. A few runs that join many
gain more from filling holes in the whole cube.
"""

import math

import numpy as np

from .._core.types import Floats
from . import constants
from .search import Search
from .values import level_numbers


def relocate(columns: Floats, search: Search, work: float) -> Floats:
    """Give each new entry its best value in turn, until none moves or `work` ends.

    An entry stays if its move would make two factors too alike.
    """
    d, total = columns.shape
    n = total - search.fixed
    columns = columns.copy()
    visit_work = int(constants.CALL_WORK + 20 * (total * d + search.levels.mean()))
    # The limits allow for the order of the new values, but not for a choice of them.
    slack = constants.RELOCATION_SLACK / math.sqrt(total)
    limits = search.limits and search.limits.raised_to(columns, slack)
    visits = last_move = 0
    while visits < min(work // visit_work, last_move + n * d):
        search.job.check()
        row, k = search.fixed + visits // d % n, visits % d
        run, others = columns[:, row], np.delete(columns, row, axis=1)
        values = np.append(run[k], _open_values(run, k, others, search))
        visits += 1
        if best := _energies(run, k, values, others, search).argmin():
            run[k] = values[best]
            if limits and limits.measure(columns).column_excess(k) > 0:
                run[k] = values[0]
            else:
                last_move = visits
        search.job.advance(visit_work)
    search.job.advance(int(work) - visits * visit_work)
    return columns


def _open_values(run: Floats, k: int, others: Floats, search: Search) -> Floats:
    """Return the values that `run` may take in column `k`."""
    levels = search.levels
    q = int(levels[k]) or others.shape[1] + 1
    numbers = level_numbers(others[k], q)
    now = int(run[k] * q)
    if levels[k]:
        counts = np.bincount(numbers, minlength=q)
        allowed = counts <= counts[now]
    else:
        allowed = np.bincount(numbers[search.fixed :], minlength=q) == 0
    if levels.all():
        same = level_numbers(others.T, levels) == level_numbers(run, levels)
        same[:, k] = True
        uses = np.bincount(numbers[same.all(axis=1)], minlength=q)
        allowed &= uses <= uses[now]
    values: Floats = (np.flatnonzero(allowed) + 0.5) / q
    return values


def _energies(
    run: Floats, k: int, values: Floats, others: Floats, search: Search
) -> Floats:
    """Return half the energy that `run` adds, with each of `values` in column `k`."""
    discrepancy = search.discrepancy
    column = discrepancy.column(k)
    point = run[:, None]
    pairs = discrepancy.similarity(point, others)
    owns, means = discrepancy.own(point), discrepancy.to_uniform(point)
    pairs[k], owns[k], means[k] = 1, 0.5, others.shape[1] + 1
    order = np.argsort(others[k], kind="stable")
    x, shared = others[k, order], pairs.prod(axis=0)[order]
    # Sums of 1, x and x^2 over the runs below a value give its distances to all runs.
    sums = np.zeros((3, len(x) + 1))
    np.cumsum([shared, shared * x, shared * x * x], axis=1, out=sums[:, 1:])
    below, whole = sums[:, np.searchsorted(x, values)], sums[:, -1]
    distances = values * (2 * below[0] - whole[0]) - (2 * below[1] - whole[1])
    squares = values * (values * whole[0] - 2 * whole[1]) + whole[2]
    energies: Floats = (
        (whole[0] + (2 * owns).prod()) * column.own(values)
        + (shared * column.own(x)).sum()
        + column.slope * distances
        + column.curve * squares
        - means.prod() * column.to_uniform(values)
    )[0]
    return energies
