"""The `bjqmc` command."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_mean, run_python
from matplotlib.image import imread

from bjqmc.__main__ import main
from bjqmc._command import constants, plotting
from bjqmc._command.comparison import Comparison, Estimate
from bjqmc._command.integrands import Integrands
from bjqmc._command.table import format_table
from bjqmc._designs.inputs import check_size
from bjqmc._pools.stream import check_pool

ROOT = Path(__file__).parents[2]
SCRIPT = shutil.which("bjqmc", path=sysconfig.get_path("scripts"))
POOLS = ["set_size=n", 'method="paper"']
OURS = ["uniform_design", 'method="latin"', "BansalJiang", *POOLS]
PEERS = ["Sobol", "Halton", "LatinHypercube", "Monte Carlo"]
COLUMNS = ["rmse", "rmse noise", "rmse gain", "score", "score noise", "score gain"]
QUICK = ["-n", "12", "--replicates", "2"]


def figures(output):
    """Return each row's figures, but for its time."""
    return {
        line[:14].strip(): {
            column: float(word.rstrip("%"))
            for column, word in zip(COLUMNS, line[16:].split(), strict=False)
            if word != "-"
        }
        for line in output.split("\n\n")[1].splitlines()[1:]
    }


def test_the_default_shows_the_new_methods_ahead_of_scipys(capsys, seed):
    """Each lead is over six standard errors."""
    main(["--seed", str(seed), "--replicates", "8"])
    output = capsys.readouterr().out
    rows = figures(output)
    assert output.startswith("100 points in 4 dimensions")
    assert sorted(rows) == sorted([*OURS, *PEERS])
    assert sorted(rows, key=lambda name: rows[name]["rmse"]) == [*rows]
    for measure in ("rmse", "score"):
        best_peer = min(rows[name][measure] for name in PEERS)
        assert all(rows[name][measure] < best_peer for name in OURS[:2])
        for row in rows.values():
            gain = rows["Sobol"][measure] / row[measure]
            assert row[f"{measure} gain"] == pytest.approx(gain, rel=0.02, abs=0.01)
    assert max(map(len, output.splitlines())) <= 80


def test_the_seed_decides_the_figures(capsys):
    tables = []
    for seed in ("1", "1", "2"):
        main([*QUICK, "--seed", seed])
        tables.append(figures(capsys.readouterr().out))
    assert tables[0] == tables[1] != tables[2]


@pytest.mark.parametrize("d", [1, 2, 5, 40])
def test_the_integrands_have_mean_0_and_variance_1(rng, d):
    integrands = Integrands(d, 2)
    errors = np.array([integrands.errors(x) for x in rng.random((600, 400, d))])
    assert_mean(errors, np.zeros(8))
    # Each is a mean of 600 squares of near-normal values, with a spread of 6%.
    np.testing.assert_allclose(400 * np.square(errors).mean(axis=0), 1, rtol=0.4)


def test_the_standard_errors_are_the_spread_between_seeds(seed):
    """A spread from 60 runs is off by a factor of 1.7 less often than 1 in 10**5."""
    comparison = Comparison(10, 2)
    runs = [comparison.run(60 * seed + i, 16, ["LatinHypercube"]) for i in range(60)]
    for measure in ("rmse", "discrepancy"):
        values, noises = np.transpose([getattr(*r.values(), measure) for r in runs])
        assert 1 / 1.7 < np.log(values).std() / noises.mean() < 1.7


def test_only_rows_within_the_noise_are_marked_as_tied():
    comparison = Comparison(10, 2)
    (result,) = comparison.run(0, 2, ["Sobol"]).values()
    results = {
        name: result._replace(rmse=Estimate(value, 0.02))
        for name, value in zip(PEERS, [0.11, 0.1, 0.115, 0.2], strict=True)
    }
    rows = format_table(comparison, results).splitlines()[3:7]
    assert [row[:16].split() for row in rows[:3]] == [
        ["Halton"],
        ["Sobol"],
        ["LatinHypercube", "="],
    ]


def test_what_would_take_too_long_is_left_out_with_the_reason(capsys):
    main(["-d", "1", "-n", "50000", "--replicates", "2"])
    output = capsys.readouterr().out
    rows = figures(output)
    assert {"BansalJiang", *PEERS} <= set(rows)
    assert not set(POOLS) & set(rows)
    assert "score" not in rows["Sobol"]
    assert "discrepancy: left out" in output
    assert all(name in output.split("too slow or too large")[1] for name in POOLS)


@pytest.mark.parametrize("d", [1, 3, 200, 201, 2048, 21_201])
def test_no_sampler_is_asked_for_more_than_its_limits(d):
    for n in {min(2**m, constants.MAX_VALUES // d) for m in range(25)}:
        left_out = Comparison(n, d).left_out
        if "uniform_design" not in left_out:
            check_size(n, d)
        if set(POOLS) - set(left_out):
            check_pool(n, np.ones(d))
        assert "Halton" in left_out or d < 2000  # or it would take gigabytes
        assert not {"BansalJiang", "Sobol"} & set(left_out)


def test_script_and_module_agree():
    output = subprocess.check_output([SCRIPT, *QUICK], text=True, cwd=ROOT)
    module = run_python("-m", "bjqmc", *QUICK, cwd=ROOT).decode()
    assert figures(output) == figures(module)


@pytest.mark.parametrize("arguments", [QUICK, ["--help"]], ids=["table", "help"])
def test_a_closed_pipe_ends_it_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([SCRIPT, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_plot(capsys, tmp_path):
    main(["-d", "1", *QUICK])
    plain = figures(capsys.readouterr().out)
    main(["-d", "1", *QUICK, "--plot", str(tmp_path / "plot.png")])
    assert figures(capsys.readouterr().out) == plain
    assert imread(tmp_path / "plot.png").std() > 0


def test_the_picture_has_the_points_and_both_curves_of_each_sampler():
    sizes = [*plotting.smaller_sizes(20), 20]
    results = {n: Comparison(n, 3).run(0, 2, plotting.STYLES) for n in sizes}
    plotting.draw(figure := plotting.new_figure(), results)
    *squares, errors, scores = figure.axes
    for name, square, error, score in zip(
        plotting.STYLES, squares, errors.lines, scores.lines, strict=True
    ):
        found = [results[n][name] for n in (10, 20)]
        assert square.get_title() == name
        assert (square.collections[0].get_offsets() == found[1].points[:, 1:]).all()
        assert [*error.get_xdata()] == [10, 20]
        assert [*error.get_ydata()] == [result.rmse.value for result in found]
        assert [*score.get_ydata()] == [result.discrepancy.value for result in found]
    heights = sorted(text.get_position()[1] for text in scores.texts)
    assert np.diff(heights).min() > 0.04  # no name covers another


@pytest.mark.parametrize(
    "arguments",
    [
        "-d 0",
        "-n 0",
        "-n 999999999999",
        "--seed -1",
        "--replicates 1",
        "--plot a.txt",
        "--plot no/such.png",
    ],
)
def test_bad_arguments(capsys, arguments):
    with pytest.raises(SystemExit, match="2"):
        main(arguments.split())
    assert f"error: {arguments.split()[0]}" in capsys.readouterr().err
