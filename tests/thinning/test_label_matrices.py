"""`stratify` with several labels for each row."""

import numpy as np
import pytest
from helpers import assert_gain
from hypothesis import given
from hypothesis import strategies as st
from shares import (
    COUNTS,
    SEEDS,
    assert_is_partition,
    assert_rounded,
    assert_shares,
    labels_of,
    normal_rows,
    quick,
)

from bjqmc import partition, thin


@quick
@given(COUNTS, st.integers(2, 6), st.data(), SEEDS)
def test_the_rarest_label_gets_its_share(count, width, data, seed):
    flags = data.draw(labels_of((count, width), 1))
    n_sets = data.draw(st.integers(1, min(count, 6)))
    rows = normal_rows(seed, count)
    sets = partition(rows, n_sets, stratify=flags, rng=seed)
    assert_is_partition(sets, count)
    assert [*map(len, sets)] == [*map(len, np.array_split(rows, n_sets))]
    chosen = thin(rows, data.draw(st.integers(0, count)), stratify=flags, rng=seed)
    rarity = np.minimum(flags.sum(axis=0), count - flags.sum(axis=0))
    rarest = flags[:, np.where(rarity, rarity, count).argmin()]
    for part in [*sets, chosen]:
        assert_shares(rarest, part, len(part) / count)


def test_rare_labels_land_on_both_sides(rng):
    for _ in range(10):
        flags = rng.random((200, 7)) < np.linspace(0.05, 0.5, 7)
        flags[:, 3] = rng.permutation(200) < 2
        sets = partition(normal_rows(rng, 200), 2, stratify=flags, rng=rng)
        assert [flags[part, 3].sum() for part in sets] == [1, 1]
        assert_rounded(flags[sets[0]].sum(axis=0), flags.sum(axis=0) / 2)


@pytest.mark.parametrize("n_sets", [3, 10])
def test_labels_are_as_even_as_by_iterative_stratification(rng, seed, n_sets):
    peer = pytest.importorskip("iterstrat.ml_stratifiers")
    flags = rng.random((601, 24)) < np.geomspace(0.01, 0.5, 24)
    rows = normal_rows(rng, 601)
    folds = peer.MultilabelStratifiedKFold(n_sets, shuffle=True, random_state=seed)

    def misses(sets):
        """Count what is not a share rounded, since exact chances round both ways."""
        errors = [flags[s].sum(axis=0) - len(s) * flags.mean(axis=0) for s in sets]
        return np.count_nonzero(np.abs(errors) > 1 - 1e-9)

    ours = misses(partition(rows, n_sets, stratify=flags, rng=rng))
    assert ours <= min(2, misses([part for _, part in folds.split(rows, flags)]))


def test_columns_stay_balanced_when_no_two_rows_have_the_same_labels(rng):
    rows, flags = normal_rows(rng, 1000), rng.random((1000, 40)) < 0.1
    picks = [thin(rows, 250, stratify=flags, rng=rng) for _ in range(10)]
    assert (
        np.abs([flags[p].sum(axis=0) - flags.sum(axis=0) / 4 for p in picks]).max() < 2
    )
    assert_gain([rows[pick].mean(axis=0) for pick in picks], 0.055, 4)


def test_indicator_columns_are_one_label(rng):
    rows, classes = normal_rows(rng, 600), rng.integers(0, 100, 600)
    flags, sizes = np.eye(100)[classes], [190, 20, 100, 50, 160, 80]
    for part in partition(rows, sizes, stratify=flags, rng=rng):
        assert_shares(classes, part, len(part) / 600)


def test_the_rarest_label_wins_a_conflict(rng):
    # The other labels can be even only if rows 0 and 1 are together.
    holders = [[0, 2, 3, 4], *[[1, 2, 3, 4]] * 3, [0, 1]]
    flags = np.transpose([np.isin(range(12), rows) for rows in holders])
    for _ in range(10):
        first, _ = partition(normal_rows(rng, 12), 2, stratify=flags, rng=rng)
        assert flags[first, -1].sum() == 1


def test_dense_labels_are_evened_across_many_sets(rng):
    rows, flags = normal_rows(rng, 640), rng.random((640, 24)) < 0.3
    sets = partition(rows, 32, stratify=flags, rng=rng)
    misses = [flags[part].sum(axis=0) - flags.sum(axis=0) / 32 for part in sets]
    assert np.mean(np.abs(misses) >= 1) < 0.07  # measured: 0.04


def test_each_level_of_several_columns_is_spread(rng):
    factors = rng.integers(0, [12, 2, 5], (600, 3))
    for part in partition(normal_rows(rng, 600), 4, stratify=factors, rng=rng):
        for column in factors.T:
            assert_shares(column, part, 1 / 4)


def test_shares_that_are_nearly_whole_are_not_overstepped(rng):
    rows = normal_rows(rng, 300)
    flags = rng.permuted(np.arange(300)[:, None] < 9 * np.arange(3, 15), axis=0)
    picks = [thin(rows, 100, stratify=flags, rng=rng) for _ in range(15)]
    misses = [flags[chosen].sum(axis=0) != flags.sum(axis=0) // 3 for chosen in picks]
    assert np.sum(misses) <= 3


@pytest.mark.parametrize(("n_sets", "trials", "gain"), [(2, 10, 15), (10, 5, 3.2)])
def test_columns_are_mended_after_the_labels(rng, n_sets, trials, gain):
    rows, flags = normal_rows(rng, 600), rng.random((600, 20)) < 0.2
    draws = [partition(rows, n_sets, stratify=flags, rng=rng) for _ in range(trials)]
    errors = [rows[part].mean(axis=0) for sets in draws for part in sets]
    assert_gain(errors, np.sqrt((n_sets - 1) / 600), gain)
