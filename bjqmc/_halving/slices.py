"""The rows of one halving, and what travels with them."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from .._core.rng import derive_key
from .._core.types import Indices


@dataclass(frozen=True)
class RowSlices:
    """Rows cut into slices. Each is halved on its own, but one call does them all."""

    #: Positions in the array of points. Pairing reorders them in place.
    rows: Indices
    #: Slice i is `rows[bounds[i]:bounds[i + 1]]`.
    bounds: Indices
    #: Random streams derive from it, never from the thread or the order of the work.
    key: int
    #: This halving's share in the final error: 1 for the last, 1/2 for the one before
    #: it, and so on. The effort spent on a halving follows this.
    error_share: float = 1.0

    def child(self, *branches: int) -> Self:
        """Return the same slices with an independent key."""
        return replace(self, key=derive_key(self.key, *branches))


def cut_tasks(bounds: Indices, size: int) -> list[Indices]:
    """Cut `bounds` into pieces that span about `size` and share their ends."""
    if bounds[-1] <= size:
        return [bounds]
    starts = np.searchsorted(bounds, np.arange(0, bounds[-1], size))
    cuts = np.unique(np.append(starts, len(bounds) - 1))
    return [bounds[first : last + 1] for first, last in pairwise(cuts)]
