"""The default sequence."""

from functools import cache
from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from helpers import FALSE_ALARM, is_latin
from numpy.testing import assert_array_equal
from scipy import stats
from scipy.stats import qmc

from bjqmc import BansalJiang
from bjqmc._sequence import scramble, stream

KINDS = BansalJiang, qmc.Sobol
GRID = 2**18


@pytest.mark.parametrize("start", [0, 2**32, 3 * 2**50, 2**64 - 2**13])
@pytest.mark.parametrize(
    ("d", "weights"), [(1, None), (7, None), (70, None), (4, [0, 3, 1e-200, 0])]
)
def test_every_aligned_run_is_latin(seed, d, weights, start):
    engine = BansalJiang(d, axis_weights=weights, bits=64, rng=seed)
    points = engine.fast_forward(start).random(2**13)
    assert 0 < points.min() < points.max() < 1
    for size in 2 ** np.arange(14):
        cells = np.sort(np.floor(points * size).reshape(-1, size, d), axis=1)
        assert (cells == np.arange(size)[:, None]).all()


@pytest.mark.parametrize("start", [0, 2**13, 2**40])
@pytest.mark.parametrize(("d", "weights"), [(3, None), (70, None), (3, [0.1, 9, 0])])
def test_aligned_runs_are_symmetric_in_each_coordinate(seed, d, weights, start):
    engine = BansalJiang(d, axis_weights=weights, bits=64, rng=seed)
    runs = np.sort(engine.fast_forward(start).random(2**13).reshape(-1, 64, d), axis=1)
    assert_array_equal(runs, 1 - runs[:, ::-1])


