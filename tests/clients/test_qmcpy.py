"""`BansalJiangPoints` against QMCPy's contract and in its stopping rules."""

import inspect
import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import qmcpy
from helpers import MODES, check_docstring, is_latin
from numpy.testing import assert_array_equal
from qmcpy.util import ParameterError

from bjqmc import BansalJiang, VersionWarning
from bjqmc.qmcpy import BansalJiangPoints

pytestmark = pytest.mark.filterwarnings("default")  # QMCPy's own


def test_docstring():
    check_docstring(BansalJiangPoints)


@pytest.mark.parametrize(
    ("replications", "shape"), [(None, (8, 3)), (1, (1, 8, 3)), (4, (4, 8, 3))]
)
def test_shapes(replications, shape):
    points = BansalJiangPoints(3, replications=replications)
    assert points(8).shape == shape
    assert points(0).size == 0
    assert "BansalJiangPoints" in repr(points)


@pytest.mark.parametrize("mode", MODES)
def test_ranges_in_any_order_are_slices_of_one_stream(mode):
    points = BansalJiangPoints(2, replications=2, seed=1, **MODES[mode])
    late, early = points(n_min=100, n_max=300), points(5, 40)
    whole = BansalJiangPoints(2, replications=2, seed=1, **MODES[mode])(300)
    assert_array_equal(late, whole[:, 100:])
    assert_array_equal(early, whole[:, 5:40])
    assert_array_equal(pickle.loads(pickle.dumps(points))(300), whole)


def test_threads_get_the_ranges_that_they_ask_for(monkeypatch):
    points = BansalJiangPoints(2, replications=2, seed=1)
    whole, skip = points(80), BansalJiang.fast_forward

    def skip_and_let_others_run(engine, n):
        skip(engine, n)
        time.sleep(0.002)
        return engine

    monkeypatch.setattr(BansalJiang, "fast_forward", skip_and_let_others_run)
    with ThreadPoolExecutor(4) as threads:
        parts = threads.map(lambda i: points(i, i + 10), range(0, 80, 10))
    assert_array_equal(np.concatenate([*parts], axis=1), whole)


def test_replications_and_spawns_are_distinct_latin_streams():
    parent = BansalJiangPoints(3, replications=2, seed=1)
    same, wider = parent.spawn(2, [3, 5])
    assert wider(64).shape == (2, 64, 5)
    streams = [*parent(64), *same(64), *wider(64)]
    assert all(map(is_latin, streams))
    assert len({stream[:, 0].tobytes() for stream in streams}) == 6
    again = BansalJiangPoints(3, replications=2, seed=np.random.SeedSequence(1))
    assert_array_equal(again.spawn(1)[0](64), same(64))


def test_latin_hypercubes_of_a_fixed_size():
    points = BansalJiangPoints(3, replications=2, seed=1, method="latin", set_size=10)
    later, whole = points(5, 30), points(30)
    assert_array_equal(later, whole[:, 5:])
    sets = [*whole.reshape(6, 10, 3), *points.spawn(1, 5)[0](10)]
    assert all(map(is_latin, sets))
    assert len({one[:, 0].tobytes() for one in sets}) == 8
    with pytest.raises(ValueError, match="needs `set_size`"):
        BansalJiangPoints(3, method="latin")


def test_spawns_keep_the_options():
    parent = BansalJiangPoints(2, bits=5, axis_weights=[1, 0.5])
    with pytest.raises(ParameterError, match=r"n_limit \(32\)"):
        parent.spawn()[0](33)
    with pytest.raises(ParameterError, match="axis_weights"):
        parent.spawn(1, 3)


def test_listed_coordinates():
    whole = BansalJiangPoints(4, seed=1)(16)
    assert_array_equal(BansalJiangPoints([3, 1], seed=1)(16), whole[:, [3, 1]])


@pytest.mark.parametrize(
    "options",
    [
        {"dimension": 0},
        {"dimension": 2.5},
        {"dimension": []},
        {"dimension": [0, -1]},
        {"replications": 0},
        {"rng": 1},
        {"optimization": "lloyd"},
        {"set_size": 0},
        {"randomize": "sometimes"},
        {"generating_matrices": np.eye(2, dtype=np.uint64)},
        {"order": "random"},
        {"alpha": 2},
    ],
    ids=str,
)
def test_bad_arguments_are_named(options):
    with pytest.raises(ValueError, match=f"`{next(iter(options))}`"):
        BansalJiangPoints(**options)


def test_it_is_called_as_the_digital_net_is():
    ours = [*inspect.signature(BansalJiangPoints).parameters][:-1]
    theirs = inspect.signature(qmcpy.DigitalNetB2).parameters
    assert ours == [*theirs][: len(ours)]
    options = {name: parameter.default for name, parameter in theirs.items()}
    options |= {"dimension": 2.0, "replications": 4, "seed": 7}
    expected = BansalJiangPoints(2, replications=4, seed=7)(8)
    assert_array_equal(BansalJiangPoints(**options)(8), expected)
    assert_array_equal(BansalJiangPoints(2, 4, 7)(8), expected)
    assert_array_equal(BansalJiangPoints(2, 4, 7, order="gray", t=32)(8), expected)


