"""The halving of users' rows against naive versions, on every CPU path."""

import numpy as np
import pytest
from helpers import assert_binomial
from numpy.testing import assert_allclose

from bjqmc._halving.terms import TERM, Terms
from bjqmc._thinning.signing.constants import LIMITS, SIMILARITY, SWEEPS
from bjqmc._thinning.signing.coupling import Coupling, Differences, SignSearch

pytestmark = pytest.mark.usefixtures("cpu_path")

NO_LEVELS = 0, np.zeros(1, np.int64), np.zeros(0, np.float32)


@pytest.mark.parametrize("width", [1, 4, 16])
def test_differences_match_numpy(rng, width):
    points = rng.normal(size=(150, 8)).astype(np.float32)
    points[:, 6:] = rng.integers(4, size=(150, 2))
    moments, amplitudes = rng.random((2, 3), np.float32), rng.random(5, np.float32)
    terms = Terms(np.array([(0, 0, 0, 1, 0, 2), (5, 1, 0, 1, 0, 3)], TERM))
    rows = rng.permutation(150)
    starts = np.array([0, 2, 5], np.int64)
    found = Differences(1, moments, terms, 6, starts, amplitudes)(points, rows, width)

    scores = points[:, 1:4]
    levels = np.hstack([points[:, 6:7] == [0, 1], points[:, 7:] == [0, 1, 2]])
    features = np.hstack(
        [
            moments[0] * scores,
            moments[1] * scores**2,
            terms(points),
            levels * amplitudes,
        ]
    )
    gaps = features[rows[0::2]] - features[rows[1::2]]
    expected = np.add.reduceat(gaps, np.arange(0, 75, width))
    assert_allclose(found, np.pad(expected, [(0, 0), (0, 5)]), atol=1e-4)


def test_coupling_matches_numpy(rng):
    points = rng.uniform(-1, 1, (70, 8)).astype(np.float32)
    scales, rows = np.float32([0.8, 0.5, 0.3]), rng.permutation(70)
    found = Coupling(SIMILARITY, scales, 4, scales**2, 35)(points, rows)

    places, ranks = points[rows, :3] * scales, points[rows, 4:7].astype(float) + 1
    r = np.linalg.norm(places[:, None] - places, axis=2).astype(float)
    h = np.minimum(ranks[:, None], ranks) @ scales**2
    smooth, sharpness, rough, steps, boxes = SIMILARITY
    matrix = smooth / (1 + sharpness * r**2) ** 4 - rough * r + (steps + boxes * h) * h
    signed = np.kron(np.eye(35), [1, -1])
    expected = signed @ matrix @ signed.T
    assert_allclose(found, expected, atol=1e-3)
    assert np.linalg.eigvalsh(expected).min() > 0


def _sign(vectors, key, block=64, coupling=None, sweeps=SWEEPS, limits=LIMITS):
    """Return signs for `vectors`, each of which is paired with the origin."""
    count, d = vectors.shape
    points = np.zeros((2 * count, d), np.float32)
    points[0::2] = vectors
    differences = Differences(0, np.ones((1, d), np.float32), None, *NO_LEVELS)
    signs, emphases = np.empty(count, np.int8), np.float32([(e, 0) for e in sweeps])
    SignSearch(differences, coupling, count, block, 1, d, limits).sign(
        points, np.arange(2 * count), np.array([0, count]), 2, emphases, key, signs
    )
    return signs


def test_every_sign_is_fair(rng):
    vectors = rng.standard_cauchy((40, 3)) + 2
    signs = np.array([_sign(vectors, key, 16) for key in rng.integers(2**60, size=400)])
    assert_binomial((signs > 0).sum(axis=0), 400, 0.5)


def test_sweeps_end_where_no_flip_helps(rng, seed):
    vectors = rng.uniform(-1, 1, (100, 4)).astype(np.float32)
    points = np.insert(np.zeros_like(vectors), range(100), vectors, axis=0)
    coupling = Coupling(SIMILARITY, np.float32([1, 1]), 2, np.float32([1, 1]), 64)
    plain = LIMITS._replace(rarity=1000, patience=1e9)
    signs = _sign(vectors, seed, 64, coupling, [3] * 50, plain)

    gram = 3 * vectors @ vectors.T
    gram[:64, :64] += coupling(points, np.arange(128))
    gram[64:, 64:] += coupling(points, np.arange(128, 200))
    assert (np.diag(gram) - signs * (gram @ signs)).min() > -1e-2


@pytest.mark.parametrize("giants", [[50], [1e6], [1e5, -3e4, 900, 70]])
@pytest.mark.parametrize("count", [64, 1000])
def test_a_long_vector_bends_no_other_sign(rng, seed, giants, count):
    vectors = rng.normal(size=(count, 4))
    vectors[: len(giants), 0] = np.sqrt(count) * np.array(giants)
    signs = _sign(vectors, seed)
    rest = signs[len(giants) :] @ vectors[len(giants) :, 0]
    assert abs(rest) < np.sqrt(count)  # bent all the way, it would be 0.8 * count
    assert abs(signs @ vectors[:, 1:]).max() < 1.5  # its other entries still cancel


def test_long_vectors_cancel_each_other(rng, seed):
    vectors = rng.normal(size=(500, 3))
    vectors[:, 0] = np.where(np.arange(500) < 6, 1000 * np.sign(vectors[:, 0]), 0)
    assert _sign(vectors, seed) @ vectors[:, 0] == 0


NEVER_WRITTEN_OFF = LIMITS._replace(reach=1e9)


def test_a_block_cancels_only_its_share_of_a_large_total(rng, seed):
    vectors = rng.normal(size=(1024, 2))
    vectors[0, 0] = 1e4
    signs = _sign(vectors, seed, sweeps=[0], limits=NEVER_WRITTEN_OFF)
    # Each of 16 blocks is asked for about 4. With no limit, the sum would be near 800.
    assert abs(signs[1:] @ vectors[1:, 0]) < 100


def test_a_large_total_does_not_rule_the_sweeps(rng, seed):
    vectors = rng.normal(size=(1024, 16))
    vectors[0, 0] = 1e6
    signs = _sign(vectors, seed, limits=NEVER_WRITTEN_OFF)
    # If every sign served the first entry, the others' sums would have an RMS of 32.
    assert np.sqrt(np.mean((signs @ vectors[:, 1:]) ** 2)) < 12
