"""Tables with text, dates and empty cells: the same rows everywhere, and balanced."""

import datetime as dt
import io
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import assert_binomial, assert_gain
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from bjqmc import partition, thin

CELLS = [
    (st.floats(allow_infinity=False), pa.float64()),
    (st.integers(-(2**63), 2**63 - 1), pa.int64()),
    (st.integers(0, 3), pa.uint8()),
    (st.booleans(), pa.bool_()),
    (st.text("aé+", max_size=3), pa.string()),
    (st.sampled_from(["a", "b", "c"]), pa.dictionary(pa.int8(), pa.string())),
    (st.dates(), pa.date32()),
    (
        st.datetimes(dt.datetime(1800, 1, 1), dt.datetime(2200, 1, 1)),
        pa.timestamp("ns"),
    ),
    (st.integers(0, 2**40), pa.timestamp("ms", "UTC")),
    (st.integers(-(2**40), 2**40), pa.duration("us")),
    (st.decimals(-100, 100, places=3), pa.decimal128(9, 3)),
]


@st.composite
def tables(draw):
    count = draw(st.integers(1, 20))
    columns = [
        pa.array(
            draw(st.lists(st.none() | cells, min_size=count, max_size=count)), kind
        )
        for cells, kind in draw(
            st.lists(st.sampled_from(CELLS), min_size=1, max_size=4)
        )
    ]
    return pa.table(columns, names=list("wxyz")[: len(columns)])


@settings(max_examples=25)
@given(tables(), st.data())
def test_any_table_gives_the_same_rows_in_every_library(table, data):
    n = data.draw(st.integers(1, len(table)))
    chosen, sets = thin(table, n, rng=0), partition(table, n, rng=0)
    assert len(set(chosen)) == n
    assert sorted(np.concatenate(sets)) == list(range(len(table)))
    frames = [table.to_pandas(), table.to_pandas(types_mapper=pd.ArrowDtype)]
    for other in [*frames, pl.from_arrow(table), table.to_pydict()]:
        assert_array_equal(thin(other, n, rng=0), chosen)
    assert_array_equal(partition(frames[0], n, rng=0)[0], sets[0])


def customers(rng, count):
    shares = 1 / np.arange(1, 13)
    return pd.DataFrame(
        {
            "age": rng.normal(size=count),
            "income": np.where(
                rng.random(count) < 0.15, np.nan, rng.normal(size=count)
            ),
            "region": rng.choice(list("abcdefghijkl"), count, p=shares / shares.sum()),
            "member": pd.array(rng.choice([True, False, None], count), "boolean"),
            "joined": pd.to_datetime(
                rng.integers(2**30, size=count), unit="s", utc=True
            ),
        }
    )


def set_errors(columns, sets):
    """Return each set's errors, in units of a random set's RMSE."""
    columns = np.asarray(columns, float).reshape(len(columns), -1)
    errors = [columns[rows].mean(axis=0) - columns.mean(axis=0) for rows in sets]
    return np.array(errors) / columns.std(axis=0) * np.sqrt(len(sets[0]))


def test_many_chunks_give_the_same_rows_in_every_library(rng):
    frame = customers(rng, 70_000).sort_values("region")  # so it has an index to store
    frame["id"] = frame.index.astype(str)
    file = io.BytesIO()
    frame.to_parquet(file, row_group_size=30_000)
    chosen = thin(frame, 100, rng=0)
    for other in (pq.read_table(file), pl.read_parquet(file.getvalue())):
        assert_array_equal(thin(other, 100, rng=0, workers=2), chosen)


def test_levels_and_empty_cells_are_balanced(rng):
    frame = customers(rng, 8000)
    sets = [thin(frame, 400, rng=rng) for _ in range(15)]
    sets += partition(frame, 20, rng=rng)
    assert_gain(set_errors(pd.get_dummies(frame.region), sets), 1, 5)
    assert_gain(set_errors(frame[["income", "member"]].isna(), sets), 1, 8)
    assert_gain(set_errors(frame.joined.astype("int64"), sets), 1, 50)
    assert_gain(set_errors(frame.income.fillna(0), sets), 1, 50)


