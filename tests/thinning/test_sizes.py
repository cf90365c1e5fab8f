"""Partitions into sets of given sizes."""

import tracemalloc
from itertools import product

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import assert_binomial, assert_gain
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import stats
from shares import (
    CLASSES,
    FLAGS,
    SEEDS,
    assert_is_partition,
    assert_shares,
    labels_of,
    may_lack_classes,
    normal_rows,
    quick,
    skewed_rows,
    tally,
)

from bjqmc import partition
from bjqmc._core.jobs import Job
from bjqmc._core.rng import derive_key
from bjqmc._thinning.sets import ClassCounts

SIZES = st.lists(st.integers(1, 12), min_size=1, max_size=7)


@quick
@given(SIZES, st.sampled_from([1, 9]), st.sampled_from(["tuned", "paper"]), SEEDS)
def test_sets_have_their_sizes_and_their_shares(sizes, scale, method, seed):
    sizes, rng = scale * np.array(sizes), np.random.default_rng(seed)
    count = sizes.sum()
    rows, classes = rng.random((count, 2)), rng.geometric(0.2, count)
    for labels in None, classes:
        sets = partition(rows, sizes, method=method, stratify=labels, rng=seed)
        assert_is_partition(sets, count)
        assert_array_equal([*map(len, sets)], sizes)
    for part in sets:
        assert_shares(classes, part, len(part) / count)


def test_classes_get_their_shares_in_sets_of_many_sizes(rng):
    sizes = [310, 35, 170, 35, 90, 260, 100]
    classes = rng.integers(0, 150, 1000)
    for part in partition(normal_rows(rng, 1000), sizes, stratify=classes, rng=rng):
        assert_shares(classes, part, len(part) / 1000)


@pytest.mark.parametrize("n_classes", [5000, 50_000])
def test_hundreds_of_sizes_with_thousands_of_classes(rng, n_classes):
    sizes, classes = np.arange(1, 448), np.arange(100_128) % n_classes
    sets = partition(rng.random(100_128), sizes, stratify=classes, rng=rng)
    assert_array_equal([*map(len, sets)], sizes)
    for part in sets[::20]:
        assert_shares(classes, part, len(part) / 100_128)


def test_counts_take_memory_for_the_rows_and_not_for_each_class_in_each_set():
    sizes, classes = np.arange(1, 448), np.arange(100_128) % 5000
    tracemalloc.start()
    ClassCounts(classes, sizes, 0, Job())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * classes.nbytes  # one table of them all would take 22 times


def test_each_class_of_one_size_has_its_share_on_average(seed, monkeypatch):
    monkeypatch.setattr("bjqmc._thinning.sets.CALL_STEPS", 5)
    classes, sizes = np.repeat(range(6), [2, 2, 2, 3, 3, 5]), np.array([9, 5, 2, 1])
    rows, shares = np.arange(17), np.outer(sizes, np.bincount(classes)[classes]) / 17
    drawn = [
        ClassCounts(classes, sizes, derive_key(seed, i), Job()) for i in range(600)
    ]
    sums = [[counts.before(rows, tier) for tier in range(5)] for counts in drawn]
    ups = np.diff(sums, axis=1) - np.floor(shares)
    assert np.isin(ups, [0, 1]).all()
    assert_binomial(ups.sum(axis=0), 600, shares % 1)


@pytest.mark.parametrize("form", [tuple, iter, np.uint8, pd.Series, pl.Series])
def test_sizes_in_any_sequence(form):
    rows = normal_rows(0, 10)
    found = partition(rows, form([3, 7]), rng=0)
    assert_array_equal(found[0], partition(rows, [3, 7], rng=0)[0])


@pytest.mark.parametrize("labels", [None, CLASSES, FLAGS], ids=["none", "one", "many"])
def test_chances_are_in_proportion(rng, labels):
    rows, sizes = skewed_rows(rng, 11), np.array([2, 6, 1, 2])
    draws = [partition(rows, sizes, stratify=labels, rng=rng) for _ in range(100)]
    counts = [tally(sets, 11) for sets in zip(*draws, strict=True)]
    assert_binomial(counts, 100, sizes[:, None] / 11)


@pytest.mark.parametrize("n_classes", [1, 20, 1000])
@pytest.mark.filterwarnings("ignore:`stratify` has")
def test_unequal_sets_are_alike(rng, n_classes):
    rows, sizes = normal_rows(rng, 1000), [600, 300, 100]
    labels = np.arange(1000) % n_classes
    errors = [
        rows[part].mean(axis=0) / np.sqrt(1 / len(part) - 1 / 1000)
        for _ in range(4)
        for part in partition(rows, sizes, stratify=labels, rng=rng)
    ]
    assert_gain(errors, 1, 12)


