"""What SciPy, and code written for Sobol, expect of an engine."""

import copy
from functools import partial

import numpy as np
import pytest
from helpers import MODES, is_latin
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats
from scipy.stats import qmc, sampling
from scipy.stats.tests import test_qmc

from bjqmc import BalanceWarning, BansalJiang


class TestScipySuite(test_qmc.QMCEngineTests):
    qmce = BansalJiang
    can_scramble = True
    # This release's first points, for SciPy's seed.
    unscramble_nd = np.array(
        [[0.8423, 0.1079], [0.1577, 0.6022], [0.6305, 0.9402], [0.3695, 0.442]]
    )
    scramble_nd = np.array(
        [[0.0006, 0.3149], [0.5130, 0.7097], [0.9602, 0.2285], [0.4638, 0.8738]]
    )


@pytest.fixture(params=MODES)
def make(request):
    return partial(BansalJiang, **MODES[request.param])


class TestCallers:
    def test_qmc_quad(self, make):
        engine = make(2, scramble=False, rng=0)
        result = integrate.qmc_quad(
            lambda x: x[0] * x[1], [0, 0], [2, 1], n_points=288, qrng=engine
        )
        assert result.standard_error > 0
        assert_allclose(result.integral, 1, atol=0.1)

    def test_qmc_quad_keeps_every_option(self):
        options = {"set_size": 4, "method": "paper", "axis_weights": [1, 0.3]}
        options |= {"bits": 9, "optimization": "random-cd"}
        first = BansalJiang(2, scramble=False, **options)
        rebuilt = type(first)(seed=5, **first._init_quad)
        assert_array_equal(
            rebuilt.random(8), BansalJiang(2, rng=5, **options).random(8)
        )
        assert rebuilt.maxn == 512

    def test_construction_does_no_heavy_work(self, monkeypatch):
        monkeypatch.delattr("bjqmc._engine.kinds.Pools")
        assert BansalJiang(2, set_size=4096).fast_forward(10**6).random(0).shape == (
            0,
            2,
        )

    def test_distribution_sample(self):
        if not hasattr(stats, "Normal"):
            pytest.skip("needs SciPy 1.15")
        sample = stats.Normal().sample((64, 3), rng=BansalJiang(1, rng=0))
        assert is_latin(stats.norm.cdf(sample))
        assert len(np.unique(sample)) == sample.size

    def test_distribution_sample_has_uncorrelated_columns(self, seed):
        if not hasattr(stats, "Normal"):
            pytest.skip("needs SciPy 1.15")
        sample = stats.Normal().sample((1024, 12), rng=BansalJiang(1, rng=seed))
        correlations = np.corrcoef(sample.T)[np.triu_indices(12, 1)]
        assert np.abs(correlations).max() < 0.25  # 5.7 deviations: under 1e-6 in all

    @pytest.mark.parametrize(
        "options",
        [{"method": "latin", "scramble": False}, {"method": "latin"}, {"set_size": 99}],
        ids=str,
    )
    def test_distribution_sample_says_that_it_drops_options(self, options):
        if not hasattr(stats, "Uniform"):
            pytest.skip("needs SciPy 1.15")
        with pytest.warns(BalanceWarning, match=r"without `method`.*icdf"):
            stats.Uniform(a=0, b=1).sample((100, 3), rng=BansalJiang(1, **options))

    @pytest.mark.parametrize("scramble", [True, False])
    def test_the_way_round_distribution_sample(self, scramble):
        if not hasattr(stats, "Uniform"):
            pytest.skip("needs SciPy 1.15")
        engine = BansalJiang(3, method="latin", scramble=scramble, rng=0)
        sample = stats.Uniform(a=0, b=1).icdf(engine.random(100))
        assert is_latin(sample)
        assert np.abs(np.corrcoef(sample.T) - np.eye(3)).max() < 0.2

    @pytest.mark.parametrize(("inverse", "scramble"), [(True, True), (False, False)])
    def test_multivariate_normal(self, inverse, scramble):
        cov = [[1, 0.5], [0.5, 2]]
        engine = BansalJiang(2, scramble=scramble, rng=0)
        law = qmc.MultivariateNormalQMC(
            [1, 2], cov, engine=engine, inv_transform=inverse
        )
        sample = law.random(1024)
        assert_allclose(sample.mean(axis=0), [1, 2], atol=0.01)
        assert_allclose(np.cov(sample.T), cov, atol=0.05)

    def test_multinomial(self):
        law = qmc.MultinomialQMC([0.25, 0.125, 0.625], 64, engine=BansalJiang(1))
        assert_array_equal(law.random(3), [[16, 8, 40]] * 3)

    def test_qrvs(self):
        inverse = sampling.NumericalInversePolynomial(stats.norm())
        sample = inverse.qrvs(size=100, qmc_engine=BansalJiang(2, rng=0))
        expected = stats.norm.ppf(BansalJiang(2, rng=0).random(100))
        assert_allclose(sample, expected, atol=1e-6)

    def test_shgo(self):
        engine = BansalJiang(2, rng=0)
        result = optimize.shgo(
            optimize.rosen,
            [(-2, 2)] * 2,
            n=32,
            sampling_method=lambda n, d: engine.random(n),
        )
        assert_allclose(result.x, 1, atol=1e-2)
        assert_array_equal(engine.reset().random(32), BansalJiang(2, rng=0).random(32))

    def test_functions_of_points(self):
        points = BansalJiang(3, rng=0).random(128)
        assert qmc.discrepancy(points) < 0.1 * (1.25**3 - (13 / 12) ** 3) / 128
        assert qmc.geometric_discrepancy(points) > 0
        assert_allclose(qmc.scale(points, [1] * 3, [3] * 3), 1 + 2 * points)

    @pytest.mark.parametrize(
        ("lower", "options"),
        [
            (7, {}),
            ([-3, 2], {"u_bounds": [4, 9]}),
            (1, {"u_bounds": 6, "endpoint": True}),
        ],
    )
    def test_integers(self, make, lower, options):
        found = make(2, rng=0).integers(lower, n=50, workers=2, **options)
        expected = qmc.QMCEngine.integers(make(2, rng=0), lower, n=50, **options)
        assert found.dtype == np.int64
        assert_array_equal(found, expected)


