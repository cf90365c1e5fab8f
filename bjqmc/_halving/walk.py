"""`triplet_walk`: the vector-balancing walk on a user's vectors."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from .._common.arguments import check_flag, draw_entropy, root_key
from .._common.arrays import Table
from .._common.types import Floats, Seed, Signs
from .._kernel import walk
from .._kernel.rng import Stream

_CALL_ENTRIES = 2**22  # for one kernel call, so that Ctrl-C is seen


def _as_rows(vectors: Any) -> Any:
    """Return a float64 CSR copy with no duplicates and no more columns than entries."""
    if not sparse.issparse(vectors):
        if getattr(vectors, "shape", ())[1:] == (0,):
            return sparse.csr_array(vectors.shape)
        table = Table(vectors, "vectors")
        step = max(1, _CALL_ENTRIES // table.shape[1])
        starts = range(0, max(1, table.shape[0]), step)
        blocks = [sparse.csr_array(table.read(i, i + step)) for i in starts]
        vectors = sparse.vstack(blocks, "csr")
    elif vectors.ndim != 2 or vectors.dtype.kind not in "biuf":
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
    if rows.shape[1] > rows.nnz:  # then the walks need only the columns in use
        used, indices = np.unique(rows.indices, return_inverse=True)
        shape = (rows.shape[0], len(used))
        rows = sparse.csr_array((rows.data, indices, rows.indptr), shape=shape)
    return rows


def _sign_rows(rows: Any, stream: Stream) -> Signs:
    """Run the walk on CSR rows whose entries are at most 2 in size."""
    # The kernel takes no empty arrays, so each gets an entry that no row uses.
    indptr = rows.indptr.astype(np.int64)
    indices = np.append(rows.indices, 0).astype(np.int64, copy=False)
    data: Floats = np.append(rows.data, 0.0)
    walks = np.empty((rows.shape[1] + 1, 3))
    for first in range(0, len(walks), _CALL_ENTRIES):
        walk.start(walks[first : first + _CALL_ENTRIES], stream)

    squares = sparse.csr_array(
        (np.square(rows.data), rows.indices, rows.indptr), rows.shape
    )
    scale = 1 / np.sqrt(squares.sum(axis=1).max(initial=0) or 1)
    signs = np.empty(rows.shape[0], np.int8)
    work = indptr + 4 * np.arange(len(indptr))
    cuts = np.searchsorted(work, np.arange(0, work[-1], _CALL_ENTRIES))
    for first, stop in pairwise([*cuts, len(signs)]):
        part = indptr[first : stop + 1]
        walk.sign_rows(part, indices, data, scale, walks, stream, signs[first:stop])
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
    rows = _as_rows(vectors)
    stream = Stream(root_key(draw_entropy(rng)))
    mirror = np.int8(1 if stream.uniform() < 0.5 else -1)  # makes the law symmetric
    count = rows.shape[0]
    with np.errstate(under="ignore"):
        _normalise(rows)
        if not balanced:
            return mirror * _sign_rows(rows, stream)
        rows.resize((count + count % 2, rows.shape[1]))  # a zero row for the odd one
        gaps = rows[0::2] - rows[1::2]
        _normalise(gaps)
        signs = mirror * _sign_rows(gaps, stream)
    return np.column_stack([signs, -signs]).ravel()[:count]


def _normalise(rows: Any) -> None:
    """Bring the largest entry near 1, exactly, so that no square overflows."""
    rows.data = np.ldexp(rows.data, -np.frexp(np.abs(rows.data).max(initial=0))[1])
