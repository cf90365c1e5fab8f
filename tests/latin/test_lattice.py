"""The lattice of `method="latin"`: its search, and what it must never do.

A limit on a mean lies at least five standard errors from the measured value, so it
fails falsely less than once in 10**6.
"""

from itertools import product

import numpy as np
import pytest
from latin_errors import LINES, line, mean_error, parabola
from scipy.stats import qmc

from bjqmc import BansalJiang
from bjqmc._core.jobs import Job
from bjqmc._latin import constants
from bjqmc._latin.hypercube import Plan
from bjqmc._latin.spectrum import Spectrum, bar_waves, fold_circle, penalise_sums


@pytest.fixture
def error(seed):
    return lambda *arguments, **changes: mean_error(seed, *arguments, **changes)


class TestLoops:
    @pytest.mark.parametrize(
        ("n", "second"), [(101, 37), (120, 49), (120, 42), (90, 33)]
    )
    def test_errors_follow_the_formula(self, n, second):
        """Bands of frequencies leave them good to a half, and most far better."""
        h = np.arange(-(n // 2), n // 2 + 1)
        squares = np.where(h, h * h, np.inf)
        variances = 0.9 / np.pi**2 / squares + 31.5 / np.pi**4 / squares**2
        both = np.outer(0.8 * variances + (h == 0), 0.5 * variances + (h == 0))
        table = np.bincount((np.add.outer(h, h * second) % n).ravel(), both.ravel())
        strides = np.arange(1, n, dtype=np.int64)
        expected = table[np.outer(strides, h) % n] @ variances / 2

        spectrum, errors = Spectrum(n, 0.3), np.zeros(n - 1)
        spectrum.extend(1, 0.8)
        spectrum.extend(second, 0.5)
        spectrum.add_errors(strides, 1, 9, errors)
        spectrum.add_errors(strides, 9, n // 2 + 1, errors)
        np.testing.assert_allclose(errors, expected, rtol=0.5)
        assert np.median(np.abs(errors / expected - 1)) < 0.1

    @pytest.mark.parametrize("n", [97, 360, 1024])
    def test_barred_strides_are_those_that_miss_a_wave(self, n, rng):
        waves, stride = rng.integers(1, 13, (9, 2), np.int64), int(rng.integers(1, n))
        penalties = np.zeros(n, np.float32)
        bar_waves(penalties, stride, waves)
        z = np.arange(n)
        missed = [(a * z + s * b * stride) % n == 0 for a, b in waves for s in (1, -1)]
        assert (penalties == np.sum(missed, axis=0)).all()

    @pytest.mark.parametrize("n", [997, 1200])
    def test_a_sum_is_at_risk_where_a_wave_on_its_line_is_missed(self, n):
        penalties, z = np.zeros(n, np.float32), np.arange(n)
        height = 100 / n ** (4 / 3)  # a wave then costs 100 / k**2, and k ends at 7
        penalise_sums(penalties, np.array([[1, 77]], np.int64), height, 0, 0, 2, 0)
        sums = [z + a + b for a in (1, -1) for b in (77, -77)]
        costs = [(k * s % n == 0) * 200 / k**2 for s in sums for k in range(1, 8)]
        np.testing.assert_allclose(penalties, np.sum(costs, axis=0), rtol=1e-5)

    @pytest.mark.parametrize("n", [1, 2, 7, 1000])
    def test_the_fold_visits_each_stratum_once_in_small_steps(self, n):
        strata = fold_circle(n, constants.SKEW)
        assert sorted(strata) == list(range(n))
        assert np.abs(strata - np.roll(strata, 1)).max() <= 3


class TestSteps:
    def test_chosen_strides_beat_random_ones(self, error):
        chosen = error(qmc.discrepancy, 6, 2100, 4)
        assert chosen < 0.8 * error(qmc.discrepancy, 6, 2100, 16, SCORED=1)

    def test_the_fold_serves_integrands_that_are_not_periodic(self, error):
        """Without it, a shifted lattice has an error of the order of 1 / n here."""
        assert error(LINES, 2, 3001, 10) < 1e-5

    def test_the_skew_gives_symmetric_integrands_all_the_points(self, error):
        def twins(points):
            """Correlate the radii of points that mirror each other in a coordinate."""
            radii = np.sum((points[np.argsort(points[:, 0]), 1:] - 0.5) ** 2, axis=1)
            return np.corrcoef(radii, radii[::-1])[0, 1]

        assert error(twins, 4, 3000, 5, SKEW=0) > 0.9
        assert error(twins, 4, 3000, 5) < 0.5

    def test_the_guard_serves_thresholds_of_sums(self, error):
        signs = np.array([*product([-1, 0, 1], repeat=4)])[41:]
        signs = signs[np.isin(np.abs(signs).sum(axis=1), [2, 3])]

        def measure(points):
            sums = signs @ (points - 0.5).T
            shares = np.mean(sums > 0.2, axis=1), np.mean(sums < -0.2, axis=1)
            exact = np.where(
                np.abs(signs).sum(axis=1) == 2, 0.32, 0.5 - 0.15 + 0.008 / 3
            )
            return np.mean((shares - exact) ** 2)

        guarded = error(measure, 4, 10_000, 60)
        assert guarded < 0.85 * error(measure, 4, 10_000, 60, GUARDED_AXES=0)

    def test_seeds_find_different_lattices(self, seed):
        """Without the jitter, there is one, and its mirror images."""
        plans = (Plan(2503, np.ones(3), 100 * seed + k, Job()) for k in range(60))
        found = {tuple(np.minimum(p.strides, 2503 - p.strides)) for p in plans}
        assert len(found) > 5

    def test_later_strides_may_share_a_divisor_with_n(self, seed):
        """Only a fifth of them are prime to 2,310, so the best one often does."""
        divisors = np.gcd(Plan(2310, np.ones(40), seed, Job()).strides, 2310)
        assert (divisors[:4] == 1).all()
        assert 1 < divisors.max() <= constants.MAX_DIVISOR

    def test_coordinates_past_the_strides_are_halved(self, seed, error, cpu_path):
        def last_with_the_rest(points):
            return len(points) * np.mean(np.corrcoef(points.T)[-20:, :-20] ** 2)

        assert len(Plan(2048, np.ones(200), seed, Job()).strides) < 180
        assert error(last_with_the_rest, 200, 2048, 1) < 0.06  # 1 for a random order
        assert error(last_with_the_rest, 200, 2048, 1, linear=0) > 0.5

    def test_those_halvings_leave_the_squares_no_worse_than_random(self, error):
        def last_squares_with_the_rest(points):
            means = parabola(points[:, -40:]).T @ line(points[:, :-40]) / len(points)
            return len(points) * np.mean(means**2)

        assert error(last_squares_with_the_rest, 200, 2048, 1) < 1.1


def test_a_threshold_on_a_sum_is_seldom_far_off(seed):
    """Sobol' misses by so much for 4 seeds in 1,000. At that rate, 9 of 300 do so less
    than once in 10**5.
    """
    engines = (BansalJiang(4, method="latin", rng=[seed, k]) for k in range(300))
    shares = np.array([np.mean(e.random(10_000).sum(axis=1) > 2.5) for e in engines])
    assert np.count_nonzero(np.abs(shares - 77 / 384) > 0.004) < 9


@pytest.mark.parametrize(
    ("n", "d"),
    [
        (600, 12),
        (1100, 90),
        (1200, 100),
        (1500, 120),
        (2000, 160),
        (5040, 400),
        (2310, 400),
        (2048, 32),
        (2048, 250),
        (4096, 100),
    ],
)
def test_no_pair_of_columns_is_tied(n, d, seed):
    """In their values, their distances from the centre, or one with the other.

    A plain hypercube passes this limit once in 10**5, and typically has 4.5.
    """
    points = BansalJiang(d, method="latin", rng=seed).random(n)
    matrix = np.corrcoef(np.hstack([points, np.abs(points - 0.5)]).T)
    assert np.abs(matrix - np.eye(2 * d)).max() * np.sqrt(n) < 6.7


def test_the_work_has_no_cliff():
    """Modelled coordinates take the time, and they give way one by one."""
    sizes = [n for n in range(1021, 2052, 3) if n & (n - 1)][::12]
    halved = [Plan(n, np.ones(40), 0, Job()).modelled for n in sizes]
    assert halved[0] == 38
    assert halved[-1] == 0
    assert np.abs(np.diff(halved)).max() <= 6
