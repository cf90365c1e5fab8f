"""A table that may have been misread gets a warning. A clean one gets none.

Warnings are errors in these tests, so each plain call checks that there is none.
"""

import io
import ipaddress
import pathlib
import re
import uuid

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pytest
from numpy.testing import assert_array_equal

from bjqmc import InputWarning, balanced_order, partition, thin

N = 600
RNG = np.random.default_rng(0)
X, SIZES = RNG.normal(size=N).round(3), RNG.lognormal(8, 1, N).round(1)
COUNTS = RNG.integers(10**5, size=N).tolist()
DAYS = pd.Timestamp("2021") + pd.to_timedelta(RNG.integers(10**8, size=N), "s")


def spelled(form, values=SIZES):
    return [form.format(value) for value in values]


def with_one(texts, stray, row=301):
    return [*texts[:row], stray, *texts[row + 1 :]]


NUMBERS = [
    *map(
        spelled, ["{}", "{:,}", "{:.0f}%", "${:,.2f}", "{} kg", "({})", "{:e}", " {}"]
    ),
    [text.replace(".", ",") for text in spelled("{}")],
    [text.replace(",", "\N{NO-BREAK SPACE}") for text in spelled("{:,.0f}")],
    [text.replace("-", "\N{MINUS SIGN}") for text in spelled("{}", X)],
    *map(spelled, ["{}mg/dL", "{:.0f}yrs", "PLN {:,}", "\ufeff{}", "np.float64({})"]),
    spelled("tensor([{}])", X),
    spelled("{:.0f}"),
    ["not detected" if size < 5000 else str(size) for size in SIZES],
    *(with_one(spelled("{}", COUNTS), stray) for stray in ["?", "", "#DIV/0!", "<5"]),
    with_one(spelled("{}", np.arange(N) % 5), "points", 0),
]
DATES = [
    [*DAYS.strftime(form)]
    for form in [
        *["%Y-%m-%d", "%Y-%m-%dT%H:%M:%S+01:00", "%d/%m/%Y", "%m/%d/%y %I:%M %p"],
        *["%Y%m%d", "%a %b %d %H:%M:%S %Y", "%d/%b/%Y:%H:%M:%S +0000", "%Hh %Mm"],
        *["%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%a, %d %b %Y %H:%M:%S GMT", "%H:%M"],
        *["%d/%m/%Y %H.%M", "%d. %m. %Y", "%Y-%m-%d_%H-%M-%S", "%Y%m%d%H%M%S", "%YM%m"],
        *["%B %d, %Y at %I:%M %p", "%Y-%m-%d %H:%M Europe/Paris", "%G-W%V-%u"],
        *["%d de %B de %Y", "09%y-%m-%d"],
    ]
] + [[f"{1950 + i % 70} Q{1 + i % 4}" for i in range(N)]]
LISTS = [
    spelled(form, X)
    for form in ["[{0}, {0}]", "{0:f}, {0:f}", "POINT ({0} {0})", "{0:f} ± 0.5"]
]


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        pytest.param(kind, texts, id=texts[301])
        for kind, group in {
            "numbers": NUMBERS,
            "dates": DATES,
            "several": LISTS,
        }.items()
        for texts in group
    ],
)
def test_values_left_as_text(kind, texts):
    frame = pd.DataFrame({"x": X, "t": texts})
    with pytest.warns(
        InputWarning, match=f"Column 't' of `samples` holds {kind}.*text"
    ):
        thin(frame, 2)
    assert len(thin(frame, 2, axis_weights={"t": 0})) == 2


@pytest.mark.parametrize("convert", [dict, pl.DataFrame, pa.table])
def test_one_stray_cell_is_found_among_digits(convert):
    digits = spelled("{}", COUNTS)
    assert len(thin(convert({"x": X, "t": digits}), 2)) == 2
    for row in range(100, 105):  # of which the sample holds two or three
        with pytest.warns(InputWarning, match=r"'t'.*numbers as text.*beside '\?'"):
            thin(convert({"x": X, "t": with_one(digits, "?", row)}), 2)


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.astype({"t": object}),
        lambda frame: frame.astype({"t": "category"}),
        lambda frame: frame.to_records(index=False, column_dtypes={"t": "S12"}),
        lambda frame: dd.from_pandas(frame, npartitions=2),
        lambda frame: frame.to_xarray(),
        lambda frame: frame.astype({"t": object}).to_xarray().chunk(),
        pl.from_pandas,
        pa.table,
    ],
)
def test_one_warning_in_every_library_points_at_the_caller(convert):
    table = convert(pd.DataFrame({"x": X, "t": spelled("{:,}")}))
    with pytest.warns(InputWarning, match="'t'.*numbers as text") as caught:
        thin(table, 2)
    assert [warning.filename for warning in caught] == [__file__]


