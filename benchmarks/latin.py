"""`method="latin"` beside its peers: error, discrepancy, steps, time and memory."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product
from unittest import mock

import numpy as np
from common import best_times, error_ratio, geometric_mean, peak_bytes, print_table, run
from integrands import HELD_OUT, Array, Integrand, moments
from models import MODELS
from samplers import SAMPLERS, Sampler, engine, estimate, owen
from scipy.stats import qmc
from uneven import UNEVEN, cliff

from bjqmc import BansalJiang, uniform_design
from bjqmc._latin import constants, halvings
from bjqmc._latin.pairs import PairSigner

SUITE = (*HELD_OUT, *UNEVEN)
DIMENSIONS = (2, 4, 8, 16, 32)
ROUND_SIZES = (30, 100, 300, 1000)


@cache
def _strides(d: int, n: int) -> list[int]:
    """Choose a lattice one coordinate at a time, for smoothness 1 and equal weights."""
    x = np.arange(n) / n
    candidates = np.flatnonzero(np.gcd(np.arange(n // 2 + 1), n) == 1)
    factors = 1 + (6 * x * (x - 1) + 1)[np.outer(candidates, range(n)) % n] * 1.2 / d
    products, strides = np.ones(n), []
    for _ in range(d):
        best = (factors @ products).argmin()
        products *= factors[best]
        strides.append(candidates[best])
    return strides


def folded_lattice(d: int, n: int, seed: int) -> Array:
    shift = np.random.default_rng(seed).random(d)
    return 1 - np.abs(2 * ((np.outer(range(n), _strides(d, n)) / n + shift) % 1) - 1)


latin = engine(BansalJiang, method="latin")
random_cd = engine(qmc.LatinHypercube, optimization="random-cd")
PEERS: dict[str, Sampler] = {
    "latin": latin,
    "default": SAMPLERS["BansalJiang"],
    "LatinHypercube": SAMPLERS["Latin"],
    "folded lattice": folded_lattice,
}


@cache
def spread(
    sampler: Sampler, suite: Sequence[Integrand], d: int, n: int, quick: bool
) -> Array:
    """Return each integrand's RMSE for an unbiased sampler."""
    replicates = 200 if n * d <= 2000 else 80 if n * d <= 200_000 else 24
    replicates *= 2 if sampler is owen else 1
    return estimate(sampler, suite, d, n, replicates // (1 + 3 * quick)).std(0, ddof=1)


def ratios(sampler: Sampler, d: int, n: int, quick: bool) -> Array:
    """Return Sobol's RMSE over the sampler's, for each integrand."""
    return spread(owen, SUITE, d, n, quick) / spread(sampler, SUITE, d, n, quick)


def _print_grid(name: str, sampler: Sampler, sizes: Sequence[int], quick: bool) -> None:
    grid = np.array([[ratios(sampler, d, n, quick) for d in DIMENSIONS] for n in sizes])
    rows = [
        [n, *error_ratio(row, axis=1), error_ratio(row)]
        for n, row in zip(sizes, grid, strict=True)
    ]
    rows.append(["all", *error_ratio(grid, axis=(0, 2)), error_ratio(grid)])
    print_table(f"Sobol's RMSE over {name}'s", ["n", *DIMENSIONS, "all"], rows)
    each = error_ratio(grid, axis=(0, 1))
    n, d, worst = np.unravel_index(grid.argmin(), grid.shape)
    print(
        f"\nLowest integrand: {SUITE[each.argmin()].__name__}, {each.min():.2f}. "
        f"Lowest case: {SUITE[worst].__name__} at n={sizes[n]}, d={DIMENSIONS[d]}, "
        f"{grid.min():.2f}. Under 0.7: {(grid < 0.7).sum()} of {grid.size}."
    )


def error(options: Namespace) -> None:
    for name, sampler in PEERS.items():
        _print_grid(name, sampler, ROUND_SIZES, options.quick)
    plain = [
        ratios(latin, d, n, options.quick)
        / ratios(PEERS["LatinHypercube"], d, n, options.quick)
        for n, d in product(ROUND_SIZES, DIMENSIONS)
    ]
    print(f"\nLowest ratio of LatinHypercube's RMSE to latin's: {np.min(plain):.2f}")


def powers(options: Namespace) -> None:
    _print_grid("latin", latin, (32, 128, 256, 1024, 4096), options.quick)


def large(options: Namespace) -> None:
    sizes = (3001, 10_000) if options.quick else (3001, 10_000, 100_000)
    _print_grid("latin", latin, sizes, options.quick)


def jump(options: Namespace) -> None:
    """The case that is worst for the lattice, with seeds enough to show its tail."""
    d, n, count = 4, 100_000, 40 if options.quick else 200
    ours = estimate(latin, [cliff], d, n, count)[:, 0]
    sobol = estimate(owen, [cliff], d, n, count // 2).std()
    errors = np.sort(np.abs(ours - np.median(ours))) / sobol
    print(
        f"\nA jump, n={n}, d={d}: Sobol's RMSE is {sobol / ours.std():.2f} of ours. In "
        f"its units, our median error is {np.median(errors):.2f}, and the largest of "
        f"{count} are {errors[-5:].round(1)}."
    )


def wide(options: Namespace) -> None:
    def row(n: int) -> list[object]:
        found = ratios(latin, 100, n, options.quick)
        return [n, error_ratio(found), found.min()]

    header = ["n", "Sobol's RMSE over latin's", "lowest"]
    print_table("100 dimensions", header, map(row, (100, 256, 1000, 3001)))


def models(options: Namespace) -> None:
    def row(name: str) -> list[object]:
        grid = np.array(
            [
                spread(owen, (f,), d, n, options.quick)
                / spread(PEERS[name], (f,), d, n, options.quick)
                for n, (f, d) in product(ROUND_SIZES, MODELS.items())
            ]
        ).reshape(len(ROUND_SIZES), -1)
        return [name, *error_ratio(grid, axis=1), error_ratio(grid), grid.min()]

    header = ["Sobol's RMSE over", *ROUND_SIZES, "all", "lowest"]
    print_table("Engineering models", header, map(row, PEERS))


@cache
def mean_discrepancy(sampler: Sampler, d: int, n: int, replicates: int = 12) -> float:
    draws = (np.ascontiguousarray(sampler(d, n, seed)) for seed in range(replicates))
    return float(np.mean([qmc.discrepancy(points) for points in draws]))


def discrepancy(options: Namespace) -> None:
    for name, sampler in PEERS.items():
        grid = np.array(
            [
                mean_discrepancy(sampler, d, n) / mean_discrepancy(owen, d, n)
                for n, d in product(ROUND_SIZES, DIMENSIONS)
            ]
        ).reshape(len(ROUND_SIZES), -1)
        rows = [[n, *row] for n, row in zip(ROUND_SIZES, grid.tolist(), strict=True)]
        title = f"qmc.discrepancy of {name} over Sobol's: {geometric_mean(grid):.2f}"
        print_table(title, ["n", *DIMENSIONS], rows)


def overview(options: Namespace) -> None:
    """Every way to draw in four dimensions, the biased ones included."""

    def design(d: int, n: int, seed: int) -> Array:
        return uniform_design(n, d, rng=seed)

    d, sizes = 4, (30, 100, 1000, 1024)
    exact = np.array([moments(f, d)[0] for f in SUITE])
    biased = {"uniform_design": design, "random-cd": random_cd}

    def cells(name: str, sampler: Sampler) -> Iterator[float]:
        draw = cache(sampler) if name in biased else sampler
        replicates = 8 if name in biased else 48
        for n in sizes:
            if name in biased:
                errors = estimate(draw, SUITE, d, n, replicates) - exact
                rmse = np.sqrt(np.mean(errors**2, axis=0))
            else:
                rmse = spread(sampler, SUITE, d, n, options.quick)
            yield error_ratio(spread(owen, SUITE, d, n, options.quick) / rmse)
        for n in sizes:
            ours = mean_discrepancy(draw, d, n, replicates)
            yield mean_discrepancy(owen, d, n, 48) / ours

    header = ["", *(f"{what}, {n}" for what in ("RMSE", "CD") for n in sizes)]
    samplers = PEERS | biased | {"Halton": SAMPLERS["Halton"]}
    rows = ([name, *cells(name, sampler)] for name, sampler in samplers.items())
    print_table("Four dimensions: Sobol's figure over the row's", header, rows)


class Coins:
    """A signer that sees no difference within any pair, and so tosses coins."""

    def __init__(self, points: Array, terms: object) -> None:
        self.sign = PairSigner(np.zeros_like(points), terms).sign


def steps(options: Namespace) -> None:
    unpaired = {"WINDOW": 2}
    undescended = {"COLD_SWEEPS": 0, "WARM_SWEEPS": 0, "EFFORT": 0}
    variants = {
        "coins": (False, unpaired | undescended),
        "pairs": (False, undescended),
        "pairs and the walk": (True, undescended),
        "pairs, the walk and descent": (True, {}),
        "descent from a random start": (False, unpaired | {"EFFORT": 0}),
    }
    cases = [(30, 4), (100, 2), (100, 8), (300, 16)]

    def row(name: str) -> list[object]:
        signed, changes = variants[name]
        signer = PairSigner if signed else Coins
        with (
            mock.patch.dict(vars(constants), changes),
            mock.patch.object(halvings, "PairSigner", signer),
        ):
            sampler = partial(latin)  # a new object, so that nothing cached is used
            found = [ratios(sampler, d, n, options.quick) for n, d in cases]
        return [name, *error_ratio(found, axis=1), error_ratio(found)]

    print_table("Sobol's RMSE over ours", ["n, d", *cases, "all"], map(row, variants))


def speed(options: Namespace) -> None:
    def row(n: int) -> list[object]:
        peers = [SAMPLERS["Sobol"], SAMPLERS["Latin"], *[random_cd] * (n <= 1000)]
        calls = [partial(sampler, 8, n, 0) for sampler in (latin, *peers)]
        ours, *others = best_times(calls, 3 if options.quick else 5)
        extra = peak_bytes(calls[0]) - 8 * 8 * n
        return [n, 1e3 * ours, extra / 2**20, *(ours / time for time in others)]

    header = ["n", "ms", "extra MiB", "over Sobol", "LatinHypercube", "random-cd"]
    print_table("Time, d=8", header, map(row, (100, 1000, 10_000, 10**5, 10**6)))

    def draw(workers: int, n: int, size: int | None) -> Array:
        stream = BansalJiang(8, method="latin", set_size=size, rng=0)
        return stream.random(n, workers=workers)

    for n, size in [(1000, None), (8000, 1000), (10**6, None)]:
        one, two = best_times([partial(draw, k, n, size) for k in (1, 2)], 3)
        print(f"Two workers, n={n}, set_size={size}: {one / two:.2f} times as fast")


if __name__ == "__main__":
    errors = [overview, error, powers, large, jump, wide, models, steps]
    run(__doc__, {part.__name__: part for part in [*errors, discrepancy, speed]})
