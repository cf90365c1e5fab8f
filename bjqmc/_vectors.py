"""`triplet_walk`: the vector-balancing walk on a user's vectors."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import frexp, ldexp, sqrt
from typing import Any

import numpy as np
from scipy import sparse

from ._core.arguments import check_flag, draw_entropy, root_key
from ._core.rng import Stream
from ._core.types import Floats, Seed, Signs
from ._halving.paper import walk
from ._tables.table import Table

_BLOCK_ENTRIES = 2**16  # worked on at a time, which bounds memory and lets Ctrl-C in

Blocks = Iterable[tuple[Any, int]]  # matrices, each to be multiplied by a power of two


def _sparse_rows(vectors: Any) -> Any:
    """Return a float64 CSR copy with no duplicates and not many unused columns."""
    if vectors.ndim != 2 or vectors.dtype.kind not in "biuf":
        raise ValueError(
            "Sparse `vectors` must be 2-D and real, not of shape "
            f"{vectors.shape} and dtype {vectors.dtype}."
        )
    rows = sparse.csr_array(vectors, dtype=np.float64, copy=True)
    rows.check_format()
    rows.sum_duplicates()
    rows.eliminate_zeros()
    if len(bad := np.flatnonzero(~np.isfinite(rows.data))):
        row = np.searchsorted(rows.indptr, bad[0], "right") - 1
        raise ValueError(
            f"`vectors` must be finite, but row {row}, column {rows.indices[bad[0]]} "
            f"is {rows.data[bad[0]]}."
        )
    if rows.shape[1] > max(rows.nnz, _BLOCK_ENTRIES):  # walk only the columns in use
        used, indices = np.unique(rows.indices, return_inverse=True)
        shape = (rows.shape[0], len(used))
        rows = sparse.csr_array((rows.data, indices, rows.indptr), shape=shape)
    return rows


def _read(rows: Any) -> Iterator[Any]:
    """Yield blocks of rows, dense or CSR. All but the last have an even number."""
    count, width = rows.shape
    if isinstance(rows, Table):
        step = 2 * max(1, _BLOCK_ENTRIES // 2 // width)
        for start in range(0, count, step):
            yield np.ascontiguousarray(rows.read(start, min(start + step, count)))
        return
    work = rows.indptr[:count:2] + 8 * np.arange((count + 1) // 2, dtype=np.int64)
    firsts = 2 * np.flatnonzero(np.diff(work // (4 * _BLOCK_ENTRIES), prepend=-1))
    for start, stop in pairwise([*firsts, count]):
        yield rows[start:stop]


def _normalise(block: Any) -> tuple[Any, int]:
    """Return `block / 2**e`, whose largest entry is near 1, and `e`."""
    entries = block.data if sparse.issparse(block) else block
    exponent = frexp(max(entries.max(initial=0), -entries.min(initial=0)))[1]
    # In two steps, since 2**-e may overflow.
    scaled = block * ldexp(1, -(exponent // 2))
    scaled *= ldexp(1, exponent // 2 - exponent)
    return scaled, exponent


def _vectors(rows: Any, balanced: bool) -> Blocks:
    """Yield blocks of the vectors to sign, each normalised so that none overflows."""
    for block in _read(rows):
        block, exponent = _normalise(block)
        if balanced:
            if block.shape[0] % 2:  # the odd row is paired with zeros
                stack = sparse.vstack if sparse.issparse(block) else np.vstack
                block = stack([block, 0 * block[-1:]])
            block, further = _normalise(block[0::2] - block[1::2])
            exponent += further
        yield block, exponent


def _squares(block: Any) -> Any:
    if not sparse.issparse(block):
        return np.square(block)
    parts = np.square(block.data), block.indices, block.indptr
    return sparse.csr_array(parts, block.shape)


def _longest(blocks: Blocks) -> tuple[float, int]:
    """Return `norm` and `e`, such that the longest vector's norm is `norm * 2**e`."""
    norms = [
        (norm, exponent)
        for block, exponent in blocks
        if (norm := sqrt(_squares(block).sum(axis=1).max()))
    ]
    top = max((exponent for _, exponent in norms), default=0)
    return max((ldexp(norm, e - top) for norm, e in norms), default=1.0), top


def _sign(
    blocks: Blocks, shape: tuple[int, int], longest: tuple[float, int], stream: Stream
) -> Signs:
    """Run the walk on vectors that together have this shape."""
    signs, width = np.empty(shape[0], np.int8), shape[1]
    walks = np.empty((width + 1, 3))
    for first in range(0, len(walks), _BLOCK_ENTRIES):
        walk.start(walks[first : first + _BLOCK_ENTRIES], stream)
    done, indices = 0, np.empty(0, np.int64)
    for block, exponent in blocks:
        count = block.shape[0]
        data: Floats
        if sparse.issparse(block):
            # The kernel takes no empty arrays, so each gets an entry that no row uses.
            indptr = block.indptr.astype(np.int64)
            indices = np.append(block.indices, 0).astype(np.int64, copy=False)
            data = np.append(block.data, 0.0)
        else:
            indptr = width * np.arange(count + 1, dtype=np.int64)
            if not done:
                indices = np.tile(np.arange(width, dtype=np.int64), count)
            data = block.ravel()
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
    is_sparse = sparse.issparse(vectors)
    rows = _sparse_rows(vectors) if is_sparse else Table(vectors, "vectors")
    count, width = rows.shape
    shape = ((count + 1) // 2 if balanced else count, width)
    with np.errstate(under="ignore"):
        # Dense vectors are read again, which saves memory. Sparse ones are kept.
        blocks = _vectors(rows, balanced)
        blocks = list(blocks) if is_sparse else blocks
        longest = _longest(blocks if is_sparse else _vectors(rows, balanced))
        stream = Stream(root_key(draw_entropy(rng)))
        mirror = np.int8(1 if stream.uniform() < 0.5 else -1)  # makes the law symmetric
        signs = mirror * _sign(blocks, shape, longest, stream)
    if not balanced:
        return signs
    return np.column_stack([signs, -signs]).ravel()[:count]
