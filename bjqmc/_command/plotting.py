"""The picture of a comparison."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from .comparison import Result
from .constants import CURVE_SIZES, LABEL_GAP, SHOWN_POINTS
from .table import describe

#: The samplers in the picture. bjqmc's are solid and in colour, and the others grey.
STYLES = {
    "uniform_design": ("#009e73", "-"),
    'method="latin"': ("#d55e00", "-"),
    "BansalJiang": ("#0072b2", "-"),
    'method="paper"': ("#b0559b", "-"),
    "Sobol": ("#000000", "--"),
    "Halton": ("#555555", "-."),
    "LatinHypercube": ("#666666", ":"),
    "Monte Carlo": ("#888888", "--"),
}
_TITLES = {
    "cube": "RMSE in the cube",
    "normal": "RMSE with normal inputs",
    "discrepancy": "qmc.discrepancy",
}

Results = Mapping[int, Mapping[str, Result]]  # by size, then by sampler


def smaller_sizes(n: int) -> list[int]:
    """Return the round sizes that a curve passes on its way to `n`."""
    sizes = [step * 10**k for k in range(1, 8) for step in (1, 3)]
    return [size for size in sizes if size <= n / 1.5][1 - CURVE_SIZES :]


def new_figure() -> Any:
    """Return an empty figure that needs no screen."""
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError(
            "`--plot` needs matplotlib, from the `plot` extra. "
            'Run `pip install ".[plot]"` in the root of the checkout.'
        ) from error
    return Figure(figsize=(12.5, 6.4), layout="constrained")


def _scatter(part: Any, results: Results) -> None:
    """Draw the last two coordinates of one set from each sampler."""
    n = max((n for n in results if n <= SHOWN_POINTS), default=min(results))
    d = results[n]["Sobol"].points.shape[1]
    names = [name for name in STYLES if name in results[n]]
    (panels,) = part.subplots(1, len(names), squeeze=False)
    for name, panel in zip(names, panels, strict=True):
        points, colour = results[n][name].points, STYLES[name][0]
        across = points[:, -2] if d > 1 else (np.arange(n) + 0.5) / n
        size = 7 * min(1, SHOWN_POINTS / n)
        panel.scatter(across, points[:, -1], s=size, color=colour, linewidths=0)
        panel.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect=1)
        panel.set_title(name, color=colour, size=10)
    view = f"coordinates {d - 1} and {d}" if d > 1 else "in the order drawn"
    part.suptitle(f"{describe(n, d)} ({view})")


def _name_lines(panel: Any, ends: dict[str, float]) -> None:
    """Write each name as near to the end of its line as the others allow."""
    names = sorted(ends, key=ends.__getitem__)
    bottom, top = np.log(panel.get_ylim())
    wanted = (np.log([ends[name] for name in names]) - bottom) / (top - bottom)
    room = LABEL_GAP * np.arange(len(names))
    heights = isotonic_regression(wanted - room).x + room
    for name, height in zip(names, heights, strict=True):
        style = {"color": STYLES[name][0], "va": "center"}
        panel.text(0.97, height, name, transform=panel.transAxes, **style)


def _chart(panel: Any, results: Results, measure: str) -> None:
    """Draw one measure against the size, with each name at the end of its line."""
    ends = {}
    for name, (colour, dashes) in STYLES.items():
        curve = {
            n: estimate.value
            for n, found in results.items()
            if name in found and (estimate := getattr(found[name], measure))
        }
        if curve:
            style = {"color": colour, "ls": dashes, "lw": 2.4 if dashes == "-" else 1.4}
            panel.loglog([*curve], [*curve.values()], marker=".", **style)
            size, value = max(curve.items())
            if size == max(results):
                ends[name] = value
            else:  # it was left out from here on
                panel.text(size, value, f" {name}", color=colour, va="center")
    panel.set_title(_TITLES[measure])
    panel.set_xlabel("points; lower is better")
    panel.set_xticks([*results], [f"{n:,}" for n in results])
    panel.set_xticks([], minor=True)
    panel.grid(alpha=0.25)
    panel.spines[["top", "right"]].set_visible(False)
    if ends:
        _name_lines(panel, ends)
    elif not panel.lines:
        panel.set(yticks=[], title=f"{_TITLES[measure]}: left out at these sizes")


def draw(figure: Any, results: Results) -> None:
    """Draw the samplers' points above their errors and their discrepancies."""
    above, below = figure.subfigures(2, 1, height_ratios=[1, 2.4])
    _scatter(above, results)
    for measure, panel in zip(_TITLES, below.subplots(1, len(_TITLES)), strict=True):
        _chart(panel, results, measure)
