"""Pairing against naive versions, on every CPU path."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from bjqmc._halving.pairing import neighbours

pytestmark = pytest.mark.usefixtures("cpu_path")


def _sorted_rows(points, weights, bounds, leaf=2):
    rows = np.arange(len(points))
    tree = neighbours.Tree(points.astype(np.float32), np.float32(weights), len(points))
    tree.sort(rows, np.array(bounds), leaf, 0)
    return rows


def test_pairing_matches_a_naive_tree(rng):
    def leaves(rows):
        if len(rows) == 2:
            return [set(rows)]
        axis = (points[rows].var(axis=0) * weights).argmax()
        rows = rows[points[rows, axis].argsort()]
        return leaves(rows[: len(rows) // 2]) + leaves(rows[len(rows) // 2 :])

    points, weights = rng.normal(size=(32, 3)), [1, 0.5, 0.25]
    pairs = _sorted_rows(points, weights, [0, 16, 32]).reshape(-1, 2)
    assert [*map(set, pairs)] == leaves(np.arange(16)) + leaves(np.arange(16, 32))


def test_pairing_on_a_line_joins_neighbours(rng):
    points = rng.permutation(1002)[:, None] - 500.0
    pairs = np.sort(points[_sorted_rows(points, [1], [0, 1002])].reshape(-1, 2))
    assert_array_equal(pairs.ravel(), np.sort(points.ravel()))


@pytest.mark.parametrize("leaf", [2, 32])
def test_pairing_survives_ties(rng, leaf):
    points = rng.integers(2, size=(5000, 2))
    rows = _sorted_rows(points, [1, 1], [0, 5000], leaf)
    assert_array_equal(np.sort(rows), np.arange(5000))
    assert (points[rows[0::2]] != points[rows[1::2]]).any(axis=1).mean() < 0.05


def _matched(points, bounds, window, trades=0):
    rows, scales = np.arange(len(points)), np.ones(points.shape[1], np.float32)
    matcher = neighbours.Matcher(points.astype(np.float32), scales, window, len(points))
    matcher.match(rows, np.array(bounds), trades)
    return rows


def _lengths(points, rows):
    return np.linalg.norm(points[rows[0::2]] - points[rows[1::2]], axis=1)


@pytest.mark.parametrize("count", [4, 33, 70])
def test_matching_takes_the_closest_pairs_first(rng, count):
    points = rng.normal(size=(count, 3))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(distances, np.inf)
    rows = _matched(points, [0, count], 128)
    assert_array_equal(np.sort(rows), np.arange(count))
    reach = np.full(count, np.inf)
    pairs = rows[: count // 2 * 2].reshape(-1, 2)
    reach[pairs] = distances[pairs[:, 0], pairs[:, 1], None]
    # No two rows are both nearer to each other than to their partners.
    assert (distances >= np.minimum.outer(reach, reach) * (1 - 2**-10)).all()


def test_matching_stays_inside_runs_of_any_length(rng):
    bounds = np.cumsum([0, 0, 1, 2, 3, 500, 0, 77, 1031])
    rows = _matched(rng.integers(3, size=(bounds[-1], 3)), bounds, 16, 20)
    for start, stop in pairwise(bounds):
        assert_array_equal(np.sort(rows[start:stop]), np.arange(start, stop))


def test_rounds_and_trades_shorten_the_pairs(rng):
    points = rng.random((2048, 2)).astype(np.float32)
    rows, bounds = np.arange(2048), np.array([0, 2048])
    neighbours.Tree(points, np.ones(2, np.float32), 2048).sort_slantwise(
        rows, bounds, 64
    )
    points = points[rows]
    whole = _lengths(points, _matched(points, bounds, 2048))
    windows = _lengths(points, _matched(points, bounds, 64))
    traded = _lengths(points, _matched(points, bounds, 64, 200))
    assert windows.mean() < 1.15 * whole.mean()
    assert traded @ traded < 0.7 * windows @ windows
