"""The default sequence's integration error beside that of SciPy's scrambled Sobol'.

A ratio is Sobol's error over ours, so above 1 we win. RMSEs are taken about the
replicates' own mean, and the `bias` part checks what that leaves out. Rare seeds rule
Sobol's RMSE, so a few hundred replicates usually understate it, and our gain.
"""

import hashlib
import inspect
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from common import error_ratio, geometric_mean, new_figure, print_table, save
from integrands import HELD_OUT, Array, Integrand, moments, oscillatory, sparse, waves
from models import MODELS
from samplers import SAMPLERS, Sampler, engine, estimate, estimate_prefixes
from scipy import integrate, stats
from scipy.stats import qmc
from tqdm import tqdm
from uneven import UNEVEN

from bjqmc import BansalJiang
from bjqmc._sequence import scramble

PAIR = SOBOL, OURS = SAMPLERS["Sobol"], SAMPLERS["BansalJiang"]
BOTH = HELD_OUT + UNEVEN
DIMENSIONS = (2, 4, 8, 16, 32)
SMALL = (16, 64, 256, 1024, 4096)
HEADLINE = SMALL[2:]
POWERS = tuple(2**m for m in range(4, 19))
CHUNK = 4096  # points that are evaluated together, so that they stay in the cache
STORE = Path("build/estimates")


def _prefix_means(points: Array, suite: list[Integrand], sizes: Sequence[int]) -> Array:
    chunks = map(np.asfortranarray, np.split(points, range(CHUNK, len(points), CHUNK)))
    values = np.hstack([[f(chunk) for f in suite] for chunk in chunks])
    return np.array([values[:, :n].mean(axis=1) for n in sizes])


def _estimates(
    sampler: Sampler, suite: list[Integrand], d: int, sizes: Sequence[int], count: int
) -> Array:
    """Return estimates of shape (count, sizes, suite), from the disk if it has them."""
    sources = sorted({Path(inspect.getfile(f)).read_bytes() for f in suite})
    case = repr(([f.__name__ for f in suite], d, sizes)).encode()
    samples = [sampler(d, 2**12, seed).tobytes() for seed in range(4)]
    digest = hashlib.sha256(b"".join([*samples, *sources, case])).hexdigest()
    path = STORE / f"{digest[:16]}.npy"
    found = list(np.load(path)) if path.exists() else []
    for seed in range(len(found), count):
        found.append(_prefix_means(sampler(d, sizes[-1], seed), suite, sizes))
    STORE.mkdir(parents=True, exist_ok=True)
    np.save(path, found)
    return np.array(found[:count])


def _ratio(theirs: Array, ours: Array) -> Array:
    return (theirs + 1e-300) / (ours + 1e-300)  # symmetry can make an integrand exact


def _rmse_ratio(theirs: Array, ours: Array) -> Array:
    return _ratio(theirs.std(axis=0, ddof=1), ours.std(axis=0, ddof=1))


def _median_ratio(theirs: Array, ours: Array) -> Array:
    """Compare median errors, about the median of both engines' best estimates."""
    truth = np.median(np.vstack([theirs[:, -1], ours[:, -1]]), axis=0)
    return _ratio(*(np.median(np.abs(e - truth), axis=0) for e in (theirs, ours)))


def _compare(
    suite: list[Integrand], dimensions: Sequence[int], sizes: Sequence[int], count: int
) -> tuple[Array, Array]:
    """Return ratios of RMSEs and of median errors, by dimension, size and integrand."""
    pairs = [
        [_estimates(sampler, suite, d, sizes, count) for sampler in PAIR]
        for d in tqdm(dimensions, "dimensions", leave=False)
    ]
    rmse = np.array([_rmse_ratio(*pair) for pair in pairs])
    return rmse, np.array([_median_ratio(*pair) for pair in pairs])


def _report(
    suite: list[Integrand],
    dimensions: Sequence[int],
    sizes: Sequence[int],
    rmse: Array,
    median: Array,
) -> None:
    for title, ratios in ("RMSE", rmse), ("Median error", median):
        means = error_ratio(ratios, axis=2)
        rows = [[d, *row] for d, row in zip(dimensions, means, strict=True)]
        rows.append(["all", *geometric_mean(means, axis=0)])
        rows.append(["lowest", *means.min(axis=0)])
        print_table(f"{title} ratio", ["d", *(f"n={n}" for n in sizes)], rows)
    rows = [
        [f.__name__, error_ratio(ratios), ratios.min(), np.mean(ratios < 0.85)]
        for f, ratios in zip(suite, rmse.T, strict=True)
    ]
    header = ["integrand", "RMSE ratio", "lowest", "share below 0.85"]
    print_table("Each integrand, over these d and n", header, rows)


