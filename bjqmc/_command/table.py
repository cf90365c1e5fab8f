"""The text of a comparison."""

import textwrap
from collections.abc import Mapping
from math import hypot, log

from . import constants
from .comparison import Estimate, Result
from .samplers import SAMPLERS, UNHALVED_TAILS

_MEASURES = {
    "cube": "In the cube",
    "normal": "Normal inputs",
    "discrepancy": "Discrepancy",
}


def describe(n: int, d: int) -> str:
    return f"{n:,} point{'s' * (n != 1)} in {d:,} dimension{'s' * (d != 1)}"


def _figures(ours: Estimate | None, sobol: Estimate | None) -> str:
    if ours is None or sobol is None:
        return f"{'-':>9}{'-':>4}{'-':>6}"
    return f"{ours.value:9.2e}{min(ours.noise, 0.99):4.0%}{ours.gain_over(sobol):6.2f}"


def _is_tied(first: Estimate, second: Estimate) -> bool:
    noise = hypot(first.noise, second.noise)
    return abs(log(first.value / second.value)) < constants.SURE_GAP * noise


def _row(name: str, result: Result, above: Result | None, sobol: Result) -> str:
    mark = "=" if above and _is_tied(above.cube, result.cube) else ""
    cells = (_figures(getattr(result, m), getattr(sobol, m)) for m in _MEASURES)
    return f"{name:15}{mark:1}{''.join(cells)}{1e3 * result.seconds:7.1f}"


def _ranking(names: list[str], results: Mapping[str, Result]) -> list[str]:
    ranked = [results[name] for name in names]
    titles = "".join(f"{title:^19}" for title in _MEASURES.values())
    heads = "".join(
        f"{head:>9}{'+-':>4}{'gain':>6}" for head in ("RMSE", "RMSE", "mean")
    )
    rows = zip(names, ranked, [None, *ranked], strict=False)
    return [
        f"{'':17}{titles}".rstrip(),
        f"{'':16}{heads}{'ms':>7}",
        *(_row(*row, results["Sobol"]) for row in rows),
    ]


def _gain(ours: Estimate, theirs: Estimate) -> str:
    noise = min(hypot(ours.noise, theirs.noise), 0.99)
    return f"{ours.gain_over(theirs):8.2f}{noise:4.0%}"


def _halving(names: list[str], results: Mapping[str, Result]) -> list[str]:
    """Return each halved sampler's gain over what is left without the halving."""
    lines = [f"{'The halving gains':17}{'cube':>7}  +-{'normal':>8}  +-   over"]
    for name in names:
        if other := SAMPLERS[name].unhalved:
            ours, theirs = results[name], results[other]
            cube = _gain(ours.cube, theirs.cube)
            if other == UNHALVED_TAILS:
                cube = f"{'-':>8}{'-':>4}"
            if len(ours.points) >= SAMPLERS[name].halved_below:
                other += "; lattice or net helps"
            lines.append(
                f"{name:16}{cube}{_gain(ours.normal, theirs.normal)}   {other}"
            )
    return lines


def _notes(names: list[str], results: Mapping[str, Result]) -> list[str]:
    notes = [f"{name}: {SAMPLERS[name].note}" for name in names if SAMPLERS[name].note]
    counts = [result.replicates for result in results.values()]
    sets = " to ".join(map(str, sorted({min(counts), max(counts)})))
    notes += [
        "",
        "RMSE: of integrals of functions with variance 1. In the cube they are Genz's",
        "  waves, peaks, kinks and steps; of normal inputs, lognormals, call options,",
        "  probits and bumps",
        "discrepancy: qmc.discrepancy"
        if results["Sobol"].discrepancy
        else "discrepancy: left out, since qmc.discrepancy cannot cope at this size",
        f"+-: the standard error, from {sets} sets; ms: the time of one set",
        "gain: Sobol's figure over the row's; no kind of function counts for over "
        f"{constants.MAX_RATIO}",
        "=: a tie with the row above, within the noise of the RMSE in the cube",
    ]
    if left_out := [name for name in SAMPLERS if name not in results]:
        reason = f"Left out, as too slow or too large: {', '.join(left_out)}"
        notes += textwrap.wrap(reason, constants.TEXT_WIDTH)
    return notes


def format_table(results: Mapping[str, Result]) -> str:
    """Return a row for each sampler, the most accurate in the cube first, and notes."""
    names = [name for name in results if name != UNHALVED_TAILS]
    names.sort(key=lambda name: results[name].cube.value)
    size = describe(*results["Sobol"].points.shape)
    parts = [part(names, results) for part in (_ranking, _halving, _notes)]
    return "\n\n".join(
        [f"{size}. A gain above 1 beats Sobol.", *("\n".join(part) for part in parts)]
    )
