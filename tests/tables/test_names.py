"""Arguments that name columns, and weights that are labelled with their names."""

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from bjqmc import InputWarning, balanced_order, partition, thin

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(
    {
        "x": RNG.normal(size=240),
        "w": RNG.random(240),
        "site": RNG.choice(["a", "b", "c"], 240),
        "sex": RNG.choice(["f", "m"], 240),
        "patient": RNG.integers(60, size=240),
    }
)
IN_MEMORY = {
    "pandas": FRAME,
    "Polars": pl.from_pandas(FRAME),
    "Arrow": pa.table(FRAME),
    "dict": FRAME.to_dict("list"),
    "records": FRAME.to_records(index=False, column_dtypes={"site": "U1", "sex": "U1"}),
    "xarray": FRAME.to_xarray(),
}
TABLES = IN_MEMORY | {
    "Dask": dd.from_pandas(FRAME, npartitions=1),
    "Dask records": da.from_array(np.asarray(IN_MEMORY["records"]), -1),
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize(
    "names",
    [
        {"stratify": "site", "sample_weight": "w", "balance": "x"},
        {"stratify": ["site", "sex"], "balance": ["x", "w"]},
    ],
    ids=["one", "lists"],
)
def test_a_name_stands_for_its_column(kind, names):
    values = {argument: FRAME[name] for argument, name in names.items()}
    with dask.config.set(scheduler="synchronous"):
        found = thin(TABLES[kind], 30, rng=0, **names)
    assert_array_equal(found, thin(FRAME, 30, rng=0, **values))


@pytest.mark.parametrize("kind", IN_MEMORY)
@pytest.mark.parametrize("groups", ["patient", ["patient", "site"]], ids=str)
def test_named_groups_stay_whole(kind, groups):
    numbers = FRAME.groupby(groups).ngroup().to_numpy()
    first, second = partition(IN_MEMORY[kind], 2, groups=groups, rng=0)
    assert not {*numbers[first]} & {*numbers[second]}
    is_split = bool({*FRAME.patient[first]} & {*FRAME.patient[second]})
    assert is_split == (groups != "patient")


def test_names_that_are_not_plain_columns():
    expected = thin(FRAME[["x"]], 30, stratify=FRAME.site, rng=0)
    indexed = FRAME.set_index(["site", "sex"])[["x"]]
    for table in (
        indexed,
        indexed.x,
        dd.from_pandas(indexed.droplevel(1), 1, sort=False),
    ):
        assert_array_equal(thin(table, 30, stratify="site", rng=0), expected)
    expected = balanced_order(FRAME, balance=FRAME.w, rng=0)
    tiers = pd.MultiIndex.from_product([["t"], FRAME.columns])
    for columns in (range(5), tiers, ["x", "dims", "schema", "loc", "_meta"]):
        renamed = FRAME.set_axis(columns, axis=1)
        assert_array_equal(balanced_order(renamed, balance=columns[1], rng=0), expected)


def test_names_in_an_array_or_a_coordinate():
    numbers = FRAME[["x", "w"]]
    expected = thin(numbers, 30, balance=numbers, rng=0)
    for table in (numbers, xr.DataArray(numbers)):
        for names in (numbers.columns, np.array(["x", "w"]), ("x", "w")):
            assert_array_equal(thin(table, 30, balance=names, rng=0), expected)


def test_unknown_names():
    with pytest.raises(ValueError, match=r"`stratify` names 'Site'.*Is it 'site'\?"):
        thin(FRAME, 5, stratify=["sex", "Site"])
    with pytest.raises(ValueError, match=r"`groups` names 'id'.*have no names"):
        partition(np.ones((9, 2)), 2, groups="id")
    with pytest.raises(ValueError, match=r"`sample_weight`.*row 0.*'site'"):
        thin(FRAME, 5, sample_weight="site")
    with pytest.raises(ValueError, match="several columns, put them in a data frame"):
        thin(FRAME, 5, stratify=[FRAME.site, FRAME.sex])
    with pytest.raises(ValueError, match="only names, or only values"):
        thin(FRAME, 5, stratify=["site", FRAME.sex])
    with pytest.raises(ValueError, match=r"`groups.ngroup\(\)`"):
        partition(FRAME, 2, groups=FRAME.groupby("patient"))


def test_a_tuple_that_nests_too_deep_is_no_name():
    nest = ()
    for _ in range(2000):
        nest = (nest,)
    with pytest.raises(ValueError, match="`stratify` must"):
        thin(FRAME, 5, stratify=nest)


def test_a_label_for_each_row_is_not_a_list_of_names():
    frame = pd.DataFrame({"a": [1, 1], "b": [2, 2]})
    with pytest.warns(InputWarning, match="taken as a label for each row"):
        assert len(partition(frame, 2, groups=["a", "b"])) == 2
    numbered = pd.DataFrame(np.eye(2))
    assert thin(numbered, 1, sample_weight=[0, 1]).tolist() == [1]


YEARS = pd.DataFrame(RNG.normal(size=(200, 3)), columns=[2020, 2021, 2022])


def same_rows(table, weights, expected):
    found = thin(table, 20, axis_weights=weights, rng=0)
    assert_array_equal(found, thin(YEARS, 20, axis_weights=expected, rng=0))


def test_labelled_weights_go_by_name():
    weights = pd.Series({2022: 1, 2020: 0, 2021: 0})
    same_rows(YEARS, weights, [0, 0, 1])
    same_rows(YEARS, weights.to_xarray(), [0, 0, 1])
    same_rows(xr.DataArray(YEARS), weights, [0, 0, 1])
    same_rows(YEARS, pd.Series({2021: 3}), [1, 3, 1])
    texts = YEARS.rename(columns=str)
    same_rows(pl.from_pandas(texts), weights.rename(str), [0, 0, 1])


def test_weights_without_names_go_by_position():
    same_rows(YEARS, pd.Series([1, 0, 0]), [1, 0, 0])
    same_rows(YEARS.to_numpy(), pd.Series({"c": 1, "a": 0, "b": 0}), [1, 0, 0])


@pytest.mark.parametrize(
    ("labels", "message", "expected"),
    [
        ([2022, 2020, 2019], "2019, which are not columns.*by position", [3, 2, 0]),
        (["2022", "2020", "2021"], "not columns.*by position", [3, 2, 0]),
        ([2022, 2022, 2021], "repeat.*by position", [3, 2, 0]),
        ([2022, 2019], "2019.*Those are ignored", [1, 1, 3]),
    ],
)
def test_labels_that_match_in_part(labels, message, expected):
    with pytest.warns(InputWarning, match=f"`axis_weights`.*{message}"):
        same_rows(YEARS, pd.Series([3, 2, 0][: len(labels)], labels), expected)


@pytest.mark.parametrize("name", [None, "key", "__null_dask_index__"])
def test_an_index_that_arrow_stored_is_left_out(name):
    frame = YEARS.rename(columns=str).set_axis(pd.Index(RNG.random(200), name=name))
    table = pa.table(frame)
    assert table.num_columns == 4
    same_rows(table, None, None)
    same_rows(table, [1, 0, 2], [1, 0, 2])
    if name != "key":  # which Polars cannot tell from data
        same_rows(pl.from_arrow(table), None, None)
    if name:
        expected = thin(frame.index, 20, rng=0)
        assert_array_equal(thin(table, 20, axis_weights=[0, 0, 0, 1], rng=0), expected)
