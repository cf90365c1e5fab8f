"""Benchmark the default sequence beside scrambled Sobol', on the cube.

A ratio is Sobol's RMSE over ours, so above 1 we win. Sobol's is measured by
`samplers.owen`. RMSEs are taken about the replicates' mean. unbounded.py has the errors
on normal and other unbounded inputs.
"""

from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
from common import (
    best_times,
    error_ratio,
    geometric_mean,
    new_figure,
    peak_bytes,
    print_table,
    run,
    save,
)
from integrands import HELD_OUT, Array, Integrand, moments, oscillatory, sparse, waves
from models import MODELS
from samplers import SAMPLERS, Sampler, engine, means, owen, stored, unhalved
from scipy import integrate, stats
from scipy.stats import qmc
from tqdm import tqdm
from uneven import UNEVEN

from bjqmc import BansalJiang
from bjqmc._core import cpu

OURS = SAMPLERS["BansalJiang"]
DIMENSIONS = (2, 3, 4, 6, 8, 16, 32)
SMALL = (64, 256, 1024, 4096)
POWERS = tuple(2**m for m in range(4, 19))


def _errors(
    sampler: Sampler,
    suite: list[Integrand],
    d: int,
    sizes: Sequence[int],
    options: Namespace,
) -> Array:
    """Return RMSEs by size and integrand."""
    count = 3 if options.quick else 192 if sizes[-1] <= 4096 else 64
    measure = partial(means, suite=suite, sizes=sizes)
    found = stored(sampler, measure, d, sizes[-1], count)
    return found.std(axis=0, ddof=1) + 1e-300  # symmetry can make an integrand exact


def _ratios(
    suite: list[Integrand],
    dimensions: Sequence[int],
    sizes: Sequence[int],
    options: Namespace,
    sampler: Sampler = OURS,
) -> Array:
    """Return ratios by dimension, size and integrand."""
    return np.array(
        [
            np.divide(*(_errors(s, suite, d, sizes, options) for s in (owen, sampler)))
            for d in tqdm(dimensions, "dimensions", leave=False)
        ]
    )


def _report(
    suite: list[Integrand],
    dimensions: Sequence[int],
    sizes: Sequence[int],
    ratios: Array,
) -> None:
    by_case = error_ratio(ratios, axis=2)
    rows = [[d, *row] for d, row in zip(dimensions, by_case, strict=True)]
    rows.append(["all", *geometric_mean(by_case, axis=0)])
    print_table("RMSE ratio", ["d", *(f"n={n}" for n in sizes)], rows)
    rows = [
        [f.__name__, error_ratio(part), part.min(), np.mean(part < 0.85)]
        for f, part in zip(suite, ratios.T, strict=True)
    ]
    header = ["integrand", "RMSE ratio", "lowest", "share below 0.85"]
    print_table("Each integrand, over these d and n", header, rows)


def small_sizes(options: Namespace) -> None:
    suite = HELD_OUT + UNEVEN
    _report(suite, DIMENSIONS, SMALL, _ratios(suite, DIMENSIONS, SMALL, options))


def large_sizes(options: Namespace) -> None:
    sizes = POWERS[:11] if options.quick else POWERS
    ratios = _ratios(UNEVEN, DIMENSIONS, sizes, options)
    _report(UNEVEN, DIMENSIONS, sizes[-5::2], ratios[:, -5::2])

    figure, panels = new_figure(1, 3, sharey=True)
    for panel, d in zip(panels, (2, 8, 32), strict=True):
        spreads = np.std([f(OURS(d, 4096, 0)) for f in UNEVEN], axis=1)
        for name, sampler in ("BansalJiang", OURS), ("Sobol", owen):
            errors = _errors(sampler, UNEVEN, d, sizes, options)
            curve = geometric_mean(errors / spreads, axis=1)
            panel.loglog(sizes, curve, "o-", ms=3, label=name)
        panel.loglog(sizes, 1 / np.sqrt(sizes), ":", c="grey", label="Monte Carlo")
        panel.set(title=f"d = {d}", xlabel="points")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("RMSE / standard deviation")
    panels[-1].legend(loc="lower left")
    save(figure, options.plots, "convergence.png")


def halving(options: Namespace) -> None:
    rows = []
    for label, sampler in ("without", unhalved), ("with", OURS):
        ratios = _ratios(HELD_OUT + UNEVEN, DIMENSIONS, SMALL, options, sampler)
        rows.append([label, *error_ratio(ratios, axis=(0, 2))])
    header = ["the halving", *(f"n={n}" for n in SMALL)]
    print_table(f"RMSE ratio, d in {DIMENSIONS}", header, rows)


