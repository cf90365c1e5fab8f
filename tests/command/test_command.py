"""The `bjqmc` command."""

import ast
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from helpers import assert_mean, is_latin, run_python
from matplotlib.image import imread

import bjqmc
from bjqmc.__main__ import main
from bjqmc._command import constants, plotting
from bjqmc._command.comparison import Comparison
from bjqmc._command.integrands import CubeIntegrands, NormalIntegrands
from bjqmc._command.samplers import SAMPLERS, UNHALVED_TAILS
from bjqmc._command.table import format_table

ROOT = Path(__file__).parents[2]
SCRIPT = shutil.which("bjqmc", path=sysconfig.get_path("scripts"))
POOLS = ["set_size=n", 'method="paper"']
OURS = ["uniform_design", 'method="latin"', "BansalJiang", *POOLS]
PEERS = ["Sobol", "Halton", "LatinHypercube", "Monte Carlo"]
MEASURES = ["cube", "normal", "discrepancy"]
COLUMNS = [name + part for name in MEASURES for part in ("", " noise", " gain")]
QUICK = ["-n", "12", "--replicates", "2"]


def figures(output):
    """Return each row's figures, but for its time."""
    return {
        line[:14].strip(): {
            column: float(word.rstrip("%"))
            for column, word in zip(COLUMNS, line[16:].split(), strict=False)
            if word != "-"
        }
        for line in output.split("\n\n")[1].splitlines()[2:]
    }


def test_the_default_shows_the_new_methods_ahead_of_scipys(capsys, seed):
    """Each lead is over six standard errors."""
    main(["--seed", str(seed), "--replicates", "8"])
    output = capsys.readouterr().out
    rows = figures(output)
    assert output.startswith("100 points in 4 dimensions")
    assert sorted(rows) == sorted([*OURS, *PEERS])
    assert sorted(rows, key=lambda name: rows[name]["cube"]) == [*rows]
    for measure in MEASURES:
        best_peer = min(rows[name][measure] for name in PEERS)
        assert all(rows[name][measure] < best_peer for name in OURS[:2])
        for row in rows.values():
            gain = rows["Sobol"][measure] / row[measure]
            assert row[f"{measure} gain"] == pytest.approx(gain, rel=0.02, abs=0.01)
    assert max(map(len, output.splitlines())) <= 80


def test_the_halvings_gain_is_measured_against_coins(capsys, seed):
    main(["-n", "30", "--seed", str(seed), "--replicates", "8"])
    output = capsys.readouterr().out
    rows = figures(output)
    gains = {
        line[:14].strip(): line[16:].split(maxsplit=4)
        for line in output.split("\n\n")[2].splitlines()[1:]
    }
    for name, coins in [(OURS[1], "LatinHypercube"), *((p, PEERS[3]) for p in POOLS)]:
        ratios = [rows[coins][measure] / rows[name][measure] for measure in MEASURES]
        assert [*map(float, gains[name][:4:2])] == pytest.approx(ratios[:2], rel=0.02)
        assert gains[name][4] == coins


def test_a_lattices_gain_is_not_credited_to_the_halving_alone():
    names = [OURS[1], "LatinHypercube", "Sobol"]
    tables = [format_table(Comparison(n, 2).run(0, 2, names)) for n in (255, 256)]
    assert ["lattice or net helps" in table for table in tables] == [False, True]
    assert max(map(len, tables[1].splitlines())) <= 80


def test_the_defaults_halving_is_undone_by_a_digital_shift():
    points, shifted = (
        SAMPLERS[name].draw(1024, 6, np.random.default_rng(0))
        for name in ("BansalJiang", UNHALVED_TAILS)
    )
    digits = (np.array([points, shifted]) * 2**53).astype(np.int64)
    assert (digits[0] ^ digits[1] == 2**51).all()
    assert is_latin(shifted)


def test_the_seed_decides_the_figures(capsys):
    tables = []
    for seed in ("1", "1", "2"):
        main([*QUICK, "--seed", seed])
        tables.append(figures(capsys.readouterr().out))
    assert tables[0] == tables[1] != tables[2]


@pytest.mark.parametrize("kind", [CubeIntegrands, NormalIntegrands])
@pytest.mark.parametrize("d", [1, 2, 5, 40])
def test_the_integrands_have_mean_0_and_variance_1(rng, kind, d):
    integrands = kind(d, 2)
    errors = np.array([integrands.errors(x) for x in rng.random((600, 400, d))])
    assert_mean(errors, np.zeros(8))
    # Each is a mean of 600 squares of near-normal values, with a spread of 6%.
    np.testing.assert_allclose(400 * np.square(errors).mean(axis=0), 1, rtol=0.4)


def test_a_point_on_the_boundary_has_finite_normal_inputs():
    assert np.isfinite(NormalIntegrands(2, 2).errors(np.array([[0.0, 1.0]]))).all()


