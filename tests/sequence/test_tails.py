"""The halving of the default sequence's tails, and that every point stays uniform."""

import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_mean
from numpy.testing import assert_array_equal
from scipy import stats
from scipy.special import ndtri

from bjqmc import BansalJiang
from bjqmc._sequence import constants, scramble
from bjqmc._sequence.digits import random_scramble
from bjqmc._sequence.tails import halve


def digit_bit(digit):
    return np.uint64(2 ** (63 - digit))


def change_shifts(monkeypatch, change):
    def changed(d, key):
        matrix, shifts = random_scramble(d, key)
        return matrix, change(shifts)

    monkeypatch.setattr(scramble, "random_scramble", changed)


def check_coins(monkeypatch, seed):
    """Check that the coins of digits 8 to 13 give each point each of their patterns."""
    found = []
    for coins in np.arange(64, dtype=np.uint64) * digit_bit(13):
        change_shifts(monkeypatch, lambda shifts, coins=coins: shifts ^ coins)
        found.append(BansalJiang(8, rng=seed).random(1024))
    digits = np.sort(np.floor(2**14 * np.array(found)), axis=0)
    assert (digits == 64 * (digits[0] // 64) + np.arange(64)[:, None, None]).all()


def test_the_coins_give_every_point_every_pattern_of_halved_digits(monkeypatch, seed):
    """So a point is exactly uniform, whatever the signs are."""
    check_coins(monkeypatch, seed)


@pytest.mark.parametrize("digit", [8, 11])
def test_signs_that_read_their_coin_are_found_out(monkeypatch, seed, digit):
    def peeking(matrix, shifts, first, last, *options):
        flips = halve(matrix, shifts, first, last, *options)
        earlier = halve(matrix, shifts, first, digit - 1, *options)
        heads = shifts & digit_bit(digit) > 0
        flips[heads] = 0
        flips[heads, : digit - 1] = earlier[heads]
        return flips

    monkeypatch.setattr(scramble, "halve", peeking)
    with pytest.raises(AssertionError):
        check_coins(monkeypatch, seed)


def check_uniform(rng):
    """Check single points, the outermost points, and some means, at `FALSE_ALARM`."""
    samples = np.array([BansalJiang(8, rng=rng).random(256) for _ in range(500)])
    pairs_of_digits = samples[..., None][:, [0, 5, 19, 255]] * 4.0 ** np.arange(1, 8)
    cells = pairs_of_digits.astype(np.int64).reshape(500, 4, 4, 2, 7) % 4
    cells = np.moveaxis(4 * cells[:, :, :, 0] + cells[:, :, :, 1], 2, 0)
    counts = (cells.reshape(2000, -1, 1) == np.arange(16)).sum(axis=0)
    assert stats.chisquare(counts, axis=1).pvalue.min() > FALSE_ALARM / 3 / len(counts)

    outermost = 256 * np.sort(samples, axis=1)[:, :16] % 1
    places = outermost.transpose(0, 2, 1).reshape(-1, 16)
    assert stats.kstest(places, "uniform").pvalue.min() > FALSE_ALARM / 3 / 16

    x, z = samples[..., :3].T, ndtri(samples).T
    values = [x[0] ** 3 * x[1] ** 2 * x[2], x.sum(0) < 1, np.mean(z * z, axis=0)]
    assert_mean(np.mean(values, axis=1).T, [1 / 24, 1 / 6, 1])


def test_each_point_is_uniform_and_means_are_unbiased(rng):
    check_uniform(rng)


@pytest.mark.parametrize("digit", [0, 8, 13])
def test_a_dropped_coin_is_found_out(monkeypatch, rng, digit):
    change_shifts(monkeypatch, lambda shifts: shifts & ~digit_bit(digit))
    with pytest.raises(AssertionError):
        check_uniform(rng)


def test_outermost_points_that_lean_inwards_are_found_out(monkeypatch, rng):
    def leaning(*arguments):
        flips = halve(*arguments)
        flips[:, 8, :16] ^= 32  # the third quarter of the lowest stratum joins the last
        return flips

    monkeypatch.setattr(scramble, "halve", leaning)
    with pytest.raises(AssertionError):
        check_uniform(rng)


def spreads(seed, f, n=1024, d=1000):
    """Return the mean size of the errors in `f`, over 2,000 independent columns.

    A ratio of two is good to 2.5%. Callers leave six times that, for `FALSE_ALARM`.
    """
    x = np.hstack([BansalJiang(d, rng=[seed, k]).random(n) for k in range(2000 // d)])
    means = f(x).mean(axis=0)
    return np.abs(means - means.mean()).mean()


def upper_tail(x):
    return np.maximum(ndtri(x), 0) ** 2


@pytest.mark.parametrize("n", [256, 2048])
def test_the_halving_cancels_the_tails_and_descent_adds_to_the_walk(
    monkeypatch, seed, n
):
    both = spreads(seed, upper_tail, n)
    monkeypatch.setattr(constants, "EFFORT", 0)
    walk = spreads(seed, upper_tail, n)
    monkeypatch.setattr(scramble, "halve", lambda *arguments: None)
    neither = spreads(seed, upper_tail, n)
    assert walk / both > 1.1
    assert neither / both > 1.35


def test_inner_flips_spare_smooth_integrands(monkeypatch, seed):
    spared = spreads(seed, np.square)
    monkeypatch.setattr(constants, "CUBE_WEIGHT", 0)
    assert spreads(seed, np.square) / spared > 2


@pytest.mark.parametrize(
    ("d", "weights", "width"),
    [(2, None, 9), (3, None, 8), (20, None, 4), (20, [1, 1] + [0.01] * 18, 9)],
)
def test_fewer_dimensions_get_narrower_tails(monkeypatch, seed, d, weights, width):
    def draws():
        engines = (
            BansalJiang(d, axis_weights=weights, rng=[seed, k]) for k in range(8)
        )
        return np.array([engine.random(2**13) for engine in engines])

    halved = draws()
    monkeypatch.setattr(scramble, "halve", lambda *arguments: None)
    moved = halved[halved != draws()]
    assert 0.25 < np.minimum(moved, 1 - moved).max() * 2**width < 1


def test_a_short_draw_halves_only_the_digits_that_it_needs(monkeypatch, seed):
    lasts = []
    monkeypatch.setattr(scramble, "halve", lambda *a: lasts.append(a[3]) or halve(*a))
    engine = BansalJiang(50, bits=64, rng=seed)
    one_by_one = np.vstack([engine.random(1) for _ in range(512)])
    engine.fast_forward(2**60).random(1)
    assert lasts == [9, 10, 11, 12, constants.LAST_HALVED]
    assert_array_equal(engine.reset().random(512), one_by_one)
    assert_array_equal(BansalJiang(50, rng=seed).random(4096)[:512], one_by_one)
