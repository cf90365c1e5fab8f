"""Thinning on Dask, in this process. tests/clients has the tests on a cluster."""

import pickle

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from dask.callbacks import Callback
from helpers import assert_binomial, assert_gain, assert_mean
from numpy.testing import assert_array_equal

from bjqmc import InputWarning, partition, thin


@pytest.fixture
def in_process():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.mark.usefixtures("in_process")
class TestInProcess:
    def test_chances_are_exact_with_uneven_sorted_chunks(self, rng):
        rows, weights = np.sort(rng.random(9100)), np.linspace(1, 2, 9100)
        lazy = da.from_array(rows, chunks=((4500, 0, 1, 4400, 199),))
        picks = [thin(lazy, 90, sample_weight=weights, rng=rng) for _ in range(40)]
        assert all(len(set(pick)) == 90 for pick in picks)
        counts = np.array([np.bincount(pick, minlength=9100) for pick in picks])
        chances = 90 * weights / weights.sum()
        assert_binomial(counts.sum(axis=0), 40, chances)
        probes = np.column_stack([rows, rows**4, np.cos(50 * rows)])
        assert_mean(counts @ probes, chances @ probes)

    @pytest.mark.parametrize("method", ["tuned", "paper"])
    def test_one_row_chunk_gives_the_answer_in_memory(self, rng, method):
        rows, balance = rng.random((5000, 2)), rng.random(5000)
        lazy = da.from_array(rows, chunks=(-1, 1))
        found = thin(
            lazy, 40, method=method, balance=da.from_array(balance, 700), rng=0
        )
        assert_array_equal(found, thin(rows, 40, method=method, balance=balance, rng=0))

    def test_no_task_holds_all_the_rows(self):
        lazy = da.random.default_rng(0).normal(size=(100_000, 30), chunks=(20_000, 30))
        sizes = []

        def measure(key, result, *_):
            sizes.append(len(pickle.dumps(result)))

        with Callback(posttask=measure):
            chosen = thin(lazy, 400, rng=0)
        assert max(sizes) < 2 * lazy.nbytes / 5
        rows = lazy.compute()
        assert_gain(rows[chosen].mean(axis=0) - rows.mean(axis=0), 0.05, 4)

    def test_unknown_chunk_sizes(self):
        lazy = da.arange(1000, chunks=300)
        odd = lazy[lazy % 2 == 1]
        assert_array_equal(thin(odd, 500), range(500))
        assert np.isnan(odd.shape[0])

    def test_only_the_weights_are_lazy(self):
        weights = da.from_array(np.array([0, 1, 0, 1]), 2)
        assert thin([5, 6, 7, 8], 2, sample_weight=weights).tolist() == [1, 3]

    @pytest.mark.parametrize(("is_known", "times"), [(True, 2), (False, 3)])
    def test_chunks_are_computed_once_in_each_pass(self, rng, is_known, times):
        seen = []

        def note(block):
            seen.append(block[0, 0])
            return block

        x = da.from_array(rng.random((900, 4)), (300, 2))
        x = x.map_blocks(note, meta=x._meta)
        x = x if is_known else x[x[:, 0] > 0.5]
        thin(x, 20, sample_weight=da.exp(x[:, 0]), balance=(x**2).sum(axis=1))
        assert np.unique(seen, return_counts=True)[1].tolist() == [times] * 6

    def test_data_frames(self, rng):
        frame = pd.DataFrame(
            {
                "x": np.where(rng.random(900) < 0.1, np.nan, rng.random(900)),
                "word": np.sort(rng.choice(list("abcd"), 900)),
                "kind": pd.Categorical(rng.choice(list("xyz"), 900)),
                "when": pd.date_range("2020", periods=900, tz="UTC"),
                "w": rng.random(900),
            }
        )
        options = {"axis_weights": {"w": 0}, "rng": 0}
        whole = dd.from_pandas(frame, npartitions=1)
        assert_array_equal(thin(whole, 40, **options), thin(frame, 40, **options))

        seen = []

        def note(part):
            seen.append(part.index[0])
            return part

        lazy = dd.from_pandas(frame, npartitions=3).map_partitions(note, meta=frame[:0])
        lazy = lazy[lazy.word != "b"]
        found = thin(lazy, 40, sample_weight=lazy.w, balance=lazy.w**2, **options)
        assert sorted(seen) == [0] * 3 + [300] * 3 + [600] * 3
        kept = frame[frame.word != "b"]
        again = thin(lazy, 40, sample_weight=kept.w, balance=kept.w**2, **options)
        assert_array_equal(found, again)

    def test_fields_are_columns(self, rng):
        records = np.rec.fromarrays(
            [*rng.random((3, 500)), rng.choice(["a", "b"], 500)]
        )
        lazy = da.from_array(np.asarray(records), -1)
        options = {"axis_weights": [1, 0, 2, 1], "rng": 0}
        assert_array_equal(thin(lazy, 30, **options), thin(records, 30, **options))

    @pytest.mark.parametrize(
        ("true", "declared"), [((12, 2), (10, 2)), ((10, 3), (10, 2)), ((3, 2), (0, 2))]
    )
    def test_chunks_must_have_their_declared_shapes(self, true, declared):
        def second_is_wrong(block, block_id):
            return np.ones(true) if block_id[0] else block

        lazy = da.ones((10 + declared[0], 2), chunks=((10, declared[0]), 2))
        lazy = lazy.map_blocks(second_is_wrong, meta=lazy._meta)
        with pytest.raises(ValueError, match="`samples` at row 10 has shape"):
            thin(lazy, 5)

    def test_errors(self):
        rows = np.ones((100, 2))
        rows[77, 1] = np.nan
        lazy = da.from_array(rows, 30)
        with pytest.raises(ValueError, match=r"`samples`.*row 77, column 1"):
            thin(lazy, 5)
        with pytest.raises(ValueError, match="`balance` has 3 rows"):
            thin(lazy, 5, balance=[1, 2, 3])
        with pytest.raises(ValueError, match="`samples` must have shape"):
            thin(lazy[:, :, None], 5)
        with pytest.raises(ValueError, match="not a Dask array"):
            thin(dask.delayed(rows), 5)
        with pytest.raises(ValueError, match=r"`partition`.*Dask.*`thin`"):
            partition(lazy, 5)


