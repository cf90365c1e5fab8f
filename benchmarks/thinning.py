"""Benchmark `thin` beside Compress++ (goodpoints) and twinning."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial

import numpy as np
import twinning
from common import (
    best_times,
    geometric_mean,
    new_figure,
    peak_bytes,
    print_table,
    run,
    save,
)
from datasets import (
    CLOUDS,
    HELD_OUT,
    MEASURES,
    TUNING,
    Array,
    Judge,
    multimodal,
    standardise,
)
from goodpoints.compress import compresspp_kt
from tqdm import tqdm

from bjqmc import partition, thin


def compress(rows: Array, n: int, seed: int, g: int) -> np.ndarray:
    """Return sqrt(N) rows. The bandwidth is their mean squared distance."""
    bandwidth = np.array([2 * rows[:4096].var(axis=0).sum()])
    return compresspp_kt(rows, b"gaussian", k_params=bandwidth, g=g, seed=seed)


def twin(rows: Array, n: int, seed: int) -> np.ndarray:
    start = int(np.random.default_rng(seed).integers(len(rows)))
    return twinning.twin(rows, len(rows) // n, u1=start)


def thinned(rows: Array, n: int, seed: int) -> np.ndarray:
    return thin(rows, n, rng=seed)


def partitioned(rows: Array, n: int, seed: int) -> np.ndarray:
    return np.array(partition(rows, len(rows) // n, rng=seed))


THINNERS: dict[str, Callable[[Array, int, int], np.ndarray]] = {
    "thin": thinned,
    "partition": partitioned,
    "g=0": partial(compress, g=0),
    "g=2": partial(compress, g=2),
    "twinning": twin,
}
#: The replicates of each method, by its cost. The last is the one to beat.
TO_A_ROOT = {"thin": 128, "g=0": 32, "twinning": 8, "g=2": 20}
TO_A_QUARTER = {"thin": 20, "partition": 6, "twinning": 12}


def gains(rows: Array, judge: Judge, method: str, n: int, replicates: int) -> Array:
    """Return a random subset's RMSE over the method's, for each measure."""
    found = [THINNERS[method](rows, n, seed) for seed in range(replicates)]
    return np.mean([*map(judge, np.reshape(found, (-1, n)))], axis=0) ** -0.5


def compare(datasets: dict[str, Callable[[], Array]], options: Namespace) -> None:
    names = list(datasets)[: 2 if options.quick else None]
    count, root = (4096, 64) if options.quick else (16_384, 128)
    # Compress++ has one bandwidth, so it needs columns of one scale.
    tables = [np.ascontiguousarray(standardise(datasets[k]()[:count])) for k in names]
    judges = [*map(Judge, tables)]
    for n, methods in [(root, TO_A_ROOT), (count // 4, TO_A_QUARTER)]:
        found = np.array(
            [
                [
                    gains(rows, judge, method, n, 3 if options.quick else replicates)
                    for method, replicates in methods.items()
                ]
                for rows, judge in zip(tqdm(tables, leave=False), judges, strict=True)
            ]
        )
        found = np.concatenate([found, geometric_mean(found, axis=0)[None]])
        found = np.dstack([found, geometric_mean(found, axis=2)])
        print_table(
            f"Gain over random rows, {count} to {n}",
            ["data", "method", *MEASURES, "all eight", f"over {[*methods][-1]}"],
            (
                [name, method, *row, row[-1] / case[-1, -1]]
                for name, case in zip([*names, "geometric mean"], found, strict=True)
                for method, row in zip(methods, case, strict=True)
            ),
        )


def wild(options: Namespace) -> None:
    """Measure three normal columns while a fourth goes wild."""
    rng = np.random.default_rng(0)
    count = 4096 if options.quick else 20_000
    clean, z = rng.standard_normal((count, 3)), rng.standard_normal(count)
    position = rng.permutation(count)
    columns = {
        "none": np.zeros(count),
        "normal": z,
        "one cell of 50": np.where(position < 1, 50, z),
        "five of -9999": np.where(position < 5, -9999, z),
        "a tenth are 1e308": np.where(position < count // 10, 1e308, z),
        "1, up to rounding": 1 + np.rint(z) * 2.0**-52,
        "rare events": 1.0 * (position < 20),
        "Cauchy": rng.standard_cauchy(count),
    }
    judge, table = Judge(clean), []
    for name, column in tqdm(columns.items(), "wild", leave=False):
        rows = np.column_stack([clean, column])
        found = gains(rows, judge, "partition", count // 8, 1 if options.quick else 4)
        table.append([name, *found, geometric_mean(found)])
    header = ["fourth column", *MEASURES, "all eight"]
    print_table(f"Gain on three columns, {count} rows in 8 sets", header, table)


def speed(options: Namespace) -> None:
    rng = np.random.default_rng(0)
    table = []
    for name, load in tqdm(
        [*HELD_OUT.items()][: 1 if options.quick else None], leave=False
    ):
        rows = np.ascontiguousarray(standardise(load()))
        methods = [THINNERS[k] for k in TO_A_QUARTER]
        calls = [partial(method, rows, len(rows) // 4, 0) for method in methods]
        table.append([name, rows.shape[1], *best_times(calls, 3)])
    table.append(["geometric mean", "", *geometric_mean([r[2:] for r in table], 0)])
    print_table("Seconds, 16384 rows to a quarter", ["data", "d", *TO_A_QUARTER], table)

    table = []
    for n in tqdm((64,) if options.quick else (256, 1024), "speed", leave=False):
        rows = rng.random((n * n, 8))
        calls = {k: partial(thinner, rows, n, 0) for k, thinner in THINNERS.items()}
        ours, fast = best_times([calls["thin"], calls["g=0"]], 25 if n <= 256 else 2)
        # At a million rows these two would take over a minute.
        slow = best_times([calls["g=2"], calls["twinning"]], 1) if n <= 256 else []
        ratios = [seconds / ours for seconds in (fast, *slow)]
        table.append([n * n, n, ours, *ratios, "", ""][:6])
    header = ["N", "n", "thin (s)", "g=0", "g=2", "twinning"]
    print_table("Peers' time as a ratio to thin's, d = 8", header, table)

    n, table = 64 if options.quick else 256, []
    for name, load in tqdm(HELD_OUT.items(), leave=False):
        rows = rng.choice(standardise(load()), n * n)  # the tables are too short
        calls = {k: partial(THINNERS[k], rows, n, 0) for k in ("thin", "g=0")}
        ours, fast = best_times([*calls.values()], 15)
        table.append([name, rows.shape[1], ours, fast / ours])
    table.append(["geometric mean", "", *geometric_mean([r[2:] for r in table], 0)])
    header = ["data", "d", "thin (s)", "g=0"]
    print_table(f"The same for {n * n} rows drawn from each table", header, table)

    sizes = [10**4, 10**5] if options.quick else [10**5, 10**6, 10**7]
    rows = rng.random((sizes[-1], 8))
    cases = [(thin, size, 1000) for size in sizes]
    cases += [(partition, size, 100) for size in sizes[:2]]
    table = []
    for function, size, argument in tqdm(cases, "scaling", leave=False):
        call = partial(function, rows[:size], argument, rng=0)
        one, two = best_times([call, partial(call, workers=2)], 2)
        memory = peak_bytes(call) / rows[:size].nbytes
        table.append(
            [f"{function.__name__}(rows, {argument})", size, one, one / two, memory]
        )
    header = ["call", "N", "time (s)", "two workers' speed-up", "extra memory / input"]
    print_table("Scaling, d = 8", header, table)


def surrogate(options: Namespace) -> None:
    """Estimate the mean of an expensive model, with a cheap one as `balance`."""
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((65_536, 8))
    cheap = np.maximum(np.sin(rows @ rng.standard_normal((8, 4))).sum(axis=1), 0)
    expensive = cheap + 0.1 * np.tanh(rows[:, 0] * rows[:, 1])
    values = standardise(np.column_stack([cheap, expensive, rows[:, 0]]))
    table = []
    for label, balance in [("without", None), ("with", cheap)]:
        seeds = range(8 if options.quick else 100)
        errors = [
            values[thin(rows, 256, balance=balance, rng=s)].mean(0) for s in seeds
        ]
        table.append([label, *(256 * np.mean(np.square(errors), axis=0)) ** -0.5])
    header = ["balance", "cheap model", "expensive model", "a column's mean"]
    print_table("Gain with a surrogate, 65536 to 256, d = 8", header, table)


def picture(options: Namespace) -> None:
    rows = multimodal(2)
    subsets = {
        "256 random rows": np.random.default_rng(0).choice(len(rows), 256, False),
        "thin(rows, 256)": thin(rows, 256, rng=0),
    }
    figure, panels = new_figure(1, 2, sharex=True, sharey=True)
    figure.set_size_inches(9, 4.4)
    for panel, (title, subset) in zip(panels, subsets.items(), strict=True):
        panel.plot(*rows.T, ",", color="0.75")
        panel.plot(*rows[subset].T, "o", ms=3)
        panel.set(title=title, xticks=[], yticks=[])
    save(figure, options.plots, "thinning.png")


if __name__ == "__main__":
    groups = {"held-out": HELD_OUT, "tuning": TUNING, "clouds": CLOUDS}
    parts = {name: partial(compare, datasets) for name, datasets in groups.items()}
    run(__doc__, parts | {f.__name__: f for f in (wild, surrogate, speed, picture)})
