"""The same seed gives the same result on every path, and through a pickle."""

import copy
import hashlib
import pickle
from pathlib import Path

import numpy as np
import pytest
from helpers import MODES, run_python
from numpy.testing import assert_array_equal
from scipy import integrate

from bjqmc import BansalJiang, partition, thin, triplet_walk

ROWS = np.random.default_rng(0).random((70_000, 3))

# Each call with the digest of this release's result. They change with the tuning.
PINNED = {
    "sequence": (
        lambda w: BansalJiang(10, rng=1).random(6000, workers=w),
        "73f985052359",
    ),
    "sets": (
        lambda w: BansalJiang(3, set_size=300, rng=1).random(600, workers=w),
        "2514c9ff61ae",
    ),
    "paper": (
        lambda w: BansalJiang(2, set_size=90, method="paper", rng=1).random(
            900, workers=w
        ),
        "a42dbcd555fc",
    ),
    "thin": (
        lambda w: thin(ROWS, 333, sample_weight=ROWS[:, 0], rng=1, workers=w),
        "8391800ae3f1",
    ),
    "partition": (
        lambda w: np.hstack(partition(ROWS, 3, rng=1, workers=w)),
        "406b9c8c521b",
    ),
    "walk": (lambda w: triplet_walk(ROWS, rng=1), "1f466301a8b6"),
}

# Stored once, at position 5. Every later release must open them: never rewrite them.
STORED = {
    "format-1.pickle": [
        {"d": 3, "rng": 1},
        {"d": 2, "rng": 2, "set_size": 6, "axis_weights": [1, 0.25], "bits": 12},
        {"d": 2, "rng": 3, "set_size": 8, "method": "paper", "scramble": False},
        {"d": 2, "rng": 4, "optimization": "random-cd", "progress": True},
    ]
}


def digest(array):
    return hashlib.sha256(array.tobytes()).hexdigest()[:12]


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
