"""The walk on boxes against naive versions, on every CPU path."""

import numpy as np
import pytest
import twin
from numpy.testing import assert_array_equal

from bjqmc._kernel.boxes import BoxWalk
from bjqmc._kernel.rng import Stream, derive_key

pytestmark = pytest.mark.usefixtures("cpu_path")


@pytest.mark.parametrize(
    ("weights", "depth"), [([1], 5), ([1, 0.5], 3), ([1, 1, 1], 2)]
)
def test_box_walk_matches_twin(rng, seed, weights, depth):
    weights = np.array(weights, float)
    points = rng.uniform(-1, 1, (80, len(weights))).astype(np.float32)
    shift, signs = rng.random(len(weights)), np.empty(40, np.int8)
    kernel = BoxWalk(points, weights, shift, depth, 0)
    kernel.sign_pairs(np.arange(80), np.array([0, 40]), seed, signs)

    unit, stream = (points.astype(float) + 1) / 2, Stream(derive_key(seed, 0))
    assert_array_equal(signs, twin.box_walk(unit, weights, shift, depth, stream))