def small_sizes(options: Namespace) -> None:
    ratios = _compare(BOTH, DIMENSIONS, SMALL, 8 if options.quick else 400)
    _report(BOTH, DIMENSIONS, SMALL, *ratios)


def _long_replicates(options: Namespace) -> int:
    return 4 if options.quick else 64


def large_sizes(options: Namespace) -> None:
    dimensions = (2, 8) if options.quick else range(2, 33)
    rmse, median = _compare(UNEVEN, dimensions, POWERS, _long_replicates(options))
    sizes, rmse, median = POWERS[-5::2], rmse[:, -5::2], median[:, -5::2]
    _report(UNEVEN, dimensions, sizes, rmse, median)
    best = error_ratio(rmse, axis=(0, 1)).argmax()
    others = error_ratio(np.delete(rmse, best, axis=2), axis=2)
    title = f"The lowest RMSE ratio of any d, without {UNEVEN[best].__name__}"
    print_table(title, [f"n={n}" for n in sizes], [others.min(axis=0)])


def beyond_the_search(options: Namespace) -> None:
    """The stored scrambles were searched for on 2**20 points."""
    sizes = (2**14, 2**16) if options.quick else (2**20, 2**21)
    ratios = _compare(UNEVEN, (8,), sizes, _long_replicates(options) // 2)
    _report(UNEVEN, (8,), sizes, *ratios)


def convergence(options: Namespace) -> None:
    figure, panels = new_figure(1, 3, sharey=True)
    for panel, d in zip(panels, DIMENSIONS[::2], strict=True):
        spreads = [moments(f, d)[1] for f in UNEVEN]
        for name in "BansalJiang", "Sobol":
            count = _long_replicates(options)
            found = _estimates(SAMPLERS[name], UNEVEN, d, POWERS, count)
            curve = geometric_mean(found.std(axis=0, ddof=1) / spreads, axis=1)
            panel.loglog(POWERS, curve, "o-", ms=3, label=name)
        panel.loglog(POWERS, 1 / np.sqrt(POWERS), ":", c="grey", label="Monte Carlo")
        panel.set(title=f"d = {d}", xlabel="points")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("RMSE / standard deviation")
    panels[-1].legend(loc="lower left")
    save(figure, options.plots, "convergence.png")


def steps(options: Namespace) -> None:
    def altered(**parts: Any) -> Sampler:
        def sample(d: int, n: int, seed: int) -> Array:
            with mock.patch.multiple(scramble, **parts):
                return OURS(d, n, seed)

        return sample

    unhalved = {"halve": lambda *arguments: None}
    variants = {
        "rows searched for on 4,096 points": altered(
            STORED_DIMENSIONS=(1,), **unhalved
        ),
        "stored rows": altered(**unhalved),
        "stored rows and the halving": OURS,
    }
    sizes, seeds = (64, 1024, 16_384), range(_long_replicates(options))
    found = {
        label: np.stack(
            [
                [_prefix_means(sampler(d, sizes[-1], s), UNEVEN, sizes) for s in seeds]
                for d in DIMENSIONS
            ],
            axis=1,
        )
        for label, sampler in tqdm(({"": SOBOL} | variants).items(), leave=False)
    }
    rows = [
        [label, *error_ratio(_rmse_ratio(found[""], found[label]), axis=(0, 2))]
        for label in variants
    ]
    header = ["scramble", *(f"n={n}" for n in sizes)]
    print_table(f"RMSE ratio after each step, d in {DIMENSIONS}", header, rows)


def models(options: Namespace) -> None:
    rows = []
    for f, d in tqdm(MODELS.items(), "models", leave=False):
        count = 4 if options.quick else 300
        found = (
            estimate_prefixes(sampler, [f], d, HEADLINE, count) for sampler in PAIR
        )
        rows.append([f.__name__, d, *error_ratio(_rmse_ratio(*found), axis=1)])
    header = ["model", "d", *(f"n={n}" for n in HEADLINE)]
    print_table("RMSE ratio on engineering models", header, rows)


def stress(options: Namespace) -> None:
    """Random integrands that a few Walsh terms rule, so that a choice can hurt."""
    count, replicates = (4, 8) if options.quick else (24, 100)
    rows = []
    for family in tqdm((sparse, waves), "stress", leave=False):
        ratios = []
        for d in (4, 16):
            suite = [family(d, seed) for seed in range(count)]
            found = (
                estimate_prefixes(sampler, suite, d, HEADLINE, replicates)
                for sampler in PAIR
            )
            ratios.append(_rmse_ratio(*found))
        below = [np.mean(np.less(ratios, limit)) for limit in (0.85, 0.6)]
        rows.append([family.__name__, error_ratio(ratios), *below, np.min(ratios)])
    header = ["family", "RMSE ratio", "share below 0.85", "below 0.6", "lowest"]
    print_table(f"Random integrands, d = 4 and 16, n in {HEADLINE}", header, rows)


def high_dimensions(options: Namespace) -> None:
    dimensions = (100,) if options.quick else (100, 1000)
    rmse, _ = _compare(UNEVEN, dimensions, HEADLINE[:2], _long_replicates(options))
    means = error_ratio(rmse, axis=2)
    rows = [[d, *row] for d, row in zip(dimensions, means, strict=True)]
    print_table("RMSE ratio in many dimensions", ["d", "n=256", "n=1024"], rows)


def axis_weights(options: Namespace) -> None:
    d, n, replicates = 100, 1024, 4 if options.quick else 100
    ranks, signs = np.arange(1.0, d + 1), (-1.0) ** np.arange(d)
    cases = {
        "1/j, heaviest first": 1 / ranks,
        "1/j, heaviest last": 1 / ranks[::-1],
        "1/j**2, heaviest first": 1 / ranks**2,
        "1/j**2, heaviest last": 1 / ranks[::-1] ** 2,
    }
    rows = []
    for label, weights in tqdm(cases.items(), "axis_weights", leave=False):

        def f(x: Array, weights: Array = weights) -> Array:
            return np.cos(1 + 3 * (x - 0.5) @ (signs * weights))

        weighted = engine(BansalJiang, axis_weights=weights)
        sobol, *ours = (
            estimate(sampler, [f], d, n, replicates)
            for sampler in (SOBOL, weighted, OURS)
        )
        rows.append(
            [label, *(error_ratio(_rmse_ratio(sobol, found)) for found in ours)]
        )
    header = ["weight of coordinate j", "with axis_weights", "without"]
    print_table(f"RMSE ratio on a cosine, d = {d}, n = {n}", header, rows)


def discrepancy(options: Namespace) -> None:
    cases = [(d, n) for n in (256, 1024) for d in DIMENSIONS]
    rows = []
    for d, n in tqdm(cases, "discrepancy", leave=False):
        seeds = range(2 if options.quick else 2**13 // n)
        sets = [[sampler(d, n, s) for s in seeds] for sampler in (OURS, SOBOL)]
        rows.append([d, n])
        for kind in ("CD", "WD"):
            ours, sobol = (
                sum(qmc.discrepancy(x, method=kind) for x in s) for s in sets
            )
            rows[-1].append(f"{ours / sobol:.3f}")
    print_table("Mean qmc.discrepancy, ours over Sobol's", ["d", "n", "CD", "WD"], rows)


def bias(options: Namespace) -> None:
    replicates, sizes = 50 if options.quick else 1000, (16, 128)
    rows = []
    for d in tqdm((2, 8), "bias", leave=False):
        errors = estimate_prefixes(OURS, BOTH, d, sizes, replicates)
        errors -= [moments(f, d)[0] for f in BOTH]
        shares = np.abs(errors.mean(axis=0)) / np.sqrt((errors**2).mean(axis=0))
        rows.append([d, np.sqrt(np.mean(shares**2)), shares.max()])
    title = f"Bias / RMSE at n in {sizes}; noise alone gives {replicates**-0.5:.3f}"
    print_table(title, ["d", "root mean square", "largest"], rows)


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
                    n_points=128,
                    qrng=kind(d, seed=seed),
                )
            miss = abs(result.integral - moments(f, d)[0])
            covered.append(miss <= quantile * result.standard_error)
        share = np.mean(covered)
        rows.append([kind.__name__, share, np.sqrt(share * (1 - share) / len(covered))])
    title = f"Coverage of qmc_quad's 95% intervals, d = {d}, 8 x 128 points"
    print_table(title, ["engine", "covered", "standard error"], rows)
