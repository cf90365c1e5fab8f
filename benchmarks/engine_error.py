"""The engine's integration error beside scrambled Sobol's.

A ratio is Sobol's error over ours, so above 1 we win. RMSEs are taken about the
replicates' own mean, and the `bias` part checks what that leaves out.
"""

import hashlib
from argparse import Namespace
from functools import cache
from pathlib import Path

import integrands
import numpy as np
import samplers
from common import geometric_mean, new_figure, print_table, save
from integrands import HELD_OUT, TUNING, Array, moments, oscillatory, sparse, waves
from models import MODELS
from samplers import SAMPLERS, engine, estimate, estimate_prefixes, retuned
from scipy import integrate, stats
from scipy.stats import qmc
from tqdm import tqdm

from bjqmc import BansalJiang

BOTH = TUNING + HELD_OUT
SUITES = {
    "both suites": slice(None),
    "tuning suite": slice(len(TUNING)),
    "held-out suite": slice(len(TUNING), None),
}
SMALL = (16, 32, 64, 100, 128, 256, 512, 1000, 1024, 2048, 4096)
LARGE = (8192, 16_384, 32_768, 65_536)
HEADLINE = (256, 1024, 4096)
#: Replicates for the small and the large sizes.
REPLICATES = {
    "BansalJiang": (500, 64),
    "Owen": (500, 32),
    "Sobol": (300, 64),
    "Halton": (24, 6),
}
CAP = 20  # on each ratio, since symmetry can make an integrand exact
STORE = Path("build/estimates")


def _dimensions(options: Namespace) -> tuple[int, ...]:
    return (2, 8) if options.quick else (2, 4, 8, 16, 32)


@cache
def _estimates(name: str, d: int, sizes: tuple[int, ...], replicates: int) -> Array:
    """Return estimates on both suites, kept on disk until what made them changes."""
    sample = SAMPLERS[name](d, max(sizes), 0).tobytes()
    sources = [Path(module.__file__).read_bytes() for module in (integrands, samplers)]
    case = repr((sizes, replicates)).encode()
    digest = hashlib.sha256(b"".join([sample, *sources, case])).hexdigest()
    path = STORE / f"{name}-{d}-{digest[:16]}.npy"
    if not path.exists():
        found = estimate_prefixes(SAMPLERS[name], BOTH, d, sizes, replicates)
        STORE.mkdir(parents=True, exist_ok=True)
        np.save(path, found)
    return np.load(path)


