"""The search for a rank-1 lattice, whose point i lies at i * strides / n, modulo 1."""

import math
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Indices
from . import constants
from .spectrum import Spectrum, bar_waves, penalise_sums


def choose_strides(n: int, shares: Floats, key: int, job: Job) -> Indices:
    """Return strides for the coordinates that have these `shares` of the variance.

    Each is the best given those before. There are fewer strides than shares if no more
    can be kept apart.
    """
    if len(shares) < 2:
        return np.ones(1, np.int64)
    variances = np.minimum(
        constants.MAX_VARIANCE, constants.LATTICE_INTERACTION * shares
    )
    spectrum = Spectrum(n, constants.LATTICE_ROUGHNESS)
    pool = random_order(n - 1, key)[: constants.STRIDES].astype(np.int64) + 1
    divisors = np.gcd(pool, n)
    waves, barred = _barred_waves(n), np.zeros(n, np.float32)
    few = len(shares) <= constants.FEW_AXES
    guard, strides = constants.FEW_GUARD if few else constants.MANY_GUARD, [1]
    for k in range(1, len(shares)):
        job.check()
        bar_waves(barred, strides[-1], waves)
        most = min(1 + k // constants.AXES_PER_DIVISOR, constants.MAX_DIVISOR)
        candidates = pool[(divisors <= most) & (barred[pool] == 0)]
        if not len(candidates):
            break
        spectrum.extend(strides[-1], variances[k - 1])
        risks = _risks(n, strides, guard)[candidates].astype(np.float64)
        safe = _lowest(risks, 1 + int(guard.share * len(risks)))[: constants.SCORED]
        jitter = random_order(len(safe), derive_key(key, k)) * guard.jitter / len(safe)
        strides.append(_best(spectrum, n, candidates[safe], 1 + jitter))
    return np.array(strides, np.int64)


def _barred_waves(n: int) -> Indices:
    """Return the pairs of frequencies that no two coordinates may miss.

    Under the fold, a value has the odd frequencies h, and its distance from the centre
    has 2 h, both with the amplitude 1 / h**2. A missed wave correlates two of them.
    """
    limit = int(math.sqrt(math.sqrt(n) / constants.CORRELATION))
    short, odd = range(1, constants.SHORT_WAVES + 1), range(1, limit + 1, 2)
    waves = {(a, b) for a in short for b in short if a * b in short}
    for a, b in [(a, b) for a in odd for b in odd if a * b <= limit]:
        waves |= {(a, b), (a, 2 * b), (2 * a, b), (2 * a, 2 * b)}
    return np.array(sorted(waves), np.int64).reshape(-1, 2)


def _risks(n: int, strides: list[int], guard: constants.Guard) -> NDArray[np.float32]:
    """Return what each next stride would add to the errors on thresholds of sums."""
    risks = np.zeros(n, np.float32)
    tilt = 4 / 3 * constants.SKEW  # twice the mean skew
    bend = constants.BEND * constants.SKEW
    for size, (reach, height) in constants.GUARDED_SUMS.items():
        if size - 1 <= len(strides) < constants.GUARDED_AXES:
            sums = np.array([*combinations(strides[-reach:], size - 1)], np.int64)
            if size <= guard.signed:
                signs = np.array([*product((1, -1), repeat=size - 1)])
                sums = (sums[:, None] * signs % n).reshape(-1, size - 1)
            penalise_sums(risks, sums, height, tilt, bend, guard.least, guard.width)
    return risks


def _lowest(values: Floats, count: int) -> Indices:
    """Return the positions of the `count` lowest values, and of any that tie."""
    last = min(count, len(values)) - 1
    return np.flatnonzero(values <= np.partition(values, last)[last])


def _best(spectrum: Spectrum, n: int, strides: Indices, factors: Floats) -> int:
    """Keep the best quarter of the strides, look four times as far, and so on.

    Their errors count with `factors`.
    """
    errors, low, high = np.zeros(len(strides)), 1, constants.FIRST_FREQUENCIES
    while 4 * low <= n:
        spectrum.add_errors(strides, low, min(high, n // 4 + 1), errors)
        kept = _lowest(errors * factors, max(constants.FINALISTS, len(errors) // 4))
        strides, errors, factors = strides[kept], errors[kept], factors[kept]
        low, high = high, 4 * high
    return int(strides[(errors * factors).argmin()])
