"""Partitions that keep groups of rows whole.

A group is one item, with the sums of its rows' labels and features. Items are dealt
largest first, and exchanged while that makes the sets more alike. Then the sets are
shuffled, so that each row has the same chance to be in each.

Sets of given sizes are made by such splits in two, which keep the chances in proportion
to the sizes. The exchanges that then mend the sizes can move the chances: a little
among many groups, and all the way to 0 or 1 where only one split has those sizes.

That no set lacks a class comes before even counts and exact sizes.
"""

from heapq import heapreplace
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Indices, Points
from .._core.warnings import BalanceWarning, warn
from .._halving.halver import Halver, count_digits
from .._halving.rounding import round_pivotal
from . import constants
from .exchanges.constants import CALL_LABELS, LOTTERY_ROWS, MAX_COUNTS, PATIENCE
from .exchanges.exchange import Exchange, Lottery, inner_products
from .exchanges.lottery import cool
from .exchanges.short_calls import descend, even_out
from .exchanges.stratified import Strata, single_labels, sort_fairly
from .sets import bisections, find_tiers

Flags = NDArray[np.bool_]


def check_groups(
    groups: Indices, n_sets: int, has_sizes: bool, strata: Strata | None
) -> None:
    """Check that these groups can make `n_sets` sets."""
    if n_sets > (n_groups := int(groups.max()) + 1):
        asked = f"The number of sizes, {n_sets}," if has_sizes else f"`n_sets={n_sets}`"
        raise ValueError(f"{asked} exceeds the {n_groups} `groups`.")
    if strata and n_sets * (count := _label_table(strata).shape[1]) > MAX_COUNTS:
        raise ValueError(
            f"With `groups`, `n_sets` times the labels of `stratify` may be "
            f"{MAX_COUNTS:,} at most, not {n_sets:,} * {count:,}."
        )


def _label_table(strata: Strata) -> sparse.csr_array:
    """Return a row for each class, with a 1 for each of its labels."""
    return (strata.labels or single_labels(strata.classes)).table


def _count_labels(
    groups: Indices, sizes: Indices, strata: Strata | None
) -> tuple[sparse.csr_array, Floats]:
    """Return each group's size and counts of labels, and the weights of these."""
    table = sparse.csr_array(sizes[:, None])
    if strata:
        members = sparse.csr_array((np.ones_like(groups), (groups, strata.classes)))
        table = sparse.hstack([table, members @ _label_table(strata)], format="csr")
        table.sort_indices()
    totals = np.ravel(table.sum(axis=0))
    # A row matters more to a rare label. On average, it matters as it does to the size.
    weights = totals[0] / totals
    if strata:
        weights[1:] *= totals[1:].sum() / (weights[1:] * totals[1:]).sum()
    # Whole weights make ties exact.
    return table, np.ceil(constants.COUNT_WEIGHT * weights)


