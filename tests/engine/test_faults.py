"""Limits, interruptions, threads and processes."""

import _thread
import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import dask.array as da
import joblib
import numpy as np
import pytest
from helpers import MODES, run_python
from numpy.testing import assert_array_equal

from bjqmc import BansalJiang
from bjqmc._core import jobs
from bjqmc._sequence import stream

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
from bjqmc import BansalJiang
print(BansalJiang(8).random_base2(20).shape)
print(BansalJiang(1000).random(1024).shape)
print(BansalJiang(21201).random(16).shape)
try:
    BansalJiang(8).random(10**12)
except ValueError:
    print("refused")
"""


@pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="needs a cap on the address space",
)
def test_large_draws_fit_in_4_gib():
    output = run_python("-c", CAPPED, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
    assert output.split(b"\n")[:4] == [
        b"(1048576, 8)",
        b"(1024, 1000)",
        b"(16, 21201)",
        b"refused",
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BansalJiang(2).random(10**12), "n=1000000000000.*Draw fewer"),
        (lambda: BansalJiang(2, set_size=4).random(10**12), "Draw fewer"),
        (lambda: BansalJiang(2).random_base2(64), "Draw fewer"),
        (lambda: BansalJiang(2).fast_forward(2**40).random(), "reset.*`bits`"),
        (
            lambda: BansalJiang(2, bits=64).fast_forward(2**64).random(),
            r"2\*\*64.*reset",
        ),
        (lambda: BansalJiang(2, set_size=4).fast_forward(2**40).random(), "`bits`"),
        (lambda: BansalJiang(2, set_size=10**6), "<= 4096.*smaller `set_size`"),
        (lambda: BansalJiang(999, set_size=999), "134,217,728.*smaller `set_size`"),
    ],
)
def test_limits_give_the_numbers_and_a_remedy(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("fault", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize(
    "options", [{}, {"set_size": 70}, {"set_size": 1100, "method": "latin"}], ids=str
)
def test_stream_goes_on_after_a_fault(monkeypatch, options, fault, workers):
    monkeypatch.setattr(stream.constants, "TASK_VALUES", 600)
    engine, twin = (BansalJiang(6, rng=0, **options) for _ in range(2))
    assert_array_equal(engine.random(10), twin.random(10))
    with mock.patch.object(jobs.Job, "check") as check:
        expected = twin.random(6000)
    halfway = [None] * (check.call_count // 2) + [fault] + [None] * 10**4
    with monkeypatch.context() as patch:
        patch.setattr(jobs.Job, "check", mock.Mock(side_effect=halfway))
        with pytest.raises(fault):
            engine.random(6000, workers=workers)
    assert engine.num_generated == 10
    assert_array_equal(engine.random(6000), expected)


@pytest.mark.parametrize("n", [100, 2048, 3001])
def test_a_hypercube_can_be_drawn_again_after_ctrl_c(monkeypatch, n):
    engine, fresh = (BansalJiang(6, method="latin", rng=0) for _ in range(2))
    with monkeypatch.context() as patch:
        patch.setattr(jobs.Job, "advance", mock.Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            engine.random(n, workers=2)
    assert_array_equal(engine.random(n), fresh.random(n))


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_the_work_and_its_threads(monkeypatch, request, workers):
    # A shell's background jobs start with Ctrl-C ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    tasks = []

    def advance(job, amount):
        tasks.append(amount)
        if len(tasks) == 100:
            _thread.interrupt_main()
        time.sleep(0.001)  # the whole draw would take a minute

    monkeypatch.setattr(stream.constants, "TASK_VALUES", 2)
    monkeypatch.setattr(jobs.Job, "advance", advance)
    engine = BansalJiang(2).fast_forward(5)
    with pytest.raises(KeyboardInterrupt):
        engine.random(2**17, workers=workers)
    assert len(tasks) < 2**14
    assert engine.num_generated == 5
    assert not [t for t in threading.enumerate() if t.name.startswith("bjqmc")]


@pytest.mark.parametrize("mode", MODES)
def test_threads_that_share_an_engine_lose_no_points(mode):
    engine = BansalJiang(3, rng=0, **MODES[mode])
    with ThreadPoolExecutor(4) as pool:
        points = np.vstack([*pool.map(engine.random, [7, 1, 40, 12] * 50)])
    expected = BansalJiang(3, rng=0, **MODES[mode]).random(3000)
    assert_array_equal(np.unique(points, axis=0), np.unique(expected, axis=0))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_fork_while_another_thread_draws(monkeypatch):
    engine, expected = BansalJiang(3, rng=0), BansalJiang(3, rng=0).random(110)
    engine.random(10, workers=2)
    monkeypatch.setattr(stream.constants, "TASK_VALUES", 60)
    inside, forked = threading.Event(), threading.Event()

    def pause(job, amount):
        if not inside.is_set():
            inside.set()
            forked.wait()

    def child():
        assert_array_equal(engine.random(100, workers=2), expected[10:])

    monkeypatch.setattr(jobs.Job, "advance", pause)
    with ThreadPoolExecutor(1) as pool:
        drawn = pool.submit(engine.random, 100)
        inside.wait()
        process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
        process.start()
        forked.set()
    process.join(60)
    assert process.exitcode == 0
    assert_array_equal(drawn.result(), expected[10:])


def far_engine(first):
    return BansalJiang(3, bits=40, rng=7).fast_forward(2**35 + first)


def test_joblib_workers_each_make_a_slice_of_one_stream():
    engines = [far_engine(first) for first in (0, 300, 600)]
    engines += [BansalJiang(3, **options) for options in MODES.values()]
    tasks = (joblib.delayed(engine.random)(300, workers=2) for engine in engines)
    found = joblib.Parallel(2)(tasks)
    assert_array_equal(np.vstack(found[:3]), far_engine(0).random(900))
    assert_array_equal(found[3:], [engine.random(300) for engine in engines[3:]])


def test_dask_blocks_are_slices_of_one_stream():
    rows = da.arange(1200, chunks=500)
    points = rows.map_blocks(
        lambda part: far_engine(part[0]).random(len(part)),
        new_axis=1,
        chunks=(*rows.chunks, 3),
        meta=np.empty((0, 3)),
    )
    assert_array_equal(points.compute(), far_engine(0).random(1200))
