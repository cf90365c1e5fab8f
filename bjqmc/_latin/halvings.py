"""A Latin hypercube in which each digit of each coordinate is a halving."""

import math

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key, random_order
from .._core.types import Floats, Points
from .._halving.features import Family, heaviest_terms, legendre
from .._halving.terms import Terms
from . import constants
from .covariance import Covariance
from .intervals import Intervals
from .pairs import PairSigner
from .ranks import write_values


def fill_by_halvings(
    columns: list[Floats], variances: Floats, key: int, centred: bool, job: Job
) -> None:
    """Fill one column after another, each balanced against those before it."""
    n = len(columns[0])
    detail, warm = 1.0, min(constants.WARM_SWEEPS, constants.WARM_VISITS // n)
    if _is_crowded(n, variances):
        detail, warm = constants.CROWDED_DETAIL, constants.CROWDED_SWEEPS
    variances, roughness = detail * variances, detail * constants.ROUGHNESS
    curved = [detail * share for share in constants.CURVED_SHARES]
    smooth = [share * (1 - roughness) for share in (1 - math.fsum(curved), *curved)]
    covariance = Covariance(n, roughness)
    earlier = np.zeros((n, constants.TERMS), np.float32)  # the heaviest, on [-1, 1]

    for k, column in enumerate(columns):
        job.check()
        order = random_order(n, derive_key(key, k, 0))
        axis = Intervals(order, smooth, derive_key(key, k, 1))
        if k:
            signer = _signer(earlier, variances[: min(k, constants.TERMS)] * smooth[0])
            _deal_strata(axis, covariance, signer, warm)
        write_values(order, column, centred, derive_key(key, k, 2))
        if k < constants.TERMS:
            earlier[:, k] = 2 * column - 1
        if k + 1 < len(columns):
            covariance.extend(axis, column, variances[k])
        job.advance(n)


def _is_crowded(n: int, variances: Floats) -> bool:
    """Tell whether a small set has few points for each coordinate that matters."""
    axes = math.fsum(variances) ** 2 / math.fsum(variances * variances)
    return n <= min(constants.MAX_CROWDED, constants.CROWDED_POINTS * axes)


def _signer(earlier: Points, variances: Floats) -> PairSigner:
    weights = np.sqrt(variances).tolist()
    family = Family(range(len(weights)), weights, legendre, constants.DECAY, 1.0)
    return PairSigner(earlier, Terms(heaviest_terms([family], constants.TERMS)))


def _deal_strata(
    axis: Intervals, covariance: Covariance, signer: PairSigner, warm: int
) -> None:
    """Halve the intervals until each point has one stratum."""
    while axis.size > 1:
        if axis.count > constants.WARM_INTERVALS:
            warm = 0
        axis.set_aside()
        covariance.pair(axis, constants.WINDOW)
        signer.sign(axis, constants.EFFORT)
        covariance.descend(axis, warm, constants.COLD_SWEEPS, constants.HEAT)
        axis.split()
