"""The picture of a comparison."""

from typing import Any

import numpy as np

from .._common.extras import import_extra
from .comparison import SAMPLERS, Result

_SHOWN = 256  # points; more would hide the gaps between them


def new_figure() -> Any:
    """Return an empty figure that needs no screen."""
    figures = import_extra("matplotlib.figure", "plot", "`--plot`")
    return figures.Figure(figsize=(12, 5), layout="constrained")


def draw(figure: Any, results: dict[str, Result]) -> None:
    """Draw each sampler's last two coordinates, and all their errors against n."""
    columns = -(-len(results) // 2)
    names = [*results, "."][: 2 * columns]
    panels = figure.subplot_mosaic(
        [[*names[:columns], "error"], [*names[columns:], "error"]],
        width_ratios=[1] * columns + [2.2],
    )
    d = results["BansalJiang"].points.shape[1]
    across = max(0, d - 2)
    for name, result in results.items():
        shown, colour = result.points[:_SHOWN], f"C{list(SAMPLERS).index(name)}"
        heights = shown[:, -1] if d > 1 else (np.arange(len(shown)) + 0.5) / len(shown)
        panels[name].scatter(shown[:, across], heights, s=6, color=colour)
        panels[name].set(title=name, xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])
        panels[name].set(aspect=1, xlabel=f"$x_{{{across + 1}}}$")
        panels[name].set_ylabel(f"$x_{{{d}}}$" if d > 1 else "position in the stream")
        curve = result.sizes, result.rmse
        panels["error"].loglog(*curve, "o-", ms=3, color=colour, label=name)
    panels["error"].set(title=f"Integration error, d = {d}", xlabel="points")
    panels["error"].set_ylabel("RMSE")
    panels["error"].grid(alpha=0.3)
    panels["error"].legend()
