"""Benchmark errors on problems whose inputs pass through an inverse CDF.

A ratio is the RMSE of scrambled Sobol' over a sampler's, so above 1 the sampler wins.
Sobol's RMSE is measured by `samplers.owen`. RMSEs are taken about the replicates' mean.
"""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import qmcpy
from common import error_ratio, print_table, run
from integrands import Array
from problems import HARD, HELD_OUT, Problem, prefix_estimates
from samplers import SAMPLERS, Sampler, engine, owen, stored, unhalved
from tqdm import tqdm

from bjqmc import BansalJiang

DIMENSIONS, MANY = (3, 8, 20), (64, 250)
POWERS = (256, 1024, 4096, 16_384, 65_536)
DEFAULT, LATIN = SAMPLERS["BansalJiang"], engine(BansalJiang, method="latin")


def _qmcpy(kind: type, **options: int) -> Sampler:
    return lambda d, n, seed: kind(d, seed=seed, **options)(n)


def _folded(sampler: Sampler) -> Sampler:
    return lambda d, n, seed: 1 - np.abs(2 * sampler(d, n, seed) - 1)


PEERS = {
    "SciPy's Sobol": SAMPLERS["Sobol"],
    "QMCPy's net": _qmcpy(qmcpy.DigitalNetB2),
    "QMCPy's net of order 2": _qmcpy(qmcpy.DigitalNetB2, alpha=2),
    "QMCPy's lattice": _qmcpy(qmcpy.Lattice),
    "QMCPy's lattice, folded": _folded(_qmcpy(qmcpy.Lattice)),
}


def _errors(
    sampler: Sampler,
    problems: Sequence[Problem],
    d: int,
    sizes: Sequence[int],
    options: Namespace,
) -> Array:
    """Return RMSEs by size and problem. Larger sizes get fewer replicates.

    All samplers get as many, since fewer would understate these heavy-tailed errors.
    """
    found = []
    for n in sizes:
        count = 3 if options.quick else int(np.clip(2**24 // (n * d), 50, 400))
        measure = partial(prefix_estimates, problems=problems, sizes=[n])
        found.append(stored(sampler, measure, d, n, count).std(axis=0, ddof=1)[0])
    return np.array(found)


def _ratios(
    sampler: Sampler,
    dimensions: Sequence[int],
    sizes: Sequence[int],
    options: Namespace,
    problems: Sequence[Problem] = HELD_OUT,
) -> Array:
    """Return ratios by dimension, size and problem."""
    return np.array(
        [
            _errors(owen, problems, d, sizes, options)
            / _errors(sampler, problems, d, sizes, options)
            for d in tqdm(dimensions, "dimensions", leave=False)
        ]
    )


def _report(
    title: str,
    sampler: Sampler,
    dimensions: Sequence[int],
    sizes: Sequence[int],
    options: Namespace,
) -> None:
    if options.quick:
        dimensions, sizes = dimensions[:1], sizes[:2]
    ratios = _ratios(sampler, dimensions, sizes, options)
    rows = [
        [label, *error_ratio(part, axis=(0, 2)), error_ratio(part)]
        for label, part in [
            *zip(dimensions, ratios[:, None], strict=True),
            ("all", ratios),
        ]
    ]
    print_table(title, ["d", *(f"n={n}" for n in sizes), "all"], rows)
    rows = [
        [problem.name, *error_ratio(part, axis=0), error_ratio(part), part.min()]
        for problem, part in zip(HELD_OUT, ratios.T, strict=True)
    ]
    header = ["problem", *(f"d={d}" for d in dimensions), "all", "lowest"]
    print_table(f"{title}: each problem", header, rows)


def _compare(
    title: str,
    samplers: Mapping[str, Sampler],
    sizes: Sequence[int],
    options: Namespace,
) -> None:
    dimensions = DIMENSIONS[:1] if options.quick else DIMENSIONS
    sizes = sizes[:1] if options.quick else sizes
    rows = []
    for name, sampler in samplers.items():
        ratios = _ratios(sampler, dimensions, sizes, options)
        rows.append([name, *error_ratio(ratios, axis=(0, 2)), error_ratio(ratios)])
    print_table(title, ["sampler", *(f"n={n}" for n in sizes), "all"], rows)


def peers(options: Namespace) -> None:
    _compare("Peers", {"the default": DEFAULT} | PEERS, POWERS[:3], options)


def halving(options: Namespace) -> None:
    samplers = {"without the halving": unhalved, "the default": DEFAULT}
    _compare("What the halving of the tails adds", samplers, POWERS, options)


def axis_weights(options: Namespace) -> None:
    """Principal components and bridges come in order, and weigh about 1 / j."""
    d, sizes = 20, POWERS[:1] if options.quick else POWERS[:3]
    names = "asian_components", "basket_call_components", "pressure", "annuity"
    ordered = [problem for problem in HELD_OUT if problem.name in names]
    weighted = engine(BansalJiang, axis_weights=1 / np.arange(1, d + 1))
    rows = [
        [label, *error_ratio(_ratios(sampler, [d], sizes, options, ordered), (0, 1))]
        for label, sampler in {"with": weighted, "without": DEFAULT}.items()
    ]
    print_table(f"Problems in order, d = {d}", ["axis_weights", *names], rows)


def hard(options: Namespace) -> None:
    sizes = POWERS[1:2] if options.quick else POWERS[1:3]
    rows = [
        [name, *error_ratio(_ratios(s, DIMENSIONS[1:], sizes, options, HARD), (0, 1))]
        for name, s in {"the default": DEFAULT, "latin": LATIN}.items()
    ]
    title = f"Hard problems, d in {DIMENSIONS[1:]}, n in {sizes}"
    print_table(title, ["sampler", *(problem.name for problem in HARD)], rows)


#: Each part's title, sampler, dimensions and sizes.
TABLES = {
    "default": ("The default", DEFAULT, DIMENSIONS, POWERS),
    "default_many": ("The default, in many dimensions", DEFAULT, MANY, POWERS[:3]),
    "latin_round": ("Latin, round sizes", LATIN, DIMENSIONS, (50, 100, 200, 500, 1000)),
    "latin_powers": ("Latin, powers of two", LATIN, DIMENSIONS, (64, 256, 512, 1024)),
    "latin_large": (
        "Latin, large sizes",
        LATIN,
        DIMENSIONS,
        (2000, 4096, 10_000, 16_384, 100_000),
    ),
    "latin_many": ("Latin, in many dimensions", LATIN, MANY, (256, 1000, 4096)),
}

if __name__ == "__main__":
    parts = {name: partial(_report, *table) for name, table in TABLES.items()}
    run(
        __doc__,
        parts | {part.__name__: part for part in (peers, halving, axis_weights, hard)},
    )
