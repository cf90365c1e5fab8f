"""The package's surface."""

import pickle
import re
import subprocess
import sys
import sysconfig
import tomllib
from importlib import import_module
from pathlib import Path
from shutil import which

import pytest
from helpers import run_python

import bjqmc
from bjqmc import BansalJiang

ROOT = Path(__file__).parent.parent
COMPILED = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in ROOT.glob("bjqmc/**/*.pyx")
)


def test_unbuilt_checkout_says_what_to_run():
    done = subprocess.run(
        [sys.executable, "-S", "-c", "import bjqmc._core"],
        capture_output=True,
        text=True,
        cwd=ROOT,
    )
    assert "Run `pip install .`" in done.stderr


def test_the_citation_has_this_version():
    lines = (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
    version = re.search(r" version: '(.+)'", (ROOT / "meson.build").read_text("utf-8"))
    assert f"version: {version[1]}" in lines


def test_each_requirement_states_its_lowest_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for needs in project["dependencies"], *project["optional-dependencies"].values():
        assert not [need for need in needs if ">=" not in need]


def test_public_names():
    public = [name for name in vars(bjqmc) if not name.startswith("_")]
    assert sorted({*public} - {"qmcpy"}) == bjqmc.__all__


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


#: The C library's versions of these differ in their last bits between systems.
INEXACT = re.compile(
    r"(a?(sin|cos|tan)h?|sincos|atan2|exp(2|10|m1)?|log(2|10|1p)?|pow|cbrt|hypot"
    r"|erfc?|[lt]gamma)[fl]?"
)


@pytest.mark.skipif(sys.platform != "linux" or not which("nm"), reason="needs GNU nm")
@pytest.mark.parametrize("module", COMPILED)
def test_no_compiled_module_calls_an_inexact_function(module):
    listing = subprocess.check_output(
        ["nm", "--dynamic", "--undefined-only", import_module(module).__file__],
        text=True,
    )
    imported = re.findall(r" U (\w+)", listing)
    assert any(name.startswith("Py") for name in imported)
    assert not [*filter(INEXACT.fullmatch, imported)]


@pytest.mark.skipif(
    not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs free threading"
)
def test_no_module_switches_the_interpreter_lock_on():
    script = f"import sys, {', '.join(COMPILED)}; print(sys._is_gil_enabled())"
    assert run_python("-c", script).split() == [b"False"]
