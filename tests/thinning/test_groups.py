"""Partitions that keep groups of rows whole."""

import warnings

import numpy as np
import pytest
from helpers import assert_binomial, assert_gain
from hypothesis import given
from hypothesis import strategies as st
from shares import (
    CLASSES,
    COUNTS,
    SEEDS,
    assert_is_partition,
    labels_of,
    may_lack_classes,
    normal_rows,
    quick,
    skewed_rows,
    tally,
)

from bjqmc import BalanceWarning, partition
from bjqmc._core.jobs import Job
from bjqmc._core.rng import derive_key
from bjqmc._thinning import groups as grouping


@may_lack_classes
@quick
@given(COUNTS, st.data(), SEEDS)
def test_groups_stay_whole(count, data, seed):
    groups = data.draw(labels_of(count, data.draw(st.integers(0, 30))))
    labels = data.draw(st.none() | labels_of(count, 4) | labels_of((count, 3), 1))
    n_sets = data.draw(st.integers(1, len(set(groups))))
    rows = normal_rows(seed, count)
    sets = partition(rows, n_sets, groups=groups, stratify=labels, rng=seed)
    assert len(sets) == n_sets
    assert_is_partition(sets, count)
    assert sum(len(set(groups[part])) for part in sets) == len(set(groups))
    assert np.ptp([*map(len, sets)]) <= np.bincount(groups).max()


@may_lack_classes
@pytest.mark.parametrize("labels", [None, CLASSES], ids=["plain", "stratified"])
def test_chances_with_groups(rng, labels):
    rows, groups = skewed_rows(rng, 11), list("aaaaabbcdde")
    options = {"groups": groups, "stratify": labels, "rng": rng}
    draws = [partition(rows, 3, **options) for _ in range(40)]
    assert_binomial([tally(sets, 11) for sets in zip(*draws, strict=True)], 40, 1 / 3)


def test_sets_of_groups_are_alike(rng):
    groups = np.repeat(np.arange(600), rng.integers(1, 13, 600))
    rows = rng.normal(size=(600, 3))[groups] + rng.normal(size=(len(groups), 3))
    rows -= rows.mean(axis=0)
    classes = np.digitize(rng.random(600), [0.1, 0.4])[groups]
    sets = partition(rows, 10, groups=groups, stratify=classes, rng=rng)
    counts = np.array([np.bincount(classes[part]) for part in sets])
    assert np.ptp(counts, axis=0).max() <= 3
    assert np.ptp(counts.sum(axis=1)) <= 3
    # Sets of 60 random groups are off by about 0.17.
    assert_gain([rows[part].mean(axis=0) for part in sets], 0.17, 3)


def test_a_giant_group_has_the_same_chance_for_each_set(rng):
    groups = np.arange(900).clip(600)
    firsts = [partition(groups, 2, groups=groups, rng=rng)[0][0] for _ in range(30)]
    assert_binomial(np.equal(firsts, 0).sum(), 30, 1 / 2)


def test_the_search_leaves_local_minima(rng):
    groups = np.repeat(np.arange(200), np.arange(200) % 12 + 1)
    rows = normal_rows(1, 200)[groups] + normal_rows(2, len(groups))
    options = {"groups": groups, "stratify": groups % 5, "rng": rng}
    sets = [part for _ in range(45) for part in partition(rows, 5, **options)]
    errors = [rows[part].mean(axis=0) - rows.mean(axis=0) for part in sets]
    assert_gain(errors, 0.17, 17.5)  # the error of random groups


def test_rare_classes_are_sought_out(rng, monkeypatch):
    # As with millions of groups, descent alone now meets too few of them.
    monkeypatch.setattr("bjqmc._thinning.constants.DESCENT_TRIES", 2)
    groups, classes = np.arange(30_000), np.zeros(30_000, int)
    classes[rng.choice(30_000, 90, replace=False)] = np.arange(90) % 30 + 1
    for part in partition(groups, 3, groups=groups, stratify=classes, rng=rng):
        assert np.bincount(classes[part])[1:].tolist() == [1] * 30


