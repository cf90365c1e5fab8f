"""Every column type of every library gives the right cells."""

import datetime as dt
import enum
import uuid
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import cftime
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import sparse

from bjqmc._tables.adapters import adapt
from bjqmc._tables.cells import is_empty
from bjqmc._tables.hashing import factorize, hash_views, translate
from bjqmc._tables.inputs import open_rows
from bjqmc._tables.table import Table

INDIA = dt.timezone(dt.timedelta(hours=5, minutes=30))
NOON = dt.datetime(1970, 1, 2, 12, 0, 0, 250_000)
EARLY = dt.datetime(1969, 12, 31, 23, 59, 59, 500_000)
UNITS = ["ms", "us", "ns"]
WORDS = ["", "naïve 東京, and longer than one word"]


def cells(column, start=0):
    table = Table(adapt(column, "samples").columns(), "samples", "cells")
    return table.read(start, table.shape[0])[:, 0]


def label_codes(labels, n_rows):
    return open_rows(np.zeros(n_rows), stratify=labels).strata


def numbered(cells):
    return first_appearances(cells.view(np.uint64).tolist())


def in_arrow(*kinds):
    return [lambda v, kind=kind: pa.array(v, kind) for kind in kinds]


def in_polars(*kinds):
    return [lambda v, kind=kind: pl.Series(v, dtype=kind) for kind in kinds]


def in_pandas(*kinds):
    return [lambda v, kind=kind: pd.Series(v, dtype=kind) for kind in kinds]


def in_numpy(*kinds):
    return [lambda v, kind=kind: {"x": np.array(v, kind)} for kind in kinds]


#: Forms that any values can take.
GENERAL = [
    *in_pandas(None, object, "category"),
    *in_polars(None, pl.Object),
    pa.array,
    lambda v: pa.chunked_array([pa.array(v)[:1], pa.array(v)[:0], pa.array(v)[1:]]),
    lambda v: pa.array(v).dictionary_encode(),
    lambda v: pa.array(v).dictionary_encode(null_encoding="encode"),
    lambda v: pa.RunEndEncodedArray.from_arrays(range(1, len(v) + 1), v),
    lambda v: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(v))),
    lambda v: {"x": v},
]
#: Two values, their numbers (None for levels), and further forms.
TYPES = {
    "integers": (
        [5, 0],
        [5, 0],
        in_pandas("Int8", "UInt64", "Float32", "Sparse[float]")
        + in_polars(pl.UInt8, pl.Int128, pl.Float32)
        + in_arrow(pa.uint64(), pa.float32()),
    ),
    "floats": ([0.1, -1e300], [0.1, -1e300], in_pandas("Float64")),
    "booleans": ([True, False], [1, 0], in_pandas("boolean")),
    "decimals": ([Decimal("1.15"), Decimal("-0.07")], [1.15, -0.07], []),
    "dates": (
        [dt.date(1970, 1, 3), dt.date(1969, 12, 31)],
        [172_800, -86_400],
        in_arrow(pa.date64()) + in_numpy("M8[D]", "M8[h]", ">M8[s]"),
    ),
    "instants": (
        [NOON, EARLY],
        [129_600.25, -0.5],
        in_arrow(*map(pa.timestamp, UNITS))
        + in_polars(*map(pl.Datetime, UNITS))
        + in_numpy("M8[ns]", "M8[10ms]")
        + [lambda v: pd.Series(v).astype(object)],
    ),
    "zoned": (
        [NOON.replace(tzinfo=INDIA), EARLY.replace(tzinfo=INDIA)],
        [129_600.25 - 19_800, -19_800.5],
        [],
    ),
    "durations": (
        [dt.timedelta(days=1), dt.timedelta(milliseconds=-1500)],
        [86_400, -1.5],
        in_arrow(*map(pa.duration, UNITS)) + in_numpy("m8[ns]"),
    ),
    "times": (
        [dt.time(1, 0, 1), dt.time()],
        [3601, 0],
        in_arrow(pa.time32("s"), pa.time64("ns")),
    ),
    "text": (
        WORDS,
        None,
        in_pandas("string[python]", "string[pyarrow]")
        + in_polars(pl.Categorical, pl.Enum(["unused", *WORDS[::-1]]))
        + in_arrow(pa.large_string(), pa.string_view(), pa.binary()),
    ),
    "bytes": ([b"\xff\x00", b"\xff\x01"], None, in_arrow(pa.binary(2))),
}


