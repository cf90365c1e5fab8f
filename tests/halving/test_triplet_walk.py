"""The triplet walk's law, and `triplet_walk`."""

import tracemalloc
from collections import Counter

import naive
import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_binomial, assert_mean
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats

from bjqmc import triplet_walk
from bjqmc._core.rng import Stream
from bjqmc._halving.paper import walk


def law_of_moves(z, norm2):
    """Return each outcome's chance, by finding where in [0, 1) the outcome changes."""
    law, pieces = Counter(), [(0.0, 1 - 2.0**-53)]
    while pieces:
        low, high = pieces.pop()
        moves = walk.choose_moves(z, norm2, low)
        if moves == walk.choose_moves(z, norm2, high) or high - low < 1e-15:
            law[moves] += high - low
        else:
            pieces += [(low, (low + high) / 2), ((low + high) / 2, high)]
    return np.array([*law]), np.array([*law.values()])


@pytest.mark.usefixtures("cpu_path")
@pytest.mark.parametrize("norm2", [0, 1e-12, 0.3, 1])
def test_step_chances_are_exact_and_moves_sum_to_one(rng, norm2):
    extremes = [[0, 0, 0], [30, 30, 30], [-30, -30, -30], [30, -30, 0]]
    for z in np.sqrt(norm2) * np.vstack([extremes, 2 * rng.normal(size=(40, 3))]):
        moves, chances = law_of_moves(z, norm2)
        assert_array_equal(np.abs(moves.sum(axis=1)), 1)
        found = [chances @ (moves == 1), chances @ (moves == -1)]
        assert_allclose(found, naive.step_chances(z, norm2), rtol=0, atol=1e-13)


def test_each_walk_stays_gaussian(rng, seed):
    angles = rng.uniform(0, 1, 60)  # a narrow cone pushes the walks hardest
    data = np.column_stack([np.cos(angles), np.sin(angles)]).ravel()
    indptr, indices = 2 * np.arange(61), np.tile([0, 1], 60)
    stream, ends = Stream(seed), np.empty((20_000, 2, 3))
    for walks in ends:
        walk.start(walks, stream)
        walk.sign_rows(indptr, indices, data, 1, walks, stream, np.empty(60, np.int8))
    for end in ends.transpose(2, 0, 1):
        along = end @ [np.cos(0.5), np.sin(0.5)]
        assert stats.kstest(along, "norm").pvalue > FALSE_ALARM / 6
        assert stats.kstest((end**2).sum(axis=1), "chi2", (2,)).pvalue > FALSE_ALARM / 6


@pytest.mark.parametrize("balanced", [False, True])
def test_prefix_variance_does_not_grow(rng, balanced):
    vectors = rng.uniform(size=(8192, 2))
    signed = vectors[0::2] - vectors[1::2] if balanced else vectors
    vectors /= np.linalg.norm(signed, axis=1).max()
    signs = np.array(
        [triplet_walk(vectors, balanced=balanced, rng=rng) for _ in range(300)]
    )
    early, late = ((signs[:, :t] @ vectors[:t, 0]) ** 2 for t in (1024, 8192))
    assert_mean(late - early, 0)
    assert late.mean() < 9  # the proved bound; it is near 2, and over 300 for coins


def test_signs_are_fair(rng):
    vectors = np.array([[1.0, 0], [0.5, 0.1], [0, 1], [1, 1], [-1, 0.3]])
    signs = np.array([triplet_walk(vectors, rng=rng) for _ in range(600)])
    assert_binomial((signs == 1).sum(axis=0), 600, 0.5)


def test_signs_are_fair_even_if_the_walk_is_not(rng, monkeypatch):
    monkeypatch.setattr(walk, "sign_rows", lambda *arguments: arguments[-1].fill(1))
    firsts = [triplet_walk(np.ones(4), rng=rng)[0] for _ in range(100)]
    assert_binomial(firsts.count(1), 100, 0.5)


def test_alike_pairs_are_balanced_on_their_differences(rng):
    """The walk is scaled to those, and not to the far longer rows."""
    vectors = np.repeat(1000 * rng.normal(size=(2048, 1)), 2, axis=0)
    vectors[0::2] += 1
    sums = [triplet_walk(vectors, rng=rng) @ vectors for _ in range(30)]
    assert np.mean(np.square(sums)) < 20  # near 2, and 2,048 for coins


@pytest.mark.parametrize("balanced", [False, True])
def test_scale_and_container_do_not_matter(rng, balanced):
    vectors = rng.integers(-3, 4, (41, 5)) * (rng.random((41, 5)) < 0.6)
    halves = sparse.coo_array(vectors / 2)
    doubled = sparse.coo_array(
        (np.tile(halves.data, 2), (np.tile(halves.row, 2), np.tile(halves.col, 2))),
        (41, 5),
    )
    forms = [vectors.tolist(), np.asfortranarray(vectors, np.float32), doubled]
    forms += [sparse.csc_matrix(vectors), sparse.lil_array(vectors)]
    forms += [vectors * 2.0**1020, vectors * 2.0**-1060]
    expected = triplet_walk(vectors, balanced=balanced, rng=0)
    for form in forms:
        assert_array_equal(triplet_walk(form, balanced=balanced, rng=0), expected)


def test_cost_follows_the_entries_not_the_columns():
    rows = sparse.csr_array(([1.0, 2, 3], [5, 2**40, 5], [0, 1, 2, 3]), (3, 2**41))
    assert np.abs(triplet_walk(rows)).tolist() == [1, 1, 1]
    assert rows.data.tolist() == [1, 2, 3]


@pytest.mark.parametrize("shape", [(0, 3), (0,), (1, 1), (4, 0), (5, 2), (6,)])
@pytest.mark.parametrize("balanced", [False, True])
def test_empty_and_zero_vectors(shape, balanced):
    signs = triplet_walk(np.zeros(shape), balanced=balanced)
    assert signs.dtype == np.int8
    assert_array_equal(np.abs(signs), np.ones(shape[0]))


@pytest.mark.parametrize(
    ("vectors", "message"),
    [
        ([[1, 2], [3, np.nan]], "`vectors`.*row 1, column 1 is nan"),
        (sparse.csr_array([[0, 0], [np.inf, 0]]), "`vectors`.*row 1, column 0 is inf"),
        (sparse.csr_array([[1j]]), "`vectors` must be 2-D and real"),
        (np.ones((2, 2, 2)), "`vectors` must have shape"),
    ],
)
def test_bad_vectors(vectors, message):
    with pytest.raises(ValueError, match=message):
        triplet_walk(vectors)


@pytest.mark.parametrize("balanced", [False, True])
def test_dense_vectors_are_not_copied(rng, balanced):
    vectors = rng.random((401, 10_000), np.float32)
    tracemalloc.start()
    triplet_walk(vectors, balanced=balanced)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < vectors.nbytes / 4


@pytest.mark.parametrize("balanced", [False, True])
def test_blocks_do_not_matter(rng, monkeypatch, balanced):
    vectors = rng.normal(size=(301, 4)) * 2.0 ** rng.integers(-4, 4, (301, 1))
    vectors[100:120] = 0
    vectors *= 2.0**-700
    expected = triplet_walk(vectors, balanced=balanced, rng=0)
    monkeypatch.setattr("bjqmc._vectors.WALK_ENTRIES", 8)
    for form in (vectors, sparse.csr_array(vectors)):
        assert_array_equal(triplet_walk(form, balanced=balanced, rng=0), expected)