def test_the_standard_errors_are_the_spread_between_seeds(seed):
    """A spread from 60 runs is off by a factor of 1.7 less often than 1 in 10**5."""
    comparison = Comparison(10, 2)
    runs = [comparison.run(60 * seed + i, 16, ["LatinHypercube"]) for i in range(60)]
    for measure in MEASURES:
        found = [getattr(*run.values(), measure)[:2] for run in runs]
        values, noises = np.transpose(found)
        assert 1 / 1.7 < np.log(values).std() / noises.mean() < 1.7


def test_only_rows_within_the_noise_are_marked_as_tied():
    comparison = Comparison(10, 2)
    (result,) = comparison.run(0, 2, ["Sobol"]).values()
    results = {
        name: result._replace(cube=result.cube._replace(value=value, noise=0.02))
        for name, value in zip(PEERS, [0.11, 0.1, 0.115, 0.2], strict=True)
    }
    rows = format_table(results).splitlines()[4:8]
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
    assert "discrepancy" not in rows["Sobol"]
    assert "discrepancy: left out" in output
    assert all(name in output.split("too slow or too large")[1] for name in POOLS)


def test_a_sampler_that_refuses_the_size_is_left_out(monkeypatch):
    monkeypatch.setattr("bjqmc._command.samplers.LONGEST_SET", np.inf)
    names = ["uniform_design", *POOLS, "Sobol"]
    assert [*Comparison(20_001, 1).run(0, 2, names)] == ["Sobol"]


@pytest.mark.parametrize("d", [1, 3, 200, 201, 2048, 21_201])
def test_no_sampler_is_asked_for_too_much(d):
    for n in {min(2**m, constants.MAX_VALUES // d) for m in range(25)}:
        slow = {name for name, way in SAMPLERS.items() if way.is_too_slow(n, d)}
        assert "Halton" in slow or d < 2000  # or it would take gigabytes
        assert not {"BansalJiang", "Sobol", "LatinHypercube", "Monte Carlo"} & slow


@pytest.mark.parametrize(
    "path",
    [*sorted(ROOT.glob("bjqmc/_command/*.py")), ROOT / "bjqmc" / "qmcpy.py"],
    ids=lambda path: path.name,
)
def test_the_package_is_used_by_its_public_names(path):
    top = 1 + (path.parent.name == "_command")
    engine = bjqmc.BansalJiang(1)
    private = {name for name in dir(engine) if name[0] == "_" and name[-1] != "_"}
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == top:
            assert node.module is None
            assert {alias.name for alias in node.names} <= {*bjqmc.__all__}
        assert getattr(node, "attr", None) not in private


def test_a_design_with_too_few_runs_gives_no_warning():
    assert [*Comparison(4, 13).run(0, 2, ["uniform_design"])] == ["uniform_design"]


def test_script_and_module_agree():
    output = subprocess.check_output([SCRIPT, *QUICK], text=True, cwd=ROOT)
    module = run_python("-m", "bjqmc", *QUICK, cwd=ROOT).decode().replace("\r", "")
    assert figures(output) == figures(module)


@pytest.mark.parametrize("arguments", [QUICK, ["--help"]], ids=["table", "help"])
def test_a_closed_pipe_ends_it_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([SCRIPT, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_ends_it_with_the_usual_code(monkeypatch):
    monkeypatch.setattr(Comparison, "run", mock.Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(SystemExit, match="130"):
        main([])


def test_plot(capsys, tmp_path):
    main(["-d", "1", *QUICK])
    plain = figures(capsys.readouterr().out)
    main(["-d", "1", *QUICK, "--plot", str(tmp_path / "plot.png")])
    assert figures(capsys.readouterr().out) == plain
    assert imread(tmp_path / "plot.png").std() > 0


def test_the_picture_has_the_points_and_the_curves_of_each_sampler():
    sizes = [*plotting.smaller_sizes(20), 20]
    results = {n: Comparison(n, 3).run(0, 2, plotting.STYLES) for n in sizes}
    plotting.draw(figure := plotting.new_figure(), results)
    squares, charts = figure.axes[:-3], figure.axes[-3:]
    for i, (name, square) in enumerate(zip(plotting.STYLES, squares, strict=True)):
        found = [results[n][name] for n in (10, 20)]
        assert square.get_title() == name
        assert (square.collections[0].get_offsets() == found[1].points[:, 1:]).all()
        for chart, measure in zip(charts, MEASURES, strict=True):
            values = [getattr(result, measure).value for result in found]
            assert chart.lines[i].get_xydata().T.tolist() == [[10, 20], values]
    heights = sorted(text.get_position()[1] for text in charts[-1].texts)
    assert np.diff(heights).min() > 0.04  # no name covers another


def test_the_picture_shows_what_was_left_out():
    def run(n, names):
        results = Comparison(n, 2).run(0, 2, names)
        return {name: r._replace(discrepancy=None) for name, r in results.items()}

    results = {10: run(10, ["Sobol", "Halton"]), 20: run(20, ["Sobol"])}
    plotting.draw(figure := plotting.new_figure(), results)
    cube, _, discrepancy = figure.axes[-3:]
    assert cube.texts[0].get_text() == " Halton"
    assert cube.texts[0].get_position() == (10, results[10]["Halton"].cube.value)
    assert "left out" in discrepancy.get_title()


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
