"""Properties that hold for any input and any sequence of calls."""

import copy
import pickle

import numpy as np
import pytest
from helpers import MODES
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from numpy.testing import assert_array_equal
from scipy import sparse

from bjqmc import BansalJiang, partition, thin, triplet_walk

SEEDS = st.integers(0, 2**32)
FINITE = st.floats(allow_nan=False, allow_infinity=False)
SHAPES = st.tuples(st.integers(1, 70), st.integers(1, 3))
ANY_ROWS = st.one_of(
    st.tuples(st.just("tuned"), arrays(float, SHAPES, elements=FINITE)),
    st.tuples(st.just("tuned"), arrays(st.sampled_from(["?", "i1", "u8"]), SHAPES)),
    st.tuples(st.just("paper"), arrays(float, SHAPES, elements=st.floats(0, 1))),
)


class EngineCalls(RuleBasedStateMachine):
    """Whatever is done to an engine, it reads one fixed stream."""

    @initialize(d=st.integers(0, 3), mode=st.sampled_from(list(MODES)), seed=SEEDS)
    def start(self, d, mode, seed):
        self.engine = BansalJiang(d, rng=seed, **MODES[mode])
        self.stream = BansalJiang(d, rng=seed, **MODES[mode]).random(12 * 60)
        self.position = 0

    @rule(n=st.integers(0, 60), workers=st.sampled_from([1, 2]))
    def draw(self, n, workers):
        points = self.engine.random(n, workers=workers)
        assert_array_equal(points, self.stream[self.position :][:n])
        points[:] = -1
        self.position += n

    @rule(n=st.integers(0, 60))
    def skip(self, n):
        self.engine.fast_forward(n)
        self.position += n

    @rule()
    def reset(self):
        self.engine.reset()
        self.position = 0

    @rule(
        duplicate=st.sampled_from([copy.copy, lambda e: pickle.loads(pickle.dumps(e))])
    )
    def replace(self, duplicate):
        self.engine = duplicate(self.engine)

    @rule(n=st.sampled_from([-1, 0.5, 10**12]))
    def fail(self, n):
        with pytest.raises(ValueError, match="`n"):
            self.engine.random(n)

    @invariant()
    def position_is_known(self):
        assert self.engine.num_generated == self.position


TestEngineCalls = EngineCalls.TestCase
TestEngineCalls.settings = settings(stateful_step_count=12)


@given(ANY_ROWS, st.data(), SEEDS)
def test_thin_returns_n_distinct_rows(case, data, seed):
    method, rows = case
    n = data.draw(st.integers(0, len(rows)))
    balance = data.draw(st.none() | arrays(float, len(rows), elements=FINITE))
    chosen = thin(rows, n, method=method, balance=balance, rng=seed)
    assert chosen.dtype == np.int64
    assert_array_equal(chosen, np.intersect1d(chosen, range(len(rows))))
    assert len(chosen) == n


@given(ANY_ROWS, st.data(), SEEDS)
def test_weighted_counts_round_their_expectations(case, data, seed):
    method, rows = case
    n = data.draw(st.integers(0, len(rows)))
    weights = data.draw(arrays(float, len(rows), elements=st.floats(0, 1e308)))
    assume(weights.any())
    chosen = thin(rows, n, method=method, sample_weight=weights, rng=seed)
    shares = weights / weights.max()
    counts = np.bincount(chosen, minlength=len(rows))
    assert counts.sum() == n
    assert np.abs(counts - n * shares / shares.sum()).max() < 1


@given(ANY_ROWS, st.data(), SEEDS)
def test_partition_uses_every_row_once(case, data, seed):
    method, rows = case
    n_sets = data.draw(st.integers(1, len(rows)))
    axes = data.draw(arrays(float, rows.shape[1], elements=st.floats(0, 1e308)))
    assume(axes.any())
    sets = partition(rows, n_sets, method=method, axis_weights=axes, rng=seed)
    assert [len(s) for s in sets] == [len(s) for s in np.array_split(rows, n_sets)]
    assert_array_equal(np.sort(np.concatenate(sets)), range(len(rows)))


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=9),
        elements=FINITE,
    ),
    st.booleans(),
    SEEDS,
)
def test_walk_signs_any_vectors(vectors, balanced, seed):
    signs = triplet_walk(vectors, balanced=balanced, rng=seed)
    assert_array_equal(np.abs(signs), np.ones(len(vectors)))
    assert not (balanced and np.cumsum(signs)[1::2].any())
    rows = sparse.csr_array(vectors)
    assert_array_equal(triplet_walk(rows, balanced=balanced, rng=seed), signs)
