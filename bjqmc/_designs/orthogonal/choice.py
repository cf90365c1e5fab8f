"""Searching for orthogonal arrays, and choosing among them.

A design that is not orthogonal can have a slightly lower discrepancy, but an
experimenter who asks for few runs wants the factors' effects to be separable.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from ..._core.types import Floats, Indices
from .. import constants
from ..discrepancy import Discrepancy
from ..search import Search
from ..values import level_numbers


def lacks_array(starts: list[Floats], levels: Indices) -> bool:
    """Say whether the counts allow an orthogonal array, but no start is one."""
    n = starts[0].shape[1]
    return (
        n <= constants.ORTHOGONAL_RUNS
        and (levels - 1).sum() < n
        and not np.triu(n % np.outer(levels, levels), 1).any()
        and not any(strength(start, levels) > 1 for start in starts)
    )


def balance_pairs(
    starts: list[Floats], search: Search, work: float, key: int
) -> Floats:
    """Anneal with weights so small that only pairs of factors count."""
    weights = np.full(len(search.levels), constants.PAIRS_WEIGHT)
    search = replace(search, discrepancy=Discrepancy("WD", weights))
    return search.best(starts, work, key)


def prefer_orthogonal(found: Floats, starts: list[Floats], search: Search) -> Floats:
    """Return the best of the strongest arrays among these designs, or else `found`."""
    designs = [found, *starts]
    strengths = [strength(design, search.levels) for design in designs]
    small = found.shape[1] <= constants.ORTHOGONAL_RUNS
    if max(strengths) < (2 if small else 3):
        return found
    arrays = [
        relabel(design, search) if small else design
        for design, own in zip(designs, strengths, strict=True)
        if own == max(strengths)
    ]
    return min(arrays, key=lambda array: search.discrepancy.energy(array, search.job))


def strength(columns: Floats, levels: Indices) -> int:
    """Return the most factors that always show all their combinations equally often.

    Add up, for each pair of runs, the numbers of levels of the factors in which they
    agree. The strength is t if t moments of that sum are those of a full factorial.
    """
    numbers = level_numbers(columns.T, levels).T
    n = columns.shape[1]
    if (n % levels).any():
        return 0
    agreements = np.zeros((n, n), np.int32)
    powers = range(constants.MOST_STRENGTH + 1)
    moments = [int(power == 0) for power in powers]
    for column, q in zip(numbers.astype(np.int16), levels.tolist(), strict=True):
        agreements += (column[:, None] == column) * np.int16(q)
        own = [q ** max(power - 1, 0) for power in powers]
        moments = [
            sum(math.comb(t, s) * own[s] * moments[t - s] for s in range(t + 1))
            for t in powers
        ]
    counts = np.bincount(agreements.ravel())
    sums = np.flatnonzero(counts)
    for t in powers:
        if (counts[sums] * sums.astype(object) ** t).sum() != n * n * moments[t]:
            return t - 1
    return constants.MOST_STRENGTH


def relabel(columns: Floats, search: Search) -> Floats:
    """Exchange whole levels where that lowers the energy. An array stays orthogonal."""
    d, n = columns.shape
    columns = columns.copy()
    pairs = search.discrepancy.similarity(columns.T[:, :, None], columns).prod(axis=1)
    means = n * search.discrepancy.to_uniform(columns).prod(axis=0)
    for k in list(range(d)) * constants.RELABELLINGS:
        search.job.check()
        q, column = int(search.levels[k]), search.discrepancy.column(k)
        centres = (np.arange(q) + 0.5) / q
        alike = column.similarity(centres[:, None], centres)
        mean = column.to_uniform(centres)[0]
        old = level_numbers(columns[k], q)
        pairs /= alike[np.ix_(old, old)]
        means /= mean[old]
        # What the other factors contribute, summed over the runs of each level.
        order = np.argsort(old, kind="stable")
        shared = pairs[np.ix_(order, order)].reshape(q, -1, q, n // q).sum(axis=(1, 3))
        uniform = means[order].reshape(q, -1).sum(axis=1)
        new = _best_labels(shared, alike, uniform, mean)[old]
        columns[k] = centres[new]
        pairs *= alike[np.ix_(new, new)]
        means *= mean[new]
    return columns


def _best_labels(
    shared: Floats, alike: Floats, uniform: Floats, mean: Floats
) -> Indices:
    """Try to exchange each pair of levels once, and return each level's new number."""

    def energy(labels: Indices) -> float:
        between = (shared * alike[labels[:, None], labels]).sum()
        return float(between - 2 * (uniform * mean[labels]).sum())

    labels = np.arange(len(mean), dtype=np.int64)
    for a, b in itertools.combinations(range(len(mean)), 2):
        tried = labels.copy()
        tried[[a, b]] = labels[[b, a]]
        labels = min(labels, tried, key=energy)
    return labels
