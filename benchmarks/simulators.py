"""Means under a simulator that has no inverse CDF, from n of its n**2 draws.

The constants were tuned on other processes, and on the independent normal columns that
are shown beside the three simulators.
"""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
from common import best_times, geometric_mean, print_table, run
from goodpoints.compress import compresspp_kt
from numpy.random import Generator
from tqdm import tqdm

from bjqmc import error_bar, partition, thin

Array = np.ndarray
Simulator = Callable[[int, int, Generator], Array]

STEPS = 32  # of each simulator, of which it reports d that are evenly spaced
DIRECTIONS = 16
FAMILIES = ("smooth", "kink", "wave", "step")


def volatility(count: int, d: int, rng: Generator) -> Array:
    """Return a year's log-prices in Heston's model, by Euler steps."""
    price, variance, path = np.zeros(count), np.full(count, 0.04), []
    for _ in range(STEPS):
        step = np.maximum(variance, 0) / STEPS
        shock, other = np.sqrt(step) * rng.standard_normal((2, count))
        price = price - step / 2 + shock
        variance += 2 * (0.04 / STEPS - step) + 0.4 * (0.51**0.5 * other - 0.7 * shock)
        path.append(price)
    return np.transpose(path[STEPS // d - 1 :: STEPS // d])


def epidemic(count: int, d: int, rng: Generator) -> Array:
    """Return the numbers who are ill among 1,000, in a chain-binomial SIR model."""
    healthy, ill, path = np.full(count, 995), np.full(count, 5), []
    for _ in range(STEPS):
        infected = rng.binomial(healthy, -np.expm1(-0.45 * ill / 1000))
        healthy, ill = healthy - infected, ill + infected - rng.binomial(ill, 0.2)
        path.append(ill)
    return np.transpose(path[STEPS // d - 1 :: STEPS // d]).astype(float)


def queue(count: int, d: int, rng: Generator) -> Array:
    """Return customers' waits for one server with log-normal times, at 90% load."""
    wait, path = np.zeros(count), []
    for _ in range(STEPS):
        service = 0.9 * rng.lognormal(-0.125, 0.5, count)
        wait = np.maximum(wait + service - rng.exponential(size=count), 0)
        path.append(wait)
    return np.transpose(path[STEPS // d - 1 :: STEPS // d])


def normal(count: int, d: int, rng: Generator) -> Array:
    return rng.standard_normal((count, d))


SIMULATORS: dict[str, Simulator] = {
    f.__name__: f for f in (volatility, epidemic, queue)
}


def standardise(rows: Array) -> Array:
    return np.ascontiguousarray((rows - rows.mean(axis=0)) / rows.std(axis=0))


def make_functions(simulate: Simulator, d: int) -> Callable[[Array], Array]:
    """Return a map from draws to values, by row, family and direction.

    Each function reads a standard score t along a random direction. It is
    log(1 + exp(t - c)), max(t - c, 0), cos(1.2 t + phase) or t > c.
    """
    rng = np.random.default_rng(d)
    pilot = simulate(10_000, d, rng)
    weights = rng.standard_normal((d, DIRECTIONS)) / pilot.std(axis=0)[:, None]
    weights /= (pilot @ weights).std(axis=0)
    centre, cuts = pilot.mean(axis=0), rng.uniform(-0.5, 1, DIRECTIONS)
    phases = rng.uniform(0, 2 * np.pi, DIRECTIONS)

    def functions(draws: Array) -> Array:
        t = (draws - centre) @ weights
        smooth, kink = np.log1p(np.exp(t - cuts)), np.maximum(t - cuts, 0)
        return np.stack([smooth, kink, np.cos(1.2 * t + phases), t > cuts], axis=1)

    return functions


# --- Methods. Each yields some estimates, as the rows to run and their weights.

Estimates = Iterator[tuple[Array, Array]]


def _plain(sets: list[Array]) -> Estimates:
    return ((rows, np.full(len(rows), 1 / len(rows))) for rows in sets)


def partitioned(pool: Array, n: int, seed: int, method: str = "tuned") -> Estimates:
    return _plain(partition(pool, len(pool) // n, method=method, rng=seed))


def compressed(pool: Array, n: int, seed: int) -> Estimates:
    """Compress++ with g = 2. The bandwidth is the mean squared distance."""
    rows, width = standardise(pool), np.array([2.0 * pool.shape[1]])
    return _plain([compresspp_kt(rows, b"gaussian", k_params=width, g=2, seed=seed)])


def controlled(
    pool: Array, n: int, seed: int, degree: int, sets: int = 32
) -> Estimates:
    """Regress random draws on polynomials, whose means the pool gives."""
    z = standardise(pool)
    first, second = np.triu_indices(z.shape[1] if degree == 2 else 0)
    means = np.hstack([1, z.mean(axis=0), (z.T @ z)[first, second] / len(z)])
    for rows in np.arange(sets * n).reshape(sets, n):
        terms = [np.ones((n, 1)), z[rows], z[rows][:, first] * z[rows][:, second]]
        yield rows, means @ np.linalg.pinv(np.hstack(terms))


#: Each method, and the number of pools that it gets.
METHODS: dict[str, tuple[Callable[[Array, int, int], Estimates], int]] = {
    "partition": (partitioned, 4),
    "paper": (partial(partitioned, method="paper"), 1),
    "Compress++": (compressed, 8),
    "linear control variates": (partial(controlled, degree=1), 4),
    "quadratic control variates": (partial(controlled, degree=2), 4),
}


def measure(simulate: Simulator, d: int, n: int, most_pools: int) -> Array:
    """Return the gain over n random draws, by method and family.

    Errors are taken from the pool's mean, and the pool's own variance is added.
    """
    functions = make_functions(simulate, d)
    squares: dict[str, list[Array]] = {name: [] for name in METHODS}
    for seed in range(most_pools):
        pool = simulate(n * n, d, np.random.default_rng([1, seed]))
        values = standardise(functions(pool).reshape(n * n, -1))
        for name, (method, pools) in METHODS.items():
            if seed < pools:
                squares[name] += [
                    (w @ values[i]) ** 2 for i, w in method(pool, n, seed)
                ]
    errors = [
        np.mean(found, axis=0).reshape(-1, DIRECTIONS) for found in squares.values()
    ]
    return (n * np.mean(errors, axis=2) + 1 / n) ** -0.5


def gains(options: Namespace) -> None:
    n, pools, dimensions = (64, 1, [4]) if options.quick else (256, 8, [2, 4, 8, 16])
    lines, found = [], {}
    for d, name in tqdm([*product(dimensions, SIMULATORS)], leave=False):
        found[d, name] = measure(SIMULATORS[name], d, n, pools)
    for d in dimensions:
        found[d, "all three"] = geometric_mean([found[d, k] for k in SIMULATORS], 0)
    found[8, "normal"] = measure(normal, 8, n, pools)
    for (d, name), table in found.items():
        for method, row in zip(METHODS, table, strict=True):
            lines.append([d, name, method, *row, geometric_mean(row)])
    header = ["d", "simulator", "method", *FAMILIES, "all"]
    print_table(f"Gain over random draws, {n} of {n * n:,}", header, lines)


def coverage(options: Namespace) -> None:
    """Give `error_bar` eight sets of each pool. All the pools give the truth."""
    n, pools = (16, 4) if options.quick else (64, 200)
    rng, lines = np.random.default_rng(2), []
    for name, simulate in SIMULATORS.items():
        functions, covered = make_functions(simulate, 8), np.zeros(len(FAMILIES))
        draws = [simulate(n * n, 8, rng) for _ in range(pools)]
        truth = np.mean([functions(pool).mean(axis=0) for pool in draws], axis=0)
        for pool in tqdm(draws, name, leave=False):
            values = np.array(
                [functions(pool[i]) for i in partition(pool, n, rng=rng)[:8]]
            )
            for family, direction in np.ndindex(truth.shape):
                bar = error_bar(values[:, :, family, direction], len(pool))
                covered[family] += bar.low <= truth[family, direction] <= bar.high
        lines.append([name, *(100 * covered / pools / DIRECTIONS)])
    title = f"Coverage in % of 95% intervals, from 8 sets of {n} among {n * n:,} draws"
    print_table(title, ["simulator", *FAMILIES], lines)


def speed(options: Namespace) -> None:
    n, lines = 64 if options.quick else 256, []
    for d in 2, 8, 16:
        simulate = partial(volatility, n * n, d, np.random.default_rng(0))
        pool = np.ascontiguousarray(simulate())
        calls = {
            "the simulator": simulate,
            "thin": partial(thin, pool, n, rng=0),
            "partition": partial(partition, pool, n, rng=0),
            "paper": partial(partition, pool, n, method="paper", rng=0),
            "Compress++": partial(compressed, pool, n, 0),
            "control variates": lambda x=pool: next(controlled(x, n, 0, 2)),
        }
        lines.append([d, *(1e3 * t for t in best_times([*calls.values()], 2))])
    print_table(f"Milliseconds for {n * n:,} price paths", ["d", *calls], lines)


if __name__ == "__main__":
    run(__doc__, {part.__name__: part for part in (gains, coverage, speed)})
