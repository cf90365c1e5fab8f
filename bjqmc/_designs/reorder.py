"""The search as the engine's ``optimization="random-cd"``."""

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats
from . import constants
from .discrepancy import Discrepancy
from .search import Design, Search, default_work
from .starts import arrange, patterns

# Beyond about this many columns, the centred discrepancy overflows a double.
_MAX_COLUMNS = 2000
# The search takes some 50 bytes for each value.
_MAX_VALUES = 2**23
# The relative rounding error of a float32 sum of products, for each factor in them.
_ROUNDING = 2.0**-23


def reorder_columns(sample: Floats, key: int, job: Job) -> Floats:
    """Return a copy of `sample` with its columns reordered to lower its discrepancy.

    The discrepancy is the centred one. Any size is taken. One that is too large to
    score gets a bounded number of swaps, each of which gains more than rounding could
    explain, and one that is too large even for a block of those stays as it is.
    """
    n, d = sample.shape
    if n < 2 or not 2 <= d <= _MAX_COLUMNS or n * d > _MAX_VALUES:
        return sample.copy()
    work = default_work(n, n, d)
    discrepancy = Discrepancy("CD", np.ones(d))
    search = Search(discrepancy, 0, np.zeros(d, np.int64), job)
    given = np.ascontiguousarray(sample.T, np.float64)
    job.expect(int(work))
    if (
        n > constants.MAX_RUNS
        or d > constants.MAX_FACTORS
        or n * d > constants.MAX_VALUES
    ):
        margin = _ROUNDING * n * (d + 4)
        work = min(work, 2 * constants.USUAL_WORK)
        found = search.anneal(Design(0, given), np.zeros(d), work, key, margin).columns
    else:
        values = np.sort(given, axis=1)
        others = patterns(n, search.levels, discrepancy, derive_key(key, 0), job)
        starts = [given, *(arrange(values, pattern) for pattern in others)]
        found = search.best(starts, work, derive_key(key, 1))
        # The search follows the energy in float32, so a tiny gain may be none.
        if not discrepancy.energy(found, job) < discrepancy.energy(given, job) * (
            1 - 1e-9
        ):
            found = given
    return found.T.copy()