LABELS = [
    *(
        spelled(form, COUNTS)
        for form in ["{}", "{:07}", "P{}", "{:x}", "{}-B", "+1 555 {:07}", "{}@x.org"]
    ),
    *(spelled(form, COUNTS) for form in ["order {}", "{}A", "x.org/21.{}", "v1.{}"]),
    spelled("2021-03-04-{:05}", COUNTS),
    spelled("{}", range(N)),
    ["AA", "Aa", "aa"] * 200,
    spelled("{} mg", [5, 10, 20] * 200),
    spelled("{}", ["1", "2", "3+"] * 200),
    spelled("{}", ["2020-01-01", "2021-01-01", "2022-01-01"] * 200),
    [f"{i % 9}.{i % 14}.{i % 5}" for i in range(N)],
    [f"{i} {street}" for i in range(100) for street in ["Elm", *"ABCDE"]],
    with_one(spelled("{}", COUNTS), "C5363"),
    [uuid.UUID(int=count) for count in COUNTS],
    [pathlib.PurePath(str(count), "a") for count in COUNTS],
    [*map(ipaddress.ip_address, COUNTS)],
]


@pytest.mark.parametrize("labels", LABELS, ids=lambda labels: str(labels[301]))
def test_identifiers_and_levels_are_quiet(labels):
    assert len(thin(pd.DataFrame({"x": X, "t": labels}), 2)) == 2


def test_what_the_caller_says_of_a_column_counts():
    digits = spelled("{:.0f}")
    for name in ("id", "store_id", "StoreID", "Postcode"):
        thin({"x": X, name: digits}, 2)
    months = pd.DataFrame({"x": X, "t": DAYS.strftime("%Y-%m")})
    thin(months, 2, stratify="t")
    thin(months.astype({"t": "category"}), 2)
    with pytest.warns(InputWarning, match="'paid'.*numbers as text"):
        thin({"x": X, "paid": digits}, 2)
    with pytest.warns(InputWarning, match="'t'.*numbers as text"):
        thin({"x": X, "t": spelled("{}", COUNTS)}, 2, axis_weights={"t": 10})
    with pytest.warns(InputWarning, match="'t'.*weight above 1.*barely counts"):
        thin({"x": X, "t": spelled("P{}", COUNTS)}, 2, axis_weights={"t": 10})


class Point:
    def __init__(self, x):
        self.x = x

    def __repr__(self):
        return f"Point at {self.x}"


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (pd.Categorical(X), "numbers or dates as categories"),
        (pd.Categorical(DAYS), "numbers or dates as categories"),
        ([*map(Point, SIZES)], "objects.*of type Point"),
        (["a b", "a b "] * 300, "differ only in spaces"),
        (["a b", "a\N{NO-BREAK SPACE}b"] * 300, "differ only in spaces"),
        (["\xe9", "e\N{COMBINING ACUTE ACCENT}"] * 300, "encoding"),
        (["male", "Male"] * 300, "case"),
        ([44_000, *DAYS[1:]], "mixes dates with plain numbers"),
    ],
)
def test_other_doubtful_columns(column, message):
    with pytest.warns(InputWarning, match=f"Column 't'.*{message}"):
        thin(pd.DataFrame({"x": X, "t": column}), 2)


SPELLINGS = [
    *(("South", form.format("South")) for form in ["{}.", "{},", "{}!", "{};", '"{}"']),
    *(
        ("South", form.format("South"))
        for form in ["'{}", "\ufeff{}", "{}\u200b", "{}\0"]
    ),
    ("South", "".join(chr(ord(letter) + 0xFEE0) for letter in "South")),  # full width
    ("South", "SOUTH."),
    ("No.", "NO."),
    ("Zone 1", "Zone 1."),
    ("St. Louis", "St Louis"),
    ("U.S.", "US"),
    ("South-East", "South East"),
    ("A-", "A\N{MINUS SIGN}"),
    ("d'Or", "d\N{RIGHT SINGLE QUOTATION MARK}Or"),
    ("office", "o\N{LATIN SMALL LIGATURE FFI}ce"),
    ("\u30ac\u30b9", "\uff76\uff9e\uff7d"),  # half width
    ("\u5357", "\u5357\u3002"),
]


@pytest.mark.parametrize("pair", SPELLINGS, ids=ascii)
def test_other_spellings_of_a_label(pair):
    labels = [*pair, "North"] * 200
    message = f"differ only in.*{re.escape(' and '.join(map(ascii, pair)))}"
    with pytest.warns(InputWarning, match=f"Column 't'.*{message}"):
        thin({"x": X, "t": labels}, 2)
    with pytest.warns(InputWarning, match=f"`stratify`.*{message}"):
        thin(X, 9, stratify=labels)


