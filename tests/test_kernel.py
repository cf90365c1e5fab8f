"""The compiled kernel against naive versions, on every CPU path."""

from itertools import product
from math import factorial

import numpy as np
import pytest
import twin
from helpers import FALSE_ALARM, assert_binomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, special, stats

from bjqmc._features import Family, heaviest_terms, hermite, legendre
from bjqmc._kernel import balance, pairing, rounding, scaling, walk
from bjqmc._kernel.boxes import BoxWalk
from bjqmc._kernel.features import TERM, Terms
from bjqmc._kernel.rng import Stream, derive_key

pytestmark = pytest.mark.usefixtures("cpu_path")


def test_stream_is_splitmix64():
    # The generator's first outputs from state 0.
    outputs = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]
    stream = Stream(0)
    assert [stream.uniform() for _ in outputs] == [(x >> 11) / 2**53 for x in outputs]


def test_first_draws_of_sibling_streams_are_normal(seed):
    draws = [Stream(derive_key(seed, label)).normal() for label in range(20_000)]
    assert stats.kstest(draws, "norm").pvalue > FALSE_ALARM


def test_sparse_walk_matches_twin(rng, seed):
    vectors = rng.normal(size=(300, 7)) * (rng.random((300, 7)) < 0.5)
    scale = 1 / np.linalg.norm(vectors, axis=1).max()
    rows = sparse.csr_array(vectors)
    stream, walks, signs = Stream(seed), np.empty((7, 3)), np.empty(300, np.int8)
    walk.start(walks, stream)
    indptr, indices = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
    walk.sign_rows(indptr, indices, rows.data, scale, walks, stream, signs)

    stream = Stream(seed)
    expected = twin.start_walks(stream, 7)
    assert_array_equal(
        signs, [twin.step(expected, scale * v, stream.uniform()) for v in vectors]
    )
    assert_allclose(walks.T, expected, atol=1e-12)
    assert_allclose(walks.sum(axis=1), scale * signs @ vectors, atol=1e-12)


@pytest.mark.parametrize(
    ("count", "batch", "width", "effort"),
    [(2, 2, 1, 2), (7, 16, 1, 0), (70, 32, 1, 2), (90, 50, 1, 1), (48, 8, 4, 2)],
)
def test_walk_and_descent_match_twin(rng, seed, count, batch, width, effort):
    # Small whole numbers make the descent exact in single precision. The walk's
    # rounding can still tip a step, about once in 10**6.
    points = rng.integers(-2, 3, (2 * count, 32)).astype(np.float32)
    identity = Terms(np.array([(k, 0, 0, 1, 0, 1) for k in range(32)], TERM))
    rows, signs = rng.permutation(2 * count), np.empty(count, np.int8)
    bounds = np.array([0, count])
    balance.sign_pairs(
        points, rows, bounds, identity, batch, width, effort, seed, signs
    )

    gaps = (points[rows[0::2]] - points[rows[1::2]]).astype(float)
    vectors = gaps.reshape(-1, width, 32).sum(axis=1)
    expected = twin.balance(vectors, batch, effort, Stream(derive_key(seed, 0)))
    assert_array_equal(signs, np.repeat(expected, width))


@pytest.mark.parametrize(
    ("weights", "depth"), [([1], 5), ([1, 0.5], 3), ([1, 1, 1], 2)]
)
def test_box_walk_matches_twin(rng, seed, weights, depth):
    weights = np.array(weights, float)
    points = rng.uniform(-1, 1, (80, len(weights))).astype(np.float32)
    shift, signs = rng.random(len(weights)), np.empty(40, np.int8)
    kernel = BoxWalk(points, weights, shift, depth, 0)
    kernel.sign_pairs(np.arange(80), np.array([0, 40]), seed, signs)

    unit, stream = (points.astype(float) + 1) / 2, Stream(derive_key(seed, 0))
    assert_array_equal(signs, twin.box_walk(unit, weights, shift, depth, stream))


