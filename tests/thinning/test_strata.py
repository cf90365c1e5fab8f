"""Each class's share, and each row's chances, with `stratify`."""

import dask.array as da
import numpy as np
import pytest
from helpers import assert_binomial, assert_gain
from hypothesis import given
from hypothesis import strategies as st
from shares import (
    CLASSES,
    COUNTS,
    FLAGS,
    SEEDS,
    assert_is_partition,
    assert_rounded,
    assert_shares,
    labels_of,
    normal_rows,
    quick,
    skewed_rows,
    tally,
    use_small_chunks,
)

from bjqmc import partition, thin
from bjqmc._core.jobs import Job
from bjqmc._core.rng import derive_key
from bjqmc._halving.halver import Halver, Sets
from bjqmc._pools.polynomials import PolynomialRule
from bjqmc._tables.inputs import open_rows
from bjqmc._thinning.exchanges import lottery
from bjqmc._thinning.exchanges.stratified import Strata, StratifiedHalver, list_members
from bjqmc._thinning.reduction import capped_chances
from bjqmc._thinning.strata import find_strata


@quick
@given(COUNTS, st.data(), st.sampled_from(["tuned", "paper"]), SEEDS)
def test_thin_gives_each_class_its_share(count, data, method, seed):
    classes = data.draw(labels_of(count, data.draw(st.integers(0, 20))))
    weights = 0.5 ** data.draw(labels_of(count, 6))
    n = data.draw(st.integers(0, 2 * count))
    rows = np.random.default_rng(seed).random((count, 2))
    options = {"method": method, "stratify": classes, "rng": seed}
    chosen = thin(rows, n, sample_weight=weights, **options)
    expected = n * weights / weights.sum()
    assert len(chosen) == n
    assert_shares(classes, chosen, expected)
    assert_rounded(tally([chosen], count), expected)


@quick
@given(COUNTS, st.data(), st.sampled_from(["tuned", "paper"]), SEEDS)
def test_partition_gives_each_class_its_share(count, data, method, seed):
    classes = data.draw(labels_of(count, data.draw(st.integers(0, 12))))
    n_sets = data.draw(st.integers(1, count))
    rows = np.random.default_rng(seed).random((count, 2))
    sets = partition(rows, n_sets, method=method, stratify=classes, rng=seed)
    assert_is_partition(sets, count)
    assert [*map(len, sets)] == [*map(len, np.array_split(rows, n_sets))]
    for part in sets:
        assert_shares(classes, part, len(part) / count)


def test_a_class_of_ten_is_in_each_of_ten_sets(rng):
    is_rare = rng.permutation(1000) < 10
    names = np.where(is_rare, "rare", "common")
    for _ in range(3):
        sets = partition(normal_rows(rng, 1000), 10, stratify=names, rng=rng)
        assert [is_rare[part].sum() for part in sets] == [1] * 10


@pytest.mark.parametrize("n_sets", [2, 3, 4, 7, 10])
def test_equal_classes_differ_by_one_at_most(rng, n_sets):
    classes = np.arange(30 * 11) % 30
    sets = partition(normal_rows(rng, 330), n_sets, stratify=classes, rng=rng)
    counts = [np.bincount(classes[part], minlength=30) for part in sets]
    assert np.ptp(counts, axis=0).max() <= 1


one_or_many = pytest.mark.parametrize("labels", [CLASSES, FLAGS], ids=["one", "many"])


@one_or_many
def test_chances_in_a_stratified_subset(rng, labels):
    rows, weights = skewed_rows(rng, 11), np.linspace(1, 3, 11)
    options = {"sample_weight": weights, "stratify": labels, "rng": rng}
    picks = [thin(rows, 4, **options) for _ in range(40)]
    assert_binomial(tally(picks, 11), 40, 4 * weights / weights.sum())


@one_or_many
def test_chances_in_stratified_sets(rng, labels):
    rows = skewed_rows(rng, 11)
    draws = [partition(rows, 4, stratify=labels, rng=rng) for _ in range(30)]
    counts = [tally(sets, 11) for sets in zip(*draws, strict=True)]
    assert_binomial(counts, 30, np.array([[3], [3], [3], [2]]) / 11)


@pytest.mark.parametrize(("labels", "trials"), [(CLASSES, 20_000), (FLAGS, 300)])
def test_chances_in_many_splits_at_once(rng, seed, labels, trials):
    """Each slice of a split is a trial of its own, which makes this test sharp."""
    points = np.zeros((11, 4), np.float32)
    points[:, :2] = skewed_rows(rng, 11)
    parts = PolynomialRule(np.ones(2), 4), points, Job()
    strata = find_strata(open_rows(points, stratify=labels).strata)
    halver = StratifiedHalver(*parts, *strata)
    rows = np.tile(np.arange(11, dtype=np.int64), trials)
    edges = np.cumsum([0, *[3, 8] * trials], dtype=np.int64)
    halver.split(Sets(rows, edges, seed), np.arange(0, len(edges), 2, dtype=np.int64))
    assert_binomial(tally(rows.reshape(-1, 11)[:, :3], 11), trials, 3 / 11)


