"""The stream of `set_size=n`: pools of n**2 random points, cut into n sets of n."""

import numpy as np

from .._common.arguments import by_importance
from .._common.jobs import Job
from .._common.types import Floats, Indices, Method, Points
from .._halving.features import padded_width
from .._halving.halver import Halver, Sets
from .._halving.paper import PaperSigner, box_depth
from .._halving.signer import Signer
from .._halving.tuned import cube_signer
from .._halving.tuning import TERMS
from .._kernel.rng import derive_key

MAX_SET_SIZE = 2**12
MAX_POOL_VALUES = 2**27
#: The stake of the halvings that only order a set, so that its prefixes are balanced.
ORDER_STAKE = 1 / 8
_LEAF_ROWS = 2**11  # a node this small is finished whole: laziness would cost more
_DRAW_VALUES = 2**22  # drawn by one call, so that Ctrl-C is seen


def check_pool(size: int, weights: Floats, method: Method) -> None:
    """Refuse a pool that is out of reach."""
    d = len(weights)
    if size > MAX_SET_SIZE or size * size * d > MAX_POOL_VALUES:
        raise ValueError(
            f"`set_size={size}` needs a pool of {size * size:,} points in {d} "
            f"dimensions. The limits are `set_size` <= {MAX_SET_SIZE} and "
            f"`set_size**2 * d` <= {MAX_POOL_VALUES:,}. Use a smaller `set_size`, or "
            "leave it out to get the open-ended sequence."
        )
    if method == "paper":
        box_depth(size, int(np.count_nonzero(weights)))


def draw_pool(count: int, d: int, key: int) -> Floats:
    """Return independent uniform points, strictly inside the cube."""
    rng = np.random.default_rng(key)
    pool = np.empty((count, d))
    step = max(1, _DRAW_VALUES // d)
    for first in range(0, count, step):
        part = pool[first : first + step]
        np.maximum(rng.random(out=part), 2.0**-54, out=part)
    return pool


class _Partition:
    """One pool, split only as far as the sets that were asked for need."""

    def __init__(self, size: int, weights: Floats, method: Method, key: int) -> None:
        self._size = size
        self._key = key
        self.pool = draw_pool(size * size, len(weights), derive_key(key, 0))
        self.rows = np.arange(size * size)
        self._edges = size * np.arange(size + 1)
        self._done: set[tuple[int, int]] = set()
        self._signer, self._points = self._prepare(weights, method)

    def _prepare(self, weights: Floats, method: Method) -> tuple[Signer, Points]:
        # No table of features reaches more axes than it has terms.
        axes = by_importance(weights)[: min(np.count_nonzero(weights), TERMS)]
        points = np.zeros((len(self.pool), padded_width(len(axes))), np.float32)
        step = _DRAW_VALUES // points.shape[1]
        for first in range(0, len(points), step):
            part = slice(first, first + step)
            points[part, : len(axes)] = 2 * self.pool[part, axes] - 1
        if method == "paper":
            key = derive_key(self._key, 1)
            return PaperSigner(weights[axes], self._size, key), points
        return cube_signer(weights[axes], self._size), points

    def _is_leaf(self, node: tuple[int, int]) -> bool:
        count = node[1] - node[0]
        return count == 1 or count * self._size <= _LEAF_ROWS

    def plan(self, first: int, stop: int) -> list[list[tuple[int, int]]]:
        """Return, level by level, the nodes that sets `first` to `stop` still need."""
        levels = []
        nodes = [(0, self._size)]
        while nodes:
            levels.append([node for node in nodes if node not in self._done])
            nodes = [
                child
                for low, high in nodes
                if not self._is_leaf((low, high))
                for child in ((low, (low + high) // 2), ((low + high) // 2, high))
                if child[0] < stop and child[1] > first
            ]
        return levels

    def process(self, node: tuple[int, int], job: Job) -> None:
        """Split a node once or, if it is a leaf, into sets that are then ordered."""
        halver = Halver(self._signer, self._points, job)
        sets = Sets(self.rows, self._edges, derive_key(self._key, 2))
        nodes = np.array(node, np.int64)
        if self._is_leaf(node):
            halver.split_fully(sets, nodes)
            self._order_sets(node, halver)
        else:
            halver.split(sets, nodes)
        self._done.add(node)

    def _order_sets(self, node: tuple[int, int], halver: Halver) -> None:
        """Keep halving inside each set, so that its prefixes are balanced too."""
        rows: Indices = self.rows[node[0] * self._size : node[1] * self._size]
        singles = np.arange(len(rows) + 1)
        key = derive_key(self._key, 3, node[0])
        halver.split_fully(
            Sets(rows, singles, key), singles[:: self._size], ORDER_STAKE
        )


class Pools:
    """One pool after another. Each has its own key, and only the latest is kept."""

    def __init__(self, size: int, weights: Floats, method: Method, key: int) -> None:
        self._size = size
        self._weights = weights
        self._method = method
        self._key = key
        self._latest: dict[int, _Partition] = {}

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
            key = derive_key(self._key, index)
            self._latest[index] = _Partition(
                self._size, self._weights, self._method, key
            )
        partition = self._latest[index]
        stop = offset + len(out)
        levels = partition.plan(offset // self._size, -(-stop // self._size))
        work = sum(high - low for nodes in levels for low, high in nodes)

        def process(node: tuple[int, int]) -> None:
            partition.process(node, job)
            job.advance(len(out) * (node[1] - node[0]) // work)

        for nodes in filter(None, levels):
            job.map(process, nodes)
        np.take(partition.pool, partition.rows[offset:stop], axis=0, out=out)
