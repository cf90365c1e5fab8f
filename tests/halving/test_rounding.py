"""The passes that round expected counts."""

import numpy as np
from helpers import assert_binomial
from numpy.testing import assert_array_equal

from bjqmc._core.rng import derive_key
from bjqmc._halving import rounding


def test_pivotal_rounding_keeps_sums_and_means(seed):
    expected, trials = np.array([0.25, 1.5, 3, 0.875, 0.375, 0.5, 0.75]), 4000
    rounded = np.tile(expected, (trials, 1))
    for trial, row in enumerate(rounded):
        rounding.round_pivotal(row, np.array([0, 5, 7]), derive_key(seed, trial))
    assert_array_equal(rounded[:, :5].sum(axis=1), 6)
    assert_array_equal(np.sort(rounded[:, 5:]), [[0.25, 1]] * trials)
    ups = rounded[:, :5] - np.floor(expected[:5])
    assert np.isin(ups, [0, 1]).all()
    assert_binomial(ups.sum(axis=0), trials, expected[:5] % 1)


def test_rows_that_sit_out_are_neither_odd_nor_counted():
    units = np.array([0, 2, 3, 4, 6, 8, 10, 1], np.int64)
    odd, fractions = rounding.find_odd(units, 2, 8)
    assert_array_equal(odd, [1, 4, 6])
    assert fractions == 4
