"""Test the paper's claims by experiment, on `method="paper"`."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np
from common import new_figure, print_table, run, save, slope
from integrands import Array, Integrand
from samplers import SAMPLERS, estimate
from scipy.special import i0
from tqdm import tqdm

from bjqmc import BansalJiang, triplet_walk, variation

METHODS = ("paper", "tuned", "Sobol", "Monte Carlo")


def rmse(method: str, suite: Sequence[Integrand], d: int, n: int, count: int) -> Array:
    """Return the RMSE of integrands of mean 0, from `count` sets.

    All sets of a pool have the same law, so several are taken from each.
    """
    if method in SAMPLERS:
        errors = estimate(SAMPLERS[method], suite, d, n, count)
    else:
        engines = (
            BansalJiang(d, set_size=n, method=method, rng=s) for s in range(count // 8)
        )
        sets = [engine.random(n) for engine in engines for _ in range(8)]
        errors = np.array([[f(points).mean() for f in suite] for points in sets])
    return np.sqrt(np.mean(errors**2, axis=0))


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
                    rmse(method, suite, d, n, 16 if options.quick else 512)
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


def frequencies(options: Namespace) -> None:
    n = 32 if options.quick else 256
    ks = np.array([1, 2, 3, 5, 9, 17, 33, 65, 129, 257, 513, 1025])
    suite = [lambda x, k=k: np.sin(2 * np.pi * k * x[:, 0]) for k in ks]
    bounds = {
        r"$\sigma_{SO}/n$": np.sqrt(ks / 2) / n,
        r"$\sigma_{HK}/n$": ks / np.sqrt(2) / n,
        r"$\sigma/\sqrt{n}$": np.full(len(ks), np.sqrt(0.5 / n)),
    }
    smoothed, hardy_krause, monte_carlo = bounds.values()
    figure, panels = new_figure(1, 2, sharey=True)
    columns = []
    for d, panel in zip(tqdm((1, 2), "frequencies", leave=False), panels, strict=True):
        errors = rmse("paper", suite, d, n, 16 if options.quick else 1024)
        columns += [errors / smoothed, errors / hardy_krause, errors / monte_carlo]
        panel.loglog(ks, errors, "o-", ms=3, label="paper")
        for (label, bound), style in zip(
            bounds.items(), ("--", ":", "-."), strict=True
        ):
            panel.loglog(ks, bound, "k" + style, lw=1, label=label)
        panel.set(title=f"d = {d}, n = {n}", xlabel="k", ylim=(0.3 / n, 3 / np.sqrt(n)))
    panels[0].set_ylabel(r"RMSE on $\sin(2\pi k x_1)$")
    panels[0].legend(fontsize=8)
    save(figure, options.plots, "frequencies.png")
    header = [f"d={d}: {name}" for d in (1, 2) for name in ("SO", "HK", "MC")]
    rows = zip(ks, *columns, strict=True)
    print_table(f"The paper's RMSE over each bound, n = {n}", ["k", *header], rows)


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
    run(__doc__, {part.__name__: part for part in (rates, frequencies, walks)})