def models(options: Namespace) -> None:
    rows = [
        [f.__name__, d, *error_ratio(_ratios([f], [d], SMALL, options), axis=(0, 2))]
        for f, d in MODELS.items()
    ]
    header = ["model", "d", *(f"n={n}" for n in SMALL)]
    print_table("RMSE ratio on engineering models", header, rows)


def stress(options: Namespace) -> None:
    """Random integrands that a few Walsh terms rule, so that a choice can hurt."""
    rows = []
    for family in sparse, waves:
        ratios = [
            _ratios([family(d, seed) for seed in range(24)], [d], SMALL[1:], options)
            for d in (4, 16)
        ]
        below = [np.mean(np.less(ratios, limit)) for limit in (0.85, 0.6)]
        rows.append([family.__name__, error_ratio(ratios), *below, np.min(ratios)])
    header = ["family", "RMSE ratio", "share below 0.85", "below 0.6", "lowest"]
    print_table(f"Random integrands, d = 4 and 16, n in {SMALL[1:]}", header, rows)


def high_dimensions(options: Namespace) -> None:
    dimensions, sizes = (100, 1000), SMALL[1:3]
    _report(UNEVEN, dimensions, sizes, _ratios(UNEVEN, dimensions, sizes, options))


def axis_weights(options: Namespace) -> None:
    rows = []
    for d, power, order in product((20, 100), (1, 2), (1, -1)):
        weights = np.arange(1.0, d + 1)[::order] ** -power
        slopes = 3 * weights * (-1.0) ** np.arange(d)
        suite = [lambda x, slopes=slopes: np.cos(1 + (x - 0.5) @ slopes)]
        rows.append([d, f"1/j**{power}", "first" if order == 1 else "last"])
        for sampler in engine(BansalJiang, axis_weights=weights), OURS:
            rows[-1].append(error_ratio(_ratios(suite, [d], [1024], options, sampler)))
    header = ["d", "weights", "heaviest", "with axis_weights", "without"]
    print_table("RMSE ratio on a cosine, n = 1,024", header, rows)


def coverage(options: Namespace) -> None:
    d, trials = 4, 2 if options.quick else 120
    suite = [oscillatory, *HELD_OUT[:4]]
    quantile = stats.t.ppf(0.975, 7)
    rows = []
    for kind in (BansalJiang, qmc.Sobol):
        covered = []
        for seed in tqdm(range(trials * len(suite)), "coverage", leave=False):
            f = suite[seed % len(suite)]
            with np.errstate(all="ignore"):  # qmc_quad probes the cube's corners
                result = integrate.qmc_quad(
                    lambda x, f=f: f(np.reshape(x.T, (-1, d))),
                    np.zeros(d),
                    np.ones(d),
                    n_points=256,
                    qrng=kind(d, seed=seed),
                )
            miss = abs(result.integral - moments(f, d)[0])
            covered.append(miss <= quantile * result.standard_error)
        share = np.mean(covered)
        rows.append([kind.__name__, share, np.sqrt(share * (1 - share) / len(covered))])
    title = f"Coverage of qmc_quad's 95% intervals, d = {d}, 8 x 256 points"
    print_table(title, ["engine", "covered", "standard error"], rows)


def _times(d: int, n: int, repeats: int) -> list[float]:
    """Return our time, Sobol's, and ours without the halving, to build and draw."""
    samplers = OURS, SAMPLERS["Sobol"], unhalved
    return best_times([partial(sampler, d, n, 0) for sampler in samplers], repeats)


def speed(options: Namespace) -> None:
    cases = [*product((2, 8, 32), (1024, 65_536, 2**20)), (100, 1024), (1000, 1024)]
    rows = []
    for d, n in tqdm(cases[:2] if options.quick else cases, "speed", leave=False):
        ours, sobol, plain = _times(d, n, 5 if n * d > 10**6 else 101)
        rows.append([d, n, 1e3 * ours, 1e3 * sobol, ours / sobol, plain / sobol])
    header = ["d", "n", "ours (ms)", "Sobol (ms)", "ratio", "without the halving"]
    print_table("Time to build and draw, one worker", header, rows)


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

    def draw(start: int) -> None:
        BansalJiang(8, bits=64, rng=0).fast_forward(start).random(2**16)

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
        rows.append([path, *(np.divide(*_times(8, n, 7)[:2]) for n in sizes)])
    header = ["path", *(f"n={n}" for n in sizes)]
    print_table("Time over Sobol's on each CPU path, d = 8", header, rows)


if __name__ == "__main__":
    parts = [small_sizes, large_sizes, halving, models, stress, high_dimensions]
    parts += [axis_weights, coverage, speed, large_draws, positions, cpu_paths]
    run(__doc__, {part.__name__: part for part in parts})
