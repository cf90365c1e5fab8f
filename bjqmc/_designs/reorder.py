"""The search as the engine's ``optimization="random-cd"``."""

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats
from . import constants
from .discrepancy import Discrepancy
from .inputs import is_too_large
from .limits import Limits, tell_apart
from .search import Design, Search, default_work
from .starts import arrangements


def reorder_columns(sample: Floats, key: int, job: Job) -> Floats:
    """Return a copy of `sample` with its columns reordered to lower its discrepancy.

    The discrepancy is the centred one. Any size is taken. One that is too large to
    score gets a bounded number of swaps, each of which gains more than rounding could
    explain, and one that is too large even for a block of those stays as it is. As in
    a design, the limits on two columns' likeness come first, if it can be measured.
    """
    n, d = sample.shape
    fits = d <= constants.REORDERED_FACTORS and n * d <= constants.REORDERED_VALUES
    if min(n, d) < 2 or not fits:
        return sample.copy()
    work = default_work(n, n, d)
    discrepancy = Discrepancy("CD", np.ones(d))
    given, levels = np.ascontiguousarray(sample.T, np.float64), np.zeros(d, np.int64)
    limits = None
    if d <= constants.MEASURED_FACTORS and n * d * d <= constants.MEASURED_PRODUCTS:
        limits = Limits.below_random(given, 0, levels, derive_key(key, 2), job)
    search = Search(discrepancy, 0, levels, job, limits)
    job.expect(int(work))
    if is_too_large(n, d):
        margin = constants.SWAP_ROUNDING * n * (d + 4)
        work = min(work, 2 * constants.USUAL_WORK)
        start = search.separate(given, derive_key(key, 0))[1]
        search = search.allowing(start)
        design = Design(0, start)
        end = search.anneal(design, np.zeros(d), work, derive_key(key, 1), margin)
        found = search.separate(end.columns, derive_key(key, 3))[1]
    else:
        starts = [given, *arrangements(np.sort(given), search, derive_key(key, 0))]
        found = search.best(starts, work, derive_key(key, 1))
        # The search follows the energy in float32, so a tiny gain may be none.
        ratio = discrepancy.energy(found, job) / discrepancy.energy(given, job)
        # The given order may also be the lower only because its columns are alike.
        if ratio > 1 - 1e-9 and not (limits and limits.raised_to(found).excess(given)):
            found = given.copy()
    if limits:
        tell_apart(found, 0, derive_key(key, 4))
    return found.T.copy()