def test_the_rows_of_each_digit_are_paired_afresh(rng):
    rows = normal_rows(1, 1000, 2)
    values = stats.zscore(np.cos(3 * rows @ normal_rows(2, 60, 2).T + 1))
    sets = [partition(rows, [600, 400], rng=rng)[1] for _ in range(40)]
    errors = [values[part].mean(axis=0) for part in sets]
    assert_gain(errors, np.sqrt(1.5 / 999), 3.5)  # measured: 3.9


@may_lack_classes
@quick
@given(SIZES, st.data(), SEEDS)
def test_groups_stay_whole_and_no_set_is_empty(sizes, data, seed):
    count = sum(sizes)
    groups = data.draw(labels_of(count, 12))
    groups[: len(sizes)] = range(len(sizes))
    labels = data.draw(st.none() | labels_of(count, 3))
    rows = normal_rows(seed, count)
    sets = partition(rows, sizes, groups=groups, stratify=labels, rng=seed)
    assert len(sets) == len(sizes)
    assert_is_partition(sets, count)
    assert sum(len(set(groups[part])) for part in sets) == len(set(groups))


@pytest.mark.parametrize("stratified", [False, True])
def test_sizes_are_as_near_as_few_groups_allow(rng, stratified):
    splits, n_best = np.array(list(product([0, 1], repeat=10))), 0
    for _ in range(30):
        members = rng.integers(1, 100, 10)
        groups, first = np.repeat(range(10), members), members.sum() * 3 // 5
        sizes = [first, len(groups) - first]
        options = {"groups": groups, "stratify": groups % 3 if stratified else None}
        sets = partition(normal_rows(rng, len(groups)), sizes, rng=rng, **options)
        n_best += abs(len(sets[0]) - first) == abs(splits @ members - first).min()
    assert n_best >= 23


def test_many_groups_make_the_sizes_and_sets_that_are_alike(rng):
    groups = np.repeat(np.arange(400), rng.integers(1, 13, 400))[:2000]
    rows, classes = normal_rows(rng, 400)[groups], groups % 4
    rows -= rows.mean(axis=0)
    errors, sizes = [], np.array([500, 1200, 300])
    for _ in range(4):
        sets = partition(rows, sizes, groups=groups, stratify=classes, rng=rng)
        assert_array_equal([*map(len, sets)], sizes)
        counts = [np.bincount(classes[part]) for part in sets]
        assert abs(counts - np.outer(sizes, np.bincount(classes)) / 2000).max() < 6
        errors += [rows[part].mean(axis=0) for part in sets]
    assert_gain(errors, 0.11, 7)  # the error of random groups


def test_mending_the_sizes_keeps_the_sets_alike(rng):
    groups = np.repeat(np.arange(70), np.random.default_rng(1).integers(15, 70, 70))
    rows, small = normal_rows(1, 70, 2)[groups], len(groups) // 3
    sizes = [small, len(groups) - small]
    arms = [partition(rows, sizes, groups=groups, rng=rng)[0] for _ in range(80)]
    errors = [rows[arm].mean(axis=0) - rows.mean(axis=0) for arm in arms]
    assert_gain(errors, 0.18, 3.4)  # the error of random groups; measured: 4.7


@pytest.mark.parametrize("count", [40, 900])
@pytest.mark.parametrize("has_groups", [False, True])
def test_the_progress_bar_ends_full(capsys, monkeypatch, count, has_groups):
    monkeypatch.setattr("bjqmc._core.jobs.QUIET_SECONDS", 0)
    rows = np.arange(count)
    options = {"groups": rows // 2 if has_groups else None, "progress": True}
    for n_sets in 3, [count - 20, 10, 6, 4]:
        partition(rows, n_sets, rng=0, **options)
        assert "bjqmc: 100%" in capsys.readouterr().err.splitlines()[-1]


def test_groups_of_one_size_keep_their_chances(rng):
    groups, rows = np.arange(20) // 2, skewed_rows(rng, 20)
    draws = [partition(rows, [4, 12, 4], groups=groups, rng=rng) for _ in range(100)]
    counts = [tally(sets, 20) for sets in zip(*draws, strict=True)]
    assert_binomial(counts, 100, [[0.2], [0.6], [0.2]])


def test_sets_of_one_size_have_the_same_chances_with_groups(rng):
    groups, sizes = np.repeat(range(4), [40, 4, 3, 2]), [40, 3, 3, 3]
    draws = [partition(groups, sizes, groups=groups, rng=rng) for _ in range(60)]
    counts = [tally(sets, 49)[40:] for sets in zip(*draws, strict=True)]
    assert_binomial(counts[1:], 60, 1 / 3)
