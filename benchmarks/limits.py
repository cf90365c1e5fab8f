"""Run calls at the library's limits under caps on memory and time, and time Ctrl-C.

Each call has a process of its own. A timer signal arrives every 10 ms, and Python
answers it when it would answer Ctrl-C, so the longest gap between answers is the
longest delay. A call that outlasts the cap on time is really interrupted. For Linux.
"""

import multiprocessing
import resource
import signal
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from time import perf_counter

import numpy as np
import pandas as pd
from common import print_table, run

from bjqmc import (
    BansalJiang,
    balanced_order,
    partition,
    thin,
    triplet_walk,
    uniform_design,
    variation,
)

MEMORY_CAP = 12 << 30
Call = Callable[..., object]


def rows(count: int, d: int) -> np.ndarray:
    return np.random.default_rng(0).random((count, d))


def draw(d: int, n: int, skip: int = 0, **options: object) -> Call:
    return partial(BansalJiang(d, rng=0, **options).fast_forward(skip).random, n)


def mixed(count: int) -> pd.DataFrame:
    frame = pd.DataFrame(rows(count, 2), columns=["x", "y"])
    kind = (frame.x * 3000 // 1).map("kind {:.0f}".format)
    return frame.assign(id=frame.index.map("row {}".format), kind=kind)


def serial(function: Call, *arguments: object) -> Call:
    return lambda workers: function(*arguments)


def chain(count: int) -> np.ndarray:
    return np.eye(count, dtype=bool) | np.eye(count, k=1, dtype=bool)


#: Each makes the input, and returns the call, which takes `workers`.
CASES: dict[str, Callable[[], Call]] = {
    "2^30 values, d=8": lambda: draw(8, 2**27),
    "d=21,201": lambda: draw(21_201, 4096),
    "the last of 2^64 points": lambda: draw(8, 1, 2**64 - 1, bits=64),
    "set_size=4096, d=8": lambda: draw(8, 4096, set_size=4096),
    "paper, set_size=4096, d=8": lambda: draw(8, 4096, set_size=4096, method="paper"),
    "paper, set_size=4096, d=2": lambda: draw(2, 4096, set_size=4096, method="paper"),
    "paper, set_size=256, d=2048": lambda: draw(
        2048, 256, set_size=256, method="paper"
    ),
    "latin, 2^27 values, d=9": lambda: draw(9, 2**27 // 9, method="latin"),
    "latin, n=1,000, d=21,201": lambda: draw(21_201, 1000, method="latin"),
    "latin, n=6,000, d=21,201": lambda: draw(21_201, 6000, method="latin"),
    "uniform_design, 20,000 x 20": lambda: partial(uniform_design, 20_000, 20),
    "uniform_design, 2,000 x 200": lambda: partial(uniform_design, 2000, 200),
    "thin, 10^7 rows to a third": lambda: partial(thin, rows(10**7, 4), 10**7 // 3),
    "thin, 2,000 columns": lambda: partial(thin, rows(20_000, 2000), 5000),
    "thin, paper, d=100": lambda: partial(thin, rows(10**5, 100), 9999, method="paper"),
    "thin, 10^6 mixed rows": lambda: partial(thin, mixed(10**6), 1000),
    "thin, 2^27 draws": lambda: partial(thin, rows(5, 1), 2**27, sample_weight=[1] * 5),
    "thin, distinct": lambda: partial(
        thin, x := rows(10**7, 1), 1000, sample_weight=x**-4, distinct=True
    ),
    "thin, 4,096 labels": lambda: partial(
        thin, rows(4096, 2), 999, stratify=chain(4096)
    ),
    "partition, 10^7 rows": lambda: partial(partition, rows(10**7, 4), 1000),
    "partition, 50,000 groups, 20 labels": lambda: partial(
        partition,
        rows(200_000, 4),
        7,
        groups=np.arange(200_000) // 4,
        stratify=rows(200_000, 20) < 0.1,
    ),
    "partition, 447 sizes, 5,000 classes": lambda: partial(
        partition,
        rows(100_128, 2),
        [*range(1, 448)],
        stratify=np.arange(100_128) % 5000,
    ),
    "partition, 8,192 sets, 4,096 classes": lambda: partial(
        partition, r := np.arange(12_288), 8192, groups=r, stratify=r % 4096
    ),
    "balanced_order, 10^6 rows": lambda: partial(balanced_order, rows(10**6, 4)),
    "triplet_walk, 10^8 entries": lambda: serial(triplet_walk, rows(10**4, 10**4)),
    "variation, d=4": lambda: serial(
        variation.smoothed_out, lambda x: np.abs(x - 0.5).prod(axis=1), 4
    ),
}


def watch(name: str, workers: int, cap: float) -> list[object]:
    """Return how a call ended, its time, its longest deaf spell and the peak memory."""
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    call, ended = CASES[name](), "finished"
    answers = [perf_counter()]

    def answer(*_: object) -> None:
        answers.append(perf_counter())
        if answers[-1] - answers[0] > cap:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, answer)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        call(workers=workers)
    except KeyboardInterrupt:
        ended = "interrupted"
    signal.setitimer(signal.ITIMER_REAL, 0)
    answers.append(perf_counter())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return [ended, answers[-1] - answers[0], float(np.diff(answers).max()), peak]


def limits(options: Namespace, workers: int) -> None:
    def table_row(name: str) -> list[object]:
        with multiprocessing.get_context("fork").Pool(1) as pool:
            return [name, *pool.apply(watch, (name, workers, cap))]

    # A quick run shares the cases between the two parts, and only begins each.
    cap, names = (0.25, [*CASES][workers - 1 :: 2]) if options.quick else (12, CASES)
    print_table(
        f"At the limits: {workers} worker(s), {MEMORY_CAP >> 30} GiB, {cap} s",
        ["call", "end", "time (s)", "longest delay of Ctrl-C (s)", "peak memory (GiB)"],
        map(table_row, names),
    )


if __name__ == "__main__":
    run(__doc__, {"one": partial(limits, workers=1), "two": partial(limits, workers=2)})
