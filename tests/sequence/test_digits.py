"""Sobol's net, its scramble and the making of points, beside naive versions."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import qmc

from bjqmc._sequence.digits import fill, make_table, random_scramble
from bjqmc._sequence.slabs import halve
from bjqmc._sequence.sobol import direction_numbers

BITS = np.arange(64, dtype=np.uint64)
FLIPS = 32  # the table's row
HALVED_DIGIT = np.uint64(2**60)


def points(table, start, count, key=0):
    out = np.empty((count, table.shape[1]))
    fill(table, key, start, out)
    return out


def halved_table(matrix, shifts, first=0, root_cost=0, effort=2):
    """Return a table that is halved from `first` on, for the square of the sum."""
    d = len(matrix)
    table = make_table(direction_numbers(d), matrix, shifts)
    root_costs = np.full((d - first, 8), root_cost, np.float32)
    root_costs[:, 0] = 0
    halve(table, np.ones(d), first, root_costs, (1, 0, 0, 0), effort, 0)
    return table


def naive_points(matrix, shifts, flips, indices):
    def combine(words, chosen):
        return np.bitwise_xor.reduce(words * (chosen & np.uint64(1)), axis=-1)

    indices = np.asarray(indices, np.uint64)[:, None, None]
    plain = combine(direction_numbers(len(matrix)), indices >> BITS)
    words = combine(matrix, plain[..., None] >> BITS[:11:-1]) ^ shifts
    words ^= (flips >> (words >> np.uint64(61)) & np.uint64(1)) * HALVED_DIGIT
    return ((words >> np.uint64(12)) + 0.5) / 2.0**52


def test_direction_numbers_are_scipys():
    d, m = qmc.Sobol.MAXDIM, 5
    gray = qmc.Sobol(d, scramble=False).random_base2(m)[2 ** np.arange(1, m + 1) - 1]
    assert_array_equal(direction_numbers(d)[:, :m].T / 2.0**64, gray)


def test_recurrence_is_scipys_far_into_the_stream():
    engine, directions = qmc.Sobol(300, scramble=False), direction_numbers(300)
    for b in range(17):
        engine.fast_forward(2 ** (b + 1) - 1 - engine.num_generated)
        assert_array_equal(directions[:, b] / 2.0**64, engine.random(1)[0])


def test_each_direction_number_ends_at_its_own_digit():
    directions = direction_numbers(2000)
    assert (directions << BITS == np.uint64(2**63)).all()


@pytest.mark.usefixtures("cpu_path")
@pytest.mark.parametrize("d", [1, 2, 3, 7, 8, 15, 16, 21])
def test_points_are_the_naive_ones(rng, seed, d):
    scramble = random_scramble(d, seed)
    table = make_table(direction_numbers(d), *scramble)
    table[FLIPS] = rng.integers(256, size=d)
    expected = naive_points(*scramble, table[FLIPS], range(1024))
    found = points(table, 0, 1024, seed)
    for size in 2 ** np.arange(11):  # each prefix holds the same points
        assert_array_equal(
            np.unique(found[:size], axis=0), np.unique(expected[:size], axis=0)
        )
    assert_array_equal(points(table, 3, 700, seed), found[3:703])


@pytest.mark.parametrize("start", [2**32 - 512, 2**32, 2**45 + 1024, 2**52 - 512])
def test_far_runs_are_runs_of_the_net(seed, start):
    scramble = random_scramble(5, seed)
    table = halved_table(*scramble)
    found = points(table, start, 512, seed)
    # The first coordinate's digits are a triangular function of the index's bits.
    index = 0
    for b in range(52):
        digits = naive_points(*scramble, table[FLIPS], [index])[0, 0], found[0, 0]
        index |= (int(digits[0] * 2 ** (b + 1)) != int(digits[1] * 2 ** (b + 1))) << b
    assert index.bit_length() == start.bit_length()
    run = range(index & -512, (index & -512) + 512)
    expected = naive_points(*scramble, table[FLIPS], run)
    assert_array_equal(np.unique(found, axis=0), np.unique(expected, axis=0))


def test_the_mirrors_give_each_point_every_pattern_of_halved_digits(seed):
    """So a point is exactly uniform, whatever the halving does."""
    for key in range(10 * seed, 10 * seed + 10):
        (matrix, shifts), found = random_scramble(7, key), []
        for mirrors in product(np.array([0, HALVED_DIGIT], np.uint64), repeat=4):
            mirrored = shifts ^ np.append(np.zeros(3, np.uint64), mirrors)
            found.append(points(halved_table(matrix, mirrored, 3), 0, 128))
        digits = (16 * np.array(found)).astype(np.int64) % 2
        patterns = np.sort(digits[..., 3:] @ [1, 2, 4, 8], axis=0)
        assert_array_equal(patterns.T, np.tile(np.arange(16), (128, 1)))
        assert np.ptp(np.array(found) - digits / 16, axis=0).max() == 0


def test_walk_and_descent_balance_the_halved_digit_against_the_sum(seed):
    def imbalance(table):
        x = points(table, 0, 128)
        known = x[:, :-1].sum(axis=1) + (np.floor(8 * x[:, -1]) + 0.5) / 8 - 6
        totals = np.cumsum(known * (np.floor(16 * x[:, -1]) % 2 - 0.5))
        return np.sum(totals[[15, 31, 63, 127]] ** 2)

    def imbalances(**options):
        scrambles = (random_scramble(12, 300 * seed + key) for key in range(300))
        return np.array([imbalance(halved_table(*s, 11, **options)) for s in scrambles])

    both, walk, neither = imbalances(), imbalances(effort=0), imbalances(root_cost=1e4)
    assert (walk <= neither + 1e-2).all()
    assert (both <= walk + 1e-2).all()
    assert both.mean() < walk.mean() / 3 < neither.mean() / 6


def test_slabs_are_not_flipped_at_a_high_cost(seed):
    scramble = random_scramble(40, seed)
    assert halved_table(*scramble)[FLIPS].any()
    assert not halved_table(*scramble, root_cost=1e4)[FLIPS].any()
