"""The same seed gives the same result on every path, and through a pickle."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from helpers import MODES, run_python
from numpy.testing import assert_array_equal
from pinned import PINNED, digest
from scipy import integrate

from bjqmc import BansalJiang

# Stored once, at position 5. Every later release must open them: never rewrite them.
STORED = {
    "format-1.pickle": [
        {"d": 3, "rng": 1},
        {"d": 2, "rng": 2, "set_size": 6, "axis_weights": [1, 0.25], "bits": 12},
        {"d": 2, "rng": 3, "set_size": 8, "method": "paper", "scramble": False},
        {"d": 2, "rng": 4, "optimization": "random-cd", "progress": True},
    ]
}


@pytest.mark.usefixtures("cpu_path")
@pytest.mark.parametrize("workers", [1, 3, -1])
@pytest.mark.parametrize("name", PINNED)
def test_results_do_not_depend_on_cpu_or_workers(name, workers):
    call, expected = PINNED[name]
    assert digest(call(workers)) == expected


@pytest.mark.parametrize("name", STORED)
def test_stored_pickles_open(name):
    engines = pickle.loads((Path(__file__).parent / "data" / name).read_bytes())
    for engine, options in zip(engines, STORED[name], strict=True):
        fresh = BansalJiang(**options).fast_forward(5)
        assert engine.num_generated == 5
        assert engine._init_quad == fresh._init_quad
        assert_array_equal(engine.random(20), fresh.random(20))


@pytest.mark.parametrize("mode", MODES)
def test_pickle_goes_on_in_another_process(mode):
    engine = BansalJiang(2, **MODES[mode])
    engine.random(5)
    script = (
        "import pickle, sys; engine = pickle.load(sys.stdin.buffer); "
        "sys.stdout.buffer.write(engine.random(99))"
    )
    output = run_python("-c", script, input=pickle.dumps(engine))
    assert output == engine.random(99).tobytes()


def test_pickle_holds_no_buffer():
    engine = BansalJiang(8)
    engine.random(3000)
    assert len(pickle.dumps(engine)) < 1000


def test_newer_format_is_refused():
    state = BansalJiang(2).__getstate__()
    state["format"] += 1
    with pytest.raises(ValueError, match=r"format 2.*Upgrade bjqmc"):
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