@pytest.mark.parametrize("kind", TYPES)
def test_types(kind):
    (first, second), numbers, forms = TYPES[kind]
    values = [second, first, None, second, first]
    expected = cells({"x": values})
    assert is_empty(expected).tolist() == [False, False, True, False, False]
    if numbers is None:
        assert np.isnan(expected).all()
        assert numbered(expected) == [0, 1, 2, 0, 1]
    else:
        assert expected[[1, 0]].tolist() == numbers
    for form in GENERAL + forms:
        for start in (0, 1, 4, 5):
            column = form(values)
            assert cells(column, start).tobytes() == expected[start:].tobytes(), column


@pytest.mark.parametrize(
    ("column", "codes"),
    [
        (pd.cut([1, 9, np.nan, 2], [-np.inf, 5, np.inf]), [0, 1, 2, 0]),
        (
            pd.PeriodIndex(["2020-01", "2020-02", None, "2020-01"], freq="M"),
            [0, 1, 2, 0],
        ),
        (np.array([1, 2, np.nan, 1], "f2"), [0, 1, 2, 0]),
        ([None] * 4, [0, 0, 0, 0]),
    ],
    ids=["intervals", "periods", "float16", "nulls"],
)
def test_types_that_conversion_changes(column, codes):
    frame = pd.DataFrame({"x": column})
    expected = cells(frame)
    assert numbered(expected) == codes
    assert is_empty(expected)[2]
    others = [pa.table(frame), frame.astype(object)]
    if hasattr(pl, "BaseExtension"):  # without which Polars refuses some of these
        others.append(pl.from_pandas(frame))
    for other in others:
        assert cells(other).tobytes() == expected.tobytes(), other


def test_any_byte_but_zero_is_true():
    flags = pa.ExtensionArray.from_storage(
        pa.bool8(), pa.array([0, 1, 2, None, -1, 0], "int8")
    )
    expected = cells({"x": [False, True, True, None, True, False]})
    forms = [
        flags,
        pa.chunked_array([flags[:2], flags[2:]]),
        pa.DictionaryArray.from_arrays(range(6), flags),
        pd.Series(pd.arrays.ArrowExtensionArray(flags)),
        np.ma.array(np.uint8([0, 1, 2, 3, 255, 0]).view(bool), mask=is_empty(expected)),
    ]
    lists = [pa.FixedSizeListArray.from_arrays(flags, 1)]
    lists.append(pa.ListArray.from_arrays(range(7), flags))
    if hasattr(pl, "BaseExtension"):  # without which Polars keeps only the bytes
        forms += map(pl.from_arrow, [flags, *lists])
    for form in forms + lists:
        assert cells(form).tobytes() == expected.tobytes(), form
        assert label_codes(form, 6)[:, 0].tolist() == [0, 1, 1, 2, 1, 0]


def test_rare_objects():
    colour = enum.Enum("Colour", ["RED", "BLUE"])
    numbers = [Fraction(1, 4), np.float32(2), np.int8(3), np.True_, np.array(7)]
    assert cells({"x": np.array(numbers, object)}).tolist() == [0.25, 2, 3, 1, 7]
    empties = [pd.NA, pd.NaT, -np.nan, Decimal("NaN"), np.datetime64("NaT", "s"), None]
    empties.append(np.ma.array(1.0, mask=True))
    assert is_empty(cells(pd.Series(empties, dtype=object))).all()
    key = uuid.UUID(int=1)  # Arrow and Polars hold its bytes
    assert cells(pd.Series([key])).tobytes() == cells(pa.array([key.bytes])).tobytes()
    levels = [colour.RED, colour.BLUE, "\udc80", "1", 1, colour.RED]
    assert numbered(cells(pd.Series(levels))) == [0, 1, 2, 3, 4, 0]


def test_times_with_a_zone_count_in_utc():
    zones = [dt.UTC, INDIA, ZoneInfo("Europe/Paris")]
    times = [dt.time(3, tzinfo=zone) for zone in zones]
    assert (cells({"x": times}) / 3600).tolist() == [3, 21.5, 2]


def test_dates_count_in_their_own_calendar():
    dates = [cftime.Datetime360Day(1971, 2, 30, 12), cftime.DatetimeNoLeap(1973, 1, 1)]
    assert (cells({"x": dates}) / 86_400).tolist() == [419.5, 3 * 365]


def test_a_dictionary_of_views():
    words = pl.Series(["b", None, "a"], dtype=pl.Enum(["a", "b", "c", "d"]))
    views = pa.array(["a", "b", "c", "d"], pa.string_view())
    expected = cells(words).tobytes()
    assert cells(pa.table(pl.DataFrame({"c": words}))).tobytes() == expected
    assert (
        cells(pa.DictionaryArray.from_arrays([1, None, 0], views)).tobytes() == expected
    )