@pytest.mark.parametrize(
    "randomize", [True, "LMS_DS", "ds", "NUS", "Owen", False, "FALSE", None, " no "]
)
def test_randomize_scrambles_where_the_digital_net_does(randomize):
    scramble = qmcpy.DigitalNetB2(2, randomize=randomize).randomize != "FALSE"
    points = BansalJiangPoints(2, None, 7, randomize)
    expected = BansalJiangPoints(2, seed=7, scramble=scramble)
    assert points.randomize == expected.randomize
    assert_array_equal(points(8), expected(8))
    assert_array_equal(points.spawn()[0](8), expected.spawn()[0](8))


def test_randomize_may_not_contradict_scramble():
    with pytest.raises(ValueError, match="contradicts"):
        BansalJiangPoints(2, randomize="FALSE", scramble=True)


def test_binary_output_is_refused():
    with pytest.raises(ParameterError, match="return_binary"):
        BansalJiangPoints(2)(4, return_binary=True)


def test_a_fixed_stream_gives_no_error_bar():
    fixed = BansalJiangPoints(2, replications=4, scramble=False)
    with pytest.raises((AssertionError, ParameterError), match="randomized"):
        qmcpy.CubQMCRepStudentT(qmcpy.Keister(fixed))


def keister(points):
    integrand = qmcpy.Keister(points)
    return integrand, integrand.get_exact_value(points.d)


def european_call(points):
    integrand = qmcpy.FinancialOption(points, option="EUROPEAN")
    return integrand, integrand.get_exact_value()


@pytest.mark.parametrize(
    ("problem", "tolerance"), [(keister, 3e-3), (european_call, 1e-2)]
)
def test_stopping_rule_meets_its_tolerance(seed, problem, tolerance):
    # The rule's interval is set to miss with a chance of 1e-6.
    integrand, exact = problem(BansalJiangPoints(4, replications=32, seed=seed))
    rule = qmcpy.CubQMCRepStudentT(integrand, abs_tol=tolerance, n_init=16, alpha=1e-6)
    solution, data = rule.integrate()
    assert abs(solution - exact) < tolerance
    assert 32 * 16 < data.n_total <= 2**20  # it had to go on; Monte Carlo needs 2**24


def integrate(tolerance, resume=None, **options):
    points = BansalJiangPoints(**{"dimension": 2, **options}, replications=8, seed=0)
    rule = qmcpy.CubQMCRepStudentT(qmcpy.Keister(points), abs_tol=tolerance, n_init=16)
    return rule.integrate(resume=resume)[1]


@pytest.mark.parametrize(
    ("saved", "current", "name"),
    [
        ({"set_size": 16}, {}, "set_size"),
        ({}, {"set_size": 16}, "set_size"),
        ({"set_size": 16}, {"set_size": 16, "method": "paper"}, "method"),
        ({"axis_weights": [1, 0.5]}, {}, "axis_weights"),
        ({"axis_weights": [1, 0.5]}, {"axis_weights": [0.5, 1]}, "axis_weights"),
        ({"dimension": [1, 0]}, {}, "dvec"),
    ],
)
def test_a_run_is_not_resumed_with_other_points(saved, current, name):
    with pytest.raises(ParameterError, match=name):
        integrate(0.01, integrate(0.1, **saved), **current)


def test_a_run_is_resumed_with_the_same_points():
    saved = integrate(0.1, axis_weights=np.array([2, 1]))
    first = saved.n_total
    resumed = integrate(0.001, saved, axis_weights=(1, 0.5), set_size=None)
    assert resumed.n_total > first
    assert_array_equal(resumed.xfull, integrate(0.001, axis_weights=[2, 1]).xfull)


def test_a_pickle_of_version_0_2_0_opens_whole():
    stored = Path(__file__).parents[1] / "data" / "qmcpy-0.2.0.pickle"
    points = pickle.loads(stored.read_bytes())
    fresh = BansalJiangPoints(2, replications=2, seed=1, set_size=16)
    assert repr(points) == repr(fresh)
    assert_array_equal(points(20), fresh(20))


def test_a_pickle_of_version_0_3_0_opens_whole_and_warns():
    stored = Path(__file__).parents[1] / "data" / "qmcpy-0.3.0.pickle"
    with pytest.warns(VersionWarning, match="at point 5"):
        points = pickle.loads(stored.read_bytes())
    options = {"method": "latin", "set_size": 10, "axis_weights": [2, 1, 1]}
    fresh = BansalJiangPoints([2, 0], replications=2, seed=1, **options)
    assert repr(points) == repr(fresh)
    assert_array_equal(points(20), fresh(20))


def test_multilevel_rule_spawns_its_levels(seed):
    def price(kind):
        option = qmcpy.FinancialOption(kind(1, replications=16, seed=seed))
        return qmcpy.CubMLQMC(option, abs_tol=0.05).integrate()[0]

    # Each has an RMSE under 0.02, so 0.15 is over five deviations: a chance of 1e-7.
    assert abs(price(BansalJiangPoints) - price(qmcpy.DigitalNetB2)) < 0.15
