"""The engine with `set_size`."""

import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_binomial, assert_gain, assert_mean
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from bjqmc import BansalJiang
from bjqmc._core.jobs import Job
from bjqmc._core.rng import derive_key
from bjqmc._halving.halver import Halver
from bjqmc._pools.stream import Partition, draw_pool

both_methods = pytest.mark.parametrize("method", ["tuned", "paper"])


def points_of(pool):
    points = np.empty((pool.count, pool.d))
    pool.read(np.arange(pool.count, dtype=np.int64), points)
    return points


@pytest.fixture
def pools(monkeypatch):
    """Collect the independent points that engines draw."""
    drawn = []

    def record(*arguments):
        pool = draw_pool(*arguments)
        drawn.append(points_of(pool))
        return pool

    monkeypatch.setattr("bjqmc._pools.stream.draw_pool", record)
    return drawn


@pytest.fixture
def halvings(monkeypatch):
    """Collect the rows and signs of every halving."""
    found, sign = [], Halver.sign

    def record(halver, slices):
        signs = sign(halver, slices)
        found.append((slices.rows.copy(), np.column_stack([signs, -signs]).ravel()))
        return signs

    monkeypatch.setattr(Halver, "sign", record)
    return found


@both_methods
@pytest.mark.parametrize("size", [1, 2, 3, 16, 25, 70])
def test_sets_make_up_the_pool_unmoved(pools, method, size):
    engine = BansalJiang(2, set_size=size, method=method)
    for index in range(2):
        points = np.vstack([engine.random(size) for _ in range(size)])
        assert len(np.unique(points, axis=0)) == size**2
        assert_array_equal(np.unique(points, axis=0), np.unique(pools[index], axis=0))
    assert not np.isin(pools[0], pools[1]).any()


@both_methods
def test_error_identity(pools, halvings, method):
    first_set = BansalJiang(2, set_size=64, method=method).random(64)

    def f(x):
        return np.exp(x[:, 0]) * (x[:, 1] > 0.3)

    values, kept = f(pools[0]), np.arange(64**2)
    total = values.mean()
    for rows, signs in halvings[:6]:
        ours = np.isin(rows, kept)
        total += signs[ours] @ values[rows[ours]] / len(kept)
        kept = rows[ours & (signs == 1)]
    assert len(kept) == 64
    assert_allclose(f(first_set).mean(), total, rtol=1e-12)


@both_methods
def test_sets_are_computed_lazily_and_once(halvings, method):
    engine = BansalJiang(1, set_size=128, method=method)
    engine.random(128)
    first = sum(len(rows) for rows, _ in halvings)
    engine.random(127 * 128)
    whole = sum(len(rows) for rows, _ in halvings)
    assert whole == 14 * 128**2  # 7 halvings make the sets, and 7 order them
    assert first < whole / 3


@both_methods
def test_order_of_access_does_not_matter(rng, method):
    expected = BansalJiang(2, set_size=75, method=method, rng=0).random(6000, workers=3)
    engine = BansalJiang(2, set_size=75, method=method, rng=0)
    for start in rng.integers(5800, size=8):
        found = engine.reset().fast_forward(start).random(200)
        assert_array_equal(found, expected[start : start + 200])


@both_methods
def test_far_pools_are_reached_directly(pools, method):
    BansalJiang(2, set_size=8, method=method, bits=64).fast_forward(2**60).random(8)
    assert len(pools) == 1


@both_methods
@pytest.mark.parametrize("size", [8, 6])
def test_estimates_are_unbiased(seed, method, size):
    engine = BansalJiang(2, set_size=size, method=method, rng=seed)
    x, y = engine.random(160 * size**2).reshape(160, size, size, 2).T
    values = np.array([x**6 * y, np.exp(3 * x), (x + y < 0.5), np.sqrt(x) * y**4])
    exact = np.array([1 / 14, np.expm1(3) / 3, 1 / 8, 2 / 15])
    for index in (0, size - 1):  # the first and last sets, and their first points
        assert_mean(values[:, :, index].mean(axis=1).T, exact)
        assert_mean(values[:, 0, index].T, exact)


@both_methods
@pytest.mark.parametrize("size", [2, 3])
def test_each_point_of_a_pool_is_as_likely_at_each_place(seed, method, size):
    """The pool is sorted, so a halving that favoured one of a pair would show."""
    counts = np.zeros((size**2, size**2))
    for trial in range(200):
        pool = Partition(size, np.ones(1), method, derive_key(seed, trial))
        pool.process((0, size), Job())
        ranks = points_of(pool.pool)[:, 0].argsort().argsort()
        counts[ranks[pool.rows], range(size**2)] += 1
    assert_binomial(counts, 200, size**-2)


@both_methods
def test_sets_and_their_halves_beat_random_points(rng, method):
    engines = [BansalJiang(2, set_size=64, method=method, rng=rng) for _ in range(30)]
    values = np.array([engine.random(64).sum(axis=1) - 1 for engine in engines])
    whole, half = {"tuned": (4, 5), "paper": (3, 2.4)}[method]
    assert_gain(values.mean(axis=1), (6 * 64) ** -0.5, whole)
    assert_gain(values[:, :32].mean(axis=1), (6 * 32) ** -0.5, half)


