"""The map from a user's rows to points, and the features that balance them.

A column enters three times. Its *place* decides which rows are neighbours, its standard
*score* gives means and squares, and its *rank* gives the shares above thresholds.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from ..._core.arguments import by_importance
from ..._core.rng import derive_key
from ..._core.types import FeatureTable, Floats, Indices, Method, Points
from ..._halving.features import (
    Family,
    axis_share,
    heaviest_terms,
    hermite,
    legendre,
    padded_width,
)
from ..._halving.paper.dyadic import PaperRule
from ..._halving.rule import HalvingRule
from .. import constants
from ..signing.constants import EXTRA_TERMS
from ..signing.nearby import Features, NearbyRule
from .components import Components, shorten_reservoir
from .scaling import fit_scales, rescale
from .summary import Summary


def _fit_scales(summary: Summary, columns: Indices) -> NDArray[np.void]:
    """Return the maps of `columns`, none constant, that `rescale` applies."""
    sample = np.ascontiguousarray(summary.reservoir.T[columns])
    sample.sort()
    low, high = summary.low[columns], summary.high[columns]
    scales = fit_scales(sample, low, high, constants.TAIL, constants.TAME)
    scales["source"] = columns
    return scales


def _list_terms(weights: Floats, damping: Floats, is_small: bool) -> FeatureTable:
    """Return the radius, then the heaviest products of scores and of ranks."""
    d, share = len(weights), axis_share(weights)
    factor = constants.SMALL_SET_FACTOR if is_small else 1
    scores = Family(
        range(2 * d, 3 * d),
        weights.tolist(),
        hermite,
        decay=64.0,  # the squares are among the moments
        interaction=1.0,
        scale=factor * constants.PRODUCT_WEIGHT * share * share,
        max_degree=2,
    )
    ranks = Family(
        range(d, 2 * d),
        scores.weights,
        legendre,
        decay=2.0,
        interaction=share,
        scale=constants.RANK_WEIGHT * share,
    )
    radius = Family([3 * d], [1.0], hermite, 0, 0, constants.RADIUS_WEIGHT * share, 1)
    table = heaviest_terms([radius, scores, ranks], EXTRA_TERMS)
    axes = table["column"] - 2 * d
    products = np.flatnonzero((axes >= 0) & (table["last"] > 0))
    others = axes[table["last"][products] - 1]
    table["weight"][products] *= damping[axes[products]] * damping[others]
    return table


def _tuned_rule(
    weights: Floats,
    n_balance: int,
    levels: Sequence[Floats],
    kurtosis: Floats,
    is_small: bool,
) -> NearbyRule:
    """Return the rule for columns of which the first `n_balance` matter most."""
    d, share = len(weights), axis_share(weights)
    # With heavy tails, a square or a product varies far more than with normal ones.
    damping = np.sqrt(np.sqrt(2 / np.maximum(kurtosis - 1, 2)))
    unit = sqrt(constants.MEAN_WEIGHT * share)
    means = unit * weights
    means[:n_balance] = sqrt(constants.BALANCE_WEIGHT)
    squares = sqrt(constants.SQUARE_WEIGHT * share / 2) * weights * np.square(damping)
    features = Features(
        first_score=2 * d,
        moments=np.array([means, squares]),
        table=_list_terms(weights, damping, is_small),
        first_rank=d,
        first_code=3 * d + 1,
        levels=[unit * amplitudes for amplitudes in levels],
    )
    return NearbyRule(weights, features, is_small)


def _rescale(scales: NDArray[np.void], values: Floats, codes: Floats) -> Points:
    """Return the places, the ranks, the scores, the radius and the codes.

    Early halvings read only the last three, which so share their cache lines.
    """
    width = padded_width(3 * len(scales) + 1 + len(codes))
    points = np.empty((len(values), width), np.float32)
    limits = constants.EDGE, constants.BLEND, constants.SCORE_LIMIT
    rescale(values, scales, *limits, codes, points)
    return points


def _in_cube(
    axes: Indices, scales: NDArray[np.void], values: Floats, codes: Floats
) -> Points:
    """Return the paper's points: the `axes` in [-1, 1], then the columns to balance."""
    cube = (2 * values[:, axes] - 1).astype(np.float32)
    # The walk is scaled by its longest vector, so it gets the clipped places.
    places = _rescale(scales, values, codes)[:, : len(scales)]
    return np.ascontiguousarray(np.hstack([cube, places]))


def fit_points(
    summary: Summary,
    weights: Floats,
    method: Method,
    size: int,
    key: int,
    levels: Sequence[Floats],
    wide: bool,
) -> tuple[HalvingRule, Callable[[Floats, Floats], Points]]:
    """Return a rule for sets of `size`, and the map from rows and codes to its points.

    A row holds the columns that have `weights`, then those of `balance`. It also has a
    whole code for each entry of `levels`. That entry has the amplitudes of the codes'
    indicators, where 1 is as heavy as the standard score of a column of weight 1.
    A `wide` table's points are those of `Components`.
    """
    d, key = len(weights), derive_key(key, 1)
    varying = summary.low < summary.high
    balance = d + np.flatnonzero(varying[d:])
    axes = by_importance(weights)[: np.count_nonzero(weights)]
    if method == "paper":
        paper = PaperRule(weights[axes], size, key, len(balance))
        return paper, partial(_in_cube, axes, _fit_scales(summary, balance))
    axes = axes[varying[axes]]
    heaviest = weights[axes].max(initial=0) or 1.0
    ranked = np.maximum(weights[axes] / heaviest, constants.LIGHTEST)
    ranked = np.concatenate([np.ones(len(balance)), ranked])
    wide = wide and len(ranked) > constants.WIDE  # identifiers give no column
    summary = shorten_reservoir(summary) if wide else summary
    scales = _fit_scales(summary, np.concatenate([balance, axes]))
    scales["share"] = np.square(ranked) * axis_share(ranked)
    levels = [np.minimum(amplitude / heaviest, 100) for amplitude in levels]
    if wide:
        components = Components(scales, summary, key)
        return components.rule(len(balance), levels), components
    most = min(constants.SMALL_SET, constants.SMALL_SET_SHARE * summary.n_rows)
    rule = _tuned_rule(ranked, len(balance), levels, scales["kurtosis"], size <= most)
    return rule, partial(_rescale, scales)
