"""An order of rows whose every prefix is balanced.

The rows are split in two, each part is ordered in the same way, and one follows the
other. A prefix is then a few parts, each of which resembles the whole. Every split
has exact chances, so each row is equally likely at each place.
"""

import numpy as np

from .._core.rng import derive_key
from .._core.types import Indices
from .._halving.halver import Halver, Sets
from .constants import CAREFUL_ROWS, FIRST_PART, MIN_ERROR_SHARE


def _error_share(size: int) -> float:
    return max(min(1, CAREFUL_ROWS / size), MIN_ERROR_SHARE)


def order_rows(halver: Halver, n: int, key: int) -> Indices:
    """Return the first `n` rows of an order that does not depend on `n`."""
    rows = np.arange(len(halver.points), dtype=np.int64)
    # Parts end at the powers of two, so that all splits but the last part's are even.
    ends = [len(rows)]
    while ends[-1] > FIRST_PART:
        ends.append(1 << (ends[-1] - 1).bit_length() - 1)
    parts = list(zip([*ends[1:], 0], ends, strict=True))
    wanted = [(start, stop) for start, stop in parts if start < n]
    work = sum((b - a) * (b - a - 1).bit_length() for a, b in wanted)
    halver.job.expect(sum(ends[:-1]) + work)

    for start, stop in parts[:-1]:
        edges = np.array([0, start, stop], np.int64)
        sets = Sets(rows, edges, derive_key(key, 0, stop))
        halver.split(sets, np.array([0, 2], np.int64), _error_share(start))
        halver.job.advance(stop)

    for start, stop in wanted:
        count = stop - start
        places = np.arange(count + 1, dtype=np.int64)
        sets = Sets(rows[start:stop], places, derive_key(key, 1, stop))
        cuts = np.array([0, count], np.int64)
        while len(cuts) <= count:
            cuts = halver.split(sets, cuts, _error_share(stop))
            halver.job.advance(count)
    return rows[:n].copy()
