"""More draws than rows, and `distinct=True`."""

import numpy as np
import pytest
from helpers import assert_binomial, assert_gain
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from shares import COUNTS, SEEDS, assert_rounded, normal_rows, quick, skewed_rows, tally

from bjqmc import thin
from bjqmc._thinning import reduction
from bjqmc._thinning.reduction import capped_chances


def test_more_draws_than_rows(rng):
    rows, weights = skewed_rows(rng, 7), np.array([0, 0.1, 1, 2, 3, 5, 9])
    expected = 23 * weights / weights.sum()
    picks = [thin(rows, 23, sample_weight=weights, rng=rng) for _ in range(100)]
    for chosen in picks:
        assert (np.diff(chosen) >= 0).all()
        assert_rounded(tally([chosen], 7), expected)
    assert_binomial(tally(picks, 7) - 100 * np.floor(expected), 100, expected % 1)


@pytest.mark.parametrize("step", [1, 4, 5, 24])
def test_repeats_are_written_in_steps(monkeypatch, step):
    monkeypatch.setattr(reduction.constants, "CALL_REPEATS", step)
    counts = [4, 0, 1, 16, 3]
    chosen = thin(np.arange(5), 24, sample_weight=counts)
    assert_array_equal(chosen, np.repeat(range(5), counts))


def test_resampled_particles_keep_their_means(rng):
    rows, weights = normal_rows(rng, 500), rng.exponential(size=500)
    picks = [thin(rows, 1000, sample_weight=weights, rng=rng) for _ in range(10)]
    target = np.average(rows, axis=0, weights=weights)
    # Systematic resampling is off by about 0.009.
    assert_gain([rows[pick].mean(axis=0) - target for pick in picks], 0.009, 5)


@pytest.mark.parametrize("giant", [1e3, 1e308])
def test_a_giant_is_taken_once_and_the_others_share_the_rest(rng, giant):
    weights = np.array([1, giant, 0, 2, 20, 3, 4])
    options = {"sample_weight": weights, "distinct": True, "rng": rng}
    picks = [thin(skewed_rows(rng, 7), 4, **options) for _ in range(80)]
    assert all(len(set(chosen)) == 4 for chosen in picks)
    assert_binomial(tally(picks, 7), 80, [0.2, 1, 0, 0.4, 1, 0.6, 0.8])


@quick
@given(arrays(float, COUNTS, elements=st.floats(0, 1e308)), st.data(), SEEDS)
def test_capped_chances_are_in_proportion(weights, data, seed):
    n = data.draw(st.integers(0, np.count_nonzero(weights)))
    chances = capped_chances(weights, n)
    assert_allclose(chances.sum(), n)
    ranked = chances[np.argsort(weights)]
    assert (np.diff(ranked, prepend=0, append=1) >= 0).all()
    free = (chances > 1e-100) & (chances < 1)
    if free.any():
        with np.errstate(over="ignore"):  # NumPy 1.26.0 sees one in tiny / tiny
            shares = weights[free] / weights[free].max()
        assert_allclose(chances[free] / chances[free].max(), shares)
    if n:
        rows = normal_rows(seed, len(weights))
        chosen = thin(rows, n, sample_weight=weights, distinct=True, rng=seed)
        assert len(set(chosen)) == len(chosen) == n
        assert weights[chosen].all()