@pytest.fixture
def keyed(rng):
    frame = pd.DataFrame({"k": rng.integers(20, size=400), "x": rng.normal(size=400)})
    return dd.from_pandas(frame.assign(w=frame.x > 1), npartitions=4)


SHUFFLES = {
    "set_index": lambda d: d.set_index("k"),
    "shuffle": lambda d: d.shuffle("k"),
    "merge": lambda d: d.merge(
        d.drop_duplicates("k")[["k"]].repartition(npartitions=3),
        on="k",
        broadcast=False,
    ),
}


@pytest.mark.parametrize("step", SHUFFLES)
def test_a_shuffled_frame_must_be_persisted(keyed, step):
    shuffled = SHUFFLES[step](keyed)
    with pytest.raises(ValueError, match=r"`samples`.*shuffle.*`.persist\(\)`"):
        thin(shuffled, 9)
    with pytest.raises(ValueError, match=r"`stratify`.*shuffle.*`.persist\(\)`"):
        thin(range(400), 9, stratify=shuffled.w)
    kept = shuffled.persist()
    assert kept.compute().w.iloc[thin(kept, 9, sample_weight="w")].all()


def test_shuffles_that_leave_a_fixed_order(keyed):
    by_tasks = keyed.shuffle("k", shuffle_method="tasks")
    for frame in (keyed.set_index("x"), keyed.sort_values("x"), by_tasks):
        assert frame.compute().w.iloc[thin(frame, 9, sample_weight="w")].all()


def test_ties_after_sorting(keyed):
    with pytest.warns(InputWarning, match=r"`sort_values`.*may change.*`.persist\(\)`"):
        thin(keyed.sort_values("k", shuffle_method="tasks"), 9)


@pytest.mark.parametrize("column", [np.arange(400.0), np.array([*"abcd"] * 100)])
def test_rows_that_move_between_passes(rng, column):
    lazy = da.from_array(column, 100).map_blocks(rng.permutation, meta=column[:0])
    with pytest.raises(ValueError, match=r"another order.*`.persist\(\)`"):
        thin(lazy, 9)