def test_sizes_are_even_before_any_search(rng, monkeypatch):
    monkeypatch.setattr("bjqmc._thinning.groups._anneal", lambda *_: None)
    groups = np.arange(900).clip(max=600)
    assert [*map(len, partition(groups, 3, groups=groups, rng=rng))] == [300] * 3


def test_a_chance_that_no_binary_digits_give_is_kept(seed):
    sizes = np.ones(3, np.int64)
    table, weights = grouping._count_labels(np.arange(3), sizes, None)
    items = grouping._Items(table, weights, sizes * 0, sizes, np.eye(3, dtype="f4"))
    keys = [derive_key(seed, trial) for trial in range(400)]
    chosen = [grouping._choose(items, 0.3, 1, key, Job()) for key in keys]
    assert_binomial(np.sum(chosen, axis=0), 400, 0.3)


UNEVEN = np.repeat(np.arange(20), [2, 2, 10, 26] + [10] * 16)


@pytest.mark.parametrize("n_sets", [4, [50] * 4, [80, 60, 40, 20]], ids=str)
def test_every_set_gets_some_of_a_rare_class(rng, n_sets):
    rows, is_rare = normal_rows(rng, 200), UNEVEN < 4
    for _ in range(5):
        sets = partition(rows, n_sets, groups=UNEVEN, stratify=is_rare, rng=rng)
        assert sorted(is_rare[part].sum() for part in sets) == [2, 2, 10, 26]


def test_rare_groups_have_the_same_chance_for_each_set(rng):
    options = {"groups": UNEVEN, "stratify": UNEVEN < 4, "rng": rng}
    draws = [partition(UNEVEN, 4, **options) for _ in range(60)]
    assert_binomial([tally(sets, 200) for sets in zip(*draws, strict=True)], 60, 1 / 4)


def test_a_class_in_too_few_groups_is_spread_and_named(rng):
    is_rare = UNEVEN > 16
    with pytest.warns(BalanceWarning, match="row 170.*2 of the 5 sets.*in 3 of the"):
        sets = partition(UNEVEN, 5, groups=UNEVEN, stratify=is_rare, rng=rng)
    assert sorted(is_rare[part].sum() for part in sets) == [0, 0, 10, 10, 10]


def test_a_class_with_fewer_rows_than_sets_is_no_fault(rng):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sets = partition(UNEVEN, 5, groups=UNEVEN, stratify=UNEVEN < 2, rng=rng)
    assert sorted((UNEVEN[part] < 2).sum() for part in sets) == [0, 0, 0, 2, 2]


@pytest.mark.parametrize("n_sets", [2, 3, 7, 40])
@pytest.mark.parametrize("share_groups", [False, True])
def test_classes_in_just_enough_groups_reach_every_set(rng, n_sets, share_groups):
    """Each class lies in one group for each set, and a split that suits all exists."""
    sizes = np.ceil(rng.lognormal(1.5, 1, 8 * n_sets)).astype(int) + 1
    groups = np.repeat(np.arange(8 * n_sets), sizes)
    classes = np.minimum(groups // n_sets, 4)
    if share_groups:  # one row of each rare group is of the common class
        classes[np.cumsum(sizes) - 1] = 4
    rows = normal_rows(rng, len(groups))
    sets = partition(rows, n_sets, groups=groups, stratify=classes, rng=rng)
    assert all(len(set(classes[part])) == 5 for part in sets)
    assert np.ptp([*map(len, sets)]) <= sizes.max()


def test_the_first_deal_leaves_no_set_without_a_class(rng, monkeypatch):
    """With very many groups, the random moves of a search would miss some."""
    monkeypatch.setattr(grouping, "_anneal", lambda *_: None)
    monkeypatch.setattr(grouping, "descend", lambda *_: None)
    groups, classes = np.arange(3000), np.arange(3000).clip(max=300) // 30
    for part in partition(groups, 30, groups=groups, stratify=classes, rng=rng):
        assert len(set(classes[part])) == 11
