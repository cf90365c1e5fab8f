import dataclasses
import itertools
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gamma, iv, ndtri, zeta

from bjqmc import variation
from bjqmc.variation import (
    _measures,
    _refinement,
    dyadic_increment,
    haar_besov,
    hardy_krause,
    smoothed_out,
)


def shift_averaged(f, d):
    return haar_besov(f, d, shift_averaged=True)


def haar_multiplier(k):
    j = np.arange(90.0)
    return 4 / (np.pi * k) ** 2 * np.sum(8**j * np.sin(np.pi * k / 2 ** (j + 1)) ** 4)


def increment_multiplier(k):
    j = np.arange(1.0, 90.0)
    return 4 * np.sum(2**j * np.sin(np.pi * k / 2**j) ** 2)


MULTIPLIERS = {
    smoothed_out: abs,
    hardy_krause: np.square,
    shift_averaged: haar_multiplier,
    dyadic_increment: increment_multiplier,
}
MEASURES = [*MULTIPLIERS, haar_besov]


def sine(t):
    return np.sin(2 * np.pi * t)


def cosine(t):
    return np.cos(2 * np.pi * t)


def assert_square(result, expected, rtol=1e-10):
    assert result.converged
    assert_allclose(result.value**2, expected, rtol=rtol)


def random_polynomial(rng, d, degree):
    """Return a sum of three cosines, their distinct frequencies and their powers."""
    box = list(itertools.product(range(-degree, degree + 1), repeat=d))
    frequencies = rng.choice(box[len(box) // 2 + 1 :], size=3, replace=False)
    amplitudes, phases = rng.normal(size=3), rng.random(3)

    def f(x):
        terms = zip(amplitudes, frequencies.astype(float), phases, strict=True)
        return sum(a * cosine(x @ k + phase) for a, k, phase in terms)

    return f, frequencies, amplitudes**2 / 2


class TestKnownValues:
    @pytest.mark.parametrize("k", [1, 3, 10])
    def test_sine(self, k):
        assert_square(smoothed_out(lambda x: sine(k * x), 1), k / 2)
        assert_square(hardy_krause(lambda x: sine(k * x), 1), k**2 / 2)

    @pytest.mark.parametrize(
        ("measure", "k", "multiplier"),
        [
            (shift_averaged, 1, 2.38003),
            (shift_averaged, 3, 7.11759),
            (dyadic_increment, 1, 25.5850),
            (dyadic_increment, 3, 84.9113),
        ],
    )
    def test_multipliers(self, measure, k, multiplier):
        assert_square(measure(lambda x: sine(k * x), 1), multiplier / 2, rtol=3e-6)

    @pytest.mark.parametrize("n", [1, 2, 8, 256])
    def test_multiplier_tables_match_their_series(self, n):
        k = range(1, n + 1)
        haar, increment = _measures._haar_weights(n), _measures._increment_weights(n)
        assert_allclose(haar, [haar_multiplier(i) for i in k], rtol=1e-12)
        assert_allclose(increment, [increment_multiplier(i) for i in k], rtol=1e-12)

    def test_infinitely_many_frequencies(self):
        k = np.arange(1, 40)
        result = smoothed_out(lambda x: np.exp(3 * cosine(x)), 1)
        assert_square(result, 2 * np.sum(k * iv(k, 3) ** 2))

    @pytest.mark.parametrize(("d", "rtol"), [(1, 1e-8), (2, 1e-5), (3, 1e-3)])
    @pytest.mark.parametrize(
        ("measure", "g", "mean", "square"),
        [
            (smoothed_out, lambda x: abs(x - 0.5), 1 / 4, 7 * zeta(3) / 4 / np.pi**4),
            (hardy_krause, lambda x: abs(x - 0.5), 1 / 4, 1 / (4 * np.pi**2)),
            (smoothed_out, lambda x: x * (1 - x), 1 / 6, zeta(3) / 2 / np.pi**4),
            (hardy_krause, lambda x: x * (1 - x), 1 / 6, 1 / (12 * np.pi**2)),
            (haar_besov, lambda x: x, 1 / 2, 1 / 8),
            (haar_besov, lambda x: x < 0.25, 1 / 4, 5 / 16),
        ],
    )
    def test_slowly_converging_products(self, measure, g, mean, square, d, rtol):
        result = measure(lambda x: g(x).prod(axis=1), d)
        assert_square(result, (mean**2 + square) ** d - mean ** (2 * d), rtol)

    def test_kink_off_the_grid(self):
        result = hardy_krause(lambda x: abs((x + 0.3) % 1 - 0.5), 1)
        assert_square(result, 1 / (4 * np.pi**2), rtol=1e-5)

    def test_cusp(self):
        a = 0.9
        result = hardy_krause(lambda x: np.sin(np.pi * x) ** a, 1)
        integral = gamma(a - 0.5) / (2 * np.sqrt(np.pi) * gamma(a + 1))
        assert_square(result, a**2 / 4 * integral, rtol=1e-4)

    def test_cusp_whose_tail_outlasts_the_grid(self):
        # The last doublings change little, but what remains exceeds the tolerance.
        assert not hardy_krause(lambda x: np.sin(np.pi * x) ** 0.7, 1).converged

    def test_dyadic_step_finer_than_the_first_grid(self):
        # Each depth adds the square of the step's distance to the grid, in intervals.
        edge = 0.5 + 2**-10
        intervals = edge * 2.0 ** np.arange(11)
        result = haar_besov(lambda x: x[:, 1] < edge, 3)
        assert_square(result, np.sum((intervals - intervals.round()) ** 2))

    def test_the_haar_terms_beyond_the_grid_are_exact_for_lines(self):
        result = haar_besov(lambda x: x.prod(axis=1), 4)
        assert_square(result, (1 / 4 + 1 / 8) ** 4 - 1 / 4**4)

    def test_removable_singularity_on_the_diagonal(self):
        def f(x):  # 1 + 2 cos(2 pi t), but 0 / 0 where t is 0
            t = x[:, 0] - x[:, 1]
            return sine(1.5 * t) / sine(t / 2)

        assert_square(smoothed_out(f, 2), 2)

    def test_largest_dimension(self):
        result = hardy_krause(lambda x: sine((x * [1, 2, 0, -3]).sum(axis=1)), 4)
        assert_square(result, 36 / 2)


class TestEquivalence:
    @pytest.mark.parametrize(("d", "degree", "n"), [(1, 4, 9), (2, 1, 3)])
    def test_shift_average_matches_brute_force(self, d, degree, n, monkeypatch):
        monkeypatch.setattr(_refinement, "CHEAP_DEPTH", 0)
        # The square is a trigonometric polynomial in the shift, of twice the degree,
        # so its mean over this grid of shifts is exact.
        f, _, _ = random_polynomial(np.random.default_rng(d), d, degree)
        squares = [
            haar_besov(lambda x, s=s: f(x + s), d).value ** 2
            for s in itertools.product(np.arange(n) / n, repeat=d)
        ]
        assert np.ptp(squares) > 0.01 * np.mean(squares)
        assert_square(shift_averaged(f, d), np.mean(squares), rtol=2e-5)

    def test_dyadic_increment_matches_brute_force(self):
        f, _, _ = random_polynomial(np.random.default_rng(0), 1, 4)
        shifts = np.arange(9)[:, np.newaxis] / 9
        terms = [
            2**j * np.mean((f(shifts + 2.0**-j) - f(shifts)) ** 2) for j in range(1, 40)
        ]
        assert_square(dyadic_increment(f, 1), sum(terms), rtol=1e-8)

    @pytest.mark.parametrize(("d", "degree"), [(1, 300), (2, 20), (3, 3)])
    def test_random_trigonometric_polynomials(self, d, degree):
        f, frequencies, powers = random_polynomial(np.random.default_rng(d), d, degree)
        squares = {}
        for measure, multiplier in MULTIPLIERS.items():
            weights = [np.prod([multiplier(i) for i in k if i]) for k in frequencies]
            result = measure(f, d)
            assert_square(result, np.dot(weights, powers))
            squares[measure] = result.value**2
        # The bounds are those of W(k) / |k|, once for each non-zero frequency.
        assert 2.3 < squares[shift_averaged] / squares[smoothed_out] < 2.5**d
        assert 25 < squares[dyadic_increment] / squares[smoothed_out] < 30**d


class TestAliasing:
    @pytest.mark.parametrize("wave", [sine, cosine])
    @pytest.mark.parametrize("k", [64, 256, 1000, 1024, 4096, 2**15 - 1, 2**15 + 1])
    def test_fast_wave(self, wave, k):
        assert_square(smoothed_out(lambda x: wave(k * x), 1), k / 2)

    @pytest.mark.parametrize(("d", "axis", "k"), [(2, 0, 4096), (3, 1, 1025)])
    def test_fast_wave_along_one_axis(self, d, axis, k):
        assert_square(hardy_krause(lambda x: cosine(k * x[:, axis]), d), k**2 / 2)

    @pytest.mark.parametrize("d", [1, 3])
    def test_fast_wave_in_the_haar_basis(self, d):
        # A sine and a cosine together have the sum of one complex exponential.
        results = [
            haar_besov(lambda x, g=g: g(1024 * x[:, 0]), d) for g in (sine, cosine)
        ]
        assert all(result.converged for result in results)
        total = sum(result.value**2 for result in results)
        assert_allclose(total, haar_multiplier(1024), rtol=1e-5)

    def test_oblique_wave(self):
        def f(x):
            return sine(13 * x[:, 0] + 7 * x[:, -1])

        assert_square(smoothed_out(f, 2), 13 * 7 / 2)
        assert_square(hardy_krause(f, 3), (13 * 7) ** 2 / 2)

    @pytest.mark.parametrize("d", [1, 2])
    def test_small_fast_wave_on_a_slow_one(self, d):
        result = hardy_krause(lambda x: sine(x[:, 0]) + 1e-6 * sine(4097 * x[:, -1]), d)
        assert_square(result, (1 + (1e-6 * 4097) ** 2) / 2)

    def test_wave_packet(self):
        k, width = 2**16 + 1, 0.01

        def f(x):
            return sine(x) + 0.01 * np.exp(-(((x - 0.5) / width) ** 2)) * sine(k * x)

        expected = (1 + 0.01**2 * k * width * np.sqrt(np.pi / 2)) / 2
        assert_square(smoothed_out(f, 1), expected)

    @pytest.mark.parametrize("measure", [smoothed_out, haar_besov])
    @pytest.mark.parametrize("k", [2**22, 2**22 + 1, 10**9, 2**40])
    def test_wave_beyond_the_grid(self, measure, k):
        assert not measure(lambda x: cosine(k * x), 1).converged
        assert not measure(lambda x: abs(x - 0.5) + 1e-8 * sine(k * x), 1).converged

    def test_wave_beyond_the_grid_only_in_all_axes_together(self):
        assert not smoothed_out(lambda x: sine(257 * x.sum(axis=1)), 3).converged


class TestDivergence:
    @pytest.mark.parametrize("measure", MULTIPLIERS)
    @pytest.mark.parametrize(
        "f",
        [
            lambda x: x,
            lambda x: x < 0.5,
            lambda x: sine(x) + 1e-8 * x,
            lambda x: abs(x - 0.5) + 1e-8 * x,
            lambda x: sine(100 * x) + 1e-8 * (abs(x - 0.4) < 0.1),
        ],
    )
    def test_jump(self, measure, f):
        assert not measure(f, 1).converged

    @pytest.mark.parametrize("d", [2, 3])
    def test_small_jump_on_one_axis(self, d):
        assert not smoothed_out(lambda x: sine(x[:, 0]) + 1e-8 * x[:, 1], d).converged

    def test_small_jump_under_a_fast_wave(self):
        assert not smoothed_out(lambda x: sine(2**16 * x) + 1e-5 * x, 1).converged

    def test_small_jump_around_a_ball(self):
        def f(x):
            return sine(x[:, 0]) + 1e-4 * (np.linalg.norm(x - 0.4, axis=1) < 0.1)

        assert not smoothed_out(f, 3).converged

    @pytest.mark.parametrize("edge", [1 / 3, 0.3, 0.501, 0.5 + 1e-9])
    def test_haar_step_off_the_dyadic_points(self, edge):
        assert not haar_besov(lambda x: x[:, 0] < edge, 2).converged

    def test_unbounded(self):
        assert not haar_besov(ndtri, 1).converged

    def test_small_cusp(self):
        def f(x):
            return sine(x) + 1e-3 * np.sqrt(abs(sine(x)))

        assert smoothed_out(f, 1).converged
        assert not hardy_krause(f, 1).converged

    def test_only_the_mixed_terms_diverge(self):
        def f(x):
            return sine(x[:, 0]) + 1e-3 * abs(np.sin(np.pi * (x[:, 0] - x[:, 1])))

        assert not hardy_krause(f, 2).converged

    def test_noise(self):
        rng = np.random.default_rng(0)
        assert not smoothed_out(lambda x: rng.random(len(x)), 1).converged


class TestScale:
    @pytest.mark.parametrize("measure", MEASURES)
    @pytest.mark.parametrize("constant", [0.0, -1e300])
    def test_constant(self, measure, constant):
        result = measure(lambda x: np.full(len(x), constant), 2)
        assert result == variation.VariationResult(0.0, True)

    def test_constant_up_to_rounding(self):
        result = hardy_krause(lambda x: sine(x) ** 2 + cosine(x) ** 2, 1)
        assert result == variation.VariationResult(0.0, True)

    @pytest.mark.parametrize("scale", [1e-300, 1e-150, -1e150, 1e300])
    def test_amplitude(self, scale):
        for result, square in [
            (hardy_krause(lambda x: scale * sine(3 * x), 1), 9 / 2),
            (haar_besov(lambda x: scale * x, 1), 1 / 8),
        ]:
            assert result.converged
            assert_allclose(result.value, abs(scale) * np.sqrt(square), rtol=1e-10)
        assert not smoothed_out(lambda x: scale * x, 1).converged

    @pytest.mark.parametrize("offset", [1e6, -1e9, 1e12])
    def test_offset(self, offset):
        rtol = 1e-15 * abs(offset)
        assert_square(hardy_krause(lambda x: offset + sine(x), 1), 1 / 2, rtol)
        assert_square(haar_besov(lambda x: offset + x, 1), 1 / 8, rtol)
        assert not smoothed_out(lambda x: offset + x, 1).converged

    def test_offset_that_leaves_too_few_digits(self):
        assert not hardy_krause(lambda x: 1e14 + sine(x), 1).converged


class TestInterface:
    @pytest.mark.parametrize("f", [sine, np.exp, np.sqrt, np.ones_like])
    @pytest.mark.parametrize("measure", [smoothed_out, haar_besov])
    def test_result_holds_python_scalars(self, measure, f):
        result = measure(f, np.int8(1))
        assert type(result.value) is float
        assert type(result.converged) is bool

    def test_result_is_frozen(self):
        with pytest.raises(dataclasses.FrozenInstanceError):
            smoothed_out(sine, 1).value = 0.0

    def test_reproducible(self):
        assert haar_besov(np.sqrt, 1) == haar_besov(np.sqrt, 1)

    @pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.float32])
    def test_real_dtypes(self, dtype):
        assert_square(haar_besov(lambda x: (x < 0.5).astype(dtype), 1), 1 / 4)

    def test_single_precision_rounding_is_not_roughness(self):
        result = hardy_krause(lambda x: sine(3 * x.astype(np.float32)), 1)
        assert_square(result, 9 / 2, rtol=1e-6)

    def test_f_may_overwrite_its_argument(self):
        def f(x):
            x *= 6 * np.pi
            return np.sin(x, out=x)[:, 0]

        assert_square(smoothed_out(f, 2), 3 / 2)

    def test_calls_are_bounded_and_inside_the_cube(self):
        calls = []

        def f(x):
            calls.append((len(x), x.min(), x.max()))
            return x.prod(axis=1)

        haar_besov(f, 2)
        smoothed_out(f, 2)
        sizes, lows, highs = zip(*calls, strict=True)
        assert max(sizes) <= 2**15
        assert 0 < min(lows) < max(highs) < 1

    def test_grids_stay_within_the_limit(self, monkeypatch):
        monkeypatch.setattr(_refinement, "MAX_TOTAL_DEPTH", 17)
        sizes = []

        def growing_sum(values):
            sizes.append(values.size)
            return float(values.size)

        f = _refinement.Integrand(lambda x: sine(x).sum(axis=1), 2)
        _, converged = _refinement.refine(f, _refinement.Seminorm(growing_sum))
        assert not converged
        assert max(sizes) == 2**17

    @pytest.mark.parametrize("measure", MEASURES)
    @pytest.mark.parametrize(
        ("f", "d", "error", "message"),
        [
            (sine, 0, ValueError, "positive integer, got 0"),
            (sine, 5, ValueError, "at most 4, got 5"),
            (sine, 10**30, ValueError, "at most 4"),
            (sine, 2.0, TypeError, "positive integer, got 2.0"),
            (sine, True, TypeError, "positive integer, got True"),
            ([1.0], 1, TypeError, "callable, got list"),
            (sine, 2, ValueError, r"one value per row.*got shape \(\d+, 2\)"),
            (np.sum, 1, ValueError, r"one value per row.*got shape \(\)"),
            (lambda x: x[1:, 0], 1, ValueError, "one value per row"),
            (lambda x: None, 1, TypeError, "real values, got dtype object"),
            (lambda x: np.exp(1j * x), 1, TypeError, "not complex"),
            (partial(np.full_like, fill_value=np.nan), 1, ValueError, "got nan"),
            (lambda x: np.where(x < 0.9, x, np.inf), 1, ValueError, r"inf at \[0\.9"),
        ],
    )
    def test_errors(self, measure, f, d, error, message):
        with pytest.raises(error, match=message):
            measure(f, d)
