"""The `bjqmc` command."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from .._engine.engine import BansalJiang
from . import plotting
from .comparison import (
    DISCREPANCY_POINTS,
    INTEGRAND,
    REPLICATES,
    Result,
    compare,
    too_dear,
)

_MAX_VALUES = 2**24  # in one sample; the comparison then takes a few minutes


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bjqmc",
        description="Compare BansalJiang's modes with Sobol, Halton and Monte Carlo.",
    )
    parser.add_argument("-d", type=int, default=4, help="dimension (default: 4)")
    parser.add_argument("-n", type=int, default=256, help="points (default: 256)")
    parser.add_argument("--seed", type=int, default=0, help="random seed (default: 0)")
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="also draw the points and the convergence (needs the plot extra)",
    )
    return parser


def _check(args: argparse.Namespace) -> None:
    """Refuse bad arguments before the work starts."""
    if not 1 <= args.d <= BansalJiang.MAXDIM:
        raise ValueError(f"-d must be from 1 to {BansalJiang.MAXDIM}, not {args.d}")
    most = _MAX_VALUES // args.d
    if not 1 <= args.n <= most:
        raise ValueError(f"-n must be from 1 to {most} at this -d, not {args.n}")
    if args.seed < 0:
        raise ValueError(f"--seed must not be negative, but is {args.seed}")
    if args.plot:
        kinds = plotting.new_figure().canvas.get_supported_filetypes()
        if args.plot.suffix[1:].lower() not in kinds:
            raise ValueError(f"--plot must end in one of .{', .'.join(kinds)}")
        if not args.plot.parent.is_dir():
            raise ValueError(f"--plot: there is no folder {args.plot.parent}")


def _table(results: dict[str, Result], d: int, n: int) -> str:
    lines = [
        f"{n} points in {d} dimensions, {REPLICATES} replicates. Lower is better.",
        "",
        f"{'':15}{'discrepancy':>13}{'RMSE':>11}{'time (ms)':>11}",
    ]
    lines += [
        f"{name:15}{r.discrepancy:13.2e}{r.rmse[-1]:11.2e}{1e3 * r.seconds:11.2f}"
        for name, r in results.items()
    ]
    measured = min(n, DISCREPANCY_POINTS)
    lines += [
        "",
        "BansalJiang: the default, Sobol' points under a scramble chosen for low error",
        "set_size=n: one of n sets cut from n**2 random points, by the tuned halving",
        'method="paper": the same, by the paper\'s algorithm',
        f"discrepancy: qmc.discrepancy of the first {measured} points of one replicate",
        f"RMSE: of the integral of {INTEGRAND}",
    ]
    if left_out := too_dear(d, n):
        lines.append(
            f"Left out: {' and '.join(left_out)}. A pool of {n * n:,} points for each "
            "replicate would take too long. Try a smaller -n or -d."
        )
    return "\n".join(lines)


def main(argv: Sequence[str] | None = None) -> None:
    parser = _parser()
    args = parser.parse_args(argv)
    try:
        _check(args)
        results = compare(args.d, args.n, args.seed, curves=bool(args.plot))
        print(_table(results, args.d, args.n))
        if args.plot:
            figure = plotting.new_figure()
            plotting.draw(figure, results)
            figure.savefig(args.plot, dpi=100)
    except (ImportError, OSError, ValueError) as error:
        parser.error(str(error))