@pytest.mark.parametrize("wrap", [lambda a: a, lambda a: (a, a), lambda a: [a]])
def test_a_cell_that_holds_itself(wrap):
    loop, column = np.empty((), object), np.empty(2, object)
    loop[()] = wrap(loop)
    column[0], column[1] = 1, loop
    with pytest.raises(ValueError, match=r"`samples` must hold single.*row 1"):
        cells(column)
    with pytest.raises(ValueError, match=r"`stratify` must hold single.*row 1"):
        label_codes(column, 2)


def test_a_nan_is_empty_whatever_its_bits():
    nans = np.array([0x7FF8 << 48 | 1, 0xFFF8 << 48, 0x7FF0 << 48 | 1954], np.uint64)
    assert is_empty(cells({"x": nans.view(np.float64)})).all()


def test_similar_texts_are_different_levels():
    texts = [f"customer-{i:012}" for i in range(50_000)]
    texts += ["\0" * i for i in range(20)]
    assert numbered(cells(pa.array(texts))) == list(range(len(texts)))


def test_polars_text_in_sliced_chunks(rng, monkeypatch):
    texts = [None if size == 3 else "é" * size for size in rng.integers(12, size=200)]
    series = pl.concat([pl.Series(texts)[5:90], pl.Series(texts)[90:]], rechunk=False)
    expected = cells({"x": texts[11:]}).tobytes()
    found = np.empty(189)
    assert hash_views(series[6:].__arrow_c_stream__(), found)
    assert found.tobytes() == expected
    assert not hash_views(pl.Series(range(189)).__arrow_c_stream__(), found)
    monkeypatch.delattr(pl.Series, "__arrow_c_stream__")  # as before Polars 1.3
    assert cells(series, 6).tobytes() == expected


def first_appearances(labels):
    codes = {}
    return [codes.setdefault(label, len(codes)) for label in labels]


@pytest.mark.filterwarnings("ignore:.*differ only in spaces")
@given(
    st.lists(st.none() | st.text("ab é\0", max_size=10), min_size=1, max_size=12)
    | st.lists(st.none() | st.integers(2**60, 2**60 + 3), min_size=1, max_size=12)
    | st.lists(st.sampled_from([None, -1.5, 2.0, 3.0]), min_size=1, max_size=12)
)
def test_labels_are_numbered_as_they_appear(labels):
    forms = [list, pa.array, pl.Series, pd.array, lambda v: pd.Series(v, dtype=object)]
    for form in forms:
        codes = label_codes(form(labels), len(labels))
        assert codes.dtype == np.int64
        assert codes[:, 0].tolist() == first_appearances(labels)


def test_labels_of_special_kinds():
    instants = np.array([2**60, 2**60 + 1, 2**60]).astype("M8[ns]")
    pairs = pd.MultiIndex.from_arrays([["a", "a", "a"], [1, 2, 1]])
    for labels in (instants, pairs, [2.0, np.nan, 2.0], np.array(["b", "a", "b"])):
        assert label_codes(labels, 3).tolist() == [[0], [1], [0]]
    many = np.arange(10_000) // 2
    assert_array_equal(label_codes(-many, 10_000)[:, 0], many)
    flags = np.array([[1, 0], [0, 1], [1, 1]])
    for labels in (flags, sparse.coo_array(flags), pl.DataFrame(flags == 1)):
        codes = label_codes(labels, 3)
        assert codes.dtype == np.int8
        assert_array_equal(codes, flags)
    mixed = {"yes": [True, False, True], "word": ["z", "y", "x"]}
    assert label_codes(mixed, 3).tolist() == [[1, 0], [0, 1], [1, 2]]
    with pytest.raises(ValueError, match="`stratify` has 3 rows, but `samples` has 4"):
        label_codes([1, 2, 3], 4)


@given(st.lists(st.sampled_from([0.0, -0.0, *range(1, 9)])), st.integers(0, 10))
def test_hash_tables(values, most):
    values = np.array(values, float)
    expected = np.minimum(first_appearances(values.tolist()), most)
    codes, distinct = factorize(values, most)
    assert_array_equal(codes, expected)
    assert distinct.tolist() == list(dict.fromkeys(values.tolist()))[:most]
    out = np.empty_like(values)
    translate(values, distinct, np.arange(len(distinct) + 1.0), out)
    assert_array_equal(out, expected)
