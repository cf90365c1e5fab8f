"""Only the adapters know the libraries, and a new one needs only its adapter."""

import ast
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from helpers import run_python
from numpy.testing import assert_array_equal

from bjqmc import InputWarning, thin
from bjqmc._tables import adapters
from bjqmc._tables.adapters.base import Adapter, side_by_side
from bjqmc._tables.table import Table

SOURCES = Path(__file__).parents[2] / "bjqmc"
ADAPTERS = SOURCES / "_tables" / "adapters"
#: The modules there that define the protocol. All the others belong to a library.
PROTOCOL = {"adapt", "plain_value", "base", "indexes"}
LIBRARIES = {name.partition(".")[0] for name in adapters.ADAPTERS} - {"scipy"}
LIBRARIES |= {"cftime", "duckdb", "narwhals"}
#: Names that give a library away without importing it.
TELLTALES = re.compile(
    r"modules|issparse|isspmatrix|sparray|spmatrix|MaskedArray|isMaskedArray|recarray"
    r"|memmap|i?loc|sort_index|to_(numpy|pandas|pylist|list)|npartitions|data_vars"
    r"|__(dask|arrow|dataframe)_\w*"
)


def library_switches(source):
    """Return the names in some code by which it could tell libraries apart."""
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = getattr(node, "module", None)
            for path in (f"{start}.{a.name}" if start else a.name for a in node.names):
                inner = re.search(r"\badapters\.(\w+)", path)
                is_foreign = path.split(".")[0] in LIBRARIES
                is_inner = inner and inner[1] not in PROTOCOL
                if is_foreign or is_inner or TELLTALES.fullmatch(path.split(".")[-1]):
                    found.append(path)
        elif isinstance(node, ast.Attribute) and TELLTALES.fullmatch(node.attr):
            found.append(node.attr)
        elif isinstance(node, ast.Constant) and isinstance(text := node.value, str):
            is_path = re.fullmatch(r"[\w.]+", text) and text.split(".")[0] in LIBRARIES
            found += [text] if is_path or TELLTALES.fullmatch(text) else []
    return found


def test_no_other_code_asks_for_the_library():
    exempt = {ADAPTERS, SOURCES / "_designs"}  # the second takes no tables
    paths = [path for path in SOURCES.rglob("*.py") if exempt.isdisjoint(path.parents)]
    assert SOURCES / "_tables" / "table.py" in paths
    found = {path: library_switches(path.read_text("utf-8")) for path in paths}
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "source",
    [
        "import pandas as pd",
        "def f():\n from pyarrow.compute import all",
        "from .adapters.polars import Frame",
        "from .._tables.adapters import dask",
        "from scipy.sparse import issparse",
        "sparse.issparse(x)",
        "sys.modules.get(name)",
        "import_module('dask.array')",
        "type(x).__module__.startswith('polars')",
        "hasattr(x, 'iloc')",
        "x.__dask_graph__()",
        "isinstance(x, np.ma.MaskedArray)",
    ],
)
def test_a_planted_switch_is_found(source):
    assert library_switches(source)


def test_a_library_is_imported_only_by_its_own_tables():
    script = """
import sys, bjqmc, polars
bjqmc.thin({"x": [1, None, 3], "y": polars.Series([*"aab"])}, 2, stratify="y")
print(*sys.modules)
"""
    loaded = run_python("-c", script).decode().split()
    assert {*loaded} & LIBRARIES == {"polars"}


class Sheet:
    def __init__(self, **lists):
        self.lists = lists


class SheetAdapter(Adapter):
    def columns(self):
        return side_by_side(self.data.lists.items(), self.name)

    def names(self):
        return [*self.data.lists]

    def select(self, name):
        return Sheet(**{name: self.data.lists[name]})


def test_a_new_library_needs_only_an_adapter(rng, monkeypatch):
    package = Sheet.__module__.partition(".")[0]
    monkeypatch.setitem(adapters.ADAPTERS, f"{package}.Sheet", "base.SheetAdapter")
    monkeypatch.setattr(adapters.base, "SheetAdapter", SheetAdapter, raising=False)
    lists = {"x": rng.random(90).tolist(), "site": [*"abc"] * 30}
    options = {"stratify": "site", "axis_weights": {"x": 2}, "rng": 0}
    assert_array_equal(thin(Sheet(**lists), 9, **options), thin(lists, 9, **options))
    with pytest.warns(InputWarning, match="'x'.*numbers as text"):
        thin(Sheet(x=[*map(str, lists["x"])]), 9)


def test_a_frame_that_only_imitates_pandas(rng):
    class Imitation:
        iloc = sort_index = None

        def __getattr__(self, name):
            return getattr(frame, name)

        def __getitem__(self, name):
            return frame[name]

    frame = pd.DataFrame({"x": rng.random(90), "w": [None, "a", "b"] * 30})
    frame.index = pd.Index(np.arange(90) % 4, name="site")
    options = {"stratify": "site", "balance": "x", "rng": 0}
    assert_array_equal(thin(Imitation(), 9, **options), thin(frame, 9, **options))


def test_astropy_keeps_its_masks(rng):
    """Stand-ins with the same names and attributes take the place of its classes."""
    x = np.ma.masked_less(rng.random(90), 0.2)
    masked = type("Masked", (), {"__module__": "astropy.utils.masked.core"})()
    masked.unmasked, masked.mask = x.data, x.mask
    table = type("Table", (), {"__module__": "astropy.table.table"})()
    table.columns = {"x": masked}
    for form in (masked, table):
        assert_array_equal(thin(form, 9, rng=0), thin(x, 9, rng=0))
    assert not np.array_equal(thin(x, 9, rng=0), thin(x.data, 9, rng=0))


@pytest.mark.parametrize(
    "convert", [pa.array, lambda v: pd.array(v, "string[pyarrow]")]
)
def test_a_worker_is_sent_only_its_own_rows(convert):
    texts = convert([f"row {i}" for i in range(20_000)])
    table = Table(adapters.adapt(texts, "samples").columns(), "samples", "cells")
    sent = pickle.dumps(table.cut(50, 60))
    assert len(sent) < 2000
    assert pickle.loads(sent).read(0, 10).tobytes() == table.read(50, 60).tobytes()
