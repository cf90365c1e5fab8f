"""Both forms of the walk on boxes, against the paper's vectors written out."""

import literal
import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_binomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats

from bjqmc import triplet_walk
from bjqmc._core import cpu
from bjqmc._halving.paper.boxes import GramWalk, ListedWalk

both_forms = pytest.mark.parametrize("form", [ListedWalk, GramWalk])


def literal_gaps(points, weights, shift, depth):
    """Return the pairs' vectors, the longest of length 1. Dense columns come last."""
    places, dense = np.hsplit(points.astype(float), [len(weights)])
    vectors = literal.point_vectors((places + 1) / 2, shift, depth, weights)
    parts = [part[0::2] - part[1::2] for part in (vectors, dense) if part.size]
    parts = [part / np.linalg.norm(part, axis=1).max() for part in parts]
    return np.hstack(parts) / np.sqrt(len(parts))


def sign(walk, rows, bounds, key):
    signs = np.zeros(len(rows) // 2, np.int8)
    walk.sign_pairs(
        np.asarray(rows, np.int64), np.asarray(bounds, np.int64), key, signs
    )
    return signs


@both_forms
@pytest.mark.usefixtures("cpu_path")
@pytest.mark.parametrize(
    ("weights", "depth", "n_dense", "count"),
    [
        ([1], 5, 0, 40),
        ([1], 12, 0, 3),
        ([1, 0.5], 3, 0, 33),
        ([1, 1], 4, 2, 16),
        ([1, 1, 1], 2, 0, 50),
        ([1, 0.7, 0.1, 1e-9, 1e-200], 1, 1, 21),
    ],
)
def test_inner_products_are_the_papers(rng, form, weights, depth, n_dense, count):
    weights = np.array(weights, float)
    points = rng.uniform(-1, 1, (2 * count, len(weights) + n_dense)).astype(np.float32)
    points[2:4] = points[0:2]  # a repeated pair
    points[4, 0], points[5, 0] = -1, 1  # the faces, which the shift joins
    shift = rng.random(len(weights))
    walk = form(points, weights, shift, depth, n_dense, count)
    pairs, vectors = walk.vectors(np.arange(2 * count, dtype=np.int64))

    gaps = literal_gaps(points, weights, shift, depth)
    gram = gaps @ gaps.T
    assert_allclose(vectors @ vectors.T, gram[np.ix_(pairs, pairs)], atol=1e-6)
    np.fill_diagonal(gram, 0)
    assert not np.delete(gram, pairs, axis=0).any()  # those that get a coin


@pytest.mark.usefixtures("cpu_path")
@pytest.mark.parametrize(("d", "decay"), [(8, 0), (100, 0), (100, 1), (1000, 0)])
def test_gram_form_matches_the_product_formula_in_any_dimension(rng, d, decay):
    depth, weights = 6, np.arange(1.0, d + 1) ** -decay
    points = np.tile(rng.uniform(-1, 1, (2, d)), (20, 1)).astype(np.float32)
    points[:, rng.choice(d, 3)] = rng.uniform(-1, 1, (40, 3))  # so pairs overlap
    points[30:] = rng.uniform(-1, 1, (10, d))
    shift = rng.random(d)
    walk = GramWalk(points, weights, shift, depth, 0, 20)
    _, vectors = walk.vectors(np.arange(40, dtype=np.int64))

    places = ((points.astype(float) + 1) / 2 + shift) % 1
    intervals = np.floor(places[..., None] * 2.0 ** np.arange(1, depth + 1))
    common = (intervals[:, None] == intervals).sum(axis=-1)
    logs = np.log1p(weights**2 * common).sum(axis=-1)
    similarity = np.exp(logs - logs.max()) + np.exp(-logs.max()) * np.eye(40)
    gram = np.diff(np.diff(similarity, axis=0)[::2], axis=1)[:, ::2]
    assert_allclose(vectors @ vectors.T, gram / gram.max(), atol=1e-6)


@pytest.mark.parametrize("n_dense", [0, 1])
def test_both_forms_have_the_law_of_the_literal_walk(rng, seed, n_dense):
    """Compare how often each of the 32 signings of five pairs comes up."""
    places = [[-0.9, -0.8], [0.6, 0.7], [-0.8, -0.9], [0.7, 0.1], [-0.7, 0.6]]
    places += [[0.9, 0.8], [0.1, 0.1], [0.1, 0.1], [0.6, 0.6], [-0.9, -0.6]]
    points = np.hstack([places, np.arange(10)[:, None] ** 2 % 7]).astype(np.float32)
    points = np.ascontiguousarray(points[:, : 2 + n_dense])
    weights, shift, trials = np.array([1, 0.8]), np.array([0.01, 0.98]), 15_000

    gaps = sparse.csr_array(literal_gaps(points, weights, shift, 2))
    apart = sparse.kron(sparse.identity(trials), gaps, "csr")  # independent copies
    found = [triplet_walk(apart, balanced=False, rng=rng)]
    for key, form in enumerate([ListedWalk, GramWalk], start=2 * seed):
        walk = form(points, weights, shift, 2, n_dense, 5)
        found.append(sign(walk, np.tile(range(10), trials), [0, 5 * trials], key))
    codes = (np.reshape(found, (3, trials, 5)) > 0) @ 2 ** np.arange(5)
    counts = np.array([np.bincount(row, minlength=32) for row in codes])
    assert stats.chi2_contingency(counts).pvalue > FALSE_ALARM
    assert stats.chisquare(counts, axis=1).pvalue.max() < 1e-50  # and it is not coins'


@both_forms
def test_equal_points_get_fair_coins(seed, form):
    walk = form(np.zeros((2, 2), np.float32), np.ones(2), np.zeros(2), 3, 0, 64)
    signs = sign(walk, np.tile([0, 1], 4000), [0, 4000], seed)
    assert_array_equal(np.abs(signs), 1)
    assert_binomial([(signs > 0).sum(), (signs[1:] == signs[:-1]).sum()], 4000, 0.5)


@pytest.mark.parametrize(
    ("form", "d"), [(ListedWalk, 2), (GramWalk, 2), (GramWalk, 40)]
)
def test_repeated_pairs_cancel(seed, form, d):
    """Their Gram matrix is singular but for the points' own coordinates."""
    points = np.array([[-0.5] * d, [0.5] * d], np.float32)
    walk = form(points, np.ones(d), np.zeros(d), 12, 0, 300)
    signs = sign(walk, np.tile([0, 1], 300 * 30), 300 * np.arange(31), seed)
    sums = signs.reshape(30, 300).sum(axis=1)
    assert np.mean(sums**2) < 40  # it is 3 to 7, and 300 for coins


@both_forms
def test_signs_depend_on_neither_the_cpu_nor_other_walks(rng, seed, form):
    points = rng.uniform(-1, 1, (700, 3)).astype(np.float32)
    arguments = points, np.array([1, 0.5]), rng.random(2), 5, 1, 100
    rows, bounds = rng.permutation(700), [0, 1, 1, 8, 257, 350]
    together = sign(form(*arguments), rows, bounds, seed)
    assert_array_equal(np.abs(together), 1)
    for path in cpu.paths():  # ends on the default
        cpu.use(path)
        parts = [
            sign(form(*arguments), rows, bounds[i : i + 2], seed) for i in range(5)
        ]
        assert_array_equal(np.sum(parts, axis=0), together)


@pytest.mark.parametrize("weight", [1.0, 1e-3, 1e-170])
def test_nothing_overflows_in_thousands_of_dimensions(rng, weight):
    """Copies of one pair have nearly the same vector, however many boxes it has."""
    d, signs = 5000, np.empty(64, np.int8)
    weights = np.r_[1, np.full(d - 1, weight)]
    points = rng.uniform(-1, 1, (2, d)).astype(np.float32)
    points[:, 0] = -0.5, 0.5
    rows, bounds = np.tile(np.int64([0, 1]), 64), np.int64([0, 64])
    walk = GramWalk(points, weights, np.zeros(d), 12, 0, 64)
    _, vectors = walk.vectors(rows)
    assert np.isfinite(vectors).all()
    assert 0.9 < (vectors @ vectors.T).min() <= (vectors @ vectors.T).max() < 1 + 1e-9
    walk.sign_pairs(rows, bounds, 0, signs)
    assert_array_equal(np.abs(signs), 1)
