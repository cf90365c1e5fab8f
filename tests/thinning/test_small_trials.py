"""Sets of few rows or groups are alike, and yet random enough for a test."""

import numpy as np
import pytest
from helpers import assert_binomial, assert_gain
from scipy import stats
from shares import normal_rows

from bjqmc import balanced_order, partition, thin

SITES, CLINICS = np.arange(24) // 4, np.arange(60) // 3


def first_arms(draw, count, trials):
    """Return a row of 0 and 1 for each arm that `draw` returns."""
    return np.array([np.bincount(draw(), minlength=count) for _ in range(trials)])


def count_splits(arms):
    """Count an arm and its complement as one."""
    return len(np.unique(arms == arms[:, :1], axis=0))


def p_values(arms, outcomes, effect):
    """Test each arm in turn against the others, where it has this `effect`."""
    contrasts = arms - arms.mean(axis=1, keepdims=True)
    found = np.abs(contrasts @ outcomes + effect * arms @ contrasts.T)
    return (found >= found.diagonal()[:, None] - 1e-9).mean(axis=1)


@pytest.mark.parametrize(("count", "splits", "gain"), [(20, 200, 3), (40, 290, 5)])
def test_two_arms_are_alike_and_take_many_splits(rng, count, splits, gain):
    rows = normal_rows(1, count, 2)
    arms = first_arms(lambda: partition(rows, 2, rng=rng)[0], count, 300)
    assert count_splits(arms) >= splits
    assert_gain(arms @ rows / (count / 2), (count - 1) ** -0.5, gain)
    assert_binomial(arms.sum(axis=0), 300, 0.5)
    outcomes = rows.sum(axis=1) + rng.normal(size=count)
    assert np.mean(p_values(arms, outcomes, 100) <= 0.05) == 1


def test_rows_with_ties_take_many_splits(rng):
    ratings = np.random.default_rng(1).integers(1, 6, (20, 2))
    arms = first_arms(lambda: partition(ratings, 2, rng=rng)[0], 20, 150)
    assert count_splits(arms) >= 115


