"""The engine's integration error beside its peers'."""

from argparse import Namespace
from collections import defaultdict

import numpy as np
from common import geometric_mean, new_figure, print_table, save, slope
from integrands import HELD_OUT, SMOOTH, TUNING, Array, moments, oscillatory
from samplers import SAMPLERS, engine, estimate, gains, means, one_set, suite_gain
from scipy import integrate, stats
from scipy.stats import qmc
from tqdm import tqdm

from bjqmc import BansalJiang

BOTH = TUNING + HELD_OUT
SUITES = {"tuning": slice(len(TUNING)), "held-out": slice(len(TUNING), None)}
SEQUENCES = ("BansalJiang", "Sobol", "Halton")
HEADLINE_SIZES = (256, 1000, 1024)


def _collect(d: int, sizes: list[int], quick: bool) -> dict[tuple[str, int], Array]:
    """Return the estimates of each sampler at each size. Small sizes get more."""
    found = defaultdict(list)
    for name, sampler in tqdm(SAMPLERS.items(), f"error, d={d}", leave=False):
        if name == "Latin, random-cd":  # seconds for each sample, so few and small
            counts = {16: 6} if quick else dict.fromkeys([16, 64, 256], 12)
        else:
            few, many = (8, 24) if quick else (32, 400 if name in SEQUENCES else 64)
            counts = {n: many if n <= 1024 else few for n in sizes}
        for seed in range(max(counts.values())):
            wanted = [n for n in counts if seed < counts[n]]
            # One draw serves all sizes, unless the points depend on their number.
            for group in [[n] for n in wanted] if "Latin" in name else [wanted]:
                rows = means(sampler(d, max(group), seed), BOTH, group)
                for n, row in zip(group, rows, strict=True):
                    found[name, n].append(row)
    return {case: np.array(rows) for case, rows in found.items()}


def error(options: Namespace) -> None:
    dimensions = (2, 8) if options.quick else (2, 4, 8, 16, 32)
    powers = [2**m for m in range(4, 13 if options.quick else 17)]
    sizes = sorted([*powers, 100, 1000])
    found = {d: _collect(d, sizes, options.quick) for d in dimensions}

    for label, part in SUITES.items():
        gain = {
            (name, d, n): suite_gain(estimates[:, part], BOTH[part], d, n)
            for d in dimensions
            for (name, n), estimates in found[d].items()
        }
        cells = {case: "{:.1f} ± {:.1f}".format(*pair) for case, pair in gain.items()}
        print_table(
            f"Gain on the {label} suite",
            ["d", "n", *SAMPLERS],
            (
                [d, n, *(cells.get((name, d, n), "") for name in SAMPLERS)]
                for d in dimensions
                for n in sizes
            ),
        )
        cases = [(d, n) for d in dimensions for n in HEADLINE_SIZES]
        rows = []
        for peer in SEQUENCES[1:]:
            ratios = [gain["BansalJiang", *c][0] / gain[peer, *c][0] for c in cases]
            worst = int(np.argmin(ratios))
            rows.append([peer, geometric_mean(ratios), ratios[worst], cases[worst]])
        print_table(
            f"Gain as a ratio to a peer's, {label} suite, n in {HEADLINE_SIZES}",
            ["peer", "geometric mean", "lowest", "at (d, n)"],
            rows,
        )

    print_table(
        "Gain on each integrand at n = 1024: " + " / ".join(SEQUENCES),
        ["integrand", *(f"d={d}" for d in dimensions)],
        (
            [
                f.__name__,
                *(
                    " / ".join(
                        f"{gains(found[d][name, 1024], BOTH, d, 1024)[k]:.1f}"
                        for name in SEQUENCES
                    )
                    for d in dimensions
                ),
            ]
            for k, f in enumerate(BOTH)
        ),
    )
    print_table(
        f"Slope of the RMSE at d = 2, from n = 256 to {powers[-1]}",
        ["integrand", *SEQUENCES],
        (
            [
                f.__name__,
                *(
                    slope(
                        powers[4:],
                        [found[2][name, n][:, BOTH.index(f)].std() for n in powers[4:]],
                    )
                    for name in SEQUENCES
                ),
            ]
            for f in SMOOTH
        ),
    )
    _plot_convergence(found, powers, options)


def _plot_convergence(found: dict, powers: list[int], options: Namespace) -> None:
    figure, panels = new_figure(2, 3, sharey=True)
    for panel, (d, estimates) in zip(panels, found.items(), strict=False):
        for name in SAMPLERS:
            sizes = np.array([n for n in powers if (name, n) in estimates])
            gain = [
                geometric_mean(gains(estimates[name, n], BOTH, d, n)) for n in sizes
            ]
            panel.loglog(sizes, 1 / np.sqrt(sizes) / gain, "o-", ms=3, label=name)
        panel.set(title=f"d = {d}", xlabel="points")
        panel.grid(alpha=0.3)
    for panel in panels[len(found) :]:
        panel.axis("off")
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center")
    figure.supylabel("RMSE / standard deviation, over 18 integrands", fontsize=10)
    save(figure, options.plots, "convergence.png")


