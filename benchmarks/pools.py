"""The error and the cost of `set_size`, with both methods."""

from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from common import best_times, geometric_mean, print_table, run
from integrands import HELD_OUT, TUNING, Array, Integrand, moments
from samplers import SAMPLERS
from scipy.stats import qmc
from tqdm import tqdm

from bjqmc import BansalJiang

METHODS = ("paper", "tuned")


def draw_sets(d: int, n: int, pools: int, each: int, **options: Any) -> Array:
    """Return the first sets of some pools, in the shape (pools, each, n, d).

    All sets of a pool have the same law, and further ones cost little. But they share
    the pool's error, so more pools are needed the nearer the gain is to sqrt(n).
    """
    engines = (BansalJiang(d, set_size=n, rng=seed, **options) for seed in range(pools))
    return np.array([e.random(each * n).reshape(each, n, d) for e in engines])


def errors_of(sets: Array, suite: Sequence[Integrand]) -> Array:
    """Return each set's errors over Monte Carlo's RMSE, by integrand, pool and set."""
    *_, n, d = sets.shape
    errors = []
    for f in suite:
        mean, spread = moments(f, d)
        values = f(sets.reshape(-1, d)).reshape(sets.shape[:-1])
        errors.append((values.mean(axis=-1) - mean) * np.sqrt(n) / spread)
    return np.array(errors)


def gains_of(errors: Array) -> Array:
    return np.mean(errors**2, axis=(1, 2)) ** -0.5


def gains(options: Namespace) -> None:
    """Compare both methods with the default sequence, Sobol' and Halton."""
    n, pools = (32, 8) if options.quick else (256, 128)
    rng, rows = np.random.default_rng(0), []
    names = ("BansalJiang", *METHODS, "Owen", "Halton")
    for d, name in tqdm([*product((2, 4, 8, 32), names)], leave=False):
        if name in METHODS:
            sets = draw_sets(d, n, pools, 2, method=name)
        else:
            draws = [SAMPLERS[name](d, n, seed) for seed in range(2 * pools)]
            sets = np.reshape(draws, (pools, 2, n, d))
        rows.append([d, name])
        for errors in (errors_of(sets, suite) for suite in (HELD_OUT, TUNING)):
            picks = rng.integers(pools, size=(100, pools))
            noise = np.std([geometric_mean(gains_of(errors[:, p])) for p in picks])
            rows[-1].append(f"{geometric_mean(gains_of(errors)):.2f} ± {noise:.2f}")
    header = ["d", "points", "held out", "tuning"]
    print_table(f"Gain over Monte Carlo with {n} points", header, rows)


def faded(f: Integrand, x: Array) -> Array:
    """Return `f` with the range of coordinate j shrunk by 1/j about the centre."""
    return f(0.5 + (x - 0.5) / np.arange(1, x.shape[1] + 1))


def reach(options: Namespace) -> None:
    n, pools, each = (32, 2, 8) if options.quick else (256, 6, 64)
    fading = [partial(faded, f) for f in HELD_OUT]
    rows = []
    for d in tqdm((5, 8, 32, 100), "reach", leave=False):
        plain, weighted = (
            draw_sets(d, n, pools, each, method="paper", axis_weights=weights)
            for weights in (None, 1 / np.arange(1, d + 1))
        )
        cases = [(plain, HELD_OUT), (plain, fading), (weighted, fading)]
        found = [gains_of(errors_of(*case)) for case in cases]
        rows.append([d, *map(geometric_mean, found), np.min(found)])
    header = ["d", "equal axes", "fading axes", "with axis_weights", "lowest"]
    print_table(f"The paper method's gain at set_size={n}, held out", header, rows)


def draw(method: str, d: int, n: int, count: int, workers: int = 1) -> None:
    BansalJiang(d, set_size=n, method=method, rng=0).random(count, workers=workers)


def halton(d: int, count: int) -> None:
    qmc.Halton(d, seed=0).random(count)


def first_set(options: Namespace) -> None:
    cases = [(2, 256), (2, 1024), (3, 256), (8, 256), (32, 256), (100, 256)]
    rows = []
    for d, n in tqdm([(2, 64), (8, 64)] if options.quick else cases, leave=False):
        calls = [partial(draw, method, d, n, n) for method in METHODS]
        *times, peer = best_times([*calls, partial(halton, d, n * n)], 3)
        rows.append([d, n, *(1e3 * t for t in times), *(t / peer for t in times)])
    header = [f"{m} {unit}" for unit in ("(ms)", "/ Halton") for m in METHODS]
    title = "Time for the first set, and over Halton's for n**2 points"
    print_table(title, ["d", "n", *header], rows)


def all_sets(options: Namespace) -> None:
    cases = [("paper", 2, n) for n in (64, 256, 1024)]
    cases += [("paper", 3, 256), ("tuned", 2, 256)]
    rows = []
    for method, d, n in tqdm(cases[:1] if options.quick else cases, leave=False):
        calls = [partial(draw, method, d, n, n * n, workers) for workers in (1, 2)]
        one, two = best_times(calls, 1 if n > 256 else 4)
        rows.append([method, d, n, one, 1e6 * one / n**2, one / two])
    header = ["method", "d", "n", "time (s)", "µs per point", "two workers' speed-up"]
    print_table("Time for all n sets", header, rows)


if __name__ == "__main__":
    run(__doc__, {part.__name__: part for part in (gains, reach, first_set, all_sets)})