DESIGNS = {  # the shape of the rows, and the first arm
    "one column": ((24, 1), lambda x, rng: partition(x, 2, rng=rng)[0]),
    "ten columns": ((64, 10), lambda x, rng: partition(x, 2, rng=rng)[0]),
    "odd": ((21, 2), lambda x, rng: partition(x, 2, rng=rng)[0]),
    "three arms": ((24, 2), lambda x, rng: partition(x, 3, rng=rng)[0]),
    "two to one": ((21, 2), lambda x, rng: partition(x, [14, 7], rng=rng)[0]),
    "strata": ((24, 2), lambda x, rng: partition(x, 2, stratify=SITES, rng=rng)[0]),
    "groups": ((60, 6), lambda x, rng: partition(x, 2, groups=CLINICS, rng=rng)[0]),
    "thin to half": ((24, 2), lambda x, rng: thin(x, 12, rng=rng)),
    "thin to a quarter": ((24, 2), lambda x, rng: thin(x, 6, rng=rng)),
    "order": ((24, 2), lambda x, rng: balanced_order(x, 12, rng=rng)),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_a_randomisation_test_finds_a_large_effect(rng, name):
    (count, d), draw = DESIGNS[name]
    rows = normal_rows(1, count, d)
    arms = first_arms(lambda: draw(rows, rng), count, 60)
    assert count_splits(arms) >= 35
    assert np.mean(p_values(arms, rng.normal(size=count), 100) <= 0.05) > 0.6


def test_the_arms_of_different_seeds_have_little_in_common(rng):
    """Arms that agree carry a true effect into the test's reference, and hide it."""
    column = normal_rows(256, 256, 1)
    signs = 2 * first_arms(lambda: partition(column, 2, rng=rng)[0], 256, 16) - 1
    correlations = (signs @ signs.T / 256)[np.triu_indices(16, 1)]
    assert np.sqrt(np.mean(correlations**2)) < 0.16  # measured: 0.09


@pytest.mark.parametrize(("count", "trials", "splits"), [(20, 150, 115), (36, 60, 57)])
def test_few_groups_take_many_splits(rng, count, trials, splits):
    rows, groups = normal_rows(1, count, 2), np.arange(count)
    options = {"groups": groups, "rng": rng}
    arms = first_arms(lambda: partition(rows, 2, **options)[0], count, trials)
    assert count_splits(arms) >= splits


def test_a_randomisation_test_keeps_its_level(rng):
    """Under no effect, the p-values of independent trials are uniform or larger."""
    rejected = 0
    for _ in range(40):
        rows = normal_rows(rng, 20, 2)
        arms = first_arms(lambda x=rows: partition(x, 2, rng=rng)[0], 20, 5)
        rejected += p_values(arms, np.exp(rows[:, 0]), 0)[0] <= 0.2
    assert rejected <= stats.binom.isf(1e-6, 40, 0.2)


def test_several_arms_are_alike(rng):
    rows = normal_rows(1, 60, 2)
    arms = [arm for _ in range(5) for arm in partition(rows, 3, rng=rng)]
    assert_gain([rows[arm].mean(axis=0) for arm in arms], np.sqrt(2 / 59), 10)


def test_few_groups_are_alike_in_their_classes_and_columns(rng):
    groups = np.arange(120) // 5
    rows, classes = normal_rows(1, 24, 2)[groups], groups % 3
    options = {"groups": groups, "stratify": classes, "rng": rng}
    arms = [partition(rows, 2, **options)[0] for _ in range(30)]
    assert all(np.bincount(classes[arm]).tolist() == [20] * 3 for arm in arms)
    assert_gain([rows[arm].mean(axis=0) for arm in arms], 23**-0.5, 3)  # measured: 4.7


def test_arms_are_alike_in_smooth_functions(rng):
    rows = normal_rows(1, 200, 2)
    values = stats.zscore(np.cos(rows @ normal_rows(2, 60, 2).T + 1))
    arms = first_arms(lambda: partition(rows, 2, rng=rng)[0], 200, 40)
    assert_gain(arms @ values / 100, 199**-0.5, 3.5)


def test_arms_are_alike_in_their_quantiles(rng):
    column = normal_rows(1, 200, 1)
    values = stats.zscore(column > np.linspace(-1, 1, 60))
    arms = first_arms(lambda: partition(column, 2, rng=rng)[0], 200, 20)
    assert_gain(arms @ values / 100, 199**-0.5, 6)


def test_means_come_first(rng):
    rows = normal_rows(1, 60, 2)
    arms = first_arms(lambda: partition(rows, 2, rng=rng)[0], 60, 100)
    assert_gain(arms @ rows / 30, 59**-0.5, 17)


def test_a_wild_value_does_not_sort_the_other_rows(rng):
    rows = normal_rows(1, 40)
    wild = np.append(300, normal_rows(2, 39, 1))
    arms = first_arms(lambda: partition(rows, 2, balance=wild, rng=rng)[0], 40, 99)
    assert_gain(arms @ rows / 20, 39**-0.5, 5)


def test_later_halvings_of_few_rows_search_for_the_best(rng):
    rows = normal_rows(1, 128, 2)
    values = stats.zscore(np.cos(0.85 * rows @ normal_rows(2, 60, 2).T + 1))
    errors = [values[thin(rows, 16, rng=rng)].mean(axis=0) for _ in range(80)]
    assert_gain(errors, np.sqrt(7 / 127), 2.45)


def test_balance_columns_are_matched_closely(rng):
    rows, cheap = normal_rows(1, 60, 6), normal_rows(2, 60, 1)
    arms = first_arms(lambda: partition(rows, 2, balance=cheap, rng=rng)[0], 60, 40)
    assert_gain(arms @ cheap / 30, 59**-0.5, 12)
