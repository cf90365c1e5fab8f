"""Finds Dask collections whose rows change from one computation to the next.

A position means nothing in them. The known cause is seen in the graph, and any other
by comparing two passes.
"""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from ..._core.types import Floats
from ..._core.warnings import warn
from ..chunks import Block
from ..constants import PASS_TOLERANCE

_REMEDY = (
    "Call `.persist()` on the collection first, take all the arguments from the "
    "result, and use the positions on that result."
)
#: Steps after which shuffled rows may have a fixed order again.
_REORDERING = re.compile("SortValues|MapPartitions|ResetIndex|Group|Aggregat|Reduc")
_HUGE = 1e100  # its square is finite


def _steps_since_shuffle(last: Any) -> frozenset[str]:
    steps = {step._name: step for step in last.walk()}
    users = defaultdict(list)
    for name, step in steps.items():
        for source in step.dependencies():
            users[source._name].append(name)
    kinds = {name: type(step).__name__ for name, step in steps.items()}
    pending = [
        name
        for name, kind in kinds.items()
        if kind == "DiskShuffle"
        or ("SortValues" in kind and steps[name].npartitions > 1)
    ]
    later = set()
    while pending:
        later.add(name := pending.pop())
        pending += users.pop(name, [])
    return frozenset(kinds[name] for name in later)


def shuffling_steps(data: Any) -> frozenset[str]:
    """Return the kinds of a collection's steps, from any that unsettles the rows on.

    The shuffle on disk, which is the default without a cluster, leaves rows in the
    order in which tasks happen to finish. The other shuffles keep a fixed order, but
    after `sort_values`, `compute` breaks ties otherwise than the partitions do.
    """
    is_frame = hasattr(type(data), "map_partitions")
    if is_frame and hasattr(type(data), "expr"):  # older frames are plain graphs
        return _steps_since_shuffle(data.expr.lower_completely())
    names = (key[0] if isinstance(key, tuple) else key for key in data.__dask_graph__())
    is_shuffled = any("diskshuffle" in str(name) for name in names)
    return frozenset(["MapPartitions"] * is_shuffled)  # the later steps are unknown


def is_sorted(frame: Any, steps: frozenset[str]) -> bool:
    """Tell whether a shuffled frame has since been sorted by something without ties."""
    keys = []
    if any("SortIndex" in step for step in steps) and hasattr(frame, "index"):
        keys += [frame.index] * (type(frame.index).__name__ != "RangeIndex")
    if any(map(_REORDERING.search, steps)) and hasattr(frame, "iloc"):
        keys += [frame] if frame.ndim == 1 else [key for _, key in frame.items()]
    return any(
        (key.is_monotonic_increasing or key.is_monotonic_decreasing) and key.is_unique
        for key in keys
        if key.dtype != object
    )


def reject_shuffle(name: str, steps: frozenset[str]) -> None:
    """Refuse a shuffled argument, or warn if a later step may have fixed its order."""
    cause = (
        f"`{name}` comes from a Dask shuffle, as in `set_index`, `merge` or "
        "`sort_values`, after which the order of its rows"
    )
    if not any(map(_REORDERING.search, steps)):
        raise ValueError(f"{cause} changes each time it is computed. {_REMEDY}")
    warn(f"{cause} may change each time it is computed. {_REMEDY}")


def checksums(block: Block, step: int) -> Floats:
    """Return two sums for the weights and for each column, which add up over blocks.

    The first depends on the order of the rows, and the second gives its scale. They
    take the rows whose positions are multiples of `step`.
    """
    taken = slice(-block.span.start % step, None, step)
    span = block.span[taken]
    rows = np.arange(span.start, span.stop, step, dtype=np.uint64)
    mixed = (rows + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    factors = mixed.view(np.int64) / 2.0**63
    cells = np.column_stack([block.weights[taken], block.values[taken]])
    payloads = (cells.view(np.uint64) & np.uint64(2**32 - 1)) / 2.0**32
    cells = np.where(np.isnan(cells), payloads, cells.clip(-_HUGE, _HUGE))
    with np.errstate(under="ignore"):
        return np.array(
            [np.einsum("i,ij", factors, cells), np.square(cells).sum(axis=0)]
        )


def compare_checksums(first: Floats, second: Floats) -> None:
    limits = PASS_TOLERANCE * np.sqrt(first[1] + second[1]) + 1 / _HUGE
    if (abs(first[0] - second[0]) > limits).any():
        raise ValueError(
            "Dask gave different rows, or another order of them, when it computed "
            f"`samples` and the other arguments a second time. {_REMEDY}"
        )
