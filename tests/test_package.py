"""The package's surface and layers."""

import ast
import pickle
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import bjqmc
from bjqmc import BansalJiang

ROOT = Path(__file__).parent.parent


#: A part imports only itself and parts with a lower number.
LAYERS = {
    "_core": 0,
    "_tables": 1,
    "_halving": 1,
    "_sequence": 2,
    "_pools": 2,
    "_thinning": 2,
    "variation": 2,
    "_latin": 3,
    "_designs": 4,
    "_engine": 5,
    "_command": 6,
}


def test_unbuilt_checkout_says_what_to_run():
    done = subprocess.run(
        [sys.executable, "-S", "-c", "import bjqmc._core"],
        capture_output=True,
        text=True,
        cwd=ROOT,
    )
    assert "Run `pip install .`" in done.stderr


def test_public_names():
    public = [name for name in vars(bjqmc) if not name.startswith("_")]
    assert sorted({*public} - {"qmcpy"}) == bjqmc.__all__


def imported_parts(path):
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [alias.name for alias in node.names]
            if isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{base}.{name}" for name in names]
            yield from (n.split(".")[1] for n in names if n.startswith("bjqmc."))


def test_imports_point_down():
    imports = {
        (owner, part)
        for owner in LAYERS
        for path in (ROOT / "bjqmc" / owner).rglob("*.py")
        for part in imported_parts(path)
        if part != owner
    }
    assert ("_pools", "_halving") in imports
    assert [(a, b) for a, b in imports if LAYERS[a] <= LAYERS[b]] == []


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        (b"bjqmc._engine\nBansalJiang", BansalJiang),
        (b"bjqmc.variation\nVariationResult", bjqmc.variation.VariationResult),
    ],
)
def test_names_in_stored_pickles_stay(name, kind):
    assert pickle.loads(b"c" + name + b"\n.") is kind
    assert name in pickle.dumps(kind, protocol=0)