def _sum_features(halver: Halver, groups: Indices, sizes: Indices) -> Points:
    """Return each group's sums of centred features, a typical row's of length 1."""
    count = max(constants.MIN_GROUP_FEATURES, constants.GROUP_VALUES // len(sizes))
    count = min(constants.GROUP_FEATURES, count)
    width = halver.rule.features(halver.points[:1], count).shape[1]
    sums, squares = np.zeros((len(sizes), width)), np.zeros(width)
    rows = np.argsort(groups, kind="stable")
    for first in range(0, len(rows), constants.GROUP_ROWS):
        part = rows[first : first + constants.GROUP_ROWS]
        features = halver.rule.features(halver.points[part], count).astype(np.float64)
        starts = np.flatnonzero(np.diff(groups[part], prepend=-1))
        sums[groups[part[starts]]] += np.add.reduceat(features, starts)
        squares += np.square(features).sum(axis=0)
    means = sums.sum(axis=0) / len(rows)
    variance = (squares / len(rows) - np.square(means)).sum()
    sums -= sizes[:, None] * means
    sums /= np.sqrt(max(variance, 1e-9))
    return sums.astype(np.float32)


class _Items(NamedTuple):
    """Groups, the largest first, as `Exchange` takes them."""

    table: sparse.csr_array  # of all the groups: a size, then the counts of labels
    weights: Floats
    kinds: Indices  # the rows of `table` that these groups have
    sizes: Indices
    features: Points

    def take(self, chosen: Indices) -> "_Items":
        parts = self.kinds[chosen], self.sizes[chosen], self.features[chosen]
        return _Items(self.table, self.weights, *parts)


def _find_needs(items: _Items, wanted: Indices, total: int) -> Flags:
    """Mark the labels of which each set's share, `wanted / total`, is a row or more."""
    needed: Flags = np.outer(wanted, np.ravel(items.table.sum(axis=0))) >= total
    needed[:, 0] = False  # the size
    return needed


def _find_gaps(items: _Items, sets: Indices, needed: Flags) -> Flags:
    """Mark the `needed` labels that each set lacks."""
    shape = len(needed), items.table.shape[0]
    members = sparse.csr_array((np.ones_like(sets), (sets, items.kinds)), shape)
    gaps = needed.copy()
    gaps[(members @ items.table).nonzero()] = False
    return gaps


def _warn_of_gaps(gaps: Flags, items: _Items, strata: Strata) -> None:
    if not gaps.any():
        return
    label = int(gaps.sum(axis=0).argmax())
    has_label = _label_table(strata)[:, [label - 1]].toarray().ravel()
    row = has_label[strata.classes].argmax()
    others = np.count_nonzero(gaps.any(axis=0)) - 1
    warn(
        f"A class of `stratify`, to which row {row} belongs, is missing from "
        f"{gaps[:, label].sum()} of the {len(gaps)} sets. Its rows lie in "
        f"{items.table[:, [label]].nnz} of the `groups`, which stay whole. "
        + (f"Some set lacks {others} other classes too. " if others else "")
        + "Ask for fewer sets, or merge rare classes.",
        BalanceWarning,
    )


def _deal(sizes: Indices, n_sets: int) -> Indices:
    """Give each item in turn to the smallest set."""
    heap = [(0, index) for index in range(n_sets)]
    sets = [
        heapreplace(heap, (heap[0][0] + size, heap[0][1]))[1] for size in sizes.tolist()
    ]
    return np.array(sets, np.int64)


def _deal_needs(items: _Items, needed: Flags, key: int, job: Job) -> Indices:
    """Deal the items, and then give each set the labels it needs, if sizes allow."""
    n_sets, largest = len(needed), int(items.sizes[0])
    sets = _deal(items.sizes, n_sets)
    if not _find_gaps(items, sets, needed).any():
        return sets
    even = np.full(n_sets, items.sizes.sum() // n_sets)
    mended = _mend_sizes(items, sets.copy(), even, largest, needed, key, job)
    return mended if np.ptp(np.bincount(mended, items.sizes)) <= largest else sets


def _are_few(sizes: Indices) -> bool:
    """Return whether there are few groups, where small ones count for less."""
    effective = np.square(sizes.sum()) / np.square(sizes).sum()
    return bool(effective <= constants.LOTTERY_GROUPS and len(sizes) <= LOTTERY_ROWS)


def _anneal(
    exchange: Exchange, count: int, n_sets: int, error_share: float, job: Job
) -> None:
    """Search among `count` items for the sets that are most alike."""
    even_out(exchange, min(PATIENCE, 4 * count), job)
    # Each set starts about sqrt(features * items) steps away from the whole.
    steps = 24 * isqrt(constants.GROUP_FEATURES * count * n_sets)
    steps = min(steps, 8 * count**2, 2**15 + min(2 * count, 2**8 * n_sets))
    steps = int(steps * error_share) // constants.ROUNDS + 1
    for done in range(constants.ROUNDS):
        warmth = max(0.0, 1 - done / constants.WARM_ROUNDS)
        allowance = constants.HEAT * warmth * warmth * exchange.cost() / n_sets
        descend(exchange, steps, job, allowance)
        job.advance(1)


def _split_evenly(
    items: _Items,
    n_sets: int,
    key: int,
    error_share: float,
    job: Job,
    needed: Flags | None = None,
) -> Indices:
    """Return each item's set. It has the same chance to be in each."""
    sizes = items.sizes
    if needed is None:
        sets = _deal(sizes, n_sets)
    else:
        sets = _deal_needs(items, needed, derive_key(key, 3), job)
    if len(sizes) > n_sets > 1:
        filled = np.bincount(sets, sizes).astype(np.int64)
        smallest = max(1, int(filled.min() - (sizes[0] - np.ptp(filled)) // 2))
        problem = *items, sets, n_sets, smallest, smallest + sizes[0]
        exchange = Exchange(*problem, derive_key(key, 1), None, needed)
        if _are_few(sizes):
            similarity = inner_products(np.ascontiguousarray(items.features.T, float))
            squares = items.table[items.kinds].power(2).sum(axis=0)
            cost = similarity.trace() + (items.weights * np.ravel(squares)).sum()
            lottery = Lottery(exchange, similarity, False)
            cool(lottery, cost / len(sizes), constants.GROUP_MOVES, error_share, job)
            job.advance(constants.ROUNDS)
        else:
            _anneal(exchange, len(sizes), n_sets, error_share, job)
    else:
        job.advance(constants.ROUNDS)
    return random_order(n_sets, derive_key(key, 2)).astype(np.int64)[sets]


def _choose(items: _Items, chance: float, digits: int, key: int, job: Job) -> Flags:
    """Choose each item with this `chance`, so that the chosen resemble the others.

    As in `Halver.round`, the chances are rounded one binary digit at a time.
    """
    count = len(items.sizes)
    # The pivotal method needs a whole sum, which one more entry makes up.
    expected = np.full(count + 1, chance * 2**digits)
    expected[-1] = -expected[:-1].sum() % 1
    round_pivotal(expected, np.array([0, count + 1], np.int64), derive_key(key, digits))
    units = np.rint(expected[:-1]).astype(np.int64)
    for digit in range(digits):
        odd = np.flatnonzero(units >> digit & 1)
        part, error_share = items.take(odd), 2.0 ** (digit + 1 - digits)
        sides = _split_evenly(part, 2, derive_key(key, digit), error_share, job)
        units[odd] += (2 * sides - 1) << digit
    return np.asarray(units, bool)


def _split_unevenly(
    items: _Items, wanted: Indices, digits: int, key: int, job: Job
) -> Indices:
    """Return each item's set. Its chances are in proportion to the `wanted` sizes."""
    tiers, sets = find_tiers(wanted), np.zeros(len(items.sizes), np.int64)
    for ends in bisections(0, len(tiers) - 1):
        first, middle, stop = tiers[list(ends)].tolist()
        members = np.flatnonzero(sets == first)
        chance = wanted[middle:stop].sum() / wanted[first:stop].sum()
        part, part_key = items.take(members), derive_key(key, 0, middle)
        chosen = _choose(part, chance, digits, part_key, job)
        sets[members[chosen]] = middle
    for first, stop in pairwise(tiers.tolist()):
        members, tier_key = np.flatnonzero(sets == first), derive_key(key, 1, first)
        tier = items.take(members)
        sets[members] += _split_evenly(tier, stop - first, tier_key, 1.0, job)
    return sets


def _mend_sizes(
    items: _Items,
    sets: Indices,
    wanted: Indices,
    slack: int,
    needed: Flags | None,
    key: int,
    job: Job,
) -> Indices:
    """Return sets that are nearer to their `wanted` sizes, and none of them empty.

    They get their `needed` labels first. The search ends when their misses differ by
    `slack` at most.
    """
    count, n_sets = len(sets), len(wanted)
    members = np.bincount(sets, minlength=n_sets)
    empty = np.flatnonzero(members == 0)
    spare = np.delete(np.arange(count), np.unique(sets, return_index=True)[1])
    sets[spare[len(spare) - len(empty) :]] = empty

    totals = np.ravel(items.table.sum(axis=0))
    ballast = np.outer(wanted[0] - wanted, totals) // totals[0]
    weights = items.weights.copy()
    problem = *items._replace(weights=weights), sets, n_sets, 1, totals[0]

    def misses(sets: Indices) -> Indices:
        return np.bincount(sets, items.sizes).astype(np.int64) - wanted

    def faults(sets: Indices) -> tuple[int, int]:
        gaps = 0 if needed is None else _find_gaps(items, sets, needed).sum()
        return int(gaps), int(np.square(misses(sets)).sum())

    exchange = Exchange(*problem, derive_key(key, 2), ballast, needed)
    if has_gaps := faults(sets)[0] > 0:
        for first in range(0, len(totals), CALL_LABELS):
            job.check()
            exchange.fill_gaps(first, min(first + CALL_LABELS, len(totals)))
    if has_gaps or np.ptp(misses(sets)) > slack:  # first by moves that heed features
        descend(exchange, min(2 * count, constants.MENDING_STEPS), job)
    best = sets.copy()
    for turn in range(np.clip(constants.RESTART_GROUPS // count, *constants.RESTARTS)):
        if np.ptp(misses(best)) <= slack:
            break
        exchange = Exchange(*problem, derive_key(key, 1, turn), ballast, needed)
        even_out(exchange, min(PATIENCE, 4 * count), job)
        if faults(sets) < faults(best):
            best = sets.copy()
        exchange.descend(n_sets + 1, 2, False, np.inf)  # leave this local minimum
        weights[0] = min(2 * weights[0], constants.MAX_SIZE_WEIGHT)
    # Sets of one size get the same chances, whatever the mending did.
    return sort_fairly(-wanted, derive_key(key, 0))[best]


def split_groups(
    halver: Halver,
    groups: Indices,
    strata: Strata | None,
    n_sets: int,
    wanted: Indices | None,
    key: int,
) -> list[Indices]:
    """Return the rows of sets that differ in size by the largest group at most.

    If sizes are `wanted`, in falling order, the sets come as near to those as they can.
    """
    sizes, job = np.bincount(groups), halver.job
    order = sort_fairly(-sizes, derive_key(key, 0))
    groups, sizes = np.argsort(order, kind="stable")[groups], sizes[order]
    items = _Items(
        *_count_labels(groups, sizes, strata),
        np.arange(len(sizes), dtype=np.int64),
        sizes,
        _sum_features(halver, groups, sizes),
    )
    shares = np.ones(n_sets, np.int64) if wanted is None else wanted
    needed = _find_needs(items, shares, int(shares.sum())) if strata else None
    if wanted is None:
        job.expect(constants.ROUNDS)
        sets = _split_evenly(items, n_sets, key, 1.0, job, needed)
    else:
        n_tiers, digits = len(find_tiers(wanted)) - 1, count_digits(len(sizes)) + 1
        job.expect(constants.ROUNDS * ((n_tiers - 1) * digits + n_tiers))
        sets = _split_unevenly(items, wanted, digits, derive_key(key, 1), job)
        slack = int(np.gcd.reduce(sizes))  # no move can do better
        sets = _mend_sizes(items, sets, wanted, slack, needed, derive_key(key, 2), job)
    if strata and needed is not None:
        _warn_of_gaps(_find_gaps(items, sets, needed), items, strata)
    sets = sets[groups]
    return np.split(np.argsort(sets, kind="stable"), np.cumsum(np.bincount(sets))[:-1])
