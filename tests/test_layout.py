"""That the source keeps the layout which docs/development.md describes."""

import ast
import re
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import bjqmc

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "bjqmc"
CYTHON, C = {".pyx", ".pxd", ".pxi"}, {".c", ".h"}
SOURCES = {
    path: path.read_text("utf-8")
    for path in sorted(PACKAGE.rglob("*"))
    if path.suffix in {".py", ".pyi", *CYTHON, *C}
}
CONSTANTS = [path for path in SOURCES if path.name.lstrip("_") == "constants.py"]

#: A part imports only itself and parts with a lower number.
LAYERS = {
    "_checkout": 0,
    "_core": 0,
    "_tables": 1,
    "_halving": 1,
    "_sequence": 2,
    "_pools": 2,
    "_thinning": 2,
    "_vectors": 2,
    "variation": 2,
    "_latin": 3,
    "_designs": 4,
    "_engine": 5,
    "__init__": 6,
    "_command": 7,
    "qmcpy": 7,
    "__main__": 8,
}

IMPORT = re.compile(r"^ *((?:from \S+ )?)c?import (\([^)]*\)|[\w., ]+$)", re.M)
INCLUDE = re.compile(r'^ *(?:#?include|cdef extern from) "(.+?)"', re.M)


def part_of(path):
    return Path(path.relative_to(PACKAGE).parts[0]).stem


def imports(path, text):
    """Yield the dotted name of all that a file imports or includes."""
    for name in INCLUDE.findall(text):
        found = [other for other in SOURCES if other.name == Path(name).name]
        yield from (f"bjqmc.{part_of(other)}.{other.stem}" for other in found)
    if path.suffix in C:
        return
    if path.suffix in CYTHON:  # keep the imports alone, as Python
        found = IMPORT.findall(re.sub(r" *#.*", "", text))
        text = "\n".join(f"{source}import {names}" for source, names in found)
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def wrong_imports(path, text):
    owner = part_of(path)
    for name in imports(path, text):
        package, _, inner = name.partition(".")
        part = inner.partition(".")[0]
        if package != "bjqmc" or part == owner:
            continue
        if part not in LAYERS:
            part = "__init__"
        is_private = re.search(r"\._(?!_version__)", name)
        if LAYERS[part] >= LAYERS[owner] or (
            owner in {"_command", "qmcpy"} and is_private
        ):
            yield name


def test_imports_point_down_and_clients_take_public_names_alone():
    wrong = {path: [*wrong_imports(path, text)] for path, text in SOURCES.items()}
    assert not {path: found for path, found in wrong.items() if found}


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("_halving/a.py", "from .._tables.table import Table"),
        ("_halving/paper/a.pyx", "from ..._tables cimport hashing  # why"),
        ("_halving/a.pxd", "from .._latin.pairs cimport (\n    a,\n    b,\n)"),
        ("_halving/a.pxi", "def f():\n    import bjqmc._engine"),
        ("_tables/a.pyx", 'cdef extern from "dense_loops.h" nogil:'),
        ("_core/a.c", '#include "dense_loops.h"'),
        ("_engine/a.py", "from .. import thin"),
        ("_vectors.py", "from ._thinning import thin"),
        ("_command/a.py", "from .._core.types import Floats"),
        ("qmcpy.py", "from .variation import _measures"),
    ],
)
def test_a_wrong_import_is_found(file, line):
    assert [*wrong_imports(PACKAGE / file, line)]


def test_clients_read_no_private_attribute_of_the_package():
    """Their own objects may have such attributes, and so may QMCPy's."""
    private = {name for name in dir(bjqmc.BansalJiang(1)) if re.match("_[a-z]", name)}
    assert private
    for path, text in SOURCES.items():
        if part_of(path) in {"_command", "qmcpy"}:
            assert not private & {*re.findall(r"(?<!self)\.(_\w+)", text)}, path


def test_no_folder_has_more_than_24_files():
    tops = [".github", "benchmarks", "bjqmc", "docs", "tests", "tools"]
    files = [path for top in tops for path in (ROOT / top).rglob("*") if path.is_file()]
    counts = Counter(path.parent for path in [*files, *ROOT.glob("[!.]*.*")])
    made = {"__pycache__", "build", "generated"}
    crowded = [f.relative_to(ROOT) for f, count in counts.items() if count > 24]
    assert not [folder for folder in crowded if made.isdisjoint(folder.parts)]


def assignments(text):
    for node in ast.parse(text).body:
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            for name in re.findall(r"\w+", ast.unparse(target)):
                yield name, node.value


def is_number(node):
    """Whether this is a number, a row of them, or arithmetic with one."""
    match node:
        case ast.BinOp(left=left, right=right):
            return is_number(left) or is_number(right)
        case ast.Tuple(elts=[ast.Constant() as first, *_]):
            return is_number(first)
        case ast.UnaryOp(operand=operand):
            return is_number(operand)
    return isinstance(node, ast.Constant) and type(node.value) in {int, float}


def test_the_numbers_that_python_names_are_in_a_constants_file():
    strays = [
        f"{path.relative_to(PACKAGE)}: {name}"
        for path, text in SOURCES.items()
        if path.suffix == ".py" and path not in CONSTANTS
        for name, value in assignments(text)
        if is_number(value) and name != "PICKLE_FORMAT"
    ]
    assert not strays, "\n".join(strays)


def test_each_constant_is_used_and_explained():
    words = Counter(re.findall(r"\w+", " ".join(SOURCES.values())))
    assert CONSTANTS
    for path in CONSTANTS:
        assert not [name for name, _ in assignments(SOURCES[path]) if words[name] < 2]
        groups = SOURCES[path].split("\n\n")
        assert not [g for g in groups if re.match(r"[\w, ]+ = ", g) and "#" not in g]
