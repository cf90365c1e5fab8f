"""Rounding across classes so small that most of them get no row.

Rounding within classes leaves rows of every class undecided until the last merge. But a
class whose share is below 1 only needs its expected counts to sum to 1 at most. That 1
is shared out beforehand among its rows, as their quotas. A chunk may then round its
rows of the class against any others, so long as together they stay within their quotas.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._core.types import Floats, Indices
from .._halving.halver import Halver
from .._halving.slices import RowSlices


class Quotas(NamedTuple):
    """The most that some rows' expected counts may sum to, in each class."""

    classes: Indices
    amounts: Floats

    def caps(self, classes: Indices, expected: Floats) -> Floats:
        """Return the power of two that each count may rise to, or 0 if it has none."""
        places = np.searchsorted(self.classes, classes)
        totals = np.bincount(places, expected).take(places)
        with np.errstate(under="ignore"):
            most = expected / np.where(totals > 0, totals, 1) * self.amounts[places]
        caps = np.ldexp(0.5, np.frexp(most)[1])
        return np.where((expected < caps) & (caps <= most), caps, 0)


NO_QUOTAS = Quotas(np.empty(0, np.int64), np.empty(0))


def find_quotas(expected: Floats, classes: Indices) -> Floats:
    """Return each row's part of its class's share, or 0 if that is 1 or more."""
    shares = np.bincount(classes, expected)
    shares[(shares >= 1) | (shares == 0)] = np.inf
    with np.errstate(under="ignore"):
        quotas: Floats = expected / shares.take(classes)
    return quotas


def pool_quotas(parts: Sequence[Quotas]) -> Quotas:
    """Return the quotas of several parts together, each class once and in order."""
    amounts = np.concatenate([part.amounts for part in parts])
    if not len(amounts):
        return NO_QUOTAS
    listed = np.concatenate([part.classes for part in parts])
    classes, places = np.unique(listed, return_inverse=True)
    return Quotas(classes, np.bincount(places, amounts).astype(np.float64))


def round_to_caps(
    halver: Halver,
    slices: RowSlices,
    expected: Floats,
    caps: Floats,
    digits: int,
    keep: int,
) -> None:
    """Round one slice's counts towards 0 or their caps, until about `keep` are left.

    Those with one cap are halved together, whatever their classes.
    """
    n_capped = int(np.count_nonzero(caps))
    if n_capped <= keep:
        return
    for cap in np.unique(caps[caps >= 2.0**-digits]).tolist():
        places = np.flatnonzero(caps == cap)
        lost = 1 - int(np.frexp(cap)[1])  # the digits above the cap
        points = halver.points.take(slices.rows.take(places), 0)
        order = np.arange(len(places), dtype=np.int64)
        bounds = np.array([0, len(order)], np.int64)
        part = replace(slices.child(lost), rows=order, bounds=bounds, error_share=cap)
        capped = replace(halver, points=points)
        capped.pair(part.child(0))
        places = places.take(order)
        scaled = expected.take(places) / cap
        left = max(1, keep * len(places) // n_capped)
        capped.round(part.child(1), scaled, digits - lost, left)
        expected[places] = scaled * cap