def legendre_gain(sets, degrees):
    """Return the gain of some pools' sets over random ones, on a polynomial.

    The pools' own errors are left out. From 200 sets or more, the result is a quarter
    too low less often than `FALSE_ALARM`.
    """
    places = 2 * sets[..., : len(degrees)] - 1
    values = special.eval_legendre(degrees, places).prod(axis=-1)
    spread = values.mean(axis=2).var(axis=1).mean()
    return np.sqrt(values.var() / sets.shape[2] / spread)


def two_pools(d, size, rng, **options):
    engine = BansalJiang(d, set_size=size, rng=rng, **options)
    return engine.random(2 * size**2).reshape(2, size, size, d)


@pytest.mark.parametrize(("size", "gain"), [(128, 6.5), (100, 4.3)])
def test_the_papers_pairs_are_neighbours_in_early_and_late_halvings(rng, size, gain):
    """Without the Z-order or the last halvings' fresh pairs, 11 falls to 4.4."""
    assert legendre_gain(two_pools(2, size, rng, method="paper"), [1]) > gain


def test_the_tuned_halving_balances_high_degrees_and_products(rng):
    """In 8 dimensions the pairs alone gain 2 on a line, and nothing on a parabola."""
    sets = two_pools(8, 128, rng)
    for degrees, gain in [([1], 8), ([2], 3), ([3], 1.7), ([1, 1], 3)]:
        assert legendre_gain(sets, degrees) > gain  # measured: 12, 4.6, 2.6 and 4.4


def test_uneven_splits_are_balanced_too(rng):
    assert legendre_gain(two_pools(2, 101, rng), [1]) > 45  # measured: 70


def test_the_tuned_halving_follows_the_axis_weights(rng):
    sets = two_pools(8, 100, rng, axis_weights=[0.1] * 7 + [1])[..., ::-1]
    assert legendre_gain(sets, [3]) > 7  # measured: 14, and 2 without the weights


@both_methods
def test_short_prefixes_of_a_set_are_balanced(rng, method):
    prefixes = two_pools(2, 128, rng, method=method)[:, :, :16]
    assert legendre_gain(prefixes, [1]) > {"tuned": 7, "paper": 2.6}[method]  # 11 and 4


@both_methods
def test_weight_zero_drops_an_axis(rng, method):
    options = {"set_size": 64, "method": method, "axis_weights": [0] * 9 + [1]}
    errors = [
        BansalJiang(10, rng=rng, **options).random(64)[:, 9].mean() - 0.5
        for _ in range(30)
    ]
    assert_gain(errors, (12 * 64) ** -0.5, 3)


@pytest.mark.parametrize("bins", [(4, 4, 4), (64, 16, 2), (2048, 1, 1), (3, 7, 50)])
def test_pools_are_independent_uniform_points(seed, bins):
    """Counts vary neither more nor less than those of independent points."""
    points = points_of(draw_pool(100_000, np.array([1, 0.3, 0]), seed))
    counts, _ = np.histogramdd(points, bins, [(0, 1)] * 3)
    assert FALSE_ALARM < stats.chisquare(counts.ravel()).pvalue < 1 - FALSE_ALARM


def test_pools_are_in_z_order_by_the_longest_weighted_side(rng, seed):
    pool = draw_pool(63, np.array([0.3, 0.01, 1]), seed)
    points = points_of(pool)
    y, _, x = (16 * points.T).astype(int)
    bits = [x >> 3, x >> 2, y >> 3, x >> 1, y >> 2, x]  # sides 1, 0.5, 0.3, 0.25, ...
    assert_array_equal(np.lexsort(np.array(bits[::-1]) & 1), np.arange(63))

    rows, again = rng.permutation(63).astype(np.int64), np.empty((63, 3))
    pool.read(rows, again)
    assert_array_equal(again, points[rows])
    centred = np.empty((60, 2), np.float32)
    pool.read_centred(3, np.int64([2, 0]), centred)
    assert_array_equal(centred, np.float32(2 * points[3:, [2, 0]] - 1))


def test_the_z_order_favours_none_of_many_equal_axes(seed):
    counts = np.zeros(20)
    for key in range(200 * seed, 200 * seed + 200):
        is_high = points_of(draw_pool(64, np.ones(20), key)) > 0.5
        counts += (is_high[1:] >= is_high[:-1]).all(axis=0)  # the axis of the first cut
    assert_binomial(counts, 200, 1 / 20)


@both_methods
def test_pools_out_of_reach_are_refused(method):
    for d, size in [(1, 4097), (9, 4096), (2049, 256)]:
        with pytest.raises(ValueError, match=f"`set_size={size}`.*limits are"):
            BansalJiang(d, set_size=size, method=method)
    for d, size in [(8, 4096), (2048, 256)]:
        assert BansalJiang(d, set_size=size, method=method).d == d
