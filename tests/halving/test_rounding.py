"""The passes that round masses."""

import numpy as np
from helpers import assert_binomial
from numpy.testing import assert_array_equal

from bjqmc._core.rng import derive_key
from bjqmc._halving import rounding


def test_pivotal_rounding_keeps_sums_and_means(seed):
    mass, trials = np.array([0.25, 1.5, 3, 0.875, 0.375, 0.5, 0.75]), 4000
    rounded = np.tile(mass, (trials, 1))
    for trial, row in enumerate(rounded):
        rounding.round_pivotal(row, np.array([0, 5, 7]), derive_key(seed, trial))
    assert_array_equal(rounded[:, :5].sum(axis=1), 6)
    assert_array_equal(np.sort(rounded[:, 5:]), [[0.25, 1]] * trials)
    ups = rounded[:, :5] - np.floor(mass[:5])
    assert np.isin(ups, [0, 1]).all()
    assert_binomial(ups.sum(axis=0), trials, mass[:5] % 1)


def test_rows_that_sit_out_are_neither_odd_nor_counted():
    units = np.array([0, 2, 3, 4, 6, 8, 10, 1], np.int64)
    odd, fractions = rounding.find_odd(units, 2, 8)
    assert_array_equal(odd, [1, 4, 6])
    assert fractions == 4


def test_a_table_keeps_its_sums_and_means(seed):
    table, trials = np.outer([5, 1, 3, 2], [6, 1, 2, 2]), 4000
    rounded = np.tile(table.astype(np.int64), (trials, 1, 1))
    for trial, entries in enumerate(rounded):
        rounding.TableRounder(entries, 11, derive_key(seed, trial)).finish(0, 4)
    assert (rounded.sum(axis=1) == table.sum(axis=0)).all()
    assert (rounded.sum(axis=2) == table.sum(axis=1)).all()
    ups = rounded / 11 - table // 11
    assert np.isin(ups, [0, 1]).all()
    assert_binomial(ups.sum(axis=0), trials, table % 11 / 11)