def test_a_category_of_many_numbers_is_balanced_as_levels(rng):
    codes = rng.integers(40, size=8000) ** 3
    frame = pd.DataFrame({"x": rng.normal(size=8000), "zip": pd.Categorical(codes)})
    sets = partition(frame, 8, rng=rng)
    assert_gain(set_errors(pd.get_dummies(codes), sets), 1, 6)


def test_an_identifier_changes_nothing(rng):
    frame = customers(rng, 3000)
    named = frame.assign(id=[f"c{i}" for i in range(3000)], blank=None, same="x")
    assert_array_equal(thin(named, 750, rng=0), thin(frame, 750, rng=0))


def test_thousands_of_levels_cost_little(rng):
    numbers = rng.normal(size=(20_000, 3))
    frame = pd.DataFrame(numbers).assign(
        shop=rng.integers(4000, size=20_000).astype(str)
    )
    errors, peaks = [], []
    for table in (numbers, frame):
        tracemalloc.start()
        errors.append(set_errors(numbers, partition(table, 20, rng=rng)))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # The ratio is near 0.85. With 60 errors each, it varies by 13%.
    assert_gain(errors[1], errors[0].std(), 0.35)
    assert peaks[1] < 3 * peaks[0]


def test_chances_stay_exact(rng):
    table = {"word": list("aaaaabbbcdd"), "x": [1, 2, None, 4, 5, None, 7, 8, 9, 9, 9]}
    weights = np.arange(1, 12)
    picks = [thin(table, 4, sample_weight=weights, rng=rng) for _ in range(150)]
    assert_binomial(np.bincount(np.concatenate(picks)), 150, 4 * weights / 66)


def test_a_null_in_a_dictionary_is_missing():
    column = pa.array([5, None, 7, 9] * 20)
    encoded = pa.table({"a": column.dictionary_encode(), "b": range(80)})
    plain = pa.table({"a": column, "b": range(80)})
    assert_array_equal(thin(encoded, 20, rng=0), thin(plain, 20, rng=0))
    with pytest.raises(ValueError, match=r"row 1, column 0 \('a'\) is None"):
        thin(plain, 20, balance=encoded)


def test_masked_cells_and_records_are_like_a_frame(rng):
    rows = np.where(rng.random((200, 2)) < 0.2, np.nan, rng.normal(size=(200, 2)))
    masked = np.ma.masked_equal(np.nan_to_num(rows, nan=-9999), -9999)
    expected = thin(pd.DataFrame(rows), 20, rng=0)
    for other in (masked, list(masked), np.rec.fromarrays(rows.T)):
        assert_array_equal(thin(other, 20, rng=0), expected)


class TestAxisWeights:
    def test_by_name(self, rng):
        frame = customers(rng, 300)
        expected = thin(frame, 30, axis_weights=[1, 3, 0, 1, 1], rng=0)
        named = {"region": 0, "income": 3}
        for weights in (named, pd.Series(named)):
            assert_array_equal(thin(frame, 30, axis_weights=weights, rng=0), expected)
        assert not np.array_equal(thin(frame, 30, rng=0), expected)

    @pytest.mark.parametrize("method", ["tuned", "paper"])
    def test_zero_ignores_anything(self, rng, method):
        x = rng.random(50)
        others = [
            np.column_stack([np.full(50, np.nan), x]),
            [["text", value] for value in x],
            pd.DataFrame({"bad": [{}] * 50, "x": x}),
            pl.DataFrame({"bad": [[1, 2]] * 50, "x": x}),
            pa.table({"bad": [np.inf] * 50, "x": x}),
            np.array([((1, 2), value) for value in x], "2f8,f8"),
        ]
        expected = thin(x, 8, method=method, rng=0)
        for table in others:
            found = thin(table, 8, method=method, axis_weights=[0, 1], rng=0)
            assert_array_equal(found, expected)

    @pytest.mark.parametrize(
        ("weights", "message"),
        [
            ({"regoin": 0}, "'regoin', which is not.*Is it 'region'"),
            ({"age": -1}, "non-negative"),
            ({"age": "high"}, "real numbers"),
            ([1, 1], "each of the 5"),
        ],
    )
    def test_errors(self, rng, weights, message):
        with pytest.raises(ValueError, match=f"`axis_weights`.*{message}"):
            thin(customers(rng, 9), 2, axis_weights=weights)