@pytest.mark.parametrize(
    ("recurrence", "polynomial"),
    [
        (legendre, lambda k, x: np.sqrt(2 * k + 1) * special.eval_legendre(k, x)),
        (hermite, lambda k, x: special.eval_hermitenorm(k, x) / factorial(k) ** 0.5),
    ],
)
def test_features_are_the_heaviest_products(rng, recurrence, polynomial):
    columns, weights, decay, interaction = [3, 0, 1], [1, 0.83, 0.41], 2.1, 0.37

    def weight(degrees):
        used = [w**2 / k**decay for k, w in zip(degrees, weights, strict=True) if k]
        return np.sqrt(np.prod(used) * interaction ** (len(used) - 1))

    heaviest = sorted([*product(range(16), repeat=3)][1:], key=weight, reverse=True)
    points = rng.uniform(-1, 1, (21, 4)).astype(np.float32)
    table = heaviest_terms(
        [Family(columns, weights, recurrence, decay, interaction)], 40
    )
    features = Terms(table)(points)

    assert_allclose(table["weight"], [*map(weight, heaviest[:40])], rtol=1e-6)
    assert not features[:, 40:].any()
    # Products of equal weight may come in either order.
    expected = [
        weight(degrees)
        * np.prod([*map(polynomial, degrees, points.T[columns].astype(float))], axis=0)
        for degrees in heaviest[:50]
    ]
    misfits = np.abs(features.T[:40, None] - expected).max(axis=2)
    assert misfits.min(axis=1).max() < 1e-5
    assert len(set(misfits.argmin(axis=1))) == 40


def _sorted_rows(points, weights, bounds, leaf=2):
    rows = np.arange(len(points))
    tree = pairing.Tree(points.astype(np.float32), np.float32(weights), len(points))
    tree.sort(rows, np.array(bounds), leaf, 0)
    return rows


def test_pairing_matches_a_naive_tree(rng):
    def leaves(rows):
        if len(rows) == 2:
            return [set(rows)]
        axis = (points[rows].var(axis=0) * weights).argmax()
        rows = rows[points[rows, axis].argsort()]
        return leaves(rows[: len(rows) // 2]) + leaves(rows[len(rows) // 2 :])

    points, weights = rng.normal(size=(32, 3)), [1, 0.5, 0.25]
    pairs = _sorted_rows(points, weights, [0, 16, 32]).reshape(-1, 2)
    assert [*map(set, pairs)] == leaves(np.arange(16)) + leaves(np.arange(16, 32))


def test_pairing_on_a_line_joins_neighbours(rng):
    points = rng.permutation(1002)[:, None] - 500.0
    pairs = np.sort(points[_sorted_rows(points, [1], [0, 1002])].reshape(-1, 2))
    assert_array_equal(pairs.ravel(), np.sort(points.ravel()))


@pytest.mark.parametrize("leaf", [2, 32])
def test_pairing_survives_ties(rng, leaf):
    points = rng.integers(2, size=(5000, 2))
    rows = _sorted_rows(points, [1, 1], [0, 5000], leaf)
    assert_array_equal(np.sort(rows), np.arange(5000))
    assert (points[rows[0::2]] != points[rows[1::2]]).any(axis=1).mean() < 0.05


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


def test_rescale_matches_numpy(rng):
    values = rng.exponential(size=(77, 3))
    scales = np.zeros(1, scaling.SCALE)
    knots = np.quantile(values[:, 2] / 4, np.linspace(0, 1, scaling.KNOTS))
    places = np.linspace(-1, 1, scaling.KNOTS)
    slopes = np.append(np.diff(places) / np.diff(knots), 0)
    scales[0] = 2, 0.25, 0.2, 7, knots, places, slopes
    out = np.empty((77, 2), np.float32)
    scaling.rescale(values, scales, 1.2, out)
    assert_allclose(out[:, 0], np.interp(values[:, 2] / 4, knots, places), atol=1e-6)
    assert_allclose(out[:, 1], np.clip(7 * (values[:, 2] / 4 - 0.2), -1.2, 1.2), 1e-6)
    assert_array_equal(scaling.column_ranges(values), [values.min(0), values.max(0)])
