"""Rounding across classes so small that most of them get no row.

Rounding within classes leaves rows of every class undecided until the last merge. But a
class whose share is below 1 only needs its masses to sum to 1 at most. That 1 is shared
out beforehand among its rows, as their *room*. A chunk may then round its rows of the
class against those of any other, so long as they stay within their room together.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._core.types import Floats, Indices
from .._halving.halver import Halver
from .._halving.runs import Runs


class Room(NamedTuple):
    """The most mass that some rows may hold of each class."""

    classes: Indices
    amounts: Floats


NO_ROOM = Room(np.empty(0, np.int64), np.empty(0))


def find_room(mass: Floats, classes: Indices) -> Floats:
    """Return each row's part of its class's mass, or 0 if that is 1 or more."""
    shares = np.bincount(classes, mass)
    shares[(shares >= 1) | (shares == 0)] = np.inf
    with np.errstate(under="ignore"):
        room: Floats = mass / shares.take(classes)
    return room


def pool_room(parts: Sequence[Room]) -> Room:
    """Return the room of several parts together, with each class once and in order."""
    amounts = np.concatenate([part.amounts for part in parts])
    if not len(amounts):
        return NO_ROOM
    listed = np.concatenate([part.classes for part in parts])
    classes, places = np.unique(listed, return_inverse=True)
    return Room(classes, np.bincount(places, amounts).astype(np.float64))


def find_caps(room: Room, classes: Indices, mass: Floats) -> Floats:
    """Return the power of two that each mass may rise to, or 0 if there is none."""
    places = np.searchsorted(room.classes, classes)
    totals = np.bincount(places, mass).take(places)
    with np.errstate(under="ignore"):
        most = mass / np.where(totals > 0, totals, 1) * room.amounts.take(places)
    caps = np.ldexp(0.5, np.frexp(most)[1])
    return np.where((mass < caps) & (caps <= most), caps, 0)


def round_to_caps(
    halver: Halver, runs: Runs, mass: Floats, caps: Floats, digits: int, keep: int
) -> None:
    """Round the masses of one run towards 0 or their caps, until about `keep` are left.

    Those with one cap are halved together, whatever their classes.
    """
    n_capped = int(np.count_nonzero(caps))
    if n_capped <= keep:
        return
    for cap in np.unique(caps[caps >= 2.0**-digits]).tolist():
        places = np.flatnonzero(caps == cap)
        lost = 1 - int(np.frexp(cap)[1])  # the digits above the cap
        points = halver.points.take(runs.rows.take(places), 0)
        order = np.arange(len(places), dtype=np.int64)
        bounds = np.array([0, len(order)], np.int64)
        part = replace(runs.child(lost), rows=order, bounds=bounds, stake=cap)
        capped = replace(halver, points=points)
        capped.pair(part.child(0))
        places = places.take(order)
        scaled = mass.take(places) / cap
        left = max(1, keep * len(places) // n_capped)
        capped.round(part.child(1), scaled, digits - lost, left)
        mass[places] = scaled * cap
