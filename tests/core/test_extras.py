"""The progress bar, and what happens without an extra."""

import sys

import dask.array as da
import numpy as np
import pytest
from helpers import run_python

from bjqmc import BansalJiang, partition, thin
from bjqmc.__main__ import main
from bjqmc._core import jobs

LONG_CALLS = [
    lambda **options: BansalJiang(2, **options).random(2**20),
    lambda **options: BansalJiang(2, set_size=70, **options).random(300),
    lambda **options: BansalJiang(3, method="latin", **options).random(50),
    lambda **options: BansalJiang(3, method="latin", **options).random(2048),
    lambda **options: BansalJiang(3, method="latin", **options).random(1500),
    lambda **options: thin(np.arange(99), 9, **options),
    lambda **options: partition(np.arange(99), 9, **options),
    lambda **options: thin(da.arange(99, chunks=50), 9, **options),
]


@pytest.mark.parametrize("call", LONG_CALLS)
def test_progress(capsys, monkeypatch, call):
    monkeypatch.setattr(jobs, "QUIET_SECONDS", 0)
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


def test_missing_qmcpy_is_named(monkeypatch):
    for name in ["qmcpy", *(m for m in sys.modules if m.startswith("qmcpy."))]:
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, "bjqmc.qmcpy", raising=False)
    with pytest.raises(ImportError, match=r"\[qmcpy\]"):
        import bjqmc.qmcpy  # noqa: F401


def test_core_imports_no_extra():
    loaded = run_python("-c", "import sys, bjqmc.__main__; print(*sys.modules)").split()
    extras = b"dask h5py matplotlib pandas polars pyarrow qmcpy tqdm xarray zarr"
    assert not set(extras.split()) & set(loaded)
