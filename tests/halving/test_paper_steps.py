"""What each step of the paper's algorithm does for the error.

Neighbouring pairs gain so much that they hide the walk. So most of these tests pair
the points arbitrarily, as the paper does, and then only the walk on its boxes can gain.
Each limit leaves room for a chance below `FALSE_ALARM`.
"""

import naive
import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_gain
from numpy.testing import assert_array_equal
from scipy import stats

from bjqmc import BansalJiang, partition
from bjqmc._core.rng import Stream, derive_key
from bjqmc._halving.paper.boxes import GramWalk, ListedWalk
from bjqmc._halving.paper.dyadic import PaperRule


@pytest.fixture
def arbitrary_pairs(monkeypatch):
    monkeypatch.setattr(PaperRule, "pair", lambda *arguments: None)
    monkeypatch.setattr(PaperRule, "pair_again", lambda *arguments: None)
    monkeypatch.setattr("bjqmc._pools.constants.MAX_CUTS", 0)


def halve(rows, trials, rng, **options):
    """Return the signs of some independent halvings of `rows`."""
    signs = np.ones((trials, len(rows)))
    for row in signs:
        row[partition(rows, 2, method="paper", rng=rng, **options)[1]] = -1
    return signs


def waves(points, frequency):
    """Return a cosine and a sine, each of variance 1, along a new last axis."""
    phases = 2 * np.pi * points @ frequency
    return np.sqrt(2) * np.stack([np.cos(phases), np.sin(phases)], axis=-1)


@pytest.mark.usefixtures("arbitrary_pairs")
def test_the_walk_alone_balances_the_sets_of_a_pool(rng):
    engine = BansalJiang(1, set_size=512, method="paper", rng=rng)
    sets = engine.random(128 * 512).reshape(128, 512, 1)
    for k, gain in [(1, 2.2), (4, 1.45)]:  # measured: 3.6 and 2.1
        assert_gain(waves(sets, [k]).mean(axis=1), 512**-0.5, gain)


@pytest.mark.usefixtures("arbitrary_pairs")
def test_deep_boxes_balance_fast_waves(rng):
    rows = rng.random((8192, 1))
    signs = halve(rows, 60, rng)
    for k, gain in [(1, 4.5), (16, 1.4)]:  # measured: 7 and 2.1
        assert_gain(signs @ waves(rows, [k]), 8192**0.5, gain)


@pytest.mark.usefixtures("arbitrary_pairs")
def test_boxes_that_cut_two_axes_balance_oblique_waves(rng):
    """Intervals of one axis at a time would gain nothing on these."""
    rows = rng.random((8192, 2))
    errors = halve(rows, 30, rng) @ np.hstack([waves(rows, [1, s]) for s in (1, -1)])
    assert_gain(errors, 8192**0.5, 1.3)  # measured: 1.8


@pytest.mark.usefixtures("arbitrary_pairs")
def test_the_shift_leaves_no_interval_favoured(rng):
    """Unshifted, [0, 1/2) is one box, and has a fifth of the other's variance."""
    rows = rng.random((4096, 1))
    errors = halve(rows, 200, rng) @ ((rows - [0, 1 / 3]) % 1 < 0.5)
    assert stats.wilcoxon(*np.abs(errors.T)).pvalue > FALSE_ALARM


@pytest.mark.usefixtures("arbitrary_pairs")
def test_the_walk_on_a_gram_matrix_follows_the_axis_weights(rng):
    rows = rng.random((1024, 4))
    signs = halve(rows, 40, rng, axis_weights=[0.05, 0.05, 0.05, 1])
    assert_gain(signs @ waves(rows, [0, 0, 0, 1]), 1024**0.5, 1.9)  # measured: 3.1


def test_the_walk_balances_a_column_that_the_pairs_do_not_see(rng):
    rows, column = rng.random((1024, 2)), rng.choice([-1.0, 1.0], 1024)
    errors = halve(rows, 30, rng, balance=column) @ column
    assert_gain(errors, 1024**0.5, 3.5)  # measured: 7


def test_neighbouring_pairs_gain_far_more_than_the_walk(rng):
    rows = rng.random((512, 1))
    errors = halve(rows, 30, rng) @ waves(rows, [1])
    assert_gain(errors, 512**0.5, 30)  # measured: 80, and 2.2 for the walk alone


@pytest.mark.parametrize("form", [ListedWalk, GramWalk])
def test_signs_are_the_triplet_walks_times_one_coin(rng, seed, form):
    """The walk is symmetric up to rounding, so no statistic could miss the coin."""
    points = rng.uniform(-1, 1, (40, 2)).astype(np.float32)
    rows, signs = np.arange(40, dtype=np.int64), np.empty(20, np.int8)
    walk = form(points, np.ones(2), rng.random(2), 3, 0, 20)
    pairs, vectors = walk.vectors(rows)
    for key in range(20 * seed, 20 * seed + 20):
        walk.sign_pairs(rows, np.int64([0, 20]), key, signs)
        stream = Stream(derive_key(key, 0))
        expected = np.array([naive.coin(stream) for _ in signs])
        mirror, walks = naive.coin(stream), naive.start_walks(stream, vectors.shape[1])
        steps = [naive.step(walks, v, stream.uniform()) for v in vectors]
        expected[pairs] = mirror * np.array(steps)
        assert_array_equal(signs, expected)
