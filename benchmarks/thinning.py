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
from datasets import DATASETS, MEASURES, Judge, multimodal, standardise
from goodpoints.compress import compresspp_kt
from integrands import Array
from tqdm import tqdm

from bjqmc import partition, thin


def compress(rows: Array, n: int, seed: int, g: int) -> np.ndarray:
    """Return sqrt(N) rows. The bandwidth is their mean squared distance."""
    bandwidth = np.array([2 * rows[:4096].var(axis=0).sum()])
    return compresspp_kt(rows, b"gaussian", k_params=bandwidth, g=g, seed=seed)


def twin(rows: Array, n: int, seed: int) -> np.ndarray:
    start = int(np.random.default_rng(seed).integers(len(rows)))
    return twinning.twin(rows, len(rows) // n, u1=start)


THINNERS: dict[str, Callable[[Array, int, int], np.ndarray]] = {
    "thin": lambda rows, n, seed: thin(rows, n, rng=seed),
    "g=0": partial(compress, g=0),
    "g=2": partial(compress, g=2),
    "twinning": twin,
}
REPLICATES = {"thin": 128, "g=0": 48, "g=2": 12, "twinning": 16}  # by their cost


def error(options: Namespace) -> None:
    names = list(DATASETS)[:: 4 if options.quick else 1]
    count, n = (4096, 64) if options.quick else (65_536, 256)
    gains = np.empty((len(names), len(THINNERS), len(MEASURES)))
    for case, name in enumerate(tqdm(names, "error", leave=False)):
        # Compress++ has one bandwidth, so it needs columns of one scale.
        rows = standardise(DATASETS[name]()[:count])
        judge = Judge(rows)
        for k, (label, thinner) in enumerate(THINNERS.items()):
            seeds = range(4 if options.quick else REPLICATES[label])
            squares = [judge(thinner(rows, n, seed)) for seed in seeds]
            gains[case, k] = np.mean(squares, axis=0) ** -0.5
    gains = np.concatenate([gains, geometric_mean(gains, axis=0)[None]])
    gains = np.dstack([gains, geometric_mean(gains, axis=2)])
    print_table(
        f"Gain over random rows, {count} to {n}: " + " / ".join(THINNERS),
        ["data", *MEASURES, "all five"],
        (
            [name, *(" / ".join(f"{g:.3g}" for g in column) for column in case.T)]
            for name, case in zip([*names, "geometric mean"], gains, strict=True)
        ),
    )


def speed(options: Namespace) -> None:
    rng = np.random.default_rng(0)
    table = []
    for n in tqdm((64,) if options.quick else (256, 1024), "speed", leave=False):
        rows = rng.random((n * n, 8))
        calls = {k: partial(thinner, rows, n, 0) for k, thinner in THINNERS.items()}
        ours, fast = best_times([calls["thin"], calls["g=0"]], 25 if n <= 256 else 5)
        slow = best_times([calls["g=2"], calls["twinning"]], 1)
        table.append([n * n, n, ours, *(seconds / ours for seconds in (fast, *slow))])
    header = ["N", "n", "thin (s)", *list(THINNERS)[1:]]
    print_table("Peers' time as a ratio to thin's, d = 8", header, table)

    sizes = [10**4, 10**5] if options.quick else [10**5, 10**6, 10**7]
    rows = rng.random((sizes[-1], 8))
    cases = [(thin, size, 1000) for size in sizes]
    cases += [(partition, size, 100) for size in sizes[:2]]
    table = []
    for function, size, argument in tqdm(cases, "scaling", leave=False):
        call = partial(function, rows[:size], argument, rng=0)
        one, two = best_times([call, partial(call, workers=2)], 3)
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
        seeds = range(8 if options.quick else 200)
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
    run(__doc__, {part.__name__: part for part in (speed, error, surrogate, picture)})
