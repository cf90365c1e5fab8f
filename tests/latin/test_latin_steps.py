"""Each step of the halvings and the tails lowers an error that it is meant to lower.

A test compares two means over independent sets. Its limit lies at least five standard
errors from the measured ratio, so it fails falsely less than once in 10**6.
"""

import numpy as np
import pytest
from latin_errors import LINES, line, mean_error, parabola, products
from scipy.special import ndtri
from scipy.stats import qmc

from bjqmc import BansalJiang
from bjqmc._latin import constants
from bjqmc._latin.cells import deal_cells
from bjqmc._latin.halvings import Halvings

NO_DESCENT = {"warm": 0, "cold": 0}
ONLY_HALVINGS = {"LEADING_AXES": 1}


@pytest.fixture
def error(seed):
    return lambda *arguments, **changes: mean_error(seed, *arguments, **changes)


class TestHalvings:
    def test_the_walk_beats_coins(self, error):
        changes = NO_DESCENT | ONLY_HALVINGS
        assert error(LINES, 3, 1000, 30, tied=1, **changes) < 0.25
        assert error(LINES, 3, 1000, 30, tied=0, **changes) > 0.4

    def test_descent_improves_on_the_walk(self, error):
        assert error(LINES, 8, 100, 20) < error(LINES, 8, 100, 20, **NO_DESCENT) / 20

    def test_the_smooth_part_balances_polynomials(self, error):
        rough = error(LINES, 6, 100, 100, ROUGHNESS=0.9)
        assert error(LINES, 6, 100, 100) < 0.9 * rough

    def test_the_rough_part_lowers_the_discrepancy(self, error):
        smooth = error(qmc.discrepancy, 2, 200, 20, ROUGHNESS=1e-6)
        assert error(qmc.discrepancy, 2, 200, 20) < 0.8 * smooth

    def test_the_normal_part_balances_covariances_of_normal_samples(self, error):
        measure = products(ndtri, ndtri)
        cube = error(measure, 12, 200, 40, MAX_NORMAL_SHARE=0)
        assert error(measure, 12, 200, 40) < 0.85 * cube

    def test_curved_terms_are_balanced_too(self, error):
        measure = products(line, parabola)
        straight = error(measure, 8, 100, 30, LEGENDRE=(1, 0, 0, 0))
        assert error(measure, 8, 100, 30) < 0.8 * straight

    def test_groups_lose_little(self, error):
        together = error(LINES, 8, 600, 12, group=1024, **ONLY_HALVINGS)
        assert error(LINES, 8, 600, 12, **ONLY_HALVINGS) < 1.5 * together

    def test_halvings_balance_against_the_leading_coordinates(self, error):
        def across(points):
            return len(points) * np.mean(np.corrcoef(points.T)[:2, -1] ** 2)

        assert error(across, 3, 300, 10) < 0.01  # 1 for a random order
        assert error(across, 3, 256, 10) < 0.01


class TestDescent:
    """The first halving of random points, for a model that is all Brownian motions."""

    def halve(self, points, seed, **changes):
        """Return the signs of the halves, and the model's covariance matrix."""
        n = points.shape[1]
        effort = constants.EFFORT | {"bar": -1e9, "cold": 40, "tolerance": 0} | changes
        values = (np.arange(n) + 0.5) / n
        strata = Halvings(n, 4, 4, [0] * 7, 1, effort).deal_after(
            points, 0.5, values, seed
        )
        matrix = 1
        for x in points:
            brownian = 3 * np.add.outer(x * x, x * x) - 6 * np.maximum.outer(x, x) + 2
            matrix *= 1 + 0.5 * brownian
        return np.where(strata < n // 2, -1, 1), matrix

    def test_it_ends_where_no_trade_helps(self, rng, seed, cpu_path):
        signs, matrix = self.halve(rng.random((3, 24)), seed, warm=0)
        for a in np.flatnonzero(signs < 0):
            for b in np.flatnonzero(signs > 0):
                traded = signs.copy()
                traded[[a, b]] *= -1
                assert traded @ matrix @ traded > signs @ matrix @ signs - 1e-3

    def test_warm_sweeps_lead_out_of_local_minima(self, rng):
        def energy(points, seed, **changes):
            signs, matrix = self.halve(points, seed, **changes)
            return signs @ matrix @ signs

        ratios = [
            energy(points, seed) / energy(points, seed, warm=0)
            for seed, points in enumerate(rng.random((100, 3, 200)))
        ]
        assert np.mean(ratios) < 0.98


class TestTails:
    @pytest.mark.parametrize("n", [2, 9, 128, 10**7])
    def test_each_cell_is_in_one_set(self, n):
        sets = deal_cells(n, min(n // 2, 64), 4, [1] * 7, 2)
        assert (np.sort(sets, axis=0) == np.arange(16)[:, None]).all()

    @pytest.mark.parametrize("n", [100, 512, 3000], ids=["halvings", "net", "lattice"])
    def test_the_next_strata_cancel_the_outermost(self, n, error):
        def measure(points):  # a smooth function, which grows in one tail alone
            means = np.maximum(ndtri(points), 0).mean(axis=0)
            return np.median((means - 1 / np.sqrt(2 * np.pi)) ** 2)

        assert error(measure, 5, n, 80) < 0.5 * error(measure, 5, n, 80, TAIL_STRATA=0)

    def test_polynomials_on_the_cube_keep_a_say(self, error):
        def measure(points):
            return np.mean(parabola(points).mean(axis=0) ** 2)

        unweighted = error(measure, 3, 200, CUBE_WEIGHT=0)
        assert error(measure, 3, 200) < 0.5 * unweighted
        assert error(measure, 2, 200) < 0.02 * unweighted


@pytest.mark.parametrize(("d", "side"), [(2, 16), (32, 16), (64, 64)])
def test_a_power_of_two_has_the_balance_of_a_net(d, side, seed):
    points = BansalJiang(d, method="latin", rng=seed).random(side**2)
    assert len(np.unique((points[:, :2] * side).astype(int), axis=0)) == side**2


@pytest.mark.parametrize("n", [60, 256, 1500])
def test_weights_favour_their_coordinates(n, error):
    def last_three(points):
        return qmc.discrepancy(points[:, -3:])

    weights = [0.02] * 21 + [1] * 3
    assert error(last_three, 24, n, 8, weights) < 0.8 * error(last_three, 24, n, 8)