@pytest.mark.parametrize(
    "labels",
    [
        ["C", "C++", "C#", "NET", ".NET", "A", "A+", "A-", "A*", "A'", "BBB", "BBB-"],
        ["1.5", "15", "-15", "1,5", "1-5", "1:5", "(15)", "15+", "15%", "15'", '15"'],
        [
            "102",
            "10\N{SUPERSCRIPT TWO}",
            "R",
            "\N{DOUBLE-STRUCK CAPITAL R}",
            "A.1",
            "A1",
        ],
        ["Pass", "Pass*", "Pass?", "e4", "e4!", ".", "..", "A,B", "AB", "A-B", "A B"],
        [f"{word}{end}" for word in spelled("w{}", range(20)) for end in ("", ".")],
    ],
    ids=lambda labels: labels[0],
)
def test_marks_that_have_a_meaning_are_quiet(labels):
    assert len(thin(np.arange(10 * len(labels)), 9, stratify=labels * 10)) == 9


CLEAN = pd.DataFrame(
    {"id": spelled("P{}", range(N)), "x": X, "size": SIZES, "site": ["a", "b c"] * 300}
)
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
HEADER, FIRST, REST = TEXT.split("\n", 2)
READERS = {
    "pandas": pd.read_csv,
    "Polars": lambda file: pl.read_csv(file, infer_schema_length=None),
    "Arrow": pyarrow.csv.read_csv,
}
#: A file, the warning for it, and its readers. The others refuse it, or mend it.
FILES = {
    "semicolons": (TEXT.replace(",", ";"), "separator ';'", READERS),
    "tabs": (TEXT.replace(",", "\t"), r"separator '\\t'", READERS),
    "bars": (TEXT.replace(",", "|"), r"separator '\|'", READERS),
    "spaces": (TEXT.replace(" ", "").replace(",", " "), "separator ' '", READERS),
    "decimal commas": (
        CLEAN.to_csv(index=False, sep=";", decimal=","),
        "separator ';'",
        ["pandas"],
    ),
    "blank line": (f"{HEADER}\n{FIRST}\n\n{REST}", "empty.*row 1", ["Polars"]),
    "line of spaces": (f"{TEXT}  \n", "empty.*row 600", ["Polars"]),
    "separators": (TEXT + ",,,\n" * 3, "wholly empty.*row 600", READERS),
    "title": (f"Report\n{TEXT}", "'Report'.*`skiprows`", ["pandas"]),
    "title row": (f"Report,,,\n,,,\n{TEXT}", r"header \('id', 'x'.*row 1", READERS),
    "units": (
        f"{HEADER}\n,m,kg,\n{FIRST}\n{REST}",
        "'x'.*as text.*'m'.*'size'",
        READERS,
    ),
    "totals": (f"{TEXT}Total,,1,\n", "'id'.*totals.*row 600", READERS),
    "sums": (f"{TEXT},,{SIZES.sum():.0f},\n", "'size'.*totals.*row 600", READERS),
    "note": (f"{TEXT}Source: our survey,,,\n", "'id'.*note.*row 600", READERS),
    "index": (CLEAN.to_csv(), "an index that was saved", READERS),
    "last separator": (
        f"{HEADER}\n{FIRST},\n" + REST.replace("\n", ",\n"),
        "'site'.*index_col=False",
        ["pandas"],
    ),
}
#: Files that these readers get right.
HARMLESS = {
    "clean": (TEXT, READERS),
    "Windows": ("\ufeff" + TEXT.replace("\n", "\r\n"), READERS),
    "blank line": (FILES["blank line"][0], ["pandas", "Arrow"]),
    "line of spaces": (FILES["line of spaces"][0], ["pandas"]),
}


def with_readers(files):
    return [(kind, reader) for kind in files for reader in files[kind][-1]]


@pytest.mark.parametrize(("kind", "reader"), with_readers(FILES))
def test_files_as_people_save_them(kind, reader):
    text, message, _ = FILES[kind]
    table = READERS[reader](io.BytesIO(text.encode()))
    with pytest.warns(InputWarning, match="`samples`") as caught:
        thin(table, 9)
    assert any(re.search(message, str(w.message)) for w in caught)