@pytest.mark.parametrize("n_classes", [4, 700])
def test_shares_and_chances_hold_across_chunks(rng, monkeypatch, n_classes):
    use_small_chunks(monkeypatch)
    rows, weights = skewed_rows(rng, 2001), np.linspace(0.2, 1.8, 2001)
    classes = (n_classes * rng.random(2001) ** 3).astype(int)
    options = {"sample_weight": weights, "stratify": classes, "rng": rng}
    picks = [thin(rows, 333, **options) for _ in range(12)]
    chances = 333 * weights / weights.sum()
    for chosen in picks:
        assert len(set(chosen)) == 333
        assert_shares(classes, chosen, chances)
    assert_binomial(tally(picks, 2001), 12, chances)


def test_strata_and_distinct_rows_on_dask(rng):
    rows, weights = normal_rows(rng, 12_000), rng.pareto(1, 12_000)
    flags = rng.random((12_000, 3)) < [0.001, 0.1, 0.5]
    lazy = da.from_array(rows, chunks=((5000, 1, 6999), 3))
    chances = capped_chances(weights, 701)
    options = {"sample_weight": da.from_array(weights, 7000), "distinct": True}
    classes = flags @ [1, 2, 4]
    for labels, columns in (flags, flags.T.astype(int)), (classes, [classes]):
        stratify = da.from_array(labels, 900)
        chosen = thin(lazy, 701, stratify=stratify, rng=rng, **options)
        assert len(set(chosen)) == 701
        for column in columns:
            assert_shares(column, chosen, chances)


@pytest.mark.parametrize(("class_size", "gain"), [(400, 8), (4, 6), (1, 8)])
@pytest.mark.filterwarnings("ignore:`stratify` has too many")
def test_other_columns_stay_balanced(rng, class_size, gain):
    rows, classes = normal_rows(rng, 2000), np.arange(2000) // class_size
    picks = [thin(rows, 300, stratify=classes, rng=rng) for _ in range(5)]
    picks += partition(rows, 7, stratify=classes, rng=rng)
    assert_gain([rows[pick].mean(axis=0) for pick in picks], 0.054, gain)


def test_rows_that_their_classes_spare_are_paired_with_neighbours(rng):
    rows, classes = normal_rows(rng, 2000, 2), np.arange(2000) // 2
    values = np.cos(2 * rows @ normal_rows(0, 20, 2).T + 1)
    picks = [thin(rows, 250, stratify=classes, rng=rng) for _ in range(24)]
    errors = [values[chosen].mean(axis=0) - values.mean(axis=0) for chosen in picks]
    assert_gain(errors / values.std(axis=0), np.sqrt(7 / 2000), 3.2)


def test_classes_get_their_shares_in_sets_of_two_sizes(rng):
    rows, classes = skewed_rows(rng, 11), np.arange(11) // 9
    for _ in range(200):
        for part in partition(rows, 3, method="paper", stratify=classes, rng=rng):
            assert_shares(classes, part, len(part) / 11)


def test_a_search_cannot_favour_a_set(seed):
    sets = np.array([0, 1, 2, 2, 1, 0])
    firsts = [list_members(sets, derive_key(seed, trial))[0] for trial in range(600)]
    assert_binomial(tally(firsts, 6), 600, 1 / 3)


def test_a_lottery_cannot_favour_a_set(seed, monkeypatch):
    """Without a search, only the last shuffle hides where a class was dealt."""
    monkeypatch.setattr(lottery, "cool", lambda *_: None)
    plain = Halver(PolynomialRule(np.ones(2), 4), np.zeros((6, 4), np.float32), Job())
    halver = lottery.choose_halver(plain, Strata(np.int64([0, 1, 1, 1, 1, 1]), None))
    rows = np.arange(6, dtype=np.int64)
    firsts = [halver.draw(rows, 3, derive_key(seed, trial))[0] for trial in range(200)]
    assert_binomial(tally(firsts, 6), 200, 1 / 3)


def test_shares_of_few_rows_do_not_rest_on_a_search(rng, monkeypatch):
    monkeypatch.setattr(
        "bjqmc._thinning.exchanges.stratified.even_out", lambda *_: None
    )
    monkeypatch.setattr("bjqmc._thinning.exchanges.lottery.cool", lambda *_: None)
    classes = rng.integers(0, 9, 120)
    for part in partition(normal_rows(rng, 120), 4, stratify=classes, rng=rng):
        assert_shares(classes, part, 1 / 4)


def test_whole_shares_are_met_exactly(rng):
    classes = np.repeat(np.arange(6000), np.tile([3, 4], 3000))
    rows = normal_rows(rng, len(classes), 1)
    assert_shares(classes, thin(rows, 7000, stratify=classes, rng=rng), 1 / 3)