def discrepancy(options: Namespace) -> None:
    cases = [(2, 64)] if options.quick else [(d, 256) for d in (2, 4, 8, 16, 32)]
    cases += [] if options.quick else [(2, 4096), (8, 4096), (32, 4096)]
    rows = []
    for d, n in tqdm(cases, "discrepancy", leave=False):
        names = [name for name in SAMPLERS if n <= 256 or "random-cd" not in name]
        samples = {k: [SAMPLERS[k](d, n, seed) for seed in range(4)] for k in names}
        for kind in ("CD", "L2-star"):
            found = {
                name: np.mean([qmc.discrepancy(x, method=kind) for x in sets])
                for name, sets in samples.items()
            }
            rows.append([kind, d, n, *(found.get(name, "") for name in SAMPLERS)])
    rows.sort(key=lambda row: row[0])
    print_table("qmc.discrepancy, mean of 4", ["kind", "d", "n", *SAMPLERS], rows)


def sets(options: Namespace) -> None:
    replicates = 8 if options.quick else 128
    cases = [("tuned", 2, 256), ("paper", 2, 256), ("tuned", 8, 256)]
    rows = []
    for method, d, n in tqdm(cases, "set_size", leave=False):
        found = estimate(one_set(method), BOTH, d, n, replicates)
        pairs = [suite_gain(found[:, p], BOTH[p], d, n) for p in SUITES.values()]
        rows.append([method, d, n, *("{:.1f} ± {:.1f}".format(*p) for p in pairs)])
    print_table("Gain with set_size=n", ["method", "d", "n", *SUITES], rows)


def high_dimensions(options: Namespace) -> None:
    cases = [(100, 64, 16)] if options.quick else [(100, 1024, 200), (1000, 256, 200)]
    rows = []
    for d, n, replicates in tqdm(cases, "high dimensions", leave=False):
        for name in ("BansalJiang", "Sobol", "Monte Carlo"):
            gain = gains(estimate(SAMPLERS[name], BOTH, d, n, replicates), BOTH, d, n)
            worst = BOTH[gain.argmin()].__name__
            rows.append([d, n, name, geometric_mean(gain), gain.min(), worst])
    header = ["d", "n", "sampler", "gain", "lowest", "on"]
    print_table("High dimensions, both suites", header, rows)


def axis_weights(options: Namespace) -> None:
    d, n = 100, 1024
    fading = 1 / np.arange(1, d + 1)
    signs = (-1.0) ** np.arange(d)
    rows = []
    for label, order in [("first", slice(None)), ("last", slice(None, None, -1))]:
        weights = fading[order]

        def f(x: Array, weights: Array = weights) -> Array:
            return np.cos(1 + 3 * (x - 0.5) @ (signs * weights))

        samplers = [engine(BansalJiang, axis_weights=weights)]
        samplers += [SAMPLERS[name] for name in SEQUENCES]
        found = [
            estimate(sampler, [f], d, n, 8 if options.quick else 100)
            for sampler in tqdm(samplers, "axis_weights", leave=False)
        ]
        pairs = [suite_gain(estimates, [f], d, n) for estimates in found]
        rows.append([label, *("{:.1f} ± {:.1f}".format(*pair) for pair in pairs)])
    header = ["heaviest coordinate", "with axis_weights", *SEQUENCES]
    print_table(f"Gain on fading coordinates, d = {d}, n = {n}", header, rows)


def bias(options: Namespace) -> None:
    replicates = 200 if options.quick else 4000
    rows = []
    for d, n in tqdm(
        [(2, 16), (2, 64), (4, 32), (8, 16), (8, 64)], "bias", leave=False
    ):
        errors = estimate(SAMPLERS["BansalJiang"], BOTH, d, n, replicates)
        errors -= [moments(f, d)[0] for f in BOTH]
        shares = np.abs(errors.mean(axis=0)) / np.sqrt((errors**2).mean(axis=0))
        rows.append([d, n, np.sqrt(np.mean(shares**2)), shares.max()])
    title = f"Bias / RMSE over 18 integrands; noise alone gives {replicates**-0.5:.3f}"
    print_table(title, ["d", "n", "root mean square", "largest"], rows)


def coverage(options: Namespace) -> None:
    d, trials = 4, 10 if options.quick else 200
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