def _at(name: str, d: int, n: int, options: Namespace) -> Array:
    """Return the estimates from `n` points, of shape (replicates, integrands)."""
    sizes, replicates = (SMALL, LARGE)[n in LARGE], REPLICATES[name][n in LARGE]
    if options.quick:
        replicates = max(4, replicates // 25)
    return _estimates(name, d, sizes, replicates)[:, sizes.index(n)]


def _capped(theirs: Array, ours: Array) -> Array:
    return np.clip((theirs + 1e-300) / (ours + 1e-300), 1 / CAP, CAP)


def _rmse_ratio(theirs: Array, ours: Array) -> Array:
    return _capped(theirs.std(axis=0, ddof=1), ours.std(axis=0, ddof=1))


def _median_ratio(theirs: Array, ours: Array, d: int, options: Namespace) -> Array:
    """Compare median errors, about the median of all estimates at the largest size."""
    largest = [_at(name, d, LARGE[-1], options) for name in ("BansalJiang", "Sobol")]
    truth = np.median(np.vstack(largest), axis=0)
    return _capped(*(np.median(np.abs(e - truth), axis=0) for e in (theirs, ours)))


def _print_grid(title: str, ratios: Array, dimensions: tuple, sizes: tuple) -> None:
    """Print geometric means of an array of shape (sizes, dimensions, integrands)."""
    rows = [
        [n, *geometric_mean(row, axis=1), geometric_mean(row)]
        for n, row in zip(sizes, ratios, strict=True)
    ]
    print_table(title, ["n", *(f"d={d}" for d in dimensions), "all"], rows)


def error(options: Namespace) -> None:
    dimensions, sizes = _dimensions(options), (*HEADLINE, 16, 100, 1000, 65_536)
    rmse, median = np.empty((2, len(sizes), len(dimensions), len(BOTH)))
    for i, j in tqdm([*np.ndindex(rmse.shape[:2])], "error", leave=False):
        d, n = dimensions[j], sizes[i]
        ours, owen, sobol = (
            _at(k, d, n, options) for k in ("BansalJiang", "Owen", "Sobol")
        )
        rmse[i, j] = _rmse_ratio(owen, ours)
        median[i, j] = _median_ratio(sobol, ours, d, options)

    for label, part in SUITES.items():
        _print_grid(f"RMSE ratio, {label}", rmse[..., part], dimensions, sizes)
    _print_grid("Median error ratio to SciPy's engine", median, dimensions, sizes)
    rmse, median = rmse[: len(HEADLINE)], median[: len(HEADLINE)]
    print_table(
        f"Over n in {HEADLINE}",
        ["", "RMSE ratio", "lowest", "share below 0.85", "median error ratio"],
        (
            [
                label,
                geometric_mean(rmse[..., part]),
                rmse[..., part].min(),
                np.mean(rmse[..., part] < 0.85),
                geometric_mean(median[..., part]),
            ]
            for label, part in SUITES.items()
        ),
    )
    print_table(
        f"RMSE ratio on each integrand, at n in {HEADLINE}",
        ["integrand", *(f"d={d}" for d in dimensions), "all"],
        (
            [
                f.__name__,
                *(" / ".join(f"{r:.2f}" for r in cell) for cell in rmse[..., k].T),
                geometric_mean(rmse[..., k]),
            ]
            for k, f in enumerate(BOTH)
        ),
    )


def convergence(options: Namespace) -> None:
    sizes = np.array([n for n in SMALL + LARGE if not n & (n - 1)])
    labels = {"BansalJiang": "BansalJiang", "Owen": "Sobol", "Halton": "Halton"}
    dimensions = _dimensions(options)[::2]
    figure, panels = new_figure(1, len(dimensions), sharey=True)
    for panel, d in zip(panels, dimensions, strict=True):
        spreads = [moments(f, d)[1] for f in BOTH]
        errors = {
            name: np.array(
                [_at(name, d, n, options).std(axis=0, ddof=1) for n in sizes]
            )
            for name in labels
        }
        for name, label in labels.items():
            capped = np.maximum(errors[name], errors["Owen"] / CAP)
            curve = geometric_mean(capped / spreads, axis=1)
            panel.loglog(sizes, curve, "o-", ms=3, label=label)
        panel.loglog(sizes, 1 / np.sqrt(sizes), ":", color="grey", label="Monte Carlo")
        panel.set(title=f"d = {d}", xlabel="points")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("RMSE / standard deviation")
    panels[-1].legend(loc="lower left")
    save(figure, options.plots, "convergence.png")


def ablation(options: Namespace) -> None:
    coins, tied, walk = {"PRECISION": -8}, {"HALVED_LEVELS": (0, 0)}, {"EFFORT": 0}
    variants = {
        ("coins", "none"): retuned(**coins, **tied),
        ("coins", "walk"): retuned(**coins, **walk),
        ("coins", "walk and descent"): retuned(**coins),
        ("chosen", "none"): retuned(**tied),
        ("chosen", "walk"): retuned(**walk),
        ("chosen", "walk and descent"): SAMPLERS["BansalJiang"],
    }
    rows = []
    for labels, sampler in tqdm(variants.items(), "ablation", leave=False):
        rmse, median = [], []
        for d in _dimensions(options):
            replicates = 4 if options.quick else 80
            found = estimate_prefixes(sampler, BOTH, d, HEADLINE, replicates)
            for n, ours in zip(HEADLINE, found.swapaxes(0, 1), strict=True):
                rmse.append(_rmse_ratio(_at("Owen", d, n, options), ours))
                median.append(
                    _median_ratio(_at("Sobol", d, n, options), ours, d, options)
                )
        rows.append([*labels, geometric_mean(rmse), geometric_mean(median)])
    header = ["rows", "halving", "RMSE ratio", "median error ratio"]
    print_table(f"What each part adds, both suites, n in {HEADLINE}", header, rows)


def models(options: Namespace) -> None:
    rows = []
    for f, d in tqdm(MODELS.items(), "models", leave=False):
        found = (
            estimate_prefixes(
                SAMPLERS[k], [f], d, HEADLINE, 4 if options.quick else 300
            )
            for k in ("Owen", "BansalJiang")
        )
        rows.append([f.__name__, d, *_rmse_ratio(*found)[:, 0]])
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
                estimate_prefixes(SAMPLERS[name], suite, d, HEADLINE, replicates)
                for name in ("Owen", "BansalJiang")
            )
            ratios.append(_rmse_ratio(*found))
        below = [np.mean(np.less(ratios, limit)) for limit in (0.85, 0.6)]
        rows.append([family.__name__, geometric_mean(ratios), *below, np.min(ratios)])
    header = ["family", "RMSE ratio", "share below 0.85", "below 0.6", "lowest"]
    print_table(f"Random integrands, d = 4 and 16, n in {HEADLINE}", header, rows)


def high_dimensions(options: Namespace) -> None:
    cases = [(100, 4)] if options.quick else [(100, 160), (1000, 48)]
    rows = []
    for d, replicates in tqdm(cases, "high dimensions", leave=False):
        found = (
            _estimates(k, d, (256, 1024), replicates) for k in ("Owen", "BansalJiang")
        )
        rows.append([d, *geometric_mean(_rmse_ratio(*found), axis=1)])
    print_table("RMSE ratio, both suites", ["d", "n=256", "n=1024"], rows)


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
        owen, *ours = (
            estimate(sampler, [f], d, n, replicates)
            for sampler in (SAMPLERS["Owen"], weighted, SAMPLERS["BansalJiang"])
        )
        rows.append([label, *(_rmse_ratio(owen, found)[0] for found in ours)])
    header = ["weight of coordinate j", "with axis_weights", "without"]
    print_table(f"RMSE ratio on a cosine, d = {d}, n = {n}", header, rows)


def discrepancy(options: Namespace) -> None:
    cases = [(d, n) for n in (256, 1024) for d in _dimensions(options)]
    rows = []
    for d, n in tqdm(cases, "discrepancy", leave=False):
        seeds = range(2 if options.quick else 2**14 // n)
        sets = [[SAMPLERS[k](d, n, s) for s in seeds] for k in ("BansalJiang", "Sobol")]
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
        errors = estimate_prefixes(SAMPLERS["BansalJiang"], BOTH, d, sizes, replicates)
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
