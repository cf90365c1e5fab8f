"""`method="paper"`: what Theorem 1.1 needs, its accuracy and its reach."""

import literal
import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_gain
from scipy import stats

from bjqmc import BansalJiang, partition, thin
from bjqmc._core.rng import Stream
from bjqmc._halving.paper.boxes import GramWalk
from bjqmc._halving.paper.dyadic import PaperRule


@pytest.mark.parametrize("d", [1, 2, 3, 4, 8, 100, 2048, 21201])
def test_every_halving_has_the_depth_and_the_walks_of_the_proof(d):
    for n in (1 << k for k in range(1, 13) if 4**k * d <= 2**27):
        rule = PaperRule(np.ones(d), n, 0)
        for m in (n << k for k in range(1, n.bit_length())):
            pairs = min(m // 2, rule.segment)
            form, depth, length = rule.choose_walk(2 * n / m, pairs)
            assert 2**depth * m >= 2 * n**2
            assert pairs % length == 0
            n_walks = m // 2 // length
            assert n_walks <= (m / n / 2) ** 2 * (1 if d <= 2 else max(1, n // 512))
            assert form is GramWalk or (depth + 1) ** d <= 169


def waves(points):
    """Return the errors on functions of variance 1/2, from smooth to rough."""
    phases = 2 * np.pi * np.hstack([points[:, :1] * [1, 2, 3], points.sum(1)[:, None]])
    return np.hstack([np.sin(phases), np.cos(phases)]).mean(axis=0)


@pytest.mark.parametrize(("d", "n"), [(1, 8), (2, 16)])
def test_the_kernel_is_at_least_as_accurate_as_the_literal_algorithm(seed, d, n):
    stream = Stream(seed)
    plain = np.square([waves(literal.first_set(d, n, stream)) for _ in range(30)])
    engine = BansalJiang(d, set_size=n, method="paper", rng=seed)
    ours = [waves(engine.fast_forward(n * n - n).random(n)) for _ in range(100)]
    ours = np.square(ours)
    # The smooth waves' mean squared error is 3.5 times lower. The rough ones' is Monte
    # Carlo's for both. Each check fails by chance less often than FALSE_ALARM.
    assert ours[:, ::4].mean() < plain[:, ::4].mean()
    worse = stats.mannwhitneyu(ours, plain, alternative="greater").pvalue
    assert worse.min() > FALSE_ALARM / 8


def draw(call, d, weights, rng):
    """Return a set of 32 uniform points."""
    options = {"method": "paper", "axis_weights": weights, "rng": rng}
    if call == "engine":
        return BansalJiang(d, set_size=32, **options).random(32)
    rows = rng.random((1024, d))
    if call == "thin":
        return rows[thin(rows, 32, **options)]
    return rows[partition(rows, 32, **options)[7]]


@pytest.mark.parametrize("call", ["engine", "thin", "partition"])
@pytest.mark.parametrize("d", [5, 8, 32, 100])
def test_high_dimensions(rng, call, d):
    points = np.array([draw(call, d, None, rng) for _ in range(5)])
    scores = (points.mean(axis=1) - 0.5) * np.sqrt(12 * 32)  # normal for Monte Carlo
    assert stats.chi2.sf(np.square(scores).sum(), scores.size) > FALSE_ALARM


@pytest.mark.parametrize("call", ["engine", "thin", "partition"])
def test_weights_pick_the_axes_that_gain(rng, call):
    weights = 8.0 ** np.arange(-31, 1)
    errors = [draw(call, 32, weights, rng)[:, -1].mean() - 0.5 for _ in range(30)]
    assert_gain(errors, (12 * 32) ** -0.5, 2.4)


@pytest.mark.parametrize(("d", "n"), [(3000, 16), (21201, 3)])
def test_thousands_of_dimensions(rng, d, n):
    with np.errstate(all="raise"):
        points = BansalJiang(d, set_size=n, method="paper", rng=rng).random(n)
    assert stats.kstest(points.ravel(), "uniform").pvalue > FALSE_ALARM