class TestAsSobol:
    @pytest.mark.parametrize(
        "source",
        [int, np.uint8, lambda s: [s, s], np.random.SeedSequence, np.random.Philox,
         np.random.default_rng, np.random.RandomState],
    )  # fmt: skip
    def test_rng_and_seed(self, source):
        points = BansalJiang(2, rng=source(1)).random(4)
        assert_array_equal(BansalJiang(2, seed=source(1)).random(4), points)
        assert (BansalJiang(2, rng=source(2)).random(4) != points).all()

    def test_rng_with_seed(self):
        with pytest.raises(TypeError, match="both `rng` and `seed`"):
            BansalJiang(2, rng=0, seed=0)

    @pytest.mark.parametrize("source", [np.random.default_rng, np.random.RandomState])
    def test_engines_from_one_generator_differ(self, make, source):
        shared = source(0)
        assert (make(2, rng=shared).random(4) != make(2, rng=shared).random(4)).all()

    def test_unseeded_engine_repeats_after_reset(self, make):
        engine = make(2)
        assert_array_equal(engine.random(300), engine.reset().random(300))

    def test_unscrambled_stream_is_fixed(self, make):
        trials = [
            make(3, scramble=False, rng=i).fast_forward(i).random(1) for i in range(20)
        ]
        assert_array_equal(np.vstack(trials), make(3, scramble=False).random(20))

    def test_random_base2(self):
        engine = BansalJiang(2, rng=0)
        points = np.vstack([engine.random_base2(m) for m in (2, 2, 3)])
        assert_array_equal(points, BansalJiang(2, rng=0).random(16))
        with pytest.raises(ValueError, match="power of 2"):
            engine.random_base2(2)
        assert engine.num_generated == 16

    def test_random_base2_gives_any_number_of_independent_sets(self):
        engine, twin = (BansalJiang(2, method="latin", rng=0) for _ in range(2))
        for m in (3, 3, 3, 5, 0):
            assert_array_equal(engine.random_base2(m), twin.random(2**m))

    @pytest.mark.parametrize("method", ["latin", "tuned", "paper"])
    def test_random_base2_gives_any_number_of_whole_sets(self, method):
        engine = BansalJiang(2, method=method, set_size=8, rng=0)
        points = np.vstack([engine.random_base2(m) for m in (2, 2, 3, 3, 4)])
        with pytest.raises(ValueError, match="power of 2"):
            engine.random_base2(2)
        assert_array_equal(points, engine.reset().random(40))

    def test_reset_and_fast_forward_return_self(self):
        engine = BansalJiang(2)
        assert engine.fast_forward(3) is engine
        assert engine.reset() is engine

    def test_bits(self, make):
        engine = make(2, bits=3, rng=0)
        assert_array_equal(engine.random(8), make(2, bits=64, rng=0).random(8))
        with pytest.raises(ValueError, match="increasing `bits`"):
            engine.random()
        with pytest.raises(ValueError, match="Maximum supported 'bits' is 64"):
            make(2, bits=65)

    @pytest.mark.parametrize("hashable", [True, False])
    def test_subclass_that_defines_equality(self, make, hashable):
        class Equal(BansalJiang):
            def __eq__(self, other):
                return self.d == other.d

            __hash__ = (lambda self: self.d) if hashable else None

        first, second = (Equal(2, rng=0, **make.keywords) for _ in range(2))
        assert first == second
        assert_array_equal(first.random(9), make(2, rng=0).random(9))
        assert_array_equal(copy.copy(first).random(3), second.random(12)[9:])

    def test_attributes(self):
        for name in ("MAXDIM", "bits", "maxn", "num_generated", "d"):
            assert getattr(BansalJiang(2), name) == getattr(qmc.Sobol(2), name)
        assert BansalJiang(2).scramble is True

    @pytest.mark.parametrize("d", [2.0, True, -1, "2", None])
    def test_bad_d(self, d):
        with pytest.raises(ValueError, match="d must be a non-negative integer value"):
            BansalJiang(d)


