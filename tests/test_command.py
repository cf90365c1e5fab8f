"""The `bjqmc` command, the extras and the package's surface."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from helpers import run_python
from matplotlib.image import imread

import bjqmc
from bjqmc import BansalJiang, _jobs, partition, thin
from bjqmc.__main__ import main

ROOT = Path(__file__).parent.parent


def figures(output):
    """Return each sampler's discrepancy and RMSE."""
    return {
        line[:12].strip(): [float(word) for word in line[12:].split()[:2]]
        for line in output.splitlines()[3:7]
    }


def test_table(capsys):
    tables = []
    for seed in ("1", "1", "2"):
        main(["-d", "3", "-n", "200", "--seed", seed])
        tables.append(figures(capsys.readouterr().out))
    assert list(tables[0]) == ["BansalJiang", "Sobol", "Halton", "Monte Carlo"]
    assert tables[0] == tables[1] != tables[2]
    for name in ("BansalJiang", "Sobol", "Halton"):
        assert np.less(tables[0][name], np.divide(tables[0]["Monte Carlo"], 2)).all()


def test_script_and_module_agree():
    script = shutil.which("bjqmc", path=sysconfig.get_path("scripts"))
    output = subprocess.check_output([script, "-n", "16"], text=True, cwd=ROOT)
    module = run_python("-m", "bjqmc", "-n", "16", cwd=ROOT).decode()
    assert figures(output) == figures(module)


@pytest.mark.parametrize("d", ["1", "3"])
def test_plot(tmp_path, d):
    main(["-d", d, "-n", "20", "--plot", str(tmp_path / "plot.png")])
    assert imread(tmp_path / "plot.png").std() > 0


@pytest.mark.parametrize(
    "arguments",
    [
        "-d 0",
        "-n 0",
        "-n 999999999999",
        "--seed -1",
        "--plot a.txt",
        "--plot no/such.png",
    ],
)
def test_bad_arguments(capsys, arguments):
    with pytest.raises(SystemExit, match="2"):
        main(arguments.split())
    assert f"error: {arguments.split()[0]}" in capsys.readouterr().err


LONG_CALLS = [
    lambda **options: BansalJiang(2, **options).random(300),
    lambda **options: BansalJiang(2, set_size=70, **options).random(300),
    lambda **options: thin(np.arange(99), 9, **options),
    lambda **options: partition(np.arange(99), 9, **options),
    lambda **options: thin(da.arange(99, chunks=50), 9, **options),
]


@pytest.mark.parametrize("call", LONG_CALLS)
def test_progress(capsys, monkeypatch, call):
    monkeypatch.setattr(_jobs, "_QUIET_SECONDS", 0)
    quiet = call(rng=0)
    assert not capsys.readouterr().err
    np.testing.assert_array_equal(call(rng=0, progress=True), quiet)
    assert "bjqmc: 100%" in capsys.readouterr().err


def test_missing_extras_are_named(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    for call in LONG_CALLS:
        with pytest.raises(ImportError, match=r"tqdm.*\[progress\]"):
            call(progress=True)
    with pytest.raises(SystemExit):
        main(["--plot", "plot.png"])
    assert "[plot]" in capsys.readouterr().err


def test_core_imports_no_extra():
    loaded = run_python("-c", "import sys, bjqmc.__main__; print(*sys.modules)").split()
    assert not {b"dask", b"matplotlib", b"pandas", b"polars", b"tqdm"} & set(loaded)


def test_unbuilt_checkout_says_what_to_run():
    done = subprocess.run(
        [sys.executable, "-S", "-c", "import bjqmc._kernel"],
        capture_output=True,
        text=True,
        cwd=ROOT,
    )
    assert "Run `pip install .`" in done.stderr


def test_public_names():
    public = [name for name in vars(bjqmc) if not name.startswith("_")]
    assert sorted(public) == bjqmc.__all__


def test_meson_lists_every_module():
    listed = (ROOT / "bjqmc" / "meson.build").read_text()
    assert [
        p.name for p in ROOT.glob("bjqmc/*.py") if f"'{p.name}'" not in listed
    ] == []
