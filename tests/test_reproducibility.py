"""The same seed gives the same result on every path, and through a pickle."""

import copy
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from helpers import MODES, run_python
from numpy.testing import assert_array_equal
from pinned import PINNED, digest
from scipy import integrate

from bjqmc import BansalJiang

# Stored once, at position 5. Every later release must open them: never rewrite them.
STORED = [
    {"d": 3, "rng": 1},
    {"d": 2, "rng": 2, "set_size": 6, "axis_weights": [1, 0.25], "bits": 12},
    {"d": 2, "rng": 3, "set_size": 8, "method": "paper", "scramble": False},
    {"d": 2, "rng": 4, "optimization": "random-cd", "progress": True},
]
DATA = Path(__file__).parent / "data"


@pytest.mark.usefixtures("cpu_path")
@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("name", PINNED)
def test_results_do_not_depend_on_cpu_or_workers(name, workers):
    call, expected = PINNED[name]
    assert digest(call(workers)) == expected


def test_calls_that_run_at_once_do_not_disturb_each_other():
    """Each call meets itself, so the two also share their input and any cache."""
    names = sorted([*PINNED] * 2)
    with ThreadPoolExecutor(4) as pool:
        found = [*pool.map(lambda name: digest(PINNED[name][0](2)), names)]
    assert found == [PINNED[name][1] for name in names]


def assert_whole(engine, options):
    fresh = BansalJiang(**options).fast_forward(5)
    assert engine.num_generated == 5
    assert engine._init_quad == fresh._init_quad
    assert_array_equal(engine.random(20), fresh.random(20))


def test_format_1_opens_whole_and_warns_that_the_points_changed():
    with pytest.warns(UserWarning, match="at point 5.*not balance") as caught:
        engines = pickle.loads((DATA / "format-1.pickle").read_bytes())
    for engine, options in zip(engines, STORED, strict=True):
        assert_whole(engine, options)
    assert [warning.filename for warning in caught] == [__file__] * len(STORED)


def test_format_2_opens_whole_and_goes_on_with_its_points():
    """A release that changes these points must rename their construction."""
    stored = pickle.loads((DATA / "format-2.pickle").read_bytes())
    for options, (pickled, following) in zip(STORED, stored, strict=True):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            engine = pickle.loads(pickled)
        assert_whole(copy.copy(engine), options)
        # `optimization` is SciPy's, and may change with it.
        if "optimization" not in options:
            assert (engine.random(20).tolist() == following) == (not caught)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("position", [0, 7])
def test_another_construction_warns_only_once_points_were_drawn(mode, position):
    engine = BansalJiang(2, **MODES[mode]).fast_forward(position)
    state = engine.__getstate__() | {"construction": "an earlier one"}
    loaded = BansalJiang.__new__(BansalJiang)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        loaded.__setstate__(state)
    assert len(caught) == bool(position)
    assert_array_equal(loaded.random(3), engine.random(3))


def test_pickles_go_on_in_another_process():
    engines = [BansalJiang(2, **options) for options in MODES.values()]
    for engine in engines:
        engine.random(5)
    script = (
        "import pickle, sys\n"
        "for engine in pickle.load(sys.stdin.buffer):\n"
        "    sys.stdout.buffer.write(engine.random(99))"
    )
    output = run_python("-c", script, input=pickle.dumps(engines))
    assert output == b"".join(engine.random(99).tobytes() for engine in engines)


def test_pickle_holds_no_buffer():
    engine = BansalJiang(8)
    engine.random(3000)
    assert len(pickle.dumps(engine)) < 1000


def test_newer_format_is_refused():
    state = BansalJiang(2).__getstate__()
    state["format"] += 1
    with pytest.raises(ValueError, match=r"format 3.*Upgrade bjqmc"):
        BansalJiang.__new__(BansalJiang).__setstate__(state)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_copies_are_whole_and_independent(duplicate):
    def quad(engine):
        return integrate.qmc_quad(np.exp, 0, 1, n_points=8, qrng=engine).integral

    engine = BansalJiang(1)
    engine.label = "mine"
    quad(engine)
    other = duplicate(engine)
    assert other.label == "mine"
    assert_array_equal(other.random(50), engine.random(50))
    assert quad(other) == quad(engine)
