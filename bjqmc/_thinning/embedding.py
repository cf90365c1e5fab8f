"""The map from a user's rows to points, and the features that balance them."""

import numpy as np
from numpy.typing import NDArray

from .._common.arguments import by_importance
from .._common.types import FeatureTable, Floats, Indices, Method, Points
from .._halving.features import Family, heaviest_terms, hermite, padded_width
from .._halving.paper import PaperSigner
from .._halving.signer import Signer
from .._halving.tuned import TunedSigner, axis_share, feature_budget, place_family
from .._halving.tuning import MIN_TERMS
from .._kernel.rng import derive_key
from .._kernel.scaling import KNOTS, SCALE, rescale
from . import tuning
from .survey import Survey

_TINY = 1e-300  # stands in for a width of 0


def _place_knots(knots: Floats, ranks: Floats) -> Floats:
    """Return where in [-1, 1] each column's `knots` go: between rank and value."""
    # Equal knots share the mean of their ranks.
    equal = knots[:, :, None] == knots[:, None, :]
    ranks = (equal * ranks).sum(axis=2) / equal.sum(axis=2)
    low, high = knots[:, 1:2], knots[:, -2:-1]
    width = high - low
    is_light = (low - knots[:, :1] <= width) & (knots[:, -1:] - high <= width)
    reach = tuning.REACH * width * is_light
    values = np.clip(knots, low - reach, high + reach)
    low, high = values[:, :1], values[:, -1:]
    values = (2 * values - low - high) / np.maximum(high - low, _TINY)
    places: Floats = ranks + tuning.VALUE_SHARE * (values - ranks)
    return places


def _fit_scales(survey: Survey, columns: Indices) -> NDArray[np.void]:
    """Return the maps from `columns`, none constant, to places and standard scores."""
    scales = np.zeros(len(columns), SCALE)
    low, high = survey.low[columns], survey.high[columns]
    # A power of two brings any column near 1 exactly, so that nothing overflows.
    exponent = np.frexp(np.maximum(-low, high))[1]
    unit = np.ldexp(1.0, -np.clip(exponent, -1000, 1000))
    sample = np.sort(survey.reservoir[:, columns] * unit, axis=0)

    levels = np.r_[0, np.linspace(tuning.TAIL, 1 - tuning.TAIL, KNOTS - 2), 1]
    knots = sample[np.rint(levels * (len(sample) - 1)).astype(int)].T
    knots[:, 0], knots[:, -1] = low * unit, high * unit
    scales["places"] = places = _place_knots(knots, 2 * levels - 1)
    scales["slopes"][:, :-1] = np.diff(places) / np.maximum(np.diff(knots), _TINY)

    # A column of rare events can be constant in the reservoir.
    rare = (knots[:, -1] - knots[:, 0]) / np.sqrt(len(sample))
    spread = np.where(sample[0] < sample[-1], sample.std(axis=0), rare)
    scales["source"], scales["unit"], scales["knots"] = columns, unit, knots
    scales["centre"] = sample.mean(axis=0)
    scales["gain"] = 1 / np.maximum(spread, _TINY)
    return scales


def _damp_heavy_tails(table: FeatureTable, kurtosis: Floats, n_balance: int) -> None:
    """Lighten the scores whose tails are heavier than normal, and their products.

    A few outliers rule such a term, and descent would spoil everything else in a
    vain attempt to cancel them. The means of balance columns are left as asked.
    """
    damping = np.sqrt(3 / np.maximum(kurtosis, 3))
    axes, is_product = table["column"] - len(kurtosis), table["last"] > 0
    scores = np.flatnonzero(axes >= np.where(is_product, 0, n_balance))
    table["weight"][scores] *= damping[axes[scores]]
    products = scores[is_product[scores]]  # each has one more factor
    table["weight"][products] *= damping[axes[table["last"][products] - 1]]


def _tuned_signer(
    weights: Floats, size: int, kurtosis: Floats, n_balance: int
) -> TunedSigner:
    """Balance places and scores. The first `n_balance` scores are matched closely."""
    d, share = len(weights), axis_share(weights)
    scores = Family(
        range(d, 2 * d),
        weights.tolist(),
        hermite,
        tuning.SCORE_DECAY,
        tuning.SCORE_INTERACTION * share,
        tuning.SCORE_WEIGHT,
        max_degree=2,
    )
    matched = scores._replace(
        columns=range(d, d + n_balance),
        scale=tuning.BALANCE_WEIGHT / share,
        max_degree=1,
    )
    fewest = max(MIN_TERMS, d + n_balance)
    families = [place_family(weights), scores, matched]
    table = heaviest_terms(families, feature_budget(size, fewest))
    _damp_heavy_tails(table, kurtosis, n_balance)
    return TunedSigner(weights, table, fewest)


class Embedding:
    """Turns rows into the points that its `signer` balances, for sets of `size`."""

    signer: Signer

    def __init__(
        self, survey: Survey, weights: Floats, method: Method, size: int, key: int
    ) -> None:
        varying = survey.low < survey.high
        d = len(weights)
        balance = d + np.flatnonzero(varying[d:])
        axes = by_importance(weights)[: np.count_nonzero(weights)]
        if method == "paper":
            self._axes = axes
            self._scales = _fit_scales(survey, balance)
            seed = derive_key(key, 1)
            self.signer = PaperSigner(weights[axes], size, seed, len(balance))
        else:
            axes = axes[varying[axes]]
            self._scales = _fit_scales(survey, np.concatenate([balance, axes]))
            ranked = weights[axes] / weights[axes].max(initial=0)
            ranked = np.concatenate([np.ones(len(balance)), ranked])
            count = len(ranked)
            scores = self._rescale(survey.reservoir)[:, count : 2 * count]
            kurtosis = np.square(np.square(scores, dtype=np.float64)).mean(axis=0)
            self.signer = _tuned_signer(ranked, size, kurtosis, len(balance))

    def _rescale(self, values: Floats) -> Points:
        width = 2 * len(self._scales)
        scaled = np.empty((len(values), padded_width(width)), np.float32)
        scaled[:, width:] = 0
        rescale(values, self._scales, tuning.SCORE_LIMIT, scaled)
        return scaled

    def __call__(self, values: Floats) -> Points:
        scaled, count = self._rescale(values), len(self._scales)
        if not isinstance(self.signer, PaperSigner):
            return scaled
        places = (2 * values[:, self._axes] - 1).astype(np.float32)
        return np.ascontiguousarray(np.hstack([places, scaled[:, count : 2 * count]]))
