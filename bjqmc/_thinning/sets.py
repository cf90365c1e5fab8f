"""Partitions into sets of given sizes, by splitting in two again and again.

Sets of one size form a *tier*. The rows are divided among the tiers first, and then
within each.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Indices
from .._halving.halver import Halver, Sets
from .exchanges.constants import CALL_STEPS, MAX_COUNTS
from .exchanges.exchange import TableRounder
from .exchanges.lottery import LotteryHalver
from .exchanges.stratified import StratifiedHalver, sort_fairly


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
    # Consecutive sets cancel each other's errors. `error_bar` needs a random few.
    order = sort_fairly(-sizes, derive_key(key, len(sizes)))
    return [np.sort(sets.rows[edges[i] : edges[i + 1]]) for i in order.tolist()]


class ClassCounts:
    """Each class's count in tiers of `sizes`: its share, rounded up or down fairly.

    Classes of one size are rounded as one, and then dealt their places in turn. So the
    table to round has at most twice as many entries as there are rows.
    """

    def __init__(self, classes: Indices, sizes: Indices, key: int, job: Job) -> None:
        n_rows, key = len(classes), derive_key(key, len(classes))
        # A class of one row gets its share whatever happens. As one class, such rows
        # stay free to go where they balance the columns.
        classes = np.where(np.bincount(classes)[classes] > 1, classes + 1, 0)
        lengths, kinds, alike = np.unique(
            np.bincount(classes), return_inverse=True, return_counts=True
        )
        counts, rests = np.divmod(np.outer(lengths * alike, sizes), n_rows)
        rounder = TableRounder(rests, n_rows, derive_key(key, 0))
        while not rounder.advance(CALL_STEPS):
            job.check()
        self._sums = np.pad(counts + (rests > 0), [(0, 0), (1, 0)]).cumsum(axis=1)

        turns = np.argsort(sort_fairly(kinds, derive_key(key, 1))) % alike[kinds]
        self._kinds, self._turns = kinds[classes], turns[classes]
        self._alike = alike[self._kinds]

    def before(self, rows: Indices, tier: int) -> Indices:
        """Return how many of the class of each of `rows` are in the earlier tiers."""
        places: Indices = self._sums[self._kinds[rows], tier] + self._turns[rows]
        return places // self._alike[rows]


def _split_tiers(halver: Halver, sets: Sets, tiers: Indices) -> None:
    """Give each tier its rows.

    Among sets of one size, rounding a class's share again and again takes it no
    further than rounding it once. Among three tiers or more it would, so there the
    classes' counts are drawn beforehand.
    """
    counts = chances = None
    if isinstance(halver, StratifiedHalver) and len(tiers) > 3:
        sizes = np.diff(sets.edges[tiers])
        counts = ClassCounts(halver.sure_classes, sizes, sets.key, halver.job)
        chances = np.empty(len(sets.rows))
    for first, middle, stop in bisections(0, len(tiers) - 1):
        start, cut, end = tiers[[first, middle, stop]].tolist()
        if counts is not None and chances is not None:
            rows = sets.rows[sets.edges[start] : sets.edges[end]]
            low, mid, high = (counts.before(rows, t) for t in (first, middle, stop))
            chances[rows] = (mid - low) / (high - low)
        error_share = 1 / min(cut - start, end - cut)
        ends = tiers[[first, stop]]
        halver.split(sets, ends, error_share, tiers[[middle]], chances=chances)
        halver.job.advance(1)


def _even_labels_again(
    halver: StratifiedHalver, rows: Indices, n_sets: int, key: int
) -> None:
    """Even out labels that overlap across a tier, where single splits could not."""
    if halver.labels and n_sets * len(halver.labels.weights) <= MAX_COUNTS:
        order = np.argsort(halver.classes[rows], kind="stable")
        sets = order // (len(rows) // n_sets)
        rows[:] = rows[order][halver.even_labels(rows[order], sets, key, 1.0).ravel()]
