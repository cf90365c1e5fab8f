"""Each step of `method="latin"` lowers an error that it is meant to lower.

A test compares two means over independent sets. Its limit lies at least five standard
errors from the measured ratio, so it fails falsely less than once in 10**6.
"""

from unittest import mock

import numpy as np
import pytest
from scipy.stats import qmc

from bjqmc import BansalJiang
from bjqmc._core.rng import random_order
from bjqmc._latin import constants, halvings
from bjqmc._latin.covariance import Covariance
from bjqmc._latin.intervals import Intervals
from bjqmc._latin.multiples import LatticeError

NO_DESCENT = {"COLD_SWEEPS": 0, "WARM_SWEEPS": 0}
NO_PAIRS = {"WINDOW": 2}


@pytest.fixture
def error(seed):
    """Return the mean of a `measure` of sets, made with some other constants."""

    def mean(measure, d, n, count=60, axis_weights=None, signed=True, **changes):
        engine = BansalJiang(d, method="latin", axis_weights=axis_weights, rng=seed)
        signer = halvings.PairSigner if signed else mock.Mock()
        with (
            mock.patch.dict(vars(constants), changes),
            mock.patch.object(halvings, "PairSigner", signer),
        ):
            return np.mean([measure(engine.random(n)) for _ in range(count)])

    return mean


def products(first, second):
    """Return a measure: the squared error of a product of two standardised factors.

    It is the mean over pairs of coordinates, scaled to be 1 for random points.
    """

    def measure(points):
        means = first(points).T @ second(points) / len(points)
        return len(points) * np.mean(means[~np.eye(len(means), dtype=bool)] ** 2)

    return measure


def line(x):
    return np.sqrt(3) * (2 * x - 1)


def parabola(x):
    return np.sqrt(5) * (6 * x * (x - 1) + 1)


LINES = products(line, line)


class TestHalvings:
    def test_pairs_beat_coins(self, error):
        off = {"signed": False, **NO_DESCENT}
        assert error(LINES, 3, 100, **off) < 0.35
        assert error(LINES, 3, 100, **off, **NO_PAIRS) > 0.5

    def test_the_walk_beats_coins(self, error):
        assert error(LINES, 4, 1000, 12, EFFORT=0, **NO_DESCENT, **NO_PAIRS) < 0.2

    def test_descent_on_polynomials_improves_on_the_walk(self, error):
        walked = error(LINES, 8, 100, 20, EFFORT=0, **NO_DESCENT)
        assert error(LINES, 8, 100, 20, **NO_DESCENT) < walked / 3

    def test_descent_on_the_whole_model_improves_on_that(self, error):
        measure = products(line, parabola)
        before = error(measure, 20, 300, 3, **NO_DESCENT)
        assert error(measure, 20, 300, 3) < before / 2

    def test_the_smooth_part_balances_polynomials(self, error):
        rough = error(LINES, 6, 100, ROUGHNESS=1)
        assert error(LINES, 6, 100) < 0.8 * rough

    def test_the_rough_part_lowers_the_discrepancy(self, error):
        smooth = error(qmc.discrepancy, 2, 300, 10, ROUGHNESS=1e-6)
        assert error(qmc.discrepancy, 2, 300, 10) < 0.7 * smooth


class TestDescent:
    """One halving of random points, for a model that is all Brownian motions."""

    def halve(self, points, seed, warm):
        """Return the signs after descent, and the model's covariance matrix."""
        n, no_polynomials = len(points), [1e-12] * 4
        order = random_order(n, seed)
        axis, covariance = Intervals(order, no_polynomials, seed), Covariance(n, 1.0)
        matrix = 1
        for x in points.T:
            covariance.extend(axis, x, 0.5)
            brownian = 3 * np.add.outer(x * x, x * x) - 6 * np.maximum.outer(x, x) + 2
            matrix *= 1 + 0.5 * brownian
        for sweeps in (warm, 0, 0, 0, 0):
            covariance.descend(axis, sweeps, constants.COLD_SWEEPS, constants.HEAT)
        return np.where(np.argsort(order) < n // 2, -1, 1), matrix

    def test_it_ends_where_no_trade_helps(self, rng, seed, cpu_path):
        signs, matrix = self.halve(rng.random((24, 3)), seed, 0)
        for a in np.flatnonzero(signs < 0):
            for b in np.flatnonzero(signs > 0):
                traded = signs.copy()
                traded[[a, b]] *= -1
                assert traded @ matrix @ traded > signs @ matrix @ signs - 1e-3

    def test_warm_sweeps_lead_out_of_local_minima(self, rng):
        def energy(points, seed, warm):
            signs, matrix = self.halve(points, seed, warm)
            return signs @ matrix @ signs

        ratios = [
            energy(points, seed, constants.WARM_SWEEPS) / energy(points, seed, 0)
            for seed, points in enumerate(rng.random((60, 200, 3)))
        ]
        assert np.mean(ratios) < 0.975


class TestLattice:
    def test_chosen_strides_beat_random_ones(self, error):
        chosen = error(qmc.discrepancy, 6, 1100, 6)
        assert chosen < 0.7 * error(qmc.discrepancy, 6, 1100, 12, MAX_STRIDES=1)

    def test_the_fold_serves_integrands_that_are_not_periodic(self, error):
        """Without it, a shifted lattice has an error of the order of 1 / n here."""
        assert error(LINES, 2, 3001, 10) < 1e-5

    @pytest.mark.parametrize("d", [157, 700])
    def test_many_coordinates_stay_apart(self, d, error):
        """Only 144 strides are prime to 1,260. Two columns with one are dependent."""

        def closest(points):
            return np.abs(np.corrcoef(points.T) - np.eye(d)).max()

        assert error(closest, d, 1260, 1) < 0.4

    @pytest.mark.parametrize("n", [37, 60])
    def test_scores_follow_the_formula(self, n, cpu_path):
        def factor(stride, weight):
            x = np.arange(n) * stride % n / n
            brownian, smooth = 6 * x * (x - 1) + 1, 1 - 30 * (x * (1 - x)) ** 2
            return weight * (0.3 * brownian + 0.7 * smooth)

        model = LatticeError(n, 0.3)
        model.extend(1, 0.8)
        model.extend(7, 0.5)
        earlier = (1 + factor(1, 0.8)) * (1 + factor(7, 0.5)) - 1
        expected = np.array([earlier @ factor(stride, 1) for stride in range(1, n)])
        scores = model.scores(np.arange(1, n, dtype=np.int32))
        np.testing.assert_allclose(
            2 * (scores - scores[0]), expected - expected[0], atol=1e-9
        )


@pytest.mark.parametrize(("d", "side"), [(2, 16), (32, 16), (600, 64)])
def test_a_power_of_two_has_the_balance_of_a_net(d, side, seed):
    points = BansalJiang(d, method="latin", rng=seed).random(side**2)
    assert len(np.unique((points[:, :2] * side).astype(int), axis=0)) == side**2


@pytest.mark.parametrize("n", [60, 1100])
def test_weights_favour_their_coordinates(n, error):
    def last_three(points):
        return qmc.discrepancy(points[:, -3:])

    weights = [0.02] * 21 + [1] * 3
    assert error(last_three, 24, n, 8, weights) < 0.8 * error(last_three, 24, n, 8)
