"""The paper's method on numbers outside the unit cube."""

import dask.array as da
import numpy as np
import pytest
from helpers import assert_binomial, assert_gain
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from shares import assert_is_partition, tally, use_small_chunks

from bjqmc import partition, thin
from bjqmc._thinning.points import ranks


def ranked(rows):
    return (stats.rankdata(rows, axis=0) - 0.5) / len(rows)


def paper(rows, n=64, **options):
    return thin(rows, n, method="paper", **{"rng": 0} | options)


COLUMNS = {
    "normal": lambda z: z,
    "ties": np.rint,
    "two values": np.sign,
    "constant": lambda z: 0 * z + 7,
    "vast": lambda z: np.tanh(z) * 1.7e308,
    "tiny": lambda z: np.rint(100 * z) * 5e-324,
    "offset": lambda z: 1e15 + np.rint(100 * z),
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_columns_are_replaced_by_their_mean_ranks(rng, kind):
    rows = COLUMNS[kind](rng.normal(size=(1000, 2)))
    kept = rows.copy()
    assert_array_equal(paper(rows), paper(ranked(rows)))
    found, expected = (
        partition(x, 5, method="paper", rng=0) for x in (rows, ranked(rows))
    )
    assert_array_equal(found, expected)
    assert_is_partition(found, 1000)
    assert_array_equal(rows, kept)


def test_a_column_in_the_unit_interval_keeps_its_values(rng):
    inside, outside = rng.random(1000) ** 4, rng.normal(size=1000)
    inside[:2] = 0, 1
    found = paper(np.column_stack([inside, outside]))
    assert_array_equal(found, paper(np.column_stack([inside, ranked(outside)])))
    assert (found != paper(ranked(np.column_stack([inside, outside])))).any()


def test_ranks_are_those_of_all_the_chunks(rng, monkeypatch):
    use_small_chunks(monkeypatch)
    rows = np.sort(rng.exponential(size=(2500, 3)), axis=0)
    options = {"axis_weights": [0, 1, 2], "balance": rng.normal(size=2500)}
    assert_array_equal(paper(rows, **options), paper(ranked(rows), **options))


def test_ranks_on_dask(rng):
    rows = rng.normal(size=(2000, 2))
    found, expected = (paper(da.from_array(x, (700, 2))) for x in (rows, ranked(rows)))
    assert_array_equal(found, expected)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_ranks_among_a_few_rows_keep_the_order_of_all(numbers):
    values = np.sort(numbers)
    with np.errstate(all="raise"):
        found = ranks.Ranks(values[1::3], values[0], values[-1])(values)
    assert (np.diff(found) >= -1e-15).all()
    assert 0 < found[0] <= found[-1] < 1


def test_ranks_are_linear_between_those_rows():
    found = ranks.Ranks(np.array([2.0, 4.0]), -2, 5)(np.array([-2, 1, 2, 3, 5.0]))
    assert_allclose(8 * found, [1, 2.5, 3, 4, 7])


@pytest.mark.parametrize("most", [2**20, 100])
def test_draws_gain_as_uniform_points_do(rng, monkeypatch, most):
    monkeypatch.setattr(ranks, "RANKED_VALUES", most)
    use_small_chunks(monkeypatch)
    rows = rng.standard_cauchy((4096, 2))
    values = stats.zscore(np.arctan(rows))
    sets = partition(rows, 64, method="paper", rng=rng)
    assert_gain([values[part].mean(axis=0) for part in sets], 1 / 8, 3)


def test_chances_are_exact_with_ties(rng):
    rows = np.array([-3, -3, -3, 0, 0, 5, 9e9])
    picks = [paper(rows, 2, rng=rng) for _ in range(200)]
    assert_binomial(tally(picks, 7), 200, 2 / 7)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_only_finite_numbers_have_ranks(bad):
    with pytest.raises(ValueError, match="row 2"):
        paper([-1.0, 3.0, bad, 2.0], 2)
