"""The `bjqmc` command."""

import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from helpers import run_python
from matplotlib.image import imread

from bjqmc.__main__ import main

ROOT = Path(__file__).parents[2]
OURS = ["BansalJiang", "set_size=n", 'method="paper"']
PEERS = ["Sobol", "Halton", "Monte Carlo"]


def figures(output):
    """Return each sampler's discrepancy and RMSE."""
    return {
        line[:15].strip(): [float(word) for word in line[15:].split()[:2]]
        for line in output.split("\n\n")[1].splitlines()[1:]
    }


def test_table(capsys):
    tables = []
    for seed in ("1", "1", "2"):
        main(["-d", "2", "-n", "100", "--seed", seed])
        tables.append(figures(capsys.readouterr().out))
    assert list(tables[0]) == [*OURS, *PEERS]
    assert tables[0] == tables[1] != tables[2]
    for name in [*OURS, "Sobol", "Halton"]:
        assert np.less(tables[0][name], np.divide(tables[0]["Monte Carlo"], 2)).all()


def test_dear_modes_are_left_out_with_the_reason(capsys, tmp_path):
    main(["-d", "3", "-n", "1000", "--plot", str(tmp_path / "plot.png")])
    output = capsys.readouterr().out
    assert list(figures(output)) == ["BansalJiang", *PEERS]
    assert 'Left out: set_size=n and method="paper". A pool of 1,000,000' in output


def test_script_and_module_agree():
    script = shutil.which("bjqmc", path=sysconfig.get_path("scripts"))
    output = subprocess.check_output([script, "-n", "16"], text=True, cwd=ROOT)
    module = run_python("-m", "bjqmc", "-n", "16", cwd=ROOT).decode()
    assert figures(output) == figures(module)


@pytest.mark.parametrize("d", ["1", "3"])
def test_plot(capsys, tmp_path, d):
    main(["-d", d, "-n", "8"])
    plain = figures(capsys.readouterr().out)
    main(["-d", d, "-n", "8", "--plot", str(tmp_path / "plot.png")])
    assert figures(capsys.readouterr().out) == plain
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
