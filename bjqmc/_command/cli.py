"""The `bjqmc` command."""

import argparse
import errno
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import BansalJiang
from . import plotting
from .comparison import Comparison
from .constants import MAX_VALUES
from .table import format_table


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bjqmc",
        description="Compare bjqmc's points with SciPy's Sobol, Halton and "
        "LatinHypercube, and with random points: by the error of integrals over the "
        "cube and over normal inputs, and by the discrepancy.",
    )
    parser.add_argument("-d", type=int, default=4, help="dimension (default: 4)")
    parser.add_argument("-n", type=int, default=100, help="points (default: 100)")
    parser.add_argument("--seed", type=int, default=0, help="random seed (default: 0)")
    parser.add_argument(
        "--replicates",
        type=int,
        metavar="R",
        help="independent sets for each row (default: as many as take a few seconds)",
    )
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="also draw the points, and the figures against n (needs the plot extra)",
    )
    return parser


def _check(args: argparse.Namespace) -> None:
    """Refuse bad arguments before the work starts."""
    if not 1 <= args.d <= BansalJiang.MAXDIM:
        raise ValueError(f"-d must be from 1 to {BansalJiang.MAXDIM}, not {args.d}")
    most = MAX_VALUES // args.d
    if not 1 <= args.n <= most:
        raise ValueError(f"-n must be from 1 to {most} at this -d, not {args.n}")
    if args.seed < 0:
        raise ValueError(f"--seed must not be negative, but is {args.seed}")
    if args.replicates is not None and args.replicates < 2:
        raise ValueError(f"--replicates must be at least 2, not {args.replicates}")
    if args.plot:
        kinds = plotting.new_figure().canvas.get_supported_filetypes()
        if args.plot.suffix[1:].lower() not in kinds:
            raise ValueError(f"--plot must end in one of .{', .'.join(kinds)}")
        if not args.plot.parent.is_dir():
            raise ValueError(f"--plot: there is no folder {args.plot.parent}")


def _show(text: str) -> None:
    """Print and flush, quietly if the reader has closed the pipe, as `head` does."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
            raise
        # Python flushes once more as it exits, and that must not fail.
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _compare(args: argparse.Namespace) -> None:
    results = Comparison(args.n, args.d).run(args.seed, args.replicates)
    _show(format_table(results) + "\n")
    if args.plot:
        by_size = {
            n: Comparison(n, args.d).run(args.seed, args.replicates, plotting.STYLES)
            for n in plotting.smaller_sizes(args.n)
        }
        figure = plotting.new_figure()
        plotting.draw(figure, {**by_size, args.n: results})
        figure.savefig(args.plot, dpi=100)


def main(argv: Sequence[str] | None = None) -> None:
    parser = _parser()
    try:
        args = parser.parse_args(argv)
    finally:
        _show("")  # the help may still be in the buffer
    try:
        _check(args)
        _compare(args)
    except (ImportError, OSError, ValueError) as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        parser.exit(130)
