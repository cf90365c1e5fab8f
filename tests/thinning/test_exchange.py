"""The searches by exchanges, against their cost worked out naively."""

import numpy as np
import pytest
from helpers import assert_binomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array, eye_array

from bjqmc._core.rng import derive_key
from bjqmc._thinning.exchanges.exchange import (
    Exchange,
    Lottery,
    TableRounder,
    inner_products,
)


class Problem:
    """Forty items of eight kinds in three sets, and the naive cost of these."""

    def __init__(self, rng, slack):
        self.table = rng.integers(0, 3, (8, 5))
        self.weights = rng.integers(1, 9, 5).astype(float)
        self.kinds, self.sizes = rng.integers(0, 8, 40), rng.integers(1, 4, 40)
        self.features = rng.normal(size=(40, 11)).astype(np.float32)
        self.sets = np.arange(40, dtype=np.int64) % 3
        self.limits = min(self.filled()) - slack, max(self.filled()) + slack
        items = self.kinds, self.sizes, self.features, self.sets
        self.exchange = Exchange(
            csr_array(self.table), self.weights, *items, 3, *self.limits, 1
        )

    def filled(self):
        return np.bincount(self.sets, self.sizes).astype(int)

    def costs(self):
        members = np.eye(3)[self.sets].T
        counts = members @ self.table[self.kinds]
        evenest = (counts.sum(axis=0) + np.arange(3)[:, None]) // 3
        labels = (counts**2 - evenest**2).sum(axis=0) @ self.weights
        return labels, np.square(members @ self.features).sum()


@pytest.mark.parametrize("slack", [0, 3])
@pytest.mark.parametrize("labels_first", [False, True])
def test_descent_lowers_the_cost_within_the_limits(rng, slack, labels_first):
    problem = Problem(rng, slack)
    costs = [problem.costs()]
    for _ in range(100):
        problem.exchange.descend(1, 16, labels_first, 0.0)
        costs.append(problem.costs())
        assert_allclose(problem.exchange.cost(), sum(costs[-1]), rtol=1e-4)
        assert_array_equal(problem.filled(), problem.filled().clip(*problem.limits))
    watched = np.array(costs)[:, 0] if labels_first else np.sum(costs, axis=1)
    assert (np.diff(watched) < 1e-3).all()
    assert sum(costs[-1]) < sum(costs[0])


def test_moves_that_lead_nowhere_are_taken_back():
    # Two labels that one item each holds twice: no exchange can make them even.
    table = csr_array(np.array([[2, 0], [0, 2], [0, 0]]))
    kinds, sets = np.array([[0, 1, 2, 2, 2, 2], [0, 1, 0, 1, 0, 1]], np.int64)
    items = kinds, np.ones(6, np.int64), np.zeros((6, 1), np.float32), sets
    exchange = Exchange(table, np.ones(2), *items, 2, 3, 3, 1)
    assert not exchange.even_out(3, 16, 50)
    assert_array_equal(np.bincount(sets), [3, 3])
    assert exchange.even_out(100, 16, 50)
    assert_array_equal(sets, [0, 1, 0, 1, 0, 1])


def labels_only(table, weights, n_sets, limits, key):
    kinds = np.arange(len(table), dtype=np.int64)
    features = np.zeros((len(table), 1), np.float32)
    items = kinds, np.ones_like(kinds), features, kinds % n_sets
    return Exchange(csr_array(table), weights, *items, n_sets, *limits, key)


def test_moves_that_gain_nothing_cross_plateaus(rng):
    costs = []
    for key in range(40):
        table = rng.integers(0, 2, (60, 10))
        exchange = labels_only(table, np.ones(10), 6, (10, 10), key)
        exchange.even_out(10**5, 64, 256)
        costs.append(exchange.cost())
    assert np.mean(costs) < 0.6  # measured: 0.03


def test_rounding_errors_cannot_keep_a_search_going(rng):
    table = np.column_stack([np.full(20, 2), rng.integers(0, 4, (20, 4))])
    exchange = labels_only(table, np.append(2.0**70, np.ones(4)), 3, (1, 20), 1)
    assert exchange.even_out(2000, 32, 50)


def test_partners_of_the_same_kind_are_found_among_many(rng):
    table = eye_array(10_000, dtype=np.int64, format="csr")
    kinds, sets = np.divmod(np.arange(20_000, dtype=np.int64), 2)
    features = rng.normal(size=(20_000, 8)).astype(np.float32) + 0.1 * sets[:, None]
    items = kinds, np.ones_like(kinds), features - features.mean(axis=0), sets
    exchange = Exchange(table, np.ones(10_000), *items, 2, 10_000, 10_000, 1)
    before = exchange.cost()
    exchange.descend(1000, 256, True, 0.0)
    assert exchange.cost() < 0.7 * before  # measured: 0.5


@pytest.mark.parametrize("temperature", [0, 30])
def test_a_lottery_raises_the_cost_only_when_warm(rng, temperature):
    problem = Problem(rng, 3)
    similarity = inner_products(problem.features.T.astype(float, order="C"))
    # Not a matmul, for which ARM's BLAS can raise false floating-point warnings.
    expected = np.einsum("ik,jk", problem.features, problem.features)
    assert_allclose(similarity, expected, atol=1e-4)
    lottery = Lottery(problem.exchange, similarity, False)
    costs = [sum(problem.costs())]
    for _ in range(50):
        lottery.sweep(temperature)
        costs.append(sum(problem.costs()))
        assert_array_equal(problem.filled(), problem.filled().clip(*problem.limits))
    assert min(costs) < costs[0]
    assert (np.diff(costs) > 1e-3).any() == bool(temperature)


def test_a_table_keeps_its_sums_and_means(seed):
    table, trials = np.outer([5, 1, 3, 2], [6, 1, 2, 2]) % 11, 4000
    rounded = np.tile(table.astype(np.int64), (trials, 1, 1))
    for trial, entries in enumerate(rounded):
        rounder = TableRounder(entries, 11, derive_key(seed, trial))
        assert not rounder.advance(7)
        assert rounder.advance(1000)
    assert (rounded.sum(axis=1) == table.sum(axis=0)).all()
    assert (rounded.sum(axis=2) == table.sum(axis=1)).all()
    assert np.isin(rounded, [0, 11]).all()
    assert_binomial(rounded.sum(axis=0) // 11, trials, table / 11)
