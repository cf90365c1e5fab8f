"""`BansalJiangPoints` against QMCPy's contract and in its stopping rules."""

import pickle

import numpy as np
import pytest
import qmcpy
from helpers import MODES, check_docstring, is_latin
from numpy.testing import assert_array_equal
from qmcpy.util import ParameterError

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


def test_replications_and_spawns_are_distinct_latin_streams():
    parent = BansalJiangPoints(3, replications=2, seed=1)
    same, wider = parent.spawn(2, [3, 5])
    assert wider(64).shape == (2, 64, 5)
    streams = [*parent(64), *same(64), *wider(64)]
    assert all(map(is_latin, streams))
    assert len({stream[:, 0].tobytes() for stream in streams}) == 6
    twin = BansalJiangPoints(3, replications=2, seed=np.random.SeedSequence(1))
    assert_array_equal(twin.spawn(1)[0](64), same(64))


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
    ],
    ids=str,
)
def test_bad_arguments_are_named(options):
    with pytest.raises(ValueError, match=f"`{next(iter(options))}`"):
        BansalJiangPoints(**options)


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


def test_multilevel_rule_spawns_its_levels(seed):
    def price(kind):
        option = qmcpy.FinancialOption(kind(1, replications=16, seed=seed))
        return qmcpy.CubMLQMC(option, abs_tol=0.05).integrate()[0]

    # Each has an RMSE under 0.02, so 0.15 is over five deviations: a chance of 1e-7.
    assert abs(price(BansalJiangPoints) - price(qmcpy.DigitalNetB2)) < 0.15
