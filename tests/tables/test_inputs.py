"""Data as people have it, good and bad."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from bjqmc import partition, thin

NUMBERS = np.random.default_rng(0).integers([2, 100, 7], size=(300, 3))


def read_only(array):
    array = array.astype(float)
    array.flags.writeable = False
    return array


def typed_columns(rows):
    return {"a": rows[:, 0] == 1, "b": rows[:, 1].astype("f4"), "c": rows[:, 2]}


CONTAINERS = {
    "list": np.ndarray.tolist,
    "tuples": lambda x: tuple(map(tuple, x)),
    "uint8": lambda x: x.astype("u1"),
    "float16": lambda x: x.astype("f2"),
    "big-endian": lambda x: x.astype(">f8"),
    "objects": lambda x: [[Decimal(int(v)) for v in row] for row in x],
    "Fortran": lambda x: np.asfortranarray(x, "f4"),
    "strided": lambda x: np.repeat(x * 1.0, 2, axis=1)[:, ::2],
    "read-only": read_only,
    "unmasked": lambda x: np.ma.array(x, mask=False),
    "records": lambda x: np.rec.fromarrays([*typed_columns(x).values()]),
    "pandas": lambda x: pd.DataFrame(typed_columns(x), index=-np.arange(len(x))),
    "pandas nullable": lambda x: pd.DataFrame(typed_columns(x)).convert_dtypes(),
    "pandas categories": lambda x: pd.DataFrame(x).astype({2: "category"}),
    "object dtype": lambda x: x.astype(object),
    "dict": typed_columns,
    "Arrow": lambda x: pa.table(typed_columns(x)),
    "Arrow batch": lambda x: pa.record_batch(typed_columns(x)),
    "Polars arrays": pl.Series,
    "Polars structs": lambda x: pl.DataFrame(typed_columns(x)).to_struct(),
    "Polars Int128": lambda x: pl.DataFrame(x).cast(pl.Int128),
    "Polars": lambda x: pl.DataFrame(typed_columns(x)),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_same_numbers_give_the_same_answer(container):
    rows = CONTAINERS[container](NUMBERS)
    assert_array_equal(thin(rows, 20, rng=0), thin(NUMBERS, 20, rng=0))
    assert_array_equal(partition(rows, 3, rng=0), partition(NUMBERS, 3, rng=0))


@pytest.mark.parametrize("vector", [list, np.array, pd.Series, pl.Series, pa.array])
def test_vectors(vector):
    def choose(a, b, c):
        return thin(a, 20, sample_weight=b, balance=c, rng=0)

    columns = NUMBERS.T.tolist()
    assert_array_equal(choose(*map(vector, columns)), choose(*np.hsplit(NUMBERS, 3)))


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_inputs_are_not_changed(rng, method):
    arrays = [rng.random(shape) for shape in [(200, 2), 200, 200, 2]]
    rows, weights, balance, axes = given = [array.copy() for array in arrays]
    options = {"method": method, "balance": balance, "axis_weights": axes}
    thin(rows, 9, sample_weight=weights, **options)
    partition(rows, 9, **options)
    for before, after in zip(arrays, given, strict=True):
        assert_array_equal(before, after)


def spoiled(value, count=4):
    rows = np.ones((count, 2))
    rows[-1, 1] = value
    return rows


BAD_TABLES = [
    (spoiled(np.nan), "row 3, column 1 is nan. .*drop their rows"),
    (spoiled(np.nan).astype(object), "row 3, column 1 is nan"),
    (spoiled(-np.inf), "row 3, column 1 is -inf. Clip"),
    (pd.DataFrame(spoiled(np.inf), columns=["x", "y"]), r"row 3, column 1 \('y'\)"),
    (pa.table({"x": [1, 2, np.inf, 4]}), r"row 2, column 0 \('x'\) is inf"),
    ([1, 2, None, 4], "row 2 is None"),
    ([1, 2, 10**5000, 4], "double precision.*row 2.*Rescale"),
    ([1, 2, Fraction(10**400), 4], "double precision.*row 2.*Rescale"),
    ([1, 2, Decimal("1e400"), 4], "double precision.*row 2.*Rescale"),
    ([[1, 2], [3, "4"], [5, 6], [7, 8]], "row 1, column 1 is '4'"),
    (np.column_stack([range(4), list("abcd")]), "row 0, column 0 is '0'"),
    ([[1, 2], [3], [5, 6], [7, 8]], "rows of equal length"),
    (np.ones(4, complex), "real numbers.*row 0"),
    (pd.DataFrame({"x": [1, [2, 3], 4, 5]}), r"row 1, column 0 \('x'\) is \[2, 3\]"),
    (pd.Series([1, object(), 4, 5]), "row 1 is <object"),
    (pl.DataFrame({"x": [[2, 3], [4]] * 2}), r"\(2,\).*row 1, column 0 \('x'\) is \[4"),
    (pa.table({"x": [{"a": 1}] * 4}), "row 0.*a column of its own"),
    ({"x": np.ones((4, 0))}, "'x' has shape"),
    ({"x": [1] * 4, "y": [1]}, "differ in length"),
    (pl.LazyFrame({"x": [1] * 4}), r"LazyFrame.*\.collect\(\)"),
    (pa.table({"x": [1] * 4}).to_reader(), r"\.read_all\(\)"),
    (pd.DataFrame(), "must have columns"),
    (sparse.csr_array(np.ones((4, 2))), "must be dense"),
    (np.ones((4, 5, 2)), r"\(chain, draw, \.\.\.\).*\.reshape\(20, -1\)"),
    (np.ones((4, 0)), "shape"),
    (iter(range(4)), "not range_iterator"),
    ("rows.csv", "Pass the values"),
    (3.0, "shape"),
]


@pytest.mark.parametrize("function", [thin, partition])
@pytest.mark.parametrize(("table", "message"), BAD_TABLES)
def test_bad_tables(function, table, message):
    with pytest.raises(ValueError, match=f"`samples`.*{message}"):
        function(table, 1)
    with pytest.raises(ValueError, match=f"`balance`.*{message}"):
        function(np.arange(4), 1, balance=table)


@pytest.mark.parametrize("column", [[0, None, 1, 1], [0, "text", 1, 1]])
def test_where_only_numbers_will_do(column):
    frame = pd.DataFrame({"x": column})
    place = r".*real numbers.*row 1, column 0 \('x'\)"
    for name in ("balance", "sample_weight"):
        with pytest.raises(ValueError, match=f"`{name}`{place}"):
            thin(range(4), 2, **{name: frame})
    with pytest.raises(ValueError, match=f"`samples`{place}.*default method"):
        thin(frame, 2, method="paper")


@pytest.mark.parametrize("workers", [1, 2])
def test_rows_are_counted_across_chunks(workers):
    with pytest.raises(ValueError, match="row 99999, column 1"):
        thin(spoiled(np.nan, 100_000), 0, workers=workers)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 5}, "`n=5` exceeds the 4 rows"),
        ({"n": -1}, "`n`"),
        ({"n": 1.0}, "`n`"),
        ({"sample_weight": [1, 1, -1, 1]}, "`sample_weight`.*negative.*row 2"),
        ({"sample_weight": [0, -np.inf, 0, 0]}, r"row 1.*exp\(w - w.max\(\)\)"),
        ({"sample_weight": [-1, -2, -3, -4]}, r"row 0.*exp\(w - w.max\(\)\)"),
        ({"sample_weight": [1, np.nan, 1, 1]}, "`sample_weight`.*row 1"),
        ({"sample_weight": [0, 0, 0, 0]}, "`sample_weight` must have a positive"),
        ({"sample_weight": [1, 1]}, "`sample_weight` has 2 rows"),
        ({"sample_weight": np.ones((4, 2))}, "`sample_weight` must have shape"),
        ({"balance": [1, 2, 3]}, "`balance` has 3 rows"),
        ({"axis_weights": [1]}, "`axis_weights`"),
        ({"method": "best"}, "`method`"),
        ({"workers": 0}, "`workers`"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        thin(spoiled(2), **{"n": 2, **options})


@pytest.mark.parametrize("n_sets", [0, 5, 1.5])
def test_bad_number_of_sets(n_sets):
    with pytest.raises(ValueError, match="`n_sets"):
        partition(np.arange(4), n_sets)
