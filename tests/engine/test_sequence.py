"""The default sequence."""

import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_gain, assert_mean, is_latin
from numpy.testing import assert_array_equal
from scipy import stats

from bjqmc import BansalJiang


@pytest.mark.parametrize(
    ("d", "m", "weights"),
    [(1, 16, None), (2, 15, None), (7, 15, None), (70, 13, None), (4, 9, [0, 3, 1, 0])],
)
def test_every_aligned_run_is_latin(seed, d, m, weights):
    points = BansalJiang(d, axis_weights=weights, rng=seed).random_base2(m)
    for size in 2 ** np.arange(m + 1):
        assert is_latin(points[:size])
        assert is_latin(points[-size:])


def test_any_split_of_draws_gives_the_same_stream(rng):
    expected = BansalJiang(9, rng=0).random(6000)
    engine = BansalJiang(9, rng=0)
    for part in np.split(expected, np.sort(rng.integers(6000, size=20))):
        assert_array_equal(engine.random(len(part), workers=rng.integers(1, 4)), part)


def test_largest_dimension():
    assert is_latin(BansalJiang(BansalJiang.MAXDIM).random(4))
    with pytest.raises(ValueError, match="Maximum supported dimensionality"):
        BansalJiang(BansalJiang.MAXDIM + 1)


def test_each_point_is_uniform_and_means_are_unbiased(rng):
    samples = np.array([BansalJiang(3, rng=rng).random(32) for _ in range(1500)])
    for index in (0, 5, 19, 31):
        cells = (4 * samples[:, index]).astype(int) @ [1, 4, 16]
        assert (
            stats.chisquare(np.bincount(cells, minlength=64)).pvalue > FALSE_ALARM / 4
        )
    x, y, z = samples.T
    values = [x**3 * y**2 * z, x**2 * z**2, x + y + z < 1, (y < 0.3) & (z < 0.1)]
    assert_mean(np.mean(values, axis=1).T, [1 / 24, 1 / 9, 1 / 6, 0.03])


def interaction_errors(rng, d, n, axes, **options):
    """Return errors on a product of two coordinates, which Latin points alone miss."""
    samples = [BansalJiang(d, rng=rng, **options).random(n) for _ in range(30)]
    return [12 * np.prod(points[:, axes] - 0.5, axis=1).mean() for points in samples]


@pytest.mark.parametrize(
    ("d", "n", "axes", "gain"),
    [
        (2, 1024, [0, 1], 69),
        (4, 1000, [1, 3], 4),
        (8, 1024, [5, 7], 3),
        (20, 1024, [3, 19], 2.7),
        (3, 10_000, [0, 2], 12),
    ],
)
def test_interactions_are_balanced(rng, d, n, axes, gain):
    assert_gain(interaction_errors(rng, d, n, axes), n**-0.5, gain)


def test_axis_weights_reach_late_coordinates(rng):
    weights = np.full(80, 0.01)
    weights[[70, 75, 79]] = 1
    errors = interaction_errors(rng, 80, 256, [75, 79], axis_weights=weights)
    assert_gain(errors, 1 / 16, 4)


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
