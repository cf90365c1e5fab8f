"""The stream of `set_size=n`: pools of n**2 random points, cut into n sets of n."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .._core.arguments import by_importance
from .._core.jobs import Job
from .._core.rng import Stream, derive_key
from .._core.types import Floats, Indices, Method, Points
from .._halving.features import padded_width
from .._halving.halver import Halver, Sets
from .._halving.paper.dyadic import PaperRule
from .._halving.rule import HalvingRule
from . import constants
from .constants import MAX_POOL_VALUES, MAX_SET_SIZE
from .polynomials import PolynomialRule
from .zorder import ZOrderedPoints

Branch = tuple[int, int]  # the sets from the first number up to the second


def check_pool(size: int, weights: Floats) -> None:
    """Refuse a pool that is out of reach. Both methods reach equally far."""
    d = len(weights)
    if size > MAX_SET_SIZE or size * size * d > MAX_POOL_VALUES:
        raise ValueError(
            f"`set_size={size}` needs a pool of {size * size:,} points in {d} "
            f"dimensions. The limits are `set_size` <= {MAX_SET_SIZE} and "
            f"`set_size**2 * d` <= {MAX_POOL_VALUES:,}. Use a smaller `set_size`, or "
            "leave it out to get the open-ended sequence."
        )


def _steps(count: int, width: int) -> Iterator[slice]:
    step = max(1, constants.STEP_VALUES // width)
    return (slice(first, first + step) for first in range(0, count, step))


def draw_pool(count: int, weights: Floats, key: int) -> ZOrderedPoints:
    """Return independent uniform points, in an order that keeps neighbours together.

    Each cut of the Z-order is across the side that is longest once weighted. Ties fall
    at random, so that no axis is favoured when there are more axes than cuts.
    """
    stream = Stream(derive_key(key, 0))
    sides = weights * [1 + stream.uniform() / 1024 for _ in weights]
    cuts = np.empty(min(constants.MAX_CUTS, count.bit_length()), np.int64)
    for i in range(len(cuts)):
        cuts[i] = sides.argmax()
        sides[cuts[i]] /= 2
    return ZOrderedPoints(count, len(weights), cuts, derive_key(key, 1))


def _centre(pool: ZOrderedPoints, axes: Indices) -> Points:
    """Return the pool's `axes`, scaled to [-1, 1], as the halvings read them."""
    points = np.zeros((pool.count, padded_width(len(axes))), np.float32)
    for step in _steps(pool.count, len(axes)):
        pool.read_centred(step.start, axes, points[step])
    return points


class Partition:
    """One pool, split only as far as the sets that were asked for need."""

    def __init__(self, size: int, weights: Floats, method: Method, key: int) -> None:
        self._size = size
        self._key = key
        self._edges = size * np.arange(size + 1, dtype=np.int64)
        self._done: set[Branch] = set()
        self._rule: HalvingRule
        axes = by_importance(weights)[: np.count_nonzero(weights)].astype(np.int64)
        if method == "paper":
            self._rule = PaperRule(weights[axes], size, derive_key(key, 1))
        else:
            axes = axes[: constants.TERMS]  # no table of features reaches more
            self._rule = PolynomialRule(weights[axes], size)
        self.pool = draw_pool(size * size, weights, derive_key(key, 0))
        self.rows = np.arange(size * size, dtype=np.int64)
        self._points = _centre(self.pool, axes)

    def _is_leaf(self, branch: Branch) -> bool:
        count = branch[1] - branch[0]
        most = constants.LEAF_ROWS if branch[0] else constants.FIRST_LEAF_ROWS
        return count == 1 or count * self._size <= most

    def plan(self, first: int, stop: int) -> list[list[Branch]]:
        """Return the branches that sets `first` to `stop` still need, in rounds.

        Each depth is a round. The leaves come last, together, so threads share them.
        """
        rounds: list[list[Branch]] = []
        leaves: list[Branch] = []
        branches = [(0, self._size)]
        while branches:
            leaves += filter(self._is_leaf, branches)
            rounds.append([branch for branch in branches if not self._is_leaf(branch)])
            branches = [
                child
                for low, high in rounds[-1]
                for child in ((low, (low + high) // 2), ((low + high) // 2, high))
                if child[0] < stop and child[1] > first
            ]
        return [
            [branch for branch in branches if branch not in self._done]
            for branches in (*rounds, leaves)
        ]

    def process(self, branch: Branch, job: Job) -> None:
        """Split a branch once or, if it is a leaf, into sets that are then ordered."""
        halver = Halver(self._rule, self._points, job)
        sets = Sets(self.rows, self._edges, derive_key(self._key, 2))
        cuts = np.array(branch, np.int64)
        is_leaf = self._is_leaf(branch)
        while (most := int(np.diff(cuts).max())) > 1:
            # An odd split's chances are near 1/2. Rounding them to this many digits
            # adds a small part of the pool's own error.
            digits = max(1, (32 * self._size // most**2).bit_length())
            paired = most > constants.FRESH_SETS
            cuts = halver.split(sets, cuts, paired=paired, digits=digits)
            if not is_leaf:
                break
        if is_leaf:
            self._order_sets(branch, halver)
        self._done.add(branch)

    def _order_sets(self, branch: Branch, halver: Halver) -> None:
        """Keep halving inside each set, so that its prefixes are balanced too."""
        rows: Indices = self.rows[branch[0] * self._size : branch[1] * self._size]
        singles = np.arange(len(rows) + 1, dtype=np.int64)
        key = derive_key(self._key, 3, branch[0])
        sets, cuts = Sets(rows, singles, key), singles[:: self._size]
        while len(cuts) < len(singles):  # with one digit, an odd point sits out
            cuts = halver.split(sets, cuts, constants.ORDER_ERROR_SHARE, digits=1)


class Pools:
    """One pool after another. Each has its own key, and only the latest is kept."""

    def __init__(self, size: int, weights: Floats, method: Method, key: int) -> None:
        self._size = size
        self._key = key
        self._partition = partial(Partition, size, weights, method)
        self._latest: dict[int, Partition] = {}

    def read(self, start: int, out: Floats, job: Job) -> None:
        """Fill `out` with the points from `start` on."""
        job.expect(len(out))
        while len(out):
            index, offset = divmod(start, self._size**2)
            count = min(len(out), self._size**2 - offset)
            self._read_pool(index, offset, out[:count], job)
            start, out = start + count, out[count:]

    def _read_pool(self, index: int, offset: int, out: Floats, job: Job) -> None:
        if index not in self._latest:
            self._latest.clear()
            self._latest[index] = self._partition(derive_key(self._key, index))
        partition = self._latest[index]
        stop = offset + len(out)
        rounds = partition.plan(offset // self._size, -(-stop // self._size))
        work = sum(high - low for branches in rounds for low, high in branches)

        left = len(out)  # to show on the progress bar

        def process(branch: Branch) -> int:
            partition.process(branch, job)
            job.advance(share := len(out) * (branch[1] - branch[0]) // work)
            return share

        for branches in filter(None, rounds):
            left -= sum(job.map(process, branches))
        for step in _steps(*out.shape):
            partition.pool.read(partition.rows[offset:stop][step], out[step])
        job.advance(left)
