"""What `method="latin"` promises, wherever its strata come from."""

import pickle

import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_binomial, assert_gain, is_latin
from scipy import integrate, stats
from scipy.stats import qmc

from bjqmc import BansalJiang, thin
from bjqmc._latin import constants
from bjqmc._latin.halvings import Halvings

SIZES = {"halvings": 100, "net": 512, "lattice": 1500, "both": 300}
each_construction = pytest.mark.parametrize("n", SIZES.values(), ids=SIZES)


def latin(d, rng=0, **options):
    return BansalJiang(d, method="latin", rng=rng, **options)


def sets(d, n, count, rng, **options):
    return latin(d, rng, set_size=n, **options).random(n * count).reshape(count, n, d)


@pytest.fixture(params=["halvings", "lattice", "net", "linear halvings"])
def small_sets_by(request, monkeypatch):
    """Let the others serve small sets too, with strides that share a divisor."""
    if request.param == "lattice":
        changes = {
            "MAX_MODELLED": 0,
            "AXES_PER_DIVISOR": 1,
            "SCORED": 1,
            "SHORT_WAVES": 0,
        }
        for name, value in (changes | {"CORRELATION": 100}).items():
            monkeypatch.setattr(constants, name, value)
    elif request.param == "linear halvings":
        monkeypatch.setattr(constants, "POINTS_PER_MODELLED", 10**6)
        monkeypatch.setitem(constants.EFFORT, "linear_intervals", 1)
    elif request.param == "net":
        monkeypatch.setattr(constants, "MIN_NET", 1)
        monkeypatch.setattr(constants, "POINTS_PER_AXIS", 1)


class TestStructure:
    @pytest.mark.usefixtures("small_sets_by")
    def test_every_small_size_is_latin(self, seed):
        engine = latin(5, seed)
        assert all(is_latin(engine.random(n)) for n in range(1, 140))

    @pytest.mark.parametrize(
        "n", [257, 1023, 1024, 1025, 2047, 2048, 2310, 3001, 100_000]
    )
    def test_large_sizes_are_latin(self, n, seed):
        points = latin(6, seed).random(n)
        assert is_latin(points)
        assert points.min() > 0
        assert points.max() < 1

    @each_construction
    def test_unscrambled_points_are_centred(self, n):
        points = latin(3, scramble=False).random(n)
        centres = (np.arange(n) + 0.5) / n
        assert (np.sort(points, axis=0) == centres[:, None]).all()

    def test_the_seed_picks_a_centred_set_unless_it_is_a_stream(self):
        def draw(seed, **options):
            return latin(3, seed, scramble=False, **options).random(20)

        assert not np.array_equal(draw(1), draw(2))
        assert np.array_equal(draw(1, set_size=20), draw(2, set_size=20))

    def test_coordinates_past_the_balanced_ones_are_latin(self, monkeypatch):
        monkeypatch.setattr(constants, "POINTS_PER_MODELLED", 1000)
        monkeypatch.setattr(constants, "MAX_AXES", 4)
        points = latin(6, axis_weights=[1, 0, 2, 3, 1e-200, 1]).random(50)
        assert is_latin(points)
        assert len({tuple(np.argsort(column)) for column in points.T}) == 6

    def test_integers_occur_equally_often(self, seed):
        assert sorted(latin(1, seed).integers(10, n=10).ravel()) == list(range(10))
        assert np.bincount(latin(1, seed).integers(3, n=12).ravel()).tolist() == [4] * 3

    def test_random_cd_keeps_the_values_and_lowers_the_discrepancy(self, seed):
        plain = latin(4, seed).random(60)
        better = latin(4, seed, optimization="Random-CD").random(60)
        assert (np.sort(plain, axis=0) == np.sort(better, axis=0)).all()
        assert qmc.discrepancy(better) < qmc.discrepancy(plain)


class TestUniformity:
    @pytest.mark.usefixtures("small_sets_by")
    @pytest.mark.parametrize("n", [3, 4, 6, 7])
    def test_each_box_of_strata_is_equally_likely(self, n, seed):
        """A set has at most one point in a box, so the counts are binomial."""
        count = 1500
        boxes = (sets(3, n, count, seed) * n).astype(int) @ [1, n, n * n]
        assert_binomial(np.bincount(boxes.ravel(), minlength=n**3), count, 1 / n**2)
        assert_binomial(np.bincount(boxes[:, 0] % n**2), count, 1 / n**2)

    @pytest.mark.parametrize("n", [3, 4, 7, 11, 38])
    def test_even_a_fixed_choice_of_halves_leaves_each_stratum_as_likely(self, n, rng):
        """That takes the coin, and a random point to set aside."""
        no_search = {"tied": 0, "warm": 0, "cold": 0, "group": 16}
        halvings = Halvings(n, 2, 2, [0.1] * 7, 0.1, constants.EFFORT | no_search)
        count, counts = 2000, np.zeros((n, n), int)
        values = (np.arange(n) + 0.5) / n
        for key in rng.integers(2**63, size=count).tolist():
            counts[np.arange(n), halvings.deal_after(values[None], 1, values, key)] += 1
        assert_binomial(counts, count, 1 / n)

    @pytest.mark.parametrize(("n", "d"), [(5, 1), (140, 3), (256, 3), (512, 3)])
    def test_values_are_uniform_within_each_stratum(self, n, d, seed):
        """The extreme strata too, and those on each side of where the tails end."""
        offsets = np.sort(sets(d, n, 2000, seed)[..., -1], axis=1) * n % 1
        strata = [k for k in (0, 1, 2, 63, 64) if k < n]
        for stratum in offsets[:, [*strata, *np.invert(strata)]].T:
            assert stats.kstest(stratum, "uniform").pvalue > FALSE_ALARM / 10

    @pytest.mark.parametrize("n", [8, 300, 512])
    def test_the_extreme_point_is_uniform_in_its_other_coordinates(self, n, seed):
        points = sets(3, n, 600, seed)
        for axis in range(3):
            extreme = points[np.arange(600), points[..., axis].argmin(axis=1)]
            extreme[:, axis] *= n
            boxes = (2 * extreme).astype(int) @ [1, 2, 4]
            assert_binomial(np.bincount(boxes, minlength=8), 600, 1 / 8)

    @each_construction
    def test_rows_come_in_a_random_order(self, n, seed):
        """So columns from separate engines can be joined."""
        first, second = (latin(2, [seed, k]).random(n)[:, 0] for k in range(2))
        limit = stats.norm.isf(FALSE_ALARM / 4) / np.sqrt(n - 1)
        assert abs(np.corrcoef(first, second)[0, 1]) < limit
        assert abs(np.corrcoef(first[1:], first[:-1])[0, 1]) < limit


