"""Orthogonal arrays, and the tables from which they are built."""

import itertools

import numpy as np
import pytest
from scipy.stats import qmc

from bjqmc import uniform_design
from bjqmc._core.jobs import Job
from bjqmc._designs import constants
from bjqmc._designs.discrepancy import Discrepancy
from bjqmc._designs.orthogonal.choice import prefer_orthogonal, strength
from bjqmc._designs.orthogonal.differences import add, difference_table
from bjqmc._designs.search import Search

#: Runs, and how many factors have each number of levels.
ARRAYS = [
    (8, {4: 1, 2: 4}),
    (9, {3: 4}),
    (12, {2: 11}),
    (16, {4: 5}),
    (16, {4: 3, 2: 6}),
    (18, {2: 1, 3: 7}),
    (18, {6: 1, 3: 6}),
    (20, {2: 19}),
    (24, {4: 1, 3: 1, 2: 12}),
    (25, {5: 6}),
    (27, {3: 13}),
    (28, {2: 27}),
    (32, {2: 16}),
    (32, {2: 4, 4: 9}),
    (36, {6: 1, 3: 2, 2: 2}),
    (36, {2: 11, 3: 12}),
    (49, {7: 8}),
    (50, {2: 1, 5: 11}),
    (54, {2: 1, 3: 25}),
    (64, {8: 9}),
    (81, {9: 10}),
]


def has_strength(design, levels, size):
    runs = (design * levels).astype(int)
    for chosen in map(list, itertools.combinations(range(len(levels)), size)):
        counts = np.unique(runs[:, chosen], axis=0, return_counts=True)[1]
        if (counts * np.prod(np.take(levels, chosen)) != len(runs)).any():
            return False
    return True


@pytest.mark.parametrize(("n", "factors"), ARRAYS, ids=str)
def test_known_arrays_are_built(n, factors, rng):
    levels = rng.permutation(np.repeat(list(factors), list(factors.values())))
    design = uniform_design(n, len(levels), levels=levels, effort=0.02, rng=rng)
    assert has_strength(design, levels, 2)


@pytest.mark.parametrize(("n", "levels"), [(12, [3] + [2] * 4), (20, [5] + [2] * 6)])
def test_swaps_find_small_arrays_that_are_not_built(n, levels, rng):
    """The second is found only where pairs of factors alone count."""
    design = uniform_design(n, len(levels), levels=levels, rng=rng)
    assert has_strength(design, levels, 2)


@pytest.mark.parametrize(
    ("n", "levels", "most"),
    [
        (16, [2] * 5, 4),
        (24, [2] * 12, 3),  # a Hadamard matrix and its mirror
        (32, [2] * 6, 5),
        (32, [4] + [2] * 7, 3),
        (64, [2] * 7, 6),
        (64, [2] * 8, 4),
        (64, [2] * 32, 3),
        (128, [2] * 9, 5),
        (128, [2] * 11, 4),
        (256, [2] * 17, 4),
        (81, [3] * 5, 4),
        (81, [3] * 10, 3),
        (243, [3] * 11, 4),
        (64, [4] * 6, 3),
        (256, [4] * 17, 3),
        (125, [5] * 6, 3),
        (216, [6] * 4, 3),
    ],
    ids=lambda value: f"{len(value)}x{value[0]}" if isinstance(value, list) else None,
)
def test_fractions_have_the_highest_resolution(n, levels, most, rng):
    """The resolution is the strength plus 1. Most lie at the limit for their runs."""
    design = uniform_design(n, len(levels), levels=levels, effort=0, rng=rng)
    assert has_strength(design, levels, most)


@pytest.mark.parametrize("method", ["CD", "WD", "MD", "L2-star"])
@pytest.mark.parametrize(("n", "q", "d"), [(64, 2, 8), (81, 3, 5), (243, 3, 11)])
def test_the_search_keeps_resolution_five(n, q, d, method, rng):
    options = {"method": method, "axis_weights": rng.random(d), "effort": 0.1}
    assert has_strength(uniform_design(n, d, levels=q, rng=rng, **options), [q] * d, 4)


def test_strength_goes_before_discrepancy():
    """The weaker array aliases only the last factor, which has next to no weight."""
    base = np.indices([2] * 6).reshape(6, -1)
    strong, weak = (
        (np.vstack([base, *(base[word].sum(axis=0) % 2 for word in words)]) + 0.5) / 2
        for words in [([0, 1, 2, 3], [0, 1, 4, 5]), ([0, 1, 2, 3, 4, 5], [0, 1, 2])]
    )
    discrepancy = Discrepancy("CD", np.array([1] * 7 + [1e-4]))
    assert discrepancy.energy(weak, Job()) < discrepancy.energy(strong, Job())
    search = Search(discrepancy, 0, np.full(8, 2, np.int64), Job())
    assert has_strength(prefer_orthogonal(weak, [strong], search).T, [2] * 8, 4)


def test_64_runs_of_8_factors_are_the_textbook_fraction(rng):
    design = uniform_design(64, 8, levels=2, effort=0.1, rng=rng)
    assert qmc.discrepancy(design) == pytest.approx(0.36687, abs=1e-5)


@pytest.mark.parametrize(
    ("n", "levels"),
    [(12, [2, 3, 2]), (16, [2] * 5), (16, [4, 2, 2, 2]), (18, [3] * 7), (10, [2, 3])],
)
def test_strength_is_what_counting_finds(n, levels, rng):
    array = uniform_design(n, len(levels), levels=levels, effort=0.01, rng=rng)
    for design in array, rng.permuted(array, axis=0):
        found = strength(design.T, np.array(levels, np.int64))
        counted = [has_strength(design, levels, t + 1) for t in range(len(levels))]
        assert min(found, len(levels)) == sum(counted)


def test_exchanging_levels_lowers_an_arrays_discrepancy(monkeypatch, seed):
    def discrepancy():
        return qmc.discrepancy(uniform_design(27, 13, levels=3, effort=0, rng=seed))

    relabelled = discrepancy()
    monkeypatch.setattr(constants, "RELABELLINGS", 0)
    assert relabelled < 0.99 * discrepancy()


@pytest.mark.parametrize(
    ("length", "q", "rows"),
    [
        (5, 3, 1),
        (6, 2, 2),
        (6, 3, 6),
        (6, 6, 2),
        (8, 4, 8),
        (12, 3, 12),
        (14, 7, 14),
        (27, 9, 27),
        (36, 2, 36),
        (36, 3, 36),
        (40, 2, 40),
    ],
)
def test_any_two_rows_differ_by_each_value_equally_often(length, q, rows):
    table = difference_table(length, q)
    assert table.shape == (rows, length)
    for first, second in itertools.combinations(table, 2):
        for difference in range(q):
            assert (add(first, difference, q) == second).sum() * q == length
