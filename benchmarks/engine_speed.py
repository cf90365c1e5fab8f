"""The engine's time and memory beside its peers'."""

import _thread
import signal
import threading
from argparse import Namespace
from functools import partial
from itertools import product
from time import perf_counter

import numpy as np
from common import best_times, peak_bytes, print_table
from samplers import SAMPLERS
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from bjqmc import BansalJiang, partition, thin
from bjqmc._kernel import balance, cpu
from bjqmc._kernel.features import TERM, Terms


def speed(options: Namespace) -> None:
    dimensions = (2, 8) if options.quick else (2, 4, 8, 16, 32)
    sizes = (16, 1024) if options.quick else (16, 256, 1024, 65_536)
    time_rows, memory_rows = [], []
    for d, n in tqdm([(d, n) for n in sizes for d in dimensions], "speed", leave=False):
        calls = {k: partial(sampler, d, n, 0) for k, sampler in SAMPLERS.items()}
        slow = calls.pop("Latin, random-cd")
        repeats = 3 if options.quick else 9 if n > 1024 else 31
        times = dict(zip(calls, best_times([*calls.values()], repeats), strict=True))
        if n <= 256:
            times["Latin, random-cd"] = best_times([slow], 1)[0]
        ratios = [times[k] / times["Halton"] if k in times else "" for k in SAMPLERS]
        time_rows.append([d, n, 1e3 * times["Halton"], *ratios])
        memory_rows.append([d, n, *(peak_bytes(c) / 1e6 for c in calls.values())])
    header = ["d", "n", "Halton (ms)", *SAMPLERS]
    print_table("Time to build and draw, as a ratio to Halton's", header, time_rows)
    print_table("Peak memory (MB)", ["d", "n", *calls], memory_rows)


def scaling(options: Namespace) -> None:
    def draw(d: int, n: int, workers: int = 1) -> None:
        BansalJiang(d, rng=0).random(n, workers=workers)

    small, large = (2**12, 2**14) if options.quick else (2**16, 2**20)
    one, two = best_times([partial(draw, 8, small, workers) for workers in (1, 2)], 21)
    first, second = best_times([partial(draw, 4, n) for n in (small, large)], 3)
    peak = peak_bytes(partial(draw, 4, large))
    rows = [
        [f"speed-up from two workers, d = 8, n = {small}", one / two],
        [
            f"time per point at d = 4, n = {large} over {small}",
            second / first * small / large,
        ],
        [f"peak memory over the output, d = 4, n = {large}", peak / (32 * large)],
    ]
    print_table("Scaling", ["measure", "ratio"], rows)


def pools(options: Namespace) -> None:
    sizes = (16, 64) if options.quick else (64, 256, 1024)
    rows = []
    for method in ("tuned", "paper"):
        for n in tqdm(sizes, f"pools, {method}", leave=False):
            engine = BansalJiang(2, set_size=n, method=method, rng=0)
            draws = [partial(engine.random, count) for count in (n, n * n - n)]
            first, rest = best_times(draws, 1)
            whole = first + rest
            rows.append([method, n, first, whole, first / whole, 1e6 * whole / n**2])
    header = ["method", "n", "first set (s)", "all (s)", "first / all", "µs per point"]
    print_table("Time with set_size=n, d = 2", header, rows)


def interrupts(options: Namespace) -> None:
    """Simulate Ctrl-C in long calls at several moments, and time their stop."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # also in the background
    rows = np.random.default_rng(0).random((10**7, 4))
    calls = {
        "d = 8": lambda w: BansalJiang(8).random(2**24, workers=w),
        "d = 21201": lambda w: BansalJiang(21201).random(4096, workers=w),
        "set_size=4096": lambda w: BansalJiang(2, set_size=4096).random(
            2**24, workers=w
        ),
        "paper, d = 3": lambda w: BansalJiang(3, set_size=1024, method="paper").random(
            2**20, workers=w
        ),
        "thin": lambda w: thin(rows, len(rows) // 3, workers=w),
        "partition": lambda w: partition(rows, 1000, workers=w),
    }
    table = []
    for name, call in tqdm(calls.items(), "interrupts", leave=False):
        delays = {1: [], 2: []}
        for workers, wait in product(delays, [0.3] if options.quick else [0.3, 1, 2.2]):
            timer = threading.Timer(wait, _thread.interrupt_main)
            start = perf_counter()
            timer.start()
            try:
                call(workers)
            except KeyboardInterrupt:
                delays[workers].append(perf_counter() - start - wait)
            finally:
                timer.cancel()
        table.append([name, *(max(found) for found in delays.values())])
    print_table(
        "Longest delay after Ctrl-C (s)", ["call", "1 worker", "2 workers"], table
    )


def cpu_paths(options: Namespace) -> None:
    """Time a draw on each path, and the Gram product alone beside NumPy's BLAS.

    The product's time is what doubling the batch adds when there is no descent.
    """
    n, size, batch = 2**12 if options.quick else 2**16, 512, 256
    points = np.random.default_rng(0).random((n, 4), np.float32)
    terms = Terms(np.array([(0, 0, 0, 1, 0, 1)] * size, TERM))
    rows, bounds, signs = np.arange(n), np.array([0, n // 2]), np.empty(n // 2, np.int8)

    def sign(batch: int) -> None:
        balance.sign_pairs(points, rows, bounds, terms, batch, 1, 0, 0, signs)

    square = np.ones((2 * size, 2 * size), np.float32)
    blas = partial(np.matmul, square, square)
    table = []
    for path in cpu.paths():  # ends on the default
        cpu.use(path)
        draw = partial(SAMPLERS["BansalJiang"], 8, n, 0)
        with threadpool_limits(1):
            drawn, peer, less, more = best_times(
                [draw, blas, *(partial(sign, b) for b in (batch // 2, batch))], 15
            )
        operations = 2 * size * (batch // 4) * (n // 2)  # the matrix is symmetric
        rate, limit = operations / (more - less), 2 * len(square) ** 3 / peer
        table.append([path, drawn, rate / 1e9, rate / limit])
    header = ["path", f"{n} points, d = 8 (s)", "Gram product (GFLOP/s)", "over BLAS's"]
    print_table("CPU paths", header, table)
