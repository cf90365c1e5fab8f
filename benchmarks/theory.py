"""Test the paper's claims by experiment, on `method="paper"`."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np
from common import new_figure, print_table, run, save, slope
from integrands import Array, Integrand
from pools import draw_sets
from scipy.special import i0
from scipy.stats import qmc
from tqdm import tqdm

from bjqmc import triplet_walk, variation
from bjqmc._core.jobs import Job
from bjqmc._halving.halver import Halver
from bjqmc._halving.paper.dyadic import PaperRule
from bjqmc._halving.slices import RowSlices

METHODS = ("paper", "tuned", "Sobol", "Monte Carlo")


def rmse(method: str, suite: Sequence[Integrand], d: int, n: int, pools: int) -> Array:
    """Return the RMSE of integrands of mean 0, from eight sets for each of `pools`."""
    seeds = range(8 * pools)
    if method == "Sobol":
        sets = np.array([qmc.Sobol(d, seed=seed).random(n) for seed in seeds])
    elif method == "Monte Carlo":
        sets = np.random.default_rng(n).random((len(seeds), n, d))
    else:
        sets = draw_sets(d, n, pools, 8, method=method)
    errors = [f(sets.reshape(-1, d)).reshape(-1, n).mean(axis=1) for f in suite]
    return np.sqrt(np.mean(np.square(errors), axis=1))


def periodic(x: Array) -> Array:
    return np.exp(np.sin(2 * np.pi * x).sum(axis=1)) - i0(1) ** x.shape[1]


def product(x: Array) -> Array:
    return x.prod(axis=1) - 0.5 ** x.shape[1]


def rates(options: Namespace) -> None:
    sizes = 2 ** np.arange(4, 7 if options.quick else 10)
    suite = [periodic, product]
    figure, panels = new_figure(2, 2)
    rows = []
    for d, pair in zip((1, 2), panels.reshape(2, 2), strict=True):
        errors = {
            method: np.array(
                [
                    rmse(method, suite, d, n, 2 if options.quick else 64)
                    for n in tqdm(sizes, f"rates, d={d}, {method}", leave=False)
                ]
            )
            for method in METHODS
        }
        for k, (f, panel) in enumerate(zip(suite, pair, strict=True)):
            for method in METHODS:
                panel.loglog(sizes, errors[method][:, k], "o-", ms=3, label=method)
            sigma = variation.smoothed_out(f, d)
            ratio = "no bound"
            if sigma.converged:
                panel.loglog(
                    sizes, sigma.value / sizes, "k--", label=r"$\sigma_{SO}/n$"
                )
                ratios = errors["paper"][:, k] * sizes / sigma.value
                ratio = f"{ratios[0]:.1f} to {ratios[-1]:.1f}"
            lowest = errors["tuned"][:, k].min() / 30  # Sobol' can fall off the scale
            panel.set(title=f"{f.__name__}, d = {d}", xlabel="n", ylabel="RMSE")
            panel.set_xscale("log", base=2)
            panel.set_ylim(lowest, 2 * errors["Monte Carlo"][0, k])
            slopes = [slope(sizes, errors[method][:, k]) for method in METHODS]
            rows.append([f.__name__, d, *slopes, ratio])
    panels[0].legend(fontsize=8)
    save(figure, options.plots, "rates.png")
    header = ["f", "d", *METHODS, "paper's RMSE / (sigma_SO / n), first to last n"]
    print_table(f"Slope of the RMSE, n = {sizes[0]} to {sizes[-1]}", header, rows)


def wave_rmse(sets: Array, k: int) -> float:
    """Return the RMSE on sin(2 pi k x), averaged over its phase and its axis."""
    means = np.exp(2j * np.pi * k * sets).mean(axis=-2)
    return float(np.sqrt(np.mean(np.abs(means) ** 2) / 2))


def frequencies(options: Namespace) -> None:
    """Every set serves every frequency, and the large pools give many sets each."""
    cases = [(1, 256, 128, 8), (2, 256, 64, 8), (2, 1024, 16, 16), (2, 4096, 5, 32)]
    if options.quick:
        cases = [(1, 32, 2, 8), (2, 32, 2, 8)]
    ks = np.array([1, 2, 3, 5, 9, 17, 33, 65, 129, 257, 513, 1025])
    figure, panels = new_figure(len(cases) // 2, 2)
    rows, table = [], []
    for (d, n, *counts), panel in zip(tqdm(cases, leave=False), panels, strict=True):
        sets = draw_sets(d, n, *counts, method="paper")
        errors = np.array([wave_rmse(sets, k) for k in ks])
        bounds = {
            r"$\sigma_{SO}/n$": np.sqrt(ks / 2) / n,
            r"$\sigma_{HK}/n$": ks / np.sqrt(2) / n,
            r"$\sigma/\sqrt{n}$": np.full(len(ks), np.sqrt(0.5 / n)),
        }
        panel.loglog(ks, errors, "o-", ms=3, label="paper")
        for label, style in zip(bounds, ("k--", "k:", "k-."), strict=True):
            panel.loglog(ks, bounds[label], style, lw=1, label=label)
        panel.set(title=f"d = {d}, n = {n}", xlabel="k", ylim=(0.3 / n, 3 / np.sqrt(n)))
        panel.set_ylabel(r"RMSE on $\sin(2\pi k x_1)$")

        smoothed, hardy_krause, monte_carlo = (errors / b for b in bounds.values())
        low = monte_carlo < 0.6  # before the error levels off at Monte Carlo's
        growth = slope(ks[low], errors[low]) if low.sum() > 1 else np.nan
        ranges = [
            f"{r[low].min():.2g} to {r[low].max():.2g}"
            for r in (smoothed, hardy_krause)
        ]
        rows.append([d, n, ks[low].max(), growth, *ranges, monte_carlo.max()])
        table.append(monte_carlo)
    panels[0].legend(fontsize=8)
    save(figure, options.plots, "frequencies.png")
    header = ["k", *(f"d={d}, n={n}" for d, n, *_ in cases)]
    print_table(
        "The paper's RMSE over Monte Carlo's", header, zip(ks, *table, strict=True)
    )
    header = [
        "d",
        "n",
        "up to k",
        "slope in k",
        "over SO / n",
        "over HK / n",
        "over MC",
    ]
    print_table("The paper's RMSE while it is below 0.6 of Monte Carlo's", header, rows)


def pairing(options: Namespace) -> None:
    """Tell the walk's share in a last halving from the pairing's, against coins."""
    rng, rows = np.random.default_rng(0), []
    sizes, trials = ((64,), 8) if options.quick else ((256, 4096), 128)
    for d, n in tqdm([(d, n) for d in (1, 2, 3) for n in sizes], leave=False):
        errors = np.empty((trials, 2, 2))  # by the pairs, then walk or coins
        for trial in range(trials):
            x = rng.random((2 * n, d))
            points, values = np.float32(2 * x - 1), np.exp(2j * np.pi * x)
            rule = PaperRule(np.ones(d), n, int(rng.integers(2**63)))
            halver = Halver(rule, points, Job())
            slices = RowSlices(
                np.arange(2 * n, dtype=np.int64), np.int64([0, 2 * n]), trial
            )
            for paired in (0, 1):
                if paired:
                    halver.pair(slices)
                gaps = values[slices.rows[0::2]] - values[slices.rows[1::2]]
                errors[trial, paired] = [
                    np.sum(np.abs(part) ** 2)
                    for part in (halver.sign(slices) @ gaps, gaps)
                ]
        (walk, coins), (both, neighbours) = np.sqrt(errors.mean(axis=0))
        rows.append([d, n, coins / walk, coins / neighbours, coins / both])
    header = ["d", "n", "the walk alone", "neighbours alone", "both"]
    print_table("Gain in halving 2n random points, on sin(2 pi x)", header, rows)


def self_balancing(vectors: Array, c: float, rng: np.random.Generator) -> Array:
    """Sign by the walk of Alweiss, Liu and Sawhney; shape (trials, length, size).

    A sign is +1 with chance 1/2 - <sum, v> / 2c. Their walk gives up when that is
    no chance. This one clips it.
    """
    total = np.zeros_like(vectors[:, 0])
    signs = np.empty(vectors.shape[:2])
    for t in range(vectors.shape[1]):
        pull = (total * vectors[:, t]).sum(axis=1) / c
        signs[:, t] = np.where(rng.uniform(-1, 1, len(total)) > pull, 1, -1)
        total += signs[:, t, None] * vectors[:, t]
    return signs


def walks(options: Namespace) -> None:
    trials, length, size = (100, 2**9, 8) if options.quick else (2000, 2**14, 8)
    rng = np.random.default_rng(0)
    vectors = rng.standard_normal((length, size))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    shared = np.broadcast_to(vectors, (trials, length, size))
    proved = 30 * np.log(length * size / 0.01)  # for a 1% chance of giving up
    signs = {
        "triplet walk": np.array(
            [triplet_walk(vectors, balanced=False, rng=rng) for _ in range(trials)]
        ),
        f"self-balancing, c = {proved:.0f}": self_balancing(shared, proved, rng),
        "self-balancing, c = 1": self_balancing(shared, 1, rng),
        "coin flips": rng.choice([-1.0, 1.0], (trials, length)),
    }
    lengths = 2 ** np.arange(length.bit_length())
    figure, (left, right) = new_figure(1, 2)
    figure.set_size_inches(9, 3.6)
    rows = []
    for name, chosen in signs.items():
        sums = [(chosen[:, :t] @ vectors[:t]).ravel() for t in lengths]
        left.loglog(lengths, [np.mean(s**2) for s in sums], "o-", ms=3, label=name)
        tail = np.sort(np.abs(sums[-1]))[::-1]
        right.loglog(tail, np.arange(1, len(tail) + 1) / len(tail))
        cells = [
            f"{np.mean(s**2):.3g} / {np.quantile(np.abs(s), 0.999):.3g}"
            for s in sums[2::4]
        ]
        rows.append([name, *cells])
    reach = np.linspace(3.6, 14)
    right.loglog(
        reach, 2 * np.exp(-(reach**2) / 18), "k--", label="proved for the triplet"
    )
    left.set(xlabel="length", ylabel="variance of a coordinate of the sum")
    right.set(xlabel="t", ylabel=f"chance of passing t, length {length}", xlim=0.3)
    left.legend(fontsize=8)
    right.legend(fontsize=8, loc="lower left")
    save(figure, options.plots, "walks.png")
    title = "Variance / 99.9% quantile of a prefix sum's coordinate, by length"
    print_table(title, ["signs", *lengths[2::4]], rows)


if __name__ == "__main__":
    run(__doc__, {part.__name__: part for part in (rates, frequencies, pairing, walks)})
