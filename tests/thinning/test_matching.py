"""Greedy matching of neighbours, on every CPU path."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from bjqmc._halving.pairing.neighbours import Tree
from bjqmc._thinning.signing.matching import Matcher, sort_slantwise

pytestmark = pytest.mark.usefixtures("cpu_path")


def _matched(points, bounds, window, trades=0):
    rows, scales = np.arange(len(points)), np.ones(points.shape[1], np.float32)
    matcher = Matcher(points.astype(np.float32), scales, window, len(points))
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
    sort_slantwise(Tree(points, np.ones(2, np.float32), 2048), rows, bounds, 64)
    points = points[rows]
    whole = _lengths(points, _matched(points, bounds, 2048))
    windows = _lengths(points, _matched(points, bounds, 64))
    traded = _lengths(points, _matched(points, bounds, 64, 200))
    assert windows.mean() < 1.15 * whole.mean()
    assert traded @ traded < 0.7 * windows @ windows
