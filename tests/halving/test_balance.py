"""The walk and descent against naive versions, and what each one gains."""

import naive
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from bjqmc._core.rng import Stream, derive_key
from bjqmc._halving import balance
from bjqmc._halving.terms import TERM, Terms

IDENTITY = Terms(np.array([(k, 0, 0, 1, 0, 1) for k in range(32)], TERM))


@pytest.mark.usefixtures("cpu_path")
@pytest.mark.parametrize(
    ("count", "batch", "width", "effort"),
    [(2, 2, 1, 2), (7, 16, 1, 0), (70, 32, 1, 2), (90, 50, 1, 1), (48, 8, 4, 2)],
)
def test_walk_and_descent_match_the_naive_ones(rng, seed, count, batch, width, effort):
    # Small whole numbers make the descent exact in single precision. The walk's
    # rounding can still tip a step, about once in 10**6.
    points = rng.integers(-2, 3, (2 * count, 32)).astype(np.float32)
    rows, signs = rng.permutation(2 * count), np.empty(count, np.int8)
    bounds = np.array([0, count])
    balance.sign_pairs(
        points, rows, bounds, IDENTITY, batch, width, effort, seed, signs
    )

    gaps = (points[rows[0::2]] - points[rows[1::2]]).astype(float)
    vectors = gaps.reshape(-1, width, 32).sum(axis=1)
    expected = naive.balance(vectors, batch, effort, Stream(derive_key(seed, 0)))
    assert_array_equal(signs, np.repeat(expected, width))


def mean_energy(rng, count, batch, effort):
    """Return the mean squared length of 40 signed sums, over that of coins.

    It has 1,280 terms, so it is a quarter off less often than `FALSE_ALARM`.
    """
    points = rng.standard_normal((40 * 2 * count, 32), np.float32)
    rows, signs = np.arange(len(points), dtype=np.int64), np.empty(40 * count, np.int8)
    bounds, key = count * np.arange(41, dtype=np.int64), int(rng.integers(2**63))
    balance.sign_pairs(points, rows, bounds, IDENTITY, batch, 1, effort, key, signs)
    signed = signs[:, None] * (points[0::2] - points[1::2])
    return np.mean(signed.reshape(40, count, 32).sum(axis=1) ** 2) / (2 * count)


def test_the_walk_alone_keeps_a_batchs_sum_short(rng):
    assert mean_energy(rng, 1024, 1024, effort=0) < 0.3  # measured: 0.16


def test_each_batch_cancels_what_the_earlier_ones_left(rng):
    assert mean_energy(rng, 1024, 16, effort=1) < 0.02  # measured: 0.008


def test_descent_goes_on_past_the_first_local_minimum(rng):
    first, later = (mean_energy(rng, 64, 64, effort) for effort in (0.3, 16))
    assert first < 0.2  # measured: 0.09 and 0.05
    assert later < 0.75 * first
