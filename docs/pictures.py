"""Draw the pictures of the task pages, from their own examples.

Run ``python docs/pictures.py``. It takes about a minute.
"""

import doctest
import re
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import qmc

from bjqmc import BansalJiang

DOCS = Path(__file__).parent
SIZES = [50, 128, 300, 1024, 3000]
SEEDS = 100
REFERENCE_POINTS = 2**20
#: Each engine, its colour and its dashes, as in the picture of the `bjqmc` command.
ENGINES = {
    "LatinHypercube": (qmc.LatinHypercube, "#666666", ":"),
    "Sobol": (qmc.Sobol, "#000000", "--"),
    "BansalJiang": (BansalJiang, "#0072b2", "-"),
    'method="latin"': (partial(BansalJiang, method="latin"), "#d55e00", "-"),
}

Estimates = Callable[[np.ndarray], Mapping[str, float]]  # from points, by panel


def run_page(name: str) -> dict[str, Any]:
    """Return the names that a page's examples define."""
    blocks = re.findall(r"```pycon\n(.*?)```", (DOCS / name).read_text("utf-8"), re.S)
    names: dict[str, Any] = {}
    for example in doctest.DocTestParser().get_examples("\n".join(blocks)):
        exec(example.source, names)
    return names


def draw(name: str, d: int, estimates: Estimates) -> None:
    """Draw a panel for each estimate, with each engine's relative RMSE."""
    truth = estimates(BansalJiang(d, rng=SEEDS).random(REFERENCE_POINTS))
    figure = Figure(figsize=(9, 3.3), layout="constrained")
    panels = figure.subplots(1, len(truth), sharey=True)
    for label, (engine, colour, dashes) in ENGINES.items():
        found = [
            [[*estimates(engine(d, seed=seed).random(n)).values()] for n in SIZES]
            for seed in range(SEEDS)
        ]
        errors = np.sqrt(
            np.square(np.divide(found, [*truth.values()]) - 1).mean(axis=0)
        )
        print(name, label, errors.T.round(5).tolist())
        for panel, curve in zip(panels, errors.T, strict=True):
            panel.loglog(SIZES, curve, dashes, color=colour, marker=".", label=label)
    for panel, title in zip(panels, truth, strict=True):
        panel.set(title=title, xlabel="points")
        panel.set_xticks(SIZES, map(str, SIZES), fontsize=9)
        panel.set_xticks([], minor=True)
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel(f"relative RMSE, {SEEDS} seeds")
    legend = panels[0].get_legend_handles_labels()
    figure.legend(
        *legend, loc="outside lower center", ncols=len(ENGINES), frameon=False
    )
    figure.savefig(DOCS / "images" / f"{name}.png", dpi=100)


def pricing() -> None:
    page = run_page("pricing.md")
    factors = {
        "Month by month": page["steps"],
        "Brownian bridge": page["bridge"],
        "Principal components": page["components"],
    }
    draw("pricing", 12, lambda x: {k: page["price"](x, f) for k, f in factors.items()})


def uncertainty() -> None:
    deflection = run_page("uncertainty.md")["deflection"]

    def estimates(points: np.ndarray) -> dict[str, float]:
        mm = deflection(points)
        near, far = np.quantile(mm, [0.9, 0.999])
        return {
            "Mean": mm.mean(),
            "Spread": mm.std(),
            "90% quantile": near,
            "99.9% quantile": far,
        }

    draw("uncertainty", 4, estimates)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The balance properties of Sobol")
    pricing()
    uncertainty()
