"""`triplet_walk`: the vector-balancing walk on a user's vectors."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import frexp, ldexp, sqrt
from typing import Any

import numpy as np
from scipy import sparse

from ._core.arguments import check_flag, draw_entropy, root_key
from ._core.rng import Stream
from ._core.types import Seed, Signs
from ._halving.paper import walk
from ._tables.adapters import adapt
from ._tables.constants import WALK_ENTRIES
from ._tables.table import Table

#: Dense or CSR matrices, each to be multiplied by a power of two.
Blocks = Iterable[tuple[Any, int]]


def _dense_blocks(rows: Table) -> Iterator[Any]:
    """Yield blocks of rows. All but the last have an even number."""
    for span in rows.spans(step=2 * max(1, WALK_ENTRIES // 2 // rows.shape[1])):
        yield np.ascontiguousarray(rows.read(span.start, span.stop))


def _sparse_blocks(rows: Any) -> Iterator[Any]:
    count = rows.shape[0]
    work = rows.indptr[:count:2] + 8 * np.arange((count + 1) // 2, dtype=np.int64)
    firsts = 2 * np.flatnonzero(np.diff(work // (4 * WALK_ENTRIES), prepend=-1))
    for start, stop in pairwise([*firsts, count]):
        yield rows[start:stop]


def _normalise(block: Any) -> tuple[Any, int]:
    """Return `block / 2**e`, whose largest entry is near 1, and `e`."""
    entries = block if isinstance(block, np.ndarray) else block.data
    exponent = frexp(max(entries.max(initial=0), -entries.min(initial=0)))[1]
    # In two steps, since 2**-e may overflow.
    scaled = block * ldexp(1, -(exponent // 2))
    scaled *= ldexp(1, exponent // 2 - exponent)
    return scaled, exponent


def _vectors(blocks: Iterable[Any], balanced: bool) -> Blocks:
    """Yield blocks of the vectors to sign, each normalised so that none overflows."""
    for block, exponent in map(_normalise, blocks):
        if not balanced or (count := block.shape[0]) == 1:
            yield block, exponent
            continue
        parts = [block[0 : count - 1 : 2] - block[1::2]]
        parts += [block[-1:]] if count % 2 else []  # which is paired with zeros
        for part, further in map(_normalise, parts):
            yield part, exponent + further


def _longest(blocks: Blocks) -> tuple[float, int]:
    """Return `norm` and `e`, such that the longest vector's norm is `norm * 2**e`."""
    norms = [
        (norm, exponent)
        for block, exponent in blocks
        if (norm := sqrt((block**2).sum(axis=1).max()))
    ]
    top = max((exponent for _, exponent in norms), default=0)
    return max((ldexp(norm, e - top) for norm, e in norms), default=1.0), top


def _sign(
    blocks: Blocks, shape: tuple[int, int], longest: tuple[float, int], stream: Stream
) -> Signs:
    """Run the walk on vectors that together have this shape."""
    signs, width = np.empty(shape[0], np.int8), shape[1]
    walks = np.empty((width + 1, 3))
    for first in range(0, len(walks), WALK_ENTRIES):
        walk.start(walks[first : first + WALK_ENTRIES], stream)
    done, indices = 0, np.empty(0, np.int64)
    for block, exponent in blocks:
        count = block.shape[0]
        if isinstance(block, np.ndarray):
            indptr, data = width * np.arange(count + 1, dtype=np.int64), block.ravel()
            if not done:
                indices = np.tile(np.arange(width, dtype=np.int64), count)
        else:  # the kernel takes no empty arrays, so each gets an unused entry
            indptr, data = block.indptr.astype(np.int64), np.append(block.data, 0.0)
            indices = np.append(block.indices, 0).astype(np.int64, copy=False)
        # Only a block of zeros can have a larger exponent.
        scale = ldexp(1 / longest[0], min(0, exponent - longest[1]))
        out = signs[done : done + count]
        walk.sign_rows(indptr, indices, data, scale, walks, stream, out)
        done += count
    return signs


def triplet_walk(vectors: Any, *, balanced: bool = True, rng: Seed = None) -> Signs:
    """Give each vector a sign so that every prefix of the signed sum stays short.

    Parameters
    ----------
    vectors : array_like or sparse array of shape (n, m)
        Finite vectors of any scale, one in each row. Shape (n,) means ``m = 1``.
    balanced : bool, optional
        If True, the default, rows 0 and 1, rows 2 and 3 and so on get opposite
        signs, so the signs sum to 0, or to 1 or -1 when ``n`` is odd. The walk then
        signs the pairs' differences, and does best when paired rows are alike.
    rng : int, Generator, RandomState or other seed, optional
        Anything that `numpy.random.default_rng` takes, or a ``RandomState``.

    Returns
    -------
    signs : ndarray of shape (n,) and dtype int8
        Each is 1 or -1. `signs` and ``-signs`` are equally likely.

    Notes
    -----
    Let ``L`` be the largest norm of the rows, or of the pairs' differences. Every
    prefix sum (of whole pairs) is ``L`` times a sum of three standard normal
    vectors. So it is ``3 * L``-sub-Gaussian, however many rows there are. The walk
    takes time in proportion to the number of rows and of non-zero entries.
    Dense vectors are read twice in small blocks, and never copied whole.

    Examples
    --------
    >>> import numpy as np
    >>> from bjqmc import triplet_walk
    >>> vectors = np.random.default_rng(0).uniform(size=(100_000, 3))
    >>> signs = triplet_walk(vectors, rng=0)
    >>> int(signs.sum())
    0
    >>> bool(abs(signs @ vectors).max() < 15)  # coin flips give about 180
    True
    """
    balanced = check_flag(balanced, "balanced")
    if getattr(vectors, "shape", ())[1:] == (0,):
        vectors = sparse.csr_array(vectors.shape)
    given = adapt(vectors, "vectors")
    with np.errstate(under="ignore"):
        blocks: Blocks
        if (rows := given.nonzeros()) is None:  # read twice, which saves memory
            rows = Table(given.columns(), "vectors")
            longest = _longest(_vectors(_dense_blocks(rows), balanced))
            blocks = _vectors(_dense_blocks(rows), balanced)
        else:
            longest = _longest(blocks := [*_vectors(_sparse_blocks(rows), balanced)])
        count, width = rows.shape
        shape = ((count + 1) // 2 if balanced else count, width)
        stream = Stream(root_key(draw_entropy(rng)))
        mirror = np.int8(1 if stream.uniform() < 0.5 else -1)  # makes the law symmetric
        signs = mirror * _sign(blocks, shape, longest, stream)
    if not balanced:
        return signs
    return np.column_stack([signs, -signs]).ravel()[:count]