class TestStream:
    @each_construction
    def test_sets_do_not_depend_on_how_they_are_drawn(self, n):
        whole = latin(3, set_size=n).random(3 * n + 5, workers=2)
        engine = latin(3, set_size=n)
        pieces = [engine.random(k) for k in (1, 2, n - 3, n + 7, 1, n - 3)]
        assert np.array_equal(np.concatenate(pieces), whole)
        assert all(is_latin(whole[k * n : (k + 1) * n]) for k in range(3))
        assert not np.array_equal(whole[:n], whole[n : 2 * n])

    def test_a_far_set_is_reached_without_making_those_before(self):
        far = 10**17
        first = latin(2, set_size=10, bits=64).fast_forward(far).random(10)
        later = latin(2, set_size=10, bits=64).fast_forward(far + 4).random(6)
        assert is_latin(first)
        assert np.array_equal(first[4:], later)

    def test_each_draw_is_a_new_set_and_can_be_repeated(self):
        engine = latin(3, rng=None)
        first, second = engine.random(30), engine.random(30)
        stored = pickle.dumps(engine)
        third = engine.random(17)
        assert not np.isin(first, second).any()
        assert np.array_equal(pickle.loads(stored).random(17), third)
        assert np.array_equal(engine.reset().random(30), first)
        assert np.array_equal(engine.reset().fast_forward(30).random(30), second)

    def test_a_set_past_the_limit_is_refused_and_the_engine_stays(self):
        engine = latin(9)
        with pytest.raises(ValueError, match=r"`n=16777216`.*134,217,728 values"):
            engine.random(2**24)
        assert engine.num_generated == 0
        with pytest.raises(ValueError, match=r"`set_size=16777217`.*16,777,216 points"):
            latin(1, set_size=2**24 + 1)

    def test_only_the_engine_has_the_method(self):
        with pytest.raises(ValueError, match="'tuned' or 'paper', not 'latin'"):
            thin(np.arange(9), 3, method="latin")
        with pytest.raises(ValueError, match="'tuned', 'latin' or 'paper', not 'lhs'"):
            BansalJiang(2, method="lhs")


class TestError:
    def test_no_two_columns_of_a_small_design_correlate(self, seed):
        """Under one set in 1,000 passes 0.25, so four of 60 do once in 10**6."""
        matrices = [np.corrcoef(points.T) for points in sets(16, 32, 60, seed)]
        largest = np.abs(matrices - np.eye(16)).max(axis=(1, 2))
        assert np.count_nonzero(largest > 0.25) < 4
        assert largest.mean() < 0.16  # 0.14, with a standard error of 0.003

    def test_a_sum_has_less_error_than_in_a_plain_hypercube(self, seed):
        sums = np.exp(sets(2, 1000, 60, seed)).sum(axis=2)
        errors = sums.mean(axis=1) - 2 * (np.e - 1)
        plain = np.sqrt(2 * (np.e**2 - 1) / 2 / 12 / 1000**3)
        assert_gain(errors, plain, 8)

    @each_construction
    def test_normal_samples_have_no_mean(self, n, seed):
        """The net's inner strata are not mirrored, but add little."""
        means = stats.norm.ppf(sets(3, n, 30, seed)).mean(axis=1)
        assert_gain(means, 0.35 / n, 20)

    def test_qmc_quad_keeps_the_method(self, seed):
        """At 100 points, the default's standard error is over 1e-4."""
        result = integrate.qmc_quad(
            lambda x: np.exp(x).sum(axis=0),
            [0, 0],
            [1, 1],
            n_points=100,
            qrng=latin(2, seed),
        )
        assert abs(result.integral - 2 * (np.e - 1)) < 1e-4
        assert 0 < result.standard_error < 4e-5

    def test_normal_samples_have_the_right_moments(self, seed):
        cov = [[1, 0.5], [0.5, 2]]
        normal = qmc.MultivariateNormalQMC([0, 0], cov, engine=latin(2, seed))
        np.testing.assert_allclose(np.cov(normal.random(1000).T), cov, atol=0.06)
