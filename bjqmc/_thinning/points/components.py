"""The points of a wide table, whose distances are those of its principal components.

A point holds, in this order: the *remainder*, which is the length of what the
components miss of the row; the components; the standard score of the *radius*, which is
the row's distance from the centre; the columns' scores; and the codes.
Nothing here affects any row's chance.
"""

from collections.abc import Sequence
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from ..._core.rng import random_order
from ..._core.types import Floats, Points
from ..._halving.terms import TERM
from .. import constants
from ..constants import LANES, RADIUS
from ..signing.nearby import Features
from ..signing.wide import WideRule
from .scaling import STRIP, multiply, orthonormalise, project
from .summary import Summary


def _pad(count: int) -> int:
    return -(-count // LANES) * LANES


def is_wide(weights: Floats) -> bool:
    """Return whether columns with these positive weights are too many to compare."""
    if len(weights) <= constants.WIDE:
        return False
    with np.errstate(under="ignore"):
        shares = np.sort(np.square(weights / weights.max()))
    heavy = shares[-constants.COMPONENTS :].sum()
    return bool(heavy <= constants.HEAVY_SHARE * shares.sum())


def shorten_reservoir(summary: Summary) -> Summary:
    """Return the summary with only the rows from which components are found."""
    rows = summary.reservoir
    count = min(len(rows), constants.COMPONENT_ROWS)
    picks = np.arange(count, dtype=np.int64) * len(rows) // count
    return summary._replace(reservoir=rows[picks])


def principal_axes(rows: Points, count: int, key: int) -> Points:
    """Return `count` orthonormal columns that nearly span the leading principal axes.

    They are random sums of the centred `rows`, after one step of subspace iteration.
    Both sides of `rows` are multiples of LANES. Beyond its rank, the columns are 0.
    """
    coins = random_order(len(rows) * _pad(count), key).reshape(len(rows), -1) & 1
    axes = orthonormalise(multiply(rows.T, (2 * coins - 1).astype(np.float32)))
    return orthonormalise(multiply(rows.T, multiply(rows, axes)))[:, :count]


def _use_all_rows(scales: NDArray[np.void], summary: Summary) -> None:
    """Correct `scales`, which a few rows gave, by the variances of all of them.

    The radius adds up the errors of all the columns' scales, and the few rows miss
    most of a sparse column's events.
    """
    with np.errstate(all="ignore"):
        mean, square = summary.moments[:, scales["source"]]
        variance = square - mean * mean
    known = np.isfinite(variance) & (variance > 1e-12)  # less may be rounding error
    mean, variance, part = mean[known], variance[known], scales[known]
    deviation = np.sqrt(variance) * (part["knots"][:, -1] - part["knots"][:, 0])
    widest = constants.RARE_SPREAD / (part["gain"] * part["zoom"])
    extreme = np.square(np.maximum(mean, 1 - mean)) / variance
    part["gain"], part["zoom"] = 1 / deviation, np.clip(deviation / widest, 1, 1e30)
    part["kurtosis"] = np.maximum(part["kurtosis"], extreme * extreme / summary.n_rows)
    scales[known] = part


class Components:
    """Turns the rows of a wide table into points. `scales` are its columns' maps."""

    def __init__(self, scales: NDArray[np.void], summary: Summary, key: int) -> None:
        _use_all_rows(scales, summary)
        d, sample = len(scales), summary.reservoir
        self._weights = np.sqrt(scales["share"])
        self._sources = np.ascontiguousarray(scales["source"])
        self._strips = strips = np.zeros(_pad(d) // LANES, STRIP)
        for name in ("unit", "origin", "centre", "gain"):
            strips[name].flat[:d] = scales[name]
        strips["zoom"].flat[:d] = np.minimum(scales["zoom"], 1e30)
        strips["weight"].flat[:d] = self._weights

        self._basis = np.zeros((_pad(d), RADIUS + 1), np.float32)
        points = np.zeros((_pad(len(sample)), RADIUS + 1 + _pad(d)), np.float32)
        self._project(sample, points)
        with np.errstate(under="ignore"):
            places = points[:, RADIUS + 1 :] * strips["zoom"].ravel()
            places.clip(-constants.EDGE, constants.EDGE, out=places)
            places *= strips["weight"].ravel()
        self._basis[:, 1:RADIUS] = principal_axes(places, constants.COMPONENTS, key)

        radii = points[: len(sample), RADIUS].astype(np.float64)
        self._middle, self._spread = float(radii.mean()), max(float(radii.std()), 1e-3)
        kurtosis = np.square(np.square((radii - self._middle) / self._spread)).mean()
        self._kurtosis = np.append(kurtosis, scales["kurtosis"])

    def rule(self, n_balance: int, levels: Sequence[Floats]) -> WideRule:
        """Return the rule, for which the first `n_balance` columns matter most."""
        moments = np.empty((2, 1 + len(self._weights)))
        moments[:, 0] = np.sqrt(self._spread * np.array(constants.WIDE_RADIUS_WEIGHTS))
        moments[0, 1:] = sqrt(constants.WIDE_MEAN_WEIGHT) * self._weights
        moments[1, 1:] = sqrt(constants.WIDE_SQUARE_WEIGHT) * self._weights
        moments[1] /= np.sqrt(np.maximum(self._kurtosis - 1, 2))  # a square's variance
        moments[0, 1 : 1 + n_balance] = sqrt(constants.BALANCE_WEIGHT)
        unit = sqrt(constants.WIDE_MEAN_WEIGHT) * self._weights.max()
        features = Features(
            first_score=RADIUS,
            moments=moments,
            table=np.empty(0, TERM),
            first_rank=0,
            first_code=RADIUS + moments.shape[1],
            levels=[unit * amplitudes for amplitudes in levels],
        )
        weights = np.zeros(RADIUS + 1)
        weights[1 : 1 + constants.MATCHED_COMPONENTS] = 1
        weights[RADIUS] = constants.RADIUS_FACTOR * self._spread
        return WideRule(weights, features, 1 + n_balance)

    def _project(self, values: Floats, points: Points) -> None:
        limits = constants.EDGE, constants.SCORE_LIMIT
        project(values, self._sources, self._strips, *limits, self._basis, points)

    def __call__(self, values: Floats, codes: Floats) -> Points:
        """Return the points of the rows of `values`, and the columns of `codes`."""
        first = RADIUS + 1 + len(self._sources)
        points = np.empty((len(values), _pad(first + len(codes))), np.float32)
        self._project(values, points)
        points[:, RADIUS] = (points[:, RADIUS] - self._middle) / self._spread
        points[:, _pad(first) :] = 0
        points[:, first : first + len(codes)] = codes.T
        return points