class TestBetterThanSobol:
    @pytest.mark.parametrize("scramble", [True, False])
    def test_normal_quantiles_are_finite(self, make, scramble):
        assert np.isfinite(stats.norm.ppf(make(3, scramble=scramble).random(500))).all()

    def test_fast_forward_zero(self, make):
        assert_array_equal(
            make(2, rng=0).fast_forward(0).random(4), make(2, rng=0).random(4)
        )

    @pytest.mark.parametrize("n", [1, 8])
    def test_returned_arrays_are_the_callers(self, make, n):
        engine = make(2, rng=0)
        engine.random(n)[:] = 7
        assert_array_equal(engine.reset().random(n), make(2, rng=0).random(n))

    def test_small_integer_types_do_not_overflow(self):
        engine = BansalJiang(np.int8(2))
        for _ in range(2):
            engine.random(np.uint8(200))
        assert engine.num_generated == 400
        assert engine.reset().random_base2(np.int8(8)).shape == (256, 2)

    @pytest.mark.parametrize(
        "lowest",
        [0, 2**53 + 1, -(2**53) - 7, 2**63 - 8, -(2**63), np.uint64(2**62 + 1)],
    )
    @pytest.mark.parametrize("endpoint", [True, False])
    def test_large_integer_bounds_are_exact(self, lowest, endpoint):
        upper = int(lowest) + 8 - endpoint
        found = BansalJiang(1).integers(lowest, u_bounds=upper, n=8, endpoint=endpoint)
        assert sorted(found.ravel().tolist()) == [int(lowest) + i for i in range(8)]

    def test_integers_in_no_dimensions(self):
        assert BansalJiang(0).integers(5, n=3).shape == (3, 0)

    def test_widest_and_narrowest_integer_ranges(self):
        lowest, highest = [-(2**63), 5], np.array([2**63 - 1, 5])
        found = BansalJiang(2).integers(lowest, u_bounds=highest, n=16, endpoint=True)
        assert sorted((found[:, 0] >> 60).tolist()) == list(range(-8, 8))
        assert (found[:, 1] == 5).all()

    def test_small_integer_bounds_do_not_overflow(self):
        bounds = {"l_bounds": np.int8(-128), "u_bounds": np.int8(127)}
        found = BansalJiang(1).integers(**bounds, n=256, endpoint=True)
        assert sorted(found.ravel().tolist()) == list(range(-128, 128))

    def test_optimization_repeats_after_reset(self):
        engine = BansalJiang(3, optimization="random-cd")
        assert_array_equal(engine.random(16), engine.reset().random(16))

    def test_one_at_a_time(self, make, monkeypatch):
        expected, engine = make(3, rng=0).random(1000), make(3, rng=0)
        first = engine.random(1)
        monkeypatch.setattr(engine._kind, "open", None)  # nothing is made twice
        rest = [engine.random(1) for _ in range(999)]
        assert_array_equal(np.vstack([first, *rest]), expected)

    @pytest.mark.parametrize(
        ("call", "name"),
        [
            (lambda e: e.random(-1), "`n`"),
            (lambda e: e.random(2.5), "`n`"),
            (lambda e: e.random(True), "`n`"),
            (lambda e: e.random(2, workers=0), "`workers`"),
            (lambda e: e.random(2, workers=-2), "`workers`"),
            (lambda e: e.random_base2(-1), "`m`"),
            (lambda e: e.random_base2(10**9), "`m`"),
            (lambda e: e.fast_forward(-1), "`n`"),
            (lambda e: e.integers(2.5), "l_bounds"),
            (lambda e: e.integers(5, u_bounds=2), "l_bounds"),
            (lambda e: e.integers([1, 2, 3]), "l_bounds"),
            (lambda e: e.integers(5, u_bounds=5), "l_bounds"),
            (lambda e: e.integers(2**63, endpoint=True), "l_bounds.*int64"),
            (lambda e: e.integers(2**64), "l_bounds.*64 bits"),
            (lambda e: e.integers(5, workers=0), "`workers`"),
        ],
    )
    def test_bad_call_leaves_the_stream(self, call, name):
        engine = BansalJiang(2, rng=0).fast_forward(3)
        with pytest.raises(ValueError, match=name):
            call(engine)
        assert_array_equal(engine.random(2), BansalJiang(2, rng=0).random(5)[3:])


@pytest.mark.parametrize(
    "options",
    [
        {"set_size": 0},
        {"set_size": 2.0},
        {"method": "best"},
        {"method": "paper"},
        {"axis_weights": [1]},
        {"axis_weights": [1, -1]},
        {"axis_weights": [1, np.nan]},
        {"axis_weights": [0, 0]},
        {"axis_weights": ["1", "2"]},
        {"axis_weights": np.ma.array([1, 2], mask=[0, 1])},
        {"bits": 2.5},
        {"scramble": "no"},
        {"progress": None},
        {"optimization": 3},
        {"rng": -1},
        {"seed": -1},
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=f"`{next(iter(options))}"):
        BansalJiang(2, **options)
