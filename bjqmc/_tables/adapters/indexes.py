"""Rows are matched by position. This warns where their labels say otherwise."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._core.warnings import warn
from ..constants import HASH_FACTOR
from . import adapt


class RowLabels(NamedTuple):
    """The labels of `length` rows: a pandas index, or else only its hash."""

    length: int
    labels: Any = None
    known_hash: int = 0
    #: Whether they say nothing about labels that have another number of tiers.
    needs_same_tiers: bool = False

    def hash(self) -> int:
        """Return a hash that can be found piece by piece, whatever the type."""
        if self.labels is None:
            return self.known_hash
        cells = adapt(self.labels, "index").column().cells(exact=True)
        bits = np.ascontiguousarray(cells).view(np.uint64)
        powers = np.cumprod(np.full(len(bits), HASH_FACTOR, np.uint64))
        return int(((bits ^ bits >> np.uint64(32)) * powers).sum())

    def contradict(self, other: "RowLabels") -> bool:
        mine, theirs = self.labels, other.labels
        if self.length != other.length:  # which is an error of its own
            return False
        if self.needs_same_tiers and getattr(theirs, "nlevels", 1) != mine.nlevels:
            return False
        is_equal = mine is not None and theirs is not None and mine.equals(theirs)
        return not is_equal and self.hash() != other.hash()


def join_labels(parts: Iterable[RowLabels]) -> RowLabels:
    length = value = 0
    for part in parts:
        value += part.hash() * pow(HASH_FACTOR, length, 2**64)
        length += part.length
    return RowLabels(length, known_hash=value % 2**64)


def compare_indexes(indexes: Mapping[str, RowLabels]) -> None:
    """Warn of each argument whose labels differ from those of the first."""
    names = [*indexes]
    for name in names[1:]:
        if indexes[names[0]].contradict(indexes[name]):
            warn(
                f"The indexes of `{name}` and `{names[0]}` differ, and rows are "
                "matched by position. To match them by label, pass "
                f"`{name}.loc[{names[0]}.index]`, or use `.sel` in xarray. To match "
                f"them by position, pass `{name}.to_numpy()`."
            )
