"""The error bar from a few sets of a partition."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import assert_binomial
from numpy.testing import assert_allclose
from scipy import stats

from bjqmc import error_bar, partition

FUNCTIONS = {  # of a standard normal number, with their means
    "smooth": (lambda z: np.exp(z / 2), np.exp(1 / 8)),
    "kink": (lambda z: np.maximum(z, 0), stats.norm.pdf(0)),
    "step": (lambda z: z > 0.3, stats.norm.sf(0.3)),
}


@cache
def draw_sets(seed, pools, n_sets, n):
    """Return draws by pool, direction, set and row. The directions are independent."""
    rng, found = np.random.default_rng(seed), []
    turn = np.linalg.qr(rng.normal(size=(6, 6)))[0]
    for pool in rng.normal(size=(pools, n_sets * n, 6)):
        found.append((turn @ pool.T)[:, partition(pool, n_sets, rng=rng)])
    return np.array(found)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize(
    ("pools", "n_sets", "n", "bars"),
    [(500, 16, 32, 1), (40, 128, 32, 16)],
    ids=["the pool's error rules", "the sets' error rules"],
)
def test_intervals_cover_the_mean(seed, name, pools, n_sets, n, bars):
    """From 3,000 intervals or more, a case fails falsely about once in 10**3."""
    function, mean = FUNCTIONS[name]
    values = function(draw_sets(seed, pools, n_sets, n)[:, :, : 8 * bars])
    results = [error_bar(sets, n_sets * n) for sets in values.reshape(-1, 8, n)]
    assert 0.93 <= np.mean([bar.low <= mean <= bar.high for bar in results]) <= 0.97


def test_the_first_sets_are_not_the_two_halves_of_one_part(rng):
    """Those would share their part's error, and their spread would not show it."""
    rows = np.repeat(np.arange(300.0), 2)  # the first halving parts these twins
    draws = [partition(rows, 4, rng=rng)[:2] for _ in range(60)]
    apart = [len(set(rows[one]) | set(rows[other])) == 300 for one, other in draws]
    assert_binomial(sum(apart), 60, 1 / 3)


def test_the_formula_on_a_small_case():
    result = error_bar([[0, 2], [1, 5]], 16, confidence_level=0.9)
    of_sets, of_pool = (1 - 4 / 16) * 2 / 2, 14 / 3 / 16
    error, df = (of_sets + of_pool) ** 0.5, (of_sets + of_pool) ** 2
    df /= of_sets**2 / 1 + of_pool**2 / 3
    assert_allclose(result, [2, error, *stats.t.interval(0.9, df, 2, error)])


def test_the_whole_pool_gives_students_interval(rng):
    values = rng.normal(size=(5, 20))
    expected = stats.ttest_1samp(values.ravel(), 0).confidence_interval()
    assert_allclose(error_bar(values, 100)[2:], expected)


@pytest.mark.parametrize("scale", [0, 1e-300, 1e300])
def test_values_of_any_size(rng, scale):
    values = rng.normal(size=(5, 20))
    expected = scale * np.array(error_bar(values, 1000))
    assert_allclose(error_bar(scale * values, 1000), expected)


def test_sets_in_any_sequence_and_of_sizes_one_apart():
    sets = [[1, 0, 1], [0, 1], [0, 0]]
    expected = error_bar(sets, 99)
    assert_allclose(expected.mean, 7 / 18)
    assert error_bar((pd.Series(part, dtype=bool) for part in sets), 99) == expected


GOOD = [[1, 2], [3, 5]]


@pytest.mark.parametrize(
    ("values", "pool_size", "level", "message"),
    [
        ([1.0, 2.0, 3.0], 99, 0.9, r"`values\[0\]`.*shape \(\).*neither their means"),
        ([[1], [2]], 99, 0.9, r"at least 2, but has shape \(1,\)"),
        (np.ones((2, 3, 4)), 99, 0.9, r"shape \(3, 4\).*each output"),
        ([[1, 2]], 99, 0.9, "at least 2 sets, not 1"),
        ([[1, 2], [1, 2, 3, 4]], 99, 0.9, "2 to 4 values"),
        ([[1, 2], [3, np.nan]], 99, 0.9, r"`values\[1\]`.*entry 1 is nan"),
        (np.ma.masked_equal(GOOD, 3), 99, 0.9, "masked, but entry 0"),
        ([[1j, 2], [3, 4]], 99, 0.9, "real numbers"),
        ([["1", "2"], ["3", "4"]], 99, 0.9, "real numbers"),
        (pd.DataFrame(GOOD), 99, 0.9, "not this DataFrame"),
        (dict(enumerate(GOOD)), 99, 0.9, "not this dict"),
        (np.sin, 99, 0.9, "not this ufunc"),
        (GOOD, 2, 0.9, "4 numbers, but `pool_size=2`"),
        (GOOD, 99.0, 0.9, "`pool_size` must be an integer"),
        (GOOD, 99, 95, "between 0 and 1, not 95"),
        (GOOD, 99, np.nan, "between 0 and 1"),
        (GOOD, 99, "0.9", "between 0 and 1"),
    ],
)
def test_bad_input(values, pool_size, level, message):
    with pytest.raises(ValueError, match=message):
        error_bar(values, pool_size, confidence_level=level)
