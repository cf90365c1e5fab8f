"""Finds the Dask shuffles after which a row's position means nothing."""

import re
from collections import defaultdict
from typing import Any

from ..._core.warnings import warn

PERSIST = (
    "Call `.persist()` on the collection first, take all the arguments from the "
    "result, and use the positions on that result."
)
#: Steps after which shuffled rows may have a fixed order again.
_REORDERING = re.compile("SortValues|MapPartitions|ResetIndex|Group|Aggregat|Reduc")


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
        raise ValueError(f"{cause} changes each time it is computed. {PERSIST}")
    warn(f"{cause} may change each time it is computed. {PERSIST}")
