"""Sobol's net, its scramble and the making of points, beside naive versions."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import qmc

from bjqmc._sequence.digits import fill, make_symmetric, make_table, random_scramble
from bjqmc._sequence.sobol import direction_numbers

BITS = np.arange(64, dtype=np.uint64)


def points(table, flips, start, count, key):
    out = np.empty((count, table.shape[1]))
    fill(table, flips, key, start, out)
    return out


def naive_points(matrix, shifts, indices):
    def combine(words, chosen):
        return np.bitwise_xor.reduce(words * (chosen & np.uint64(1)), axis=-1)

    indices = np.asarray(indices, np.uint64)[:, None, None]
    plain = combine(direction_numbers(len(matrix)), indices >> BITS)
    words = combine(matrix, plain[..., None] >> BITS[:11:-1]) ^ shifts
    return ((words >> np.uint64(12)) + 0.5) / 2.0**52


def naive_flips(x, flips):
    """Flip the six digits after the first 1 of each value's distance from its end."""
    fractions, powers = np.frexp(np.minimum(x, 1 - x))
    rest, digits = np.modf(128 * fractions)
    digits = digits.astype(np.int64)
    padded = np.pad(flips, [(0, 0), (0, 53), (0, 0)])
    digits ^= padded[np.arange(x.shape[1]), -powers, digits // 2 - 32]
    distances = np.ldexp((digits + rest) / 128, powers)
    return np.where(x < 0.5, distances, 1 - distances)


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
    flips = rng.integers(64, size=(d, 9, 32), dtype=np.uint8)
    flips[:, :4] = 0
    expected = naive_flips(naive_points(*scramble, range(1024)), flips)
    found = points(table, flips, 0, 1024, seed)
    for size in 2 ** np.arange(11):  # each prefix holds the same points
        assert_array_equal(
            np.unique(found[:size], axis=0), np.unique(expected[:size], axis=0)
        )
    assert_array_equal(points(table, flips, 3, 700, seed), found[3:703])


@pytest.mark.parametrize("start", [2**32 - 512, 2**32, 2**45 + 1024, 2**52 - 512])
def test_far_runs_are_runs_of_the_net(seed, start):
    scramble = random_scramble(5, seed)
    table = make_table(direction_numbers(5), *scramble)
    found = points(table, None, start, 512, seed)
    # The first coordinate's digits are a triangular function of the index's bits.
    index = 0
    for b in range(52):
        digits = naive_points(*scramble, [index])[0, 0], found[0, 0]
        index |= (int(digits[0] * 2 ** (b + 1)) != int(digits[1] * 2 ** (b + 1))) << b
    assert index.bit_length() == start.bit_length()
    run = range(index & -512, (index & -512) + 512)
    expected = naive_points(*scramble, run)
    assert_array_equal(np.unique(found, axis=0), np.unique(expected, axis=0))


def test_symmetry_leaves_the_first_digits_alone(seed):
    matrix, _ = random_scramble(50, seed)
    changed = matrix.copy()
    make_symmetric(changed, 6)
    assert 2**57 <= (changed ^ matrix).max() < 2**58
