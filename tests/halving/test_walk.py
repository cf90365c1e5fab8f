"""Random streams and the sparse walk against naive versions, on every CPU path."""

import naive
import numpy as np
import pytest
from helpers import FALSE_ALARM
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats

from bjqmc._core.rng import Stream, derive_key
from bjqmc._halving.paper import walk

pytestmark = pytest.mark.usefixtures("cpu_path")


def test_stream_is_splitmix64():
    # The generator's first outputs from state 0.
    outputs = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]
    stream = Stream(0)
    assert [stream.uniform() for _ in outputs] == [(x >> 11) / 2**53 for x in outputs]


def test_first_draws_of_sibling_streams_are_normal(seed):
    draws = [Stream(derive_key(seed, label)).normal() for label in range(20_000)]
    assert stats.kstest(draws, "norm").pvalue > FALSE_ALARM


def test_sparse_walk_matches_the_naive_one(rng, seed):
    vectors = rng.normal(size=(300, 7)) * (rng.random((300, 7)) < 0.5)
    scale = 1 / np.linalg.norm(vectors, axis=1).max()
    rows = sparse.csr_array(vectors)
    stream, walks, signs = Stream(seed), np.empty((7, 3)), np.empty(300, np.int8)
    walk.start(walks, stream)
    indptr, indices = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
    walk.sign_rows(indptr, indices, rows.data, scale, walks, stream, signs)

    stream = Stream(seed)
    expected = naive.start_walks(stream, 7)
    assert_array_equal(
        signs, [naive.step(expected, scale * v, stream.uniform()) for v in vectors]
    )
    assert_allclose(walks.T, expected, atol=1e-12)
    assert_allclose(walks.sum(axis=1), scale * signs @ vectors, atol=1e-12)
