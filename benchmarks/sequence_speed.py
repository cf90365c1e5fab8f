"""The default sequence's time and memory beside scrambled Sobol's."""

from argparse import Namespace
from functools import partial
from itertools import product
from unittest import mock

import numpy as np
from common import best_times, peak_bytes, print_table
from samplers import SAMPLERS
from scipy.stats import qmc
from tqdm import tqdm

from bjqmc import BansalJiang
from bjqmc._core import cpu
from bjqmc._sequence import scramble


def _time_both(d: int, n: int, repeats: int) -> list[float]:
    """Return our time and Sobol's, to build an engine and draw."""
    calls = [partial(SAMPLERS[name], d, n, 0) for name in ("BansalJiang", "Sobol")]
    return best_times(calls, repeats)


def speed(options: Namespace) -> None:
    sizes = (1024,) if options.quick else (1024, 65_536, 2**20)
    cases = list(product((2, 8, 32), sizes))
    cases += [] if options.quick else product((100, 1000, 21_201), (1024,))
    rows = []
    for d, n in tqdm(cases, "speed", leave=False):
        few = options.quick or d > 1000
        ours, sobol = _time_both(
            d, n, 2 if few else 5 if n * d > 10**6 or d > 32 else 101
        )
        rows.append([d, n, 1e3 * ours, 1e3 * sobol, ours / sobol])
    header = ["d", "n", "BansalJiang (ms)", "Sobol (ms)", "ratio"]
    print_table("Time to build and draw, one worker", header, rows)


def halving_time(options: Namespace) -> None:
    def draws(d: int, n: int, halve: object) -> None:
        with mock.patch.object(scramble, "halve", halve):
            for seed in range(100):
                SAMPLERS["BansalJiang"](d, n, seed)

    halvings, rows = (scramble.halve, lambda *arguments: None), []
    for d, n in product((2, 8, 32), (16, 1024)):
        calls = [partial(draws, d, n, halve) for halve in halvings]
        whole, rest = best_times(calls, 2 if options.quick else 30)
        rows.append([d, n, 1 - rest / whole])
    print_table("The halving's share of a draw's time", ["d", "n", "share"], rows)


def large_draws(options: Namespace) -> None:
    def draw(d: int, n: int, workers: int) -> None:
        BansalJiang(d, rng=0).random(n, workers=workers)

    values = 2**20 if options.quick else 2**25
    rows = []
    for d in tqdm((2, 8, 32), "large draws", leave=False):
        n = values // d
        calls = [partial(draw, d, n, 1), partial(draw, d, n, 2)]
        one, two, filling = best_times([*calls, partial(np.full, (n, d), 0.5)], 7)
        rows.append(
            [d, one / filling, one / two, peak_bytes(calls[0]) / 8 / values - 1]
        )
    header = ["d", "time over np.full's", "speed-up from two workers", "extra memory"]
    print_table(f"A draw of {values:,} values, with construction", header, rows)


def positions(options: Namespace) -> None:
    """Time draws far into the stream, and a new engine for each trial."""
    engine = BansalJiang(8, bits=64, rng=0)

    def draw(start: int) -> None:
        engine.reset().fast_forward(start).random(2**16)

    def trial(kind: type, scrambled: bool, position: int) -> None:
        kind(8, scramble=scrambled, seed=0).fast_forward(position).random(1)

    def one_by_one(source: qmc.QMCEngine) -> None:
        for _ in range(1000):
            source.random(1)

    cases = {
        "2**16 points at 2**63, over the first": [
            partial(draw, 2**63),
            partial(draw, 0),
        ],
        "1,000 draws of one point, over Sobol's": [
            partial(one_by_one, kind(8, seed=0)) for kind in (BansalJiang, qmc.Sobol)
        ],
    }
    for scrambled in (False, True):
        cases[f"a new engine for trial 2,000, scramble={scrambled}, over Sobol's"] = [
            partial(trial, kind, scrambled, 2000) for kind in (BansalJiang, qmc.Sobol)
        ]
    repeats = 2 if options.quick else 21
    rows = [[k, np.divide(*best_times(calls, repeats))] for k, calls in cases.items()]
    print_table("Positions, d = 8", ["time of", "ratio"], rows)


def cpu_paths(options: Namespace) -> None:
    sizes = (1024, 2**14 if options.quick else 2**20)
    rows = []
    for path in cpu.paths():  # ends on the default
        cpu.use(path)
        rows.append([path, *(np.divide(*_time_both(8, n, 7)) for n in sizes)])
    header = ["path", *(f"n={n}" for n in sizes)]
    print_table("Time over Sobol's on each CPU path, d = 8", header, rows)
