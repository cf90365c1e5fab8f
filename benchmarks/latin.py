"""`method="latin"` beside its peers: error, safety, discrepancy, time and memory.

unbounded.py has its errors on inputs that pass through an inverse CDF.
"""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import count as count_from
from itertools import product
from unittest import mock

import numpy as np
from common import best_times, error_ratio, geometric_mean, peak_bytes, print_table, run
from integrands import HELD_OUT, Array, Integrand, moments
from models import MODELS
from problems import HELD_OUT as PROBLEMS
from problems import estimates
from samplers import SAMPLERS, Sampler, engine, estimate, owen
from scipy.stats import qmc
from uneven import UNEVEN

from bjqmc import BansalJiang, uniform_design
from bjqmc._latin import constants, hypercube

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
    return estimate(sampler, suite, d, n, 3 if quick else replicates).std(0, ddof=1)


def ratios(sampler: Sampler, d: int, n: int, quick: bool) -> Array:
    """Return Sobol's RMSE over the sampler's, for each integrand."""
    return spread(owen, SUITE, d, n, quick) / spread(sampler, SUITE, d, n, quick)


def _print_grid(name: str, sampler: Sampler, sizes: Sequence[int], quick: bool) -> None:
    sizes = sizes[:1] if quick else sizes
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
    _print_grid("latin", latin, (3001, 10_000, 100_000), options.quick)


def _jumps(x: Array) -> dict[str, float]:
    """Return the shares of the points in some regions, none of which was tuned on."""
    x, d = np.asfortranarray(x), x.shape[1]
    signs = np.where(np.arange(d) % 3 == 1, -1, 1)
    regions = {
        "sum": x.sum(axis=1) > 0.625 * d,
        "signed sum": (x - 0.5) @ signs < 0.17,
        "difference": x[:, 1] - x[:, -1 if d > 2 else 0] > 0.3,
        "sum of the last": x[:, -3:].mean(axis=1) < 0.45,
        "corner box": (x > 1 - 0.3 ** (1 / d)).all(axis=1),
        "inner box": (np.abs(x - 0.48) < 0.25 ** (1 / d) / 2).all(axis=1),
        "central ball": ((x - 0.5) ** 2).sum(axis=1) < d / 14,
        "corner ball": (x * x).sum(axis=1) < d / 3.5,
        "weighted sum": (x - 0.5) @ np.sqrt(np.arange(1, d + 1)) > 0.2,
    }
    return {name: float(inside.mean()) for name, inside in regions.items()}


def jumps(options: Namespace) -> None:
    """Rare seeds rule the errors here, so there are hundreds."""
    cases = [(100, 3), (700, 2), (700, 5), (1024, 4), (1500, 3), (2500, 12), (4095, 3)]
    cases += [(6000, 6), (10_000, 4), (30_000, 2), (100_000, 4)]
    count, cases = (5, cases[:2]) if options.quick else (300, cases)
    names = list(_jumps(np.zeros((1, 2))))
    found = np.array(
        [
            [[[*_jumps(s(d, n, k)).values()] for k in range(count)] for n, d in cases]
            for s in (owen, latin, SAMPLERS["Sobol"])
        ]
    )
    errors = found - found.mean(axis=(0, 2), keepdims=True)
    errors /= np.sqrt(np.mean(errors[0] ** 2, axis=1, keepdims=True))
    gains = 1 / np.sqrt(np.mean(errors[1] ** 2, axis=1))
    rows = [[case, *row] for case, row in zip(cases, gains.tolist(), strict=True)]
    for name, part in [("ours", errors[1]), ("SciPy's Sobol", errors[2])]:
        misses = 1000 * np.mean(np.abs(part) > 3, axis=(0, 1))
        rows.append([f"per 1,000 beyond 3 RMSEs, {name}", *misses.tolist()])
    print_table("Jumps: Sobol's RMSE over latin's", ["n, d", *names], rows)


def _closest(points: Array) -> float:
    """Return the largest correlation of two columns' values or distances from 0.5."""
    matrix = np.corrcoef(np.hstack([points, np.abs(points - 0.5)]).T)
    return float(np.abs(matrix - np.eye(len(matrix))).max())


def pairs(options: Namespace) -> None:
    sizes = [60, 240, 360, 720, 1020, 1024, 1080, 1100, 1200, 1260, 1500, 1680, 2000]
    sizes += [2048, 2100, 2310, 2520, 3000, 4096, 5040, 7560, 10_000, 15_120, 30_030]

    def row(n: int) -> list[object]:
        plain = [[SAMPLERS["Latin"](d, n, k) for k in range(3)] for d in dimensions]
        ours = [_closest(latin(d, n, n)) for d in dimensions]
        return [n, *(ours / np.median([[*map(_closest, p)] for p in plain], axis=1))]

    dimensions = (4, 16) if options.quick else (4, 16, 50, 100, 250)
    title = "The largest correlation of two columns, over a plain hypercube's"
    print_table(title, ["n", *dimensions], map(row, sizes[:: 1 + 7 * options.quick]))