@pytest.mark.parametrize(("kind", "reader"), with_readers(HARMLESS))
def test_files_that_are_read_rightly_are_quiet(kind, reader):
    table = READERS[reader](io.BytesIO(HARMLESS[kind][0].encode()))
    assert_array_equal(thin(table, 9, rng=0), thin(CLEAN, 9, rng=0))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT.replace("\n", "\r"), "rows in its header.*eol_char"),
        (CLEAN.id.to_csv(index=False, lineterminator="\r"), "eol_char"),
        (TEXT[:99].replace("\n", "\N{LINE SEPARATOR}"), "header.*line ends"),
        (",".join(CLEAN.id), "600 columns.*header.*lone line"),
        ("0.5,1.5,2.5", "3 columns.*header.*lone line"),
    ],
    ids=["old Mac", "one column", "other ends", "a line of words", "a line of numbers"],
)
def test_rows_that_all_became_the_header(text, cause):
    table = pl.read_csv(text.encode())
    for function, options in [
        (thin, {}),
        (thin, {"sample_weight": SIZES}),
        (partition, {"stratify": "site"}),
        (balanced_order, {}),
    ]:
        with pytest.raises(ValueError, match=f"`samples` has 0 rows.*{cause}"):
            function(table, 2, **options)


def test_a_table_without_rows_serves_where_none_are_needed():
    with pytest.warns(InputWarning, match="rows in its header.*eol_char"):
        assert not len(thin(pl.read_csv(TEXT[:99].replace("\n", "\r").encode()), 0))
    assert not len(thin(pd.DataFrame(columns=CLEAN.id[:50]), 0))
    with pytest.raises(ValueError, match=r"exceeds the 0 rows of `samples`\.$"):
        thin(CLEAN[:0], 1)


def test_files_of_numbers_alone():
    frame = pd.DataFrame({"a": X + 9, "b": SIZES, "c": X})
    with pytest.warns(InputWarning, match="first row.*`header=None`"):
        thin(pd.read_csv(io.StringIO(frame.to_csv(index=False, header=False))), 2)
    thin(frame.set_axis(["400.5", "401.0", "401.5"], axis=1), 2)
    commas = (
        frame[["a"]].round(2).mul(9).round(2).to_csv(index=False, sep=";", decimal=",")
    )
    with pytest.warns(InputWarning, match="'a'.*decimal commas"):
        thin(pd.read_csv(io.StringIO(commas)), 2)
    thin(pd.DataFrame(COUNTS[:40]).sample(N, replace=True, random_state=0), 2)


def test_a_column_that_is_mostly_empty():
    notes = pd.Series(spelled("{:,}")[:40], np.arange(40) * 499 + 7).reindex(
        range(20_000)
    )
    with pytest.warns(InputWarning, match="numbers as text"):
        thin(notes, 2)


def test_rows_that_are_empty_by_chance_are_quiet():
    frame = pd.DataFrame(RNG.random((N, 3))).mask(RNG.random((N, 3)) < 0.3)
    assert frame.isna().all(axis=1).any()
    assert len(thin(frame, 2)) == 2


def test_rows_are_counted_across_partitions():
    frame = CLEAN.drop(index=450).reindex(range(N))
    with pytest.warns(InputWarning, match="wholly empty.*row 450"):
        thin(dd.from_pandas(frame, npartitions=3), 2)


@pytest.mark.parametrize("labels", [SIZES, X.round(2), CLEAN.id, CLEAN[["site", "x"]]])
def test_strata_of_single_rows(labels):
    with pytest.warns(InputWarning, match="`stratify` has too many.*`balance`"):
        thin(X, 9, stratify=labels)


def test_pairs_and_doses_are_strata():
    for labels in (np.arange(N) // 2, np.arange(N) % 60 / 8):
        assert len(thin(X, 9, stratify=labels)) == 9


@pytest.mark.parametrize("mark", [None, np.nan, pd.NA, "", "?", "nan", -1])
def test_missing_groups(mark):
    groups = pd.Series([mark] * 200 + [*np.arange(400) // 4], dtype=object)
    with pytest.warns(InputWarning, match="`groups` has missing labels.*200 rows"):
        sets = partition(X, 2, groups=groups)
    assert sorted((rows < 200).sum() for rows in sets) == [0, 200]


def test_groups_that_only_seem_missing_are_quiet():
    for groups in (["NA", "DE", "FR"] * 200, [-1, 0, 1] * 200, [None, *range(N - 1)]):
        assert len(partition(X, 2, groups=groups)) == 2


@pytest.mark.parametrize("stray", ["7", "a "])
def test_one_label_written_in_two_ways(stray):
    groups = with_one([7, "a", 9] * 200, stray)
    with pytest.warns(
        InputWarning, match=f"`groups` has labels that differ.*{stray!r}"
    ):
        partition(X, 2, groups=groups)
