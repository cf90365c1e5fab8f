"""Pairing against naive versions."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from bjqmc._halving.pairing import neighbours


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
