"""Compare `uniform_design` with published records, SciPy, OpenTURNS and SMT."""

import csv
import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from common import (
    error_ratio,
    geometric_mean,
    new_figure,
    peak_bytes,
    print_table,
    run,
    save,
)
from integrands import Array
from models import MODELS
from scipy.stats import qmc

from bjqmc import BalanceWarning, BansalJiang, uniform_design

METHODS = ["CD", "WD", "MD", "L2-star"]
#: Grids of these sides. The search limits the last two, but not the others.
SIDES = [3, 7, 8, 10]
#: Correlations of values and of distances from the centre, and roots of chi-squares.
LIKENESSES = ["values", "distances", "one of each", *(f"{s} x {s}" for s in SIDES)]


def read_records() -> dict[tuple[str, int, int], float]:
    lines = Path(__file__).with_name("uniform_records.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {(r["method"], int(r["n"]), int(r["d"])): float(r["value"]) for r in rows}


RECORDS = read_records()
#: Every second size. The search was tuned on the others.
REPORTED = sorted({key[1:] for key in RECORDS}, key=lambda size: size[::-1])[1::2]


def timed(make: Callable[[], Array]) -> tuple[float, float]:
    """Return the seconds that a design takes, and its centred discrepancy."""
    start = perf_counter()
    design = make()
    return perf_counter() - start, qmc.discrepancy(design)


def ours(n: int, d: int, seed: int, effort: float = 1) -> tuple[float, float]:
    return timed(lambda: uniform_design(n, d, effort=effort, rng=seed))


def random_cd(n: int, d: int, seed: int) -> tuple[float, float]:
    engine = qmc.LatinHypercube(d, optimization="random-cd", rng=seed)
    return timed(lambda: engine.random(n))


def openturns(n: int, d: int, swaps: int, typical: float) -> tuple[float, float]:
    """Return the best of four tunings, and the time of that one alone.

    Like ours, its points are centred and it cools linearly. The first temperatures
    bracket the best one, given a `typical` final discrepancy.
    """
    import openturns as ot

    cube = ot.JointDistribution([ot.Uniform(0, 1)] * d)
    centred = ot.LHSExperiment(cube, n, True, False)

    def anneal(heat: float) -> Array:
        ot.RandomGenerator.SetSeed(0)
        profile = ot.LinearProfile(heat * np.sqrt(typical) / (n * d), swaps)
        search = ot.SimulatedAnnealingLHS(centred, ot.SpaceFillingC2(), profile)
        return np.array(search.generate())

    results = [timed(partial(anneal, heat)) for heat in (0.005, 0.02, 0.06, 0.2)]
    return min(results, key=lambda result: result[1])


def against_records(options: Namespace, effort: float, methods: list[str]) -> None:
    sizes = [size for size in REPORTED if size[0] <= 32 or not options.quick]

    def rows():
        for method in methods:
            ratios = []
            for n, d in sizes:
                design = uniform_design(n, d, method=method, effort=effort, rng=0)
                found = qmc.discrepancy(design, method=method)
                ratios.append(found / RECORDS[method, n, d])
            worst = f"{max(ratios):.3f} at {sizes[np.argmax(ratios)]}"
            yield method, geometric_mean(ratios), min(ratios), worst

    print_table(
        f"Discrepancy over the record's, at {len(sizes)} sizes with effort={effort}",
        ["method", "geometric mean", "best", "worst"],
        rows(),
    )


def against_scipy(options: Namespace) -> None:
    runs = (16, 40) if options.quick else (16, 40, 200, 1024)

    def seconds_to_pass(n: int, d: int, seed: int, target: float) -> float:
        for effort in 0, *np.geomspace(0.001, 1, 13):
            seconds, found = ours(n, d, seed, effort)
            if found < target:
                return seconds
        return np.inf

    def rows():
        for n, d in product(runs, (2, 7, 30)):
            results = []
            for seed in range(3):
                peer_seconds, target = random_cd(n, d, seed)
                seconds, found = ours(n, d, seed)
                passed = seconds_to_pass(n, d, seed, target)
                shares = found / target, seconds / peer_seconds, peer_seconds / passed
                results.append((seconds, *shares))
            yield n, d, *np.median(results, axis=0), *np.max(results, axis=0)[1:3]

    columns = ["our seconds", "discrepancy over SciPy's", "time over SciPy's"]
    columns += ["SciPy's time over ours to pass it", "worst discrepancy", "worst time"]
    print_table("Beside random-cd: medians of 3 seeds", ["n", "d", *columns], rows())


def curves(options: Namespace) -> None:
    sizes = [(32, 8)] if options.quick else [(32, 8), (100, 8), (500, 5)]
    figure, axes = new_figure(1, len(sizes))
    rows = []
    for (n, d), plot in zip(sizes, axes, strict=True):
        record = RECORDS["CD", n, d]
        ours(n, d, 0, 0.02)  # the first call at a size is slower
        budgets = [int(300 * 10 ** (i / 2)) for i in range(4 if options.quick else 7)]
        results = {
            "uniform_design": [ours(n, d, 0, e) for e in (0, 0.003, 0.02, 0.15, 1, 6)],
            "OpenTURNS, tuned": [openturns(n, d, swaps, record) for swaps in budgets],
            'SciPy, "random-cd"': [random_cd(n, d, 0)],
        }
        for (name, points), marker in zip(results.items(), "os^", strict=True):
            seconds, found = np.transpose(points)
            plot.semilogx(seconds, found / record, marker=marker, label=name)
            rows += [(n, d, name, time, value / record) for time, value in points]
        plot.axhline(1, color="grey", linestyle=":", label="published record")
        plot.set(title=f"n={n}, d={d}", xlabel="seconds")
        plot.set_ylim(top=min(plot.get_ylim()[1], 2.5))
    axes[0].set_ylabel("centred discrepancy over the record's")
    axes[0].legend()
    save(figure, options.plots, "designs.png")
    header = ["n", "d", "search", "seconds", "over the record's"]
    print_table("Discrepancy against time", header, rows)


def large(options: Namespace) -> None:
    n, d = 2000 if options.quick else 10_000, 10
    results = []
    peak = peak_bytes(lambda: results.append(ours(n, d, 0)))
    [(seconds, found)] = results
    peers = [qmc.discrepancy(sobol(n, d, seed)) for seed in range(3)]
    header = ["n", "d", "seconds", "MiB", "discrepancy over the best of 3 Sobol sets"]
    rows = [(n, d, seconds, peak / 2**20, found / min(peers))]
    print_table("A large design", header, rows)


def likeness(design: Array) -> Array:
    """Return how alike the most alike two factors are, by each of `LIKENESSES`."""
    n, d = design.shape
    both = np.hstack([design, np.abs(design - 0.5).round(12)])
    both -= both.mean(axis=0)
    both /= np.maximum(np.linalg.norm(both, axis=0), 1e-6)
    blocks = np.abs(both.T @ both).reshape(2, d, 2, d)
    pairs = [blocks[0, :, 0], blocks[1, :, 1], blocks[0, :, 1]]
    for side in SIDES:
        cells = (design * side).astype(int)[:, :, None] == np.arange(side)
        cells = cells.reshape(n, -1).astype(np.float32)
        expected = np.outer(cells.sum(axis=0), cells.sum(axis=0)) / n
        squares = (cells.T @ cells - expected) ** 2 / np.maximum(expected, 1e-9)
        pairs.append(np.sqrt(squares.reshape(d, side, d, side).sum(axis=(1, 3))))
    return np.array([table[~np.eye(d, dtype=bool)].max() for table in pairs])


def alike(options: Namespace) -> None:
    rng = np.random.default_rng(0)
    runs = [14, 24, 50, 96, 210, 512, 1200, 2000, 4096, 10_000, 20_000]
    factors = [2, 4, 9, 20, 40, 90, 200]
    if options.quick:
        runs, factors = [24, 96], [9, 40]
    sizes = [(n, d) for n, d in product(runs, factors) if n * d <= 400_000]

    def design(n: int, d: int, effort: float = 0.02, **choices: Any) -> Array:
        return uniform_design(n, d, effort=effort, rng=rng, **choices)

    def extended(n: int, d: int) -> Array:
        old = design(n // 3, d, effort=0)
        return np.vstack([old, design(n - n // 3, d, existing=old)])

    def engine(n: int, d: int) -> Array:
        return BansalJiang(d, optimization="random-cd", rng=rng).random(n)

    # Each call, and the most runs at which it is tried.
    calls = {
        "effort=0": (partial(design, effort=0), 20_000),
        "effort=0.02": (design, 20_000),
        "effort=1": (partial(design, effort=1), 512),
        **{m: (partial(design, method=m), 2000) for m in METHODS[1:]},
        **{f"levels={q}": (partial(design, levels=q), 2000) for q in (2, 3, 7)},
        "mixed levels": (
            lambda n, d: design(n, d, levels=([2, None, 3, 4] * d)[:d]),
            2000,
        ),
        "axis_weights": (
            lambda n, d: design(n, d, axis_weights=0.5 ** np.arange(d)),
            2000,
        ),
        "existing": (extended, 2000),
        "random-cd": (engine, 210),
    }

    def over_random(found: Array) -> Array:
        shuffles = range(np.clip(400 // found.shape[1], 3, 41))
        plain = [likeness(rng.permuted(found, axis=0)) for _ in shuffles]
        return likeness(found) / np.maximum(np.median(plain, axis=0), 1e-6)

    def rows():
        for name, (call, most) in calls.items():
            ratios = np.array([over_random(call(n, d)) for n, d in sizes if n <= most])
            cells = zip(np.median(ratios, axis=0), ratios.max(axis=0), strict=True)
            yield name, len(ratios), *(f"{a:.2f}, {b:.2f}" for a, b in cells)

    warnings.simplefilter("ignore", BalanceWarning)
    title = "The most alike two factors, over a typical random design's: median, worst"
    print_table(title, ["call", "sizes", *LIKENESSES], rows())


def sobol(n: int, d: int, seed: int) -> Array:
    return qmc.Sobol(d, rng=seed).random_base2((n - 1).bit_length())[:n]


def surrogates(options: Namespace) -> None:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF, ConstantKernel
    from smt.sampling_methods import LHS

    warnings.simplefilter("ignore", ConvergenceWarning)
    n, seeds = 64, range(2 if options.quick else 12)
    peers = {
        "Sobol": sobol,
        "SMT, ese": lambda n, d, seed: LHS(
            xlimits=np.tile([0.0, 1.0], (d, 1)), criterion="ese", seed=seed
        )(n),
        "LatinHypercube": lambda n, d, seed: qmc.LatinHypercube(d, rng=seed).random(n),
        'method="MD"': lambda n, d, seed: uniform_design(n, d, method="MD", rng=seed),
    }

    def rmse(model: Callable[[Array], Array], d: int, make: Callable) -> float:
        tests = np.random.default_rng(0).random((4096, d))
        errors = []
        for seed in seeds:
            design = make(n, d, seed)
            covariance = ConstantKernel(1, (1e-2, 1e4)) * RBF([2.0] * d, (0.1, 1e3))
            fit = GaussianProcessRegressor(covariance, alpha=1e-8, normalize_y=True)
            errors.append(fit.fit(design, model(design)).predict(tests) - model(tests))
        return np.sqrt(np.mean(np.square(errors)))

    rows = []
    for model, d in MODELS.items():
        own = rmse(model, d, lambda n, d, seed: uniform_design(n, d, rng=seed))
        rows.append(
            [model.__name__, *(rmse(model, d, m) / own for m in peers.values())]
        )
    rows.append(["all", *error_ratio([row[1:] for row in rows], axis=0)])
    title = f"A Gaussian process on {n} runs: RMSE over that on uniform_design"
    print_table(title, ["model", *peers], rows)


if __name__ == "__main__":
    run(
        __doc__,
        {
            "records": partial(against_records, effort=1, methods=METHODS),
            "effort": partial(against_records, effort=30, methods=["CD"]),
            "alike": alike,
            "scipy": against_scipy,
            "curves": curves,
            "large": large,
            "surrogates": surrogates,
        },
    )
