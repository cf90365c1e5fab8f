"""Partitions into sets of given sizes, by splitting in two again and again.

Sets of one size form a *tier*. The rows are divided among the tiers first, and then
within each.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._core.rng import derive_key
from .._core.types import Indices
from .._halving.halver import Halver, Sets
from .exchanges.constants import CALL_CYCLES, MAX_COUNTS
from .exchanges.exchange import TableRounder
from .exchanges.lottery import LotteryHalver
from .exchanges.stratified import Strata, StratifiedHalver


def find_tiers(sizes: Indices) -> Indices:
    """Return the bounds of the stretches of equal `sizes`."""
    return np.flatnonzero(np.diff(sizes, prepend=0, append=0))


def bisections(first: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """Yield the ends and the middle of a range, of its halves, and so on."""
    if stop - first > 1:
        middle = (first + stop) // 2
        yield first, middle, stop
        yield from bisections(first, middle)
        yield from bisections(middle, stop)


def check_classes(sizes: Indices, strata: Strata | None) -> None:
    """Check that the classes can be shared out among sets of these `sizes`."""
    if strata and not strata.labels and (count := len(np.unique(sizes))) > 2:
        n_classes = int(strata.classes.max()) + 1
        if count * n_classes > MAX_COUNTS:
            raise ValueError(
                "The number of different sizes in `n_sets` times the classes of "
                f"`stratify` may be {MAX_COUNTS:,} at most, not {count:,} * "
                f"{n_classes:,}."
            )


def split_rows(halver: Halver, sizes: Indices, key: int) -> list[Indices]:
    """Return the rows of sets of `sizes`, which are in falling order."""
    edges = np.concatenate([[0], np.cumsum(sizes)])
    sets = Sets(np.arange(len(halver.points), dtype=np.int64), edges, key)
    cuts = tiers = find_tiers(sizes)
    if np.ptp(sizes) <= 1 and not isinstance(halver, StratifiedHalver):
        cuts = tiers = tiers[[0, -1]]  # which saves a split of all the rows
    depths = [int(count - 1).bit_length() for count in np.diff(tiers)]
    halver.job.expect(len(tiers) - 2 + max(depths))
    _split_tiers(halver, sets, tiers)

    for _ in range(max(depths)):
        if not isinstance(halver, LotteryHalver):  # which draws all sets at once, below
            cuts = halver.split(sets, cuts)
        halver.job.advance(1)
    for first, stop in pairwise(tiers.tolist()):
        rows, count = sets.rows[edges[first] : edges[stop]], stop - first
        if isinstance(halver, LotteryHalver) and count > 1:
            rows[:] = rows[halver.draw(rows, count, derive_key(key, first)).ravel()]
        elif isinstance(halver, StratifiedHalver) and count > 2:
            _even_labels_again(halver, rows, count, derive_key(key, first))
    return [np.sort(part) for part in np.split(sets.rows, edges[1:-1])]


def _split_tiers(halver: Halver, sets: Sets, tiers: Indices) -> None:
    """Give each tier its rows.

    Among sets of one size, rounding a class's share again and again takes it no
    further than rounding it once. Among three tiers or more it would, so there the
    classes' counts are drawn beforehand.
    """
    counts = chances = None
    if isinstance(halver, StratifiedHalver) and len(tiers) > 3:
        classes, counts = _draw_counts(halver, np.diff(sets.edges[tiers]), sets.key)
        chances = np.empty(len(classes))
    for first, middle, stop in bisections(0, len(tiers) - 1):
        start, cut, end = tiers[[first, middle, stop]].tolist()
        if counts is not None and chances is not None:
            rows = sets.rows[sets.edges[start] : sets.edges[end]]
            before, until, after = counts[classes[rows], [[first], [middle], [stop]]]
            chances[rows] = (until - before) / (after - before)
        error_share = 1 / min(cut - start, end - cut)
        ends = tiers[[first, stop]]
        halver.split(sets, ends, error_share, tiers[[middle]], chances=chances)
        halver.job.advance(1)


def _draw_counts(
    halver: StratifiedHalver, sizes: Indices, key: int
) -> tuple[Indices, Indices]:
    """Return each row's class, and how many of a class come before each tier.

    A class's count in a tier is its share rounded up or down, and right on average.
    """
    # A class of one row gets its share whatever happens. As one class, such rows stay
    # free to go where they balance the columns.
    classes = halver.sure_classes
    classes = np.where(np.bincount(classes)[classes] > 1, classes + 1, 0)
    table = np.outer(np.bincount(classes), sizes)
    rounder = TableRounder(table, len(classes), derive_key(key, len(classes)))
    step = max(1, CALL_CYCLES // len(sizes) ** 2)
    for start in range(0, len(table), step):
        halver.job.check()
        rounder.finish(start, min(start + step, len(table)))
    return classes, np.pad(table // len(classes), [(0, 0), (1, 0)]).cumsum(axis=1)


def _even_labels_again(
    halver: StratifiedHalver, rows: Indices, n_sets: int, key: int
) -> None:
    """Even out labels that overlap across a tier, where single splits could not."""
    if halver.labels and n_sets * len(halver.labels.weights) <= MAX_COUNTS:
        order = np.argsort(halver.classes[rows], kind="stable")
        sets = order // (len(rows) // n_sets)
        rows[:] = rows[order][halver.even_labels(rows[order], sets, key, 1.0).ravel()]