def changeover(options: Namespace) -> None:
    """The error and the time, from where the lattice begins to take over."""
    sizes = (1000, 1024, 1025, 1100, 1300, 1600, 2047, 2048, 2049)
    sizes = sizes[:2] if options.quick else sizes

    def row(n: int) -> list[object]:
        cube = spread(latin, SUITE, 16, n, options.quick)
        normal = _spread_of_problems(latin, 16, n, 3 if options.quick else 100)
        time = best_times([partial(latin, 252, n, 0)], 1)[0]
        return [n, n * geometric_mean(cube), n * geometric_mean(normal), time]

    header = ["n", "cube", "inverse CDF", "seconds at d=252"]
    print_table("n times the RMSE, d=16", header, map(row, sizes))


def _spread_of_problems(sampler: Sampler, d: int, n: int, count: int) -> Array:
    found = [estimates(sampler(d, n, seed), PROBLEMS) for seed in range(count)]
    return np.std(found, axis=0, ddof=1)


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
def mean_discrepancy(sampler: Sampler, d: int, n: int, replicates: int) -> float:
    draws = (np.ascontiguousarray(sampler(d, n, seed)) for seed in range(replicates))
    return float(np.mean([qmc.discrepancy(points) for points in draws]))


def discrepancy(options: Namespace) -> None:
    count = 1 if options.quick else 12
    for name, sampler in PEERS.items():
        grid = np.array(
            [
                mean_discrepancy(sampler, d, n, count)
                / mean_discrepancy(owen, d, n, count)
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

    d, sizes = 4, (30,) if options.quick else (30, 100, 1000, 1024)
    exact = np.array([moments(f, d)[0] for f in SUITE])
    biased = {"uniform_design": design, "random-cd": random_cd}

    def cells(name: str, sampler: Sampler) -> Iterator[float]:
        draw = cache(sampler) if name in biased else sampler
        replicates = 2 if options.quick else 8 if name in biased else 48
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


def steps(options: Namespace) -> None:
    def effort(**changes: float) -> dict[str, object]:
        return {"EFFORT": constants.EFFORT | changes, "MAX_CROWDED": 0}

    no_tails = {"TAIL_STRATA": 0}
    variants = {
        "coins": no_tails | effort(tied=0, warm=0, cold=0),
        "the walk": no_tails | effort(warm=0, cold=0),
        "the walk and descent": no_tails,
        "those and the tails": {},
        "all but the walk": effort(tied=0),
    }
    cases = [(100, 4), (100, 12), (256, 8), (1000, 8), (10_000, 8)]
    count, cases = (3, cases[:1]) if options.quick else (200, cases)
    sobol = [_spread_of_problems(owen, d, n, count) for n, d in cases]

    def row(name: str) -> list[object]:
        with (
            mock.patch.dict(vars(constants), variants[name]),
            mock.patch.object(hypercube, "tail_cells", cache(uncached_cells)),
        ):
            sampler = partial(latin)  # a new object, so that nothing cached is used
            cube = [ratios(sampler, d, n, options.quick) for n, d in cases]
            normal = [_spread_of_problems(sampler, d, n, count) for n, d in cases]
        gains = np.divide(sobol, normal)
        return [name, *error_ratio(cube, axis=1), *error_ratio(gains, axis=1)]

    uncached_cells = hypercube.tail_cells.__wrapped__
    header = ["n, d", *(f"{kind} {c}" for kind in ("cube", "normal") for c in cases)]
    print_table("Sobol's RMSE over ours", header, map(row, variants))


def speed(options: Namespace) -> None:
    def draw(n: int, d: int, sets: int = 1, workers: int = 1) -> Array:
        hypercube.tail_cells.cache_clear()  # so that a first draw is what is timed
        stream = BansalJiang(d, method="latin", set_size=n, rng=next(seeds))
        return stream.random(n * sets, workers=workers)

    def sobol(n: int, d: int, sets: int) -> list[Array]:
        return [SAMPLERS["Sobol"](d, n, next(seeds)) for _ in range(sets)]

    def row(case: tuple[int, int, int]) -> list[object]:
        ours, peer = best_times([partial(f, *case) for f in (draw, sobol)], repeats)
        extra = peak_bytes(partial(draw, *case)) - 8 * np.prod(case)
        return [*case, 1e3 * ours, ours / peer, extra / 2**20]

    seeds, repeats = count_from(0), 1 if options.quick else 7
    cases = [(100, 8, 1), (900, 8, 1), (900, 120, 1), (20_000, 8, 1), (300_000, 8, 1)]
    cases += [
        (300, 6, 60),
        (500, 10, 500),
        (1024, 8, 1),
        (2**16, 8, 1),
        (20_000, 250, 1),
    ]
    header = ["n", "d", "sets", "ms", "over Sobol", "extra MiB"]
    print_table("Time", header, map(row, cases[:2] if options.quick else cases))

    for case in [(300, 6, 200), (3000, 8, 1000)]:
        one, two = best_times([partial(draw, *case, k) for k in (1, 2)], repeats)
        print(f"Two workers, (n, d, sets) = {case}: {one / two:.2f} times as fast")


if __name__ == "__main__":
    errors = [overview, error, powers, large, wide, models, steps, jumps, pairs]
    others = [changeover, discrepancy, speed]
    run(__doc__, {part.__name__: part for part in errors + others})