@pytest.mark.parametrize("n", [64, 1024, 2**17])
def test_neighbouring_strata_get_opposite_halves(seed, n):
    middle = np.sort(BansalJiang(8, rng=seed).random(n), axis=0)[n // 4 : n // 2]
    halves = (2 * n * middle).astype(np.int64) % 2
    assert (halves[::2] != halves[1::2]).all()


def test_boxes_are_as_evenly_filled_as_sobols(seed):
    def counts(points, a, b):
        cells = np.floor(points * [2**a, 2**b]).astype(np.int64) @ [2**b, 1]
        return np.sort(np.bincount(cells, minlength=2 ** (a + b)))

    ours, sobol = BansalJiang(7, rng=seed).random(512), qmc.Sobol(7, seed=0).random(512)
    for axes in map(list, combinations(range(7), 2)):
        for a, b in np.ndindex(8, 8):
            assert_array_equal(
                counts(ours[:, axes], a, b), counts(sobol[:, axes], a, b)
            )


@pytest.mark.parametrize("start", [0, 2**32 - 3000, 2**64 - 6000])
@pytest.mark.parametrize("d", [2, 9, 400])
def test_any_split_of_draws_gives_the_same_stream(rng, d, start):
    engine = BansalJiang(d, bits=64, rng=0)
    expected = engine.fast_forward(start).random(6000, workers=3)
    engine.reset().fast_forward(start)
    for part in np.split(expected, np.sort(rng.integers(6000, size=20))):
        assert_array_equal(engine.random(len(part)), part)


def test_far_points_are_new_ones():
    engine = BansalJiang(3, bits=64, rng=0)
    runs = [engine.reset().fast_forward(2**b).random(16) for b in range(4, 64)]
    assert len(np.unique(np.vstack(runs)[:, 1:])) == 60 * 16 * 2


def test_largest_dimension():
    assert is_latin(BansalJiang(BansalJiang.MAXDIM).random(64))
    with pytest.raises(ValueError, match="Maximum supported dimensionality"):
        BansalJiang(BansalJiang.MAXDIM + 1)


def walsh_transform(values):
    for b in range(len(values).bit_length() - 1):
        low, high = values.reshape(-1, 2, 2**b).transpose(1, 0, 2)
        values = np.stack([low + high, low - high], axis=1).ravel()
    return values


@cache
def autocorrelation(factor):
    """Return the mean of factor(x) factor(x XOR y) for each y, over its mean."""
    values = factor((np.arange(GRID) + 0.5) / GRID)
    found = walsh_transform(walsh_transform(values) ** 2)
    return found / found.mean()


def rising(x):
    return np.exp(x)


def symmetric(x):
    return 1 + 3 * (x - 0.5) ** 2


def log_variances(rng, kind, d, n, factor, axes=slice(None), count=30, **options):
    """Return, for some seeds, the log of the squared error of a product of factors.

    It is the exact mean over all shifts of the seed's linearly scrambled net, which is
    far less noisy than one error. The halving is left out, as it is not linear.
    """
    found = []
    with mock.patch.object(scramble, "halve", return_value=None):
        for _ in range(count):
            points = kind(d, seed=rng, **options).random(n)[:, axes]
            words = (GRID * points).astype(np.int32)
            found.append(autocorrelation(factor)[words ^ words[0]].prod(axis=1).mean())
    return np.log(np.abs(np.subtract(found, 1)) + 1e-15)


def assert_smaller(ours, theirs):
    """Check that `ours` is clearly the smaller. Equal laws pass once in 1,000.

    Callers measure a statistic of 9 or more, and so keep to `FALSE_ALARM`.
    """
    assert stats.ttest_ind(theirs, ours).statistic > 3.2


@pytest.mark.parametrize(
    ("d", "n", "factor", "count"),
    [(3, 256, rising, 150), (8, 1024, rising, 60), (8, 1024, symmetric, 250)],
)
def test_smooth_products_beat_sobol(rng, monkeypatch, d, n, factor, count):
    stored, sobol = (log_variances(rng, k, d, n, factor, count=count) for k in KINDS)
    assert_smaller(stored, sobol)
    monkeypatch.setattr(scramble, "_count_heavy", lambda squares: 1)
    assert_smaller(log_variances(rng, BansalJiang, d, n, factor, count=count), sobol)


def test_long_prefixes_beat_sobol_and_the_search_at_run_time(rng, monkeypatch):
    stored, sobol = (log_variances(rng, kind, 7, 2**16, rising) for kind in KINDS)
    assert_smaller(stored, sobol)
    monkeypatch.setattr(scramble, "_count_heavy", lambda squares: 1)
    assert_smaller(stored, log_variances(rng, BansalJiang, 7, 2**16, rising))


def test_seeds_take_different_stored_scrambles(rng):
    draws = ((256 * BansalJiang(8, rng=rng).random(256)).astype(int) for _ in range(60))
    nets = {np.unique(x[:, :4] ^ x[0, :4], axis=0).tobytes() for x in draws}
    assert len(nets) > 5  # of 16


def test_digits_beyond_the_stored_ones_are_scrambled(rng):
    """If they were only shifted, the mean would be off by about 2**-19."""
    errors = BansalJiang(8, rng=rng).random(2**17).mean(axis=0) - 0.5
    assert np.median(np.abs(errors)) < 2**-28


def test_axis_weights_reach_late_coordinates(rng):
    weights = np.full(30, 0.01)
    weights[[25, 29]] = 1
    options = {"axes": [25, 29], "axis_weights": weights}
    ours = log_variances(rng, BansalJiang, 30, 256, rising, **options)
    assert_smaller(ours, log_variances(rng, qmc.Sobol, 2, 256, rising))


def test_light_coordinates_leave_the_heavy_ones_their_own_scramble():
    points = BansalJiang(30, axis_weights=[1] * 4 + [0.01] * 26, rng=0).random(999)
    assert_array_equal(points[:, :2], BansalJiang(4, rng=0).random(999)[:, :2])


@pytest.mark.parametrize("part", ["choose", "keep"])
def test_rows_that_are_not_stored_are_searched_for(rng, monkeypatch, part):
    """And the search allows for the stored rows."""

    def searched():
        return log_variances(rng, BansalJiang, 4, 256, rising, count=320)

    monkeypatch.setattr(scramble, "_count_heavy", lambda squares: 2)
    whole = searched()
    monkeypatch.setattr(scramble.RowSearch, part, lambda *arguments: None)
    assert_smaller(whole, searched())


def test_sensitivity_indices_of_the_g_function(rng):
    """Saltelli's estimates of the first-order and total indices, as in SALib."""
    a = np.array([78, 12, 0.5, 2, 97, 33])
    parts = 1 / (3 * (1 + a) ** 2)
    whole = np.prod(1 + parts)
    expected = np.array([parts, parts * whole / (1 + parts)]) / (whole - 1)

    def indices(points):
        factors = (np.abs(4 * points.reshape(-1, 2, 6) - 2) + a) / (1 + a)
        values = factors.prod(axis=2)
        changes = values[:, :1] * (factors[:, 1] / factors[:, 0] - 1)
        terms = [(values[:, 1:] - values.mean()) * changes, changes**2 / 2]
        return np.mean(terms, axis=1) / values.var()

    errors = [
        indices(BansalJiang(12, rng=rng).random(4096)) - expected for _ in range(60)
    ]
    # SciPy's engine has an RMSE of 7e-4, and ours of 1e-4.
    assert np.sqrt(np.mean(np.square(errors))) < 7e-4 / 2


def test_axis_weights_are_relative_and_copied():
    weights = np.array([1.0, 4, 2])
    engine = BansalJiang(3, axis_weights=weights, rng=0)
    expected = BansalJiang(3, axis_weights=weights * 2.0**900, rng=0).random(64)
    assert weights.tolist() == [1, 4, 2]
    weights[:] = 0
    assert_array_equal(engine.random(64), expected)


def test_weight_zero_leaves_the_other_coordinates_alone():
    points = BansalJiang(5, axis_weights=[1, 0, 1, 1, 0], rng=0).random(200)
    assert_array_equal(points[:, [0, 2, 3]], BansalJiang(3, rng=0).random(200))


@pytest.mark.parametrize("stride", [2, 3, 16, 256, 512])
def test_strided_points_cover_the_interval(seed, stride):
    """Each column is at least as even as independent points, by the DKW bound."""
    points = BansalJiang(1, rng=seed).random(256 * stride).reshape(256, stride)
    gaps = np.abs(np.sort(points, axis=0).T - (np.arange(256) + 0.5) / 256) + 1 / 512
    # Nested coins tie a column's points in pairs at most, which doubles the variance.
    assert gaps.max() < np.sqrt(np.log(2 * stride / FALSE_ALARM) / 256)


def test_separate_engines_are_uncorrelated(rng):
    columns = [BansalJiang(1, rng=rng).random(1024)[:, 0] for _ in range(60)]
    scaled = 32 * np.corrcoef(columns)[np.triu_indices(60, 1)]
    # Independent points give standard normals. Latin pairs can add a factor of 1.41.
    assert np.sqrt(np.mean(scaled**2)) < 1.5
    assert np.abs(scaled).max() < 1.5 * stats.norm.isf(FALSE_ALARM / 2 / len(scaled))


def test_a_trial_makes_only_its_own_point(monkeypatch):
    """A new engine for each trial, as Optuna builds them."""
    made, fill = [], stream.fill
    expected = BansalJiang(5, scramble=False).random(3000)
    monkeypatch.delattr(stream, "Scramble")
    monkeypatch.setattr(stream, "fill", lambda *a: (made.append(len(a[-1])), fill(*a)))
    for i in (0, 1, 2999):
        trial = BansalJiang(5, scramble=False).fast_forward(i).random(1)
        assert_array_equal(trial[0], expected[i])
    assert made == [1, 1, 1]
