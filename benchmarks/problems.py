"""Problems whose inputs pass through an inverse CDF, for any dimension from 2 up.

Constants are tuned on `TUNING`. `HELD_OUT` has the same kinds, and only checks the
result. Both lists were fixed before anything was measured. The models are the standard
ones of the authors named, restated without their papers at hand, and with our own
parameters, so that they scale with the dimension.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from integrands import Array
from scipy.special import expit, gammaincinv, ndtr, ndtri, softmax


class Inputs:
    """Uniform points, and their normal quantiles, which the problems share."""

    def __init__(self, points: Array) -> None:
        self.u = np.asfortranarray(points)  # sums along short rows are slow
        self.d = self.u.shape[1]

    @cached_property
    def z(self) -> Array:
        return ndtri(self.u)

    def times(self, matrix: Array) -> Array:
        """Return `matrix @ z` for each point, with a column for each point."""
        return matrix @ self.z.T


@dataclass(frozen=True)
class Problem:
    """A response at each point, along the last axis, and the statistic wanted."""

    response: Callable[[Inputs], Array]
    statistic: Callable[[Array], Any] = np.mean

    @property
    def name(self) -> str:
        return self.response.__name__

    def __call__(self, points: Array) -> float:
        return float(self.statistic(self.response(Inputs(points))))


def prefix_estimates(
    points: Array, problems: Sequence[Problem], sizes: Sequence[int]
) -> Array:
    """Return each problem's estimate from each prefix, of shape (sizes, problems)."""
    rows = max(256, 2**16 // points.shape[1])  # so that they stay in the cache
    chunks = [Inputs(points[i : i + rows]) for i in range(0, len(points), rows)]
    responses = [[p.response(chunk) for p in problems] for chunk in chunks]
    found = np.empty((len(sizes), len(problems)))
    for k, parts in enumerate(zip(*responses, strict=True)):
        values = np.concatenate(parts, axis=-1)
        found[:, k] = [problems[k].statistic(values[..., :n]) for n in sizes]
    return found


def estimates(points: Array, problems: Sequence[Problem]) -> Array:
    """Return each problem's estimate."""
    return prefix_estimates(points, problems, [len(points)])[0]


def _steps(d: int) -> Array:
    return np.arange(1, d + 1) / d


@cache
def _fixed(seed: int, *shape: int) -> Array:
    """Return a model's data, uniform on [0, 1]."""
    return np.random.default_rng([1618, seed, *shape]).random(shape)


def _components(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.copysign(np.sqrt(np.abs(values)), vectors[0]))[:, ::-1].copy()


def _bridge(covariance: Array) -> Array:
    """Return the factor that fixes the last time first, and then bisects."""
    order, gaps = [len(covariance) - 1], [(-1, len(covariance) - 1)]
    for low, high in gaps:
        if high - low > 1:
            order.append((low + high) // 2)
            gaps += [(low, order[-1]), (order[-1], high)]
    return np.linalg.cholesky(covariance[np.ix_(order, order)])[np.argsort(order)]


Factor = Callable[[Array], Array]
_cholesky: Factor = np.linalg.cholesky


@cache
def _brownian(d: int, factor: Factor) -> Array:
    return factor(np.minimum.outer(_steps(d), _steps(d)))


@cache
def _assets(d: int, seed: int, factor: Factor) -> Array:
    """Return a factor for log returns with volatilities of 15 to 45%."""
    volatility, beta = 0.15 + 0.3 * _fixed(seed, d), 0.4 + 0.45 * _fixed(seed + 1, d)
    correlation = np.outer(beta, beta) + np.diag(1 - beta**2)
    return factor(correlation * np.outer(volatility, volatility))


@cache
def _field(d: int, length: float, smooth: bool) -> Array:
    """Return d Karhunen-Loeve terms of a Matern field, of order 3/2 or 1/2."""
    places = _steps(max(d, 24))
    r = np.abs(places[:, None] - places) / length
    return _components((1 + smooth * r) * np.exp(-r))[:, :d].copy()


# --- Options under Black and Scholes. The factors of the covariance are those of
# Caflisch, Morokoff and Owen (1997), and of Acworth, Broadie and Glasserman (1998).


def _path(x: Inputs, factor: Factor, volatility: float) -> Array:
    drift = (0.05 - volatility**2 / 2) * _steps(x.d)[:, None]
    return 100 * np.exp(drift + volatility * x.times(_brownian(x.d, factor)))


def _prices(x: Inputs, seed: int, factor: Factor) -> Array:
    return 100 * np.exp(x.times(_assets(x.d, seed, factor)))


def lookback_cholesky(x: Inputs) -> Array:
    path = _path(x, _cholesky, 0.25)
    return np.maximum(path.max(axis=0), 100) - path[-1]


def asian_bridge(x: Inputs) -> Array:
    return np.maximum(_path(x, _bridge, 0.3).mean(axis=0) - 95, 0)


def asian_cholesky(x: Inputs) -> Array:
    return np.maximum(_path(x, _cholesky, 0.2).mean(axis=0) - 100, 0)


def asian_components(x: Inputs) -> Array:
    return np.maximum(_path(x, _components, 0.2).mean(axis=0) - 100, 0)


def basket_put_cholesky(x: Inputs) -> Array:
    return np.maximum(110 - _prices(x, 0, _cholesky).mean(axis=0), 0)


def basket_put_components(x: Inputs) -> Array:
    return np.maximum(110 - _prices(x, 0, _components).mean(axis=0), 0)


def basket_call_cholesky(x: Inputs) -> Array:
    return np.maximum(_prices(x, 2, _cholesky).mean(axis=0) - 100, 0)


def basket_call_components(x: Inputs) -> Array:
    return np.maximum(_prices(x, 2, _components).mean(axis=0) - 100, 0)


# --- Interest rates ---


def mortgage(x: Inputs) -> Array:
    """Value mortgages with prepayment, after Caflisch, Morokoff and Owen (1997)."""
    rates = 0.08 * np.exp(0.3 * x.times(_brownian(x.d, _cholesky)) - 0.045)
    step = 10 / x.d
    kept = np.exp(-step * (0.1 - 0.05 * np.arctan(40 * rates - 3)))
    owed = np.cumprod(kept / (1 + step * rates), axis=0) / kept
    return (owed * (0.08 * step + 1 - kept)).sum(axis=0) + owed[-1] * kept[-1]


@cache
def _short_rates(d: int) -> Array:
    t = 5 * _steps(d)
    covariance = np.exp(-0.3 * np.abs(t[:, None] - t)) - np.exp(-0.3 * (t[:, None] + t))
    return 0.02 / np.sqrt(0.6) * _cholesky(covariance)


def bond(x: Inputs) -> Array:
    """Value a five-year coupon bond under the short rate of Vasicek (1977)."""
    rates = 0.04 + x.times(_short_rates(x.d))
    discounts = np.exp(-5 / x.d * np.cumsum(rates, axis=0))
    return 0.25 * discounts.mean(axis=0) + discounts[-1]


# --- Simulated likelihoods, as in Train, Discrete Choice Methods with Simulation ---


def _log_likelihood(chances: Array) -> Any:
    return np.log(chances.mean(axis=-1)).sum()


def _utilities(x: Inputs, seed: int, count: int, spread: float) -> Array:
    """Return utilities that are linear in d normal tastes."""
    attributes = np.sqrt(12 / x.d) * (_fixed(seed, count, x.d) - 0.5)
    tastes = spread * (0.4 + 1.2 * _fixed(seed + 1, x.d))
    return x.times(attributes * tastes) + attributes.sum(axis=1, keepdims=True) / 2


def binary_logit_panel(x: Inputs) -> Array:
    """Two people make four choices each, between two goods."""
    return expit(0.5 + _utilities(x, 4, 8, 1.2)).reshape(2, 4, -1).prod(axis=1)


def mixed_logit(x: Inputs) -> Array:
    """Two people make two choices each, among three goods."""
    utilities = _utilities(x, 6, 12, 0.8).reshape(3, 2, 2, -1)
    return softmax(utilities, axis=0)[0].prod(axis=1)


def mixed_probit(x: Inputs) -> Array:
    return ndtr(0.3 + _utilities(x, 8, 4, 0.7)).reshape(2, 2, -1).prod(axis=1)


def panel_probit(x: Inputs) -> Array:
    """One person's five choices, with a random effect that drifts."""
    effects = x.times(_field(x.d, 1.0, False)[:: max(x.d, 24) // 5][:5])
    return ndtr(np.array([[1], [1], [-1], [1], [1]]) * (0.4 + 0.8 * effects)).prod(0)


# --- Batch expected improvement, of Ginsbourger, Le Riche and Carraro (2010) ---


@cache
def _posterior(d: int, seed: int, length: float) -> Array:
    places = _fixed(seed, d, 3)
    r = np.linalg.norm(places[:, None] - places, axis=2) / length
    spreads = 0.4 + 0.6 * _fixed(seed + 1, d)
    return spreads[:, None] * _cholesky((1 + r) * np.exp(-r) + 1e-6 * np.eye(d))


def _improvement(x: Inputs, seed: int, length: float, best: float) -> Array:
    values = x.times(_posterior(x.d, seed, length)) - _fixed(seed + 2, x.d, 1)
    return np.maximum(values.max(axis=0) - best, 0)


def improvement_clustered(x: Inputs) -> Array:
    return _improvement(x, 10, 0.6, 0.0)


def improvement_spread(x: Inputs) -> Array:
    return _improvement(x, 13, 0.3, -0.1)


# --- Flow through a lognormal medium, as in Graham, Kuo, Nuyens, Scheichl and Sloan
# (2011), but along a line, where the solution has a closed form ---


def permeability(x: Inputs) -> Array:
    return 1 / np.exp(-x.times(_field(x.d, 0.3, False))).mean(axis=0)


def pressure(x: Inputs) -> Array:
    """Return the pressure at the middle, with a uniform source and open ends."""
    resistance = np.exp(-0.8 * x.times(_field(x.d, 0.2, True)))
    places = _steps(len(resistance)) - 0.5 / len(resistance)
    divide = places @ resistance / resistance.sum(axis=0)
    left = places < 0.5
    return (divide * (left @ resistance) - (left * places) @ resistance) / len(places)


# --- Reliability and risk ---


def _gumbel(u: Array) -> Array:
    return -np.log(-np.log(u))


def _weibull(u: Array, shape: float) -> Array:
    return (-np.log1p(-u)) ** (1 / shape)


def _student(u: Array) -> Array:
    """Return quantiles for four degrees of freedom, which have a closed form."""
    root = np.sqrt(4 * u * (1 - u))
    squares = np.abs(np.cos(np.arccos(root) / 3) / root - 1)
    return np.copysign(2 * np.sqrt(squares), u - 0.5)


def truss(x: Inputs) -> Array:
    """Deflect lognormal bars by Gumbel loads, after Blatman and Sudret (2010)."""
    bars = x.d // 2
    loads = (1 + 0.12 * _gumbel(x.u[:, bars:])) @ (0.5 + _fixed(16, x.d - bars))
    return loads * (np.exp(-0.14 * x.z[:, :bars]) @ (0.5 + _fixed(17, bars)))


def flood(x: Inputs) -> Array:
    """Raise a river by Gumbel inflows, after Iooss and Lemaitre (2015)."""
    shares = 1 / np.arange(1, x.d)
    flow = np.abs(1013 + 400 * _gumbel(x.u[:, :-1])) @ (shares / shares.sum())
    return (flow / (190 + 140 * _weibull(x.u[:, -1], 3))) ** 0.6


def fatigue(x: Inputs) -> Array:
    """Add up Miner's damage from Weibull stresses, on a part of gamma strength."""
    damage = _weibull(x.u[:, 1:], 2 / 3) @ (0.2 + _fixed(18, x.d - 1))
    return damage / gammaincinv(20, x.u[:, 0])


def clearance(x: Inputs) -> Array:
    """Return the offset of a stack of parts with Student errors, and a Weibull gap."""
    stack = _student(x.u[:, :-1]) @ _fixed(22, x.d - 1) / np.sqrt(x.d)
    return np.hypot(2 + stack, _weibull(x.u[:, -1], 2))


def corrosion(x: Inputs) -> Array:
    """Return a pipe's margin, with gamma wear and Student errors in its loads."""
    loads = 1 + 0.1 * _student(x.u[:, 1:]) @ _fixed(19, x.d - 1) / np.sqrt(x.d)
    return 2 * np.exp(-0.05 * gammaincinv(4, x.u[:, 0])) - loads**2


def lifetime(x: Inputs) -> Array:
    """Return the life of a machine with Weibull spares, which are used in turn."""
    lives = _weibull(x.u, 1.5) @ (0.3 + _fixed(23, x.d))
    return -np.expm1(-lives / x.d)


def student_loss(x: Inputs) -> Array:
    """Lose on Student risks, after Glasserman, Heidelberger and Shahabuddin (2002)."""
    moves = _student(x.u) @ (1 / np.arange(1, x.d + 1))
    return moves + 0.1 * np.logaddexp(0, 2 * moves)


def portfolio(x: Inputs) -> Array:
    return _prices(x, 20, _components).mean(axis=0)


def annuity(x: Inputs) -> Array:
    return (100 / _path(x, _bridge, 0.15)).mean(axis=0)


def travel_time(x: Inputs) -> Array:
    return np.exp(-0.5 * x.times(_field(x.d, 0.5, True))).mean(axis=0)


def _quantile(level: float) -> Callable[[Array], Any]:
    return partial(np.quantile, q=level)


TUNING = [
    Problem(lookback_cholesky),
    Problem(asian_bridge),
    Problem(basket_put_cholesky),
    Problem(basket_put_components),
    Problem(mortgage),
    Problem(binary_logit_panel, _log_likelihood),
    Problem(mixed_probit, _log_likelihood),
    Problem(improvement_clustered),
    Problem(permeability),
    Problem(truss),
    Problem(corrosion),
    Problem(lifetime),
    Problem(portfolio, np.var),
    Problem(student_loss, _quantile(0.9)),
]
HELD_OUT = [
    Problem(asian_cholesky),
    Problem(asian_components),
    Problem(basket_call_cholesky),
    Problem(basket_call_components),
    Problem(bond),
    Problem(mixed_logit, _log_likelihood),
    Problem(panel_probit, _log_likelihood),
    Problem(improvement_spread),
    Problem(pressure),
    Problem(flood),
    Problem(fatigue),
    Problem(clearance),
    Problem(annuity, np.var),
    Problem(travel_time, _quantile(0.9)),
]


def far_quantile(x: Inputs) -> Array:
    return _prices(x, 2, _cholesky).mean(axis=0)


def rare_failure(x: Inputs) -> Array:
    return (x.z.sum(axis=1) > 2.75 * np.sqrt(x.d)).astype(float)


def mixing_kink(x: Inputs) -> Array:
    return np.abs(x.z.sum(axis=1))


#: Where evenness in single coordinates cannot help.
HARD = [
    Problem(far_quantile, _quantile(0.995)),
    Problem(rare_failure),
    Problem(mixing_kink),
]
