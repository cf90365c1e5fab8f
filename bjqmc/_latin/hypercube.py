"""What all Latin hypercubes of one size share, and the filling of them."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .._core.arguments import by_importance
from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats
from . import constants
from .cells import deal_cells
from .columns import Columns
from .halvings import Halvings
from .lattice import choose_strides
from .net import write_net
from .spectrum import fold_circle


class Plan:
    """How hypercubes of `n` points are made. Threads can share it.

    Coordinates are made one by one, the heaviest first. The leading ones are a folded
    lattice with `strides`, or else `netted` of them are the default sequence's net. The
    next `halved` are dealt by halvings, and the first `modelled` of those see the whole
    model. Any others are in a random order.
    """

    def __init__(self, n: int, weights: Floats, key: int, job: Job) -> None:
        self.n, self._key, self._weights = n, key, weights
        self.axes = by_importance(weights).astype(np.int64)
        squares = np.square(weights[self.axes])
        shares = squares[squares > 0] / math.fsum(squares)
        self.variances = np.minimum(1, constants.INTERACTION * shares)
        # How many coordinates matter: d, if their weights are equal.
        self._breadth = 1 / math.fsum(shares * shares)

        leading, takes_net = _choose_leading(n, len(shares))
        self.strides, self.fold = np.zeros(0, np.int64), np.zeros(0, np.int32)
        self.netted = leading if takes_net else 0
        if not self.netted:
            self.strides = choose_strides(n, shares[:leading], derive_key(key, 0), job)
            self.fold = fold_circle(n, constants.SKEW)
        self._leading = len(self.strides) + self.netted
        rest = len(shares) - self._leading if n > 3 else 0
        room = (constants.MAX_MODELLED - n) // constants.POINTS_PER_MODELLED
        self.modelled = max(0, min(rest, room))
        self.halved = max(self.modelled, min(rest, constants.MAX_AXES - self._leading))
        is_plane = self._breadth < constants.PLANE_AXES
        cube_weight = constants.PLANE_CUBE_WEIGHT if is_plane else constants.CUBE_WEIGHT
        # In a plane, the net's own digits serve the cube far better than cells would.
        outer = 0 if is_plane and self.netted else min(n // 2, constants.TAIL_STRATA)
        self.cells = tail_cells(n, outer, cube_weight)

    def new_halvings(self) -> Halvings | None:
        """Return the model and the scratch space of the halvings, if there are any."""
        if not self.halved:
            return None
        warm = min(constants.EFFORT["warm"], constants.WARM_VISITS // self.n)
        detail, effort = 1.0, constants.EFFORT | {"warm": warm}
        crowded = min(constants.MAX_CROWDED, constants.CROWDED_POINTS * self._breadth)
        if self.n <= crowded:
            detail, effort = constants.CROWDED_DETAIL, effort | constants.CROWDED_EFFORT
        normal = min(constants.MAX_NORMAL_SHARE, constants.NORMAL_SHARE * self._breadth)
        cube = 1 - normal - constants.ROUGHNESS
        shares = [detail * cube * share for share in constants.LEGENDRE[1:]]
        shares += [detail * normal * share for share in constants.HERMITE]
        roughness = detail * constants.ROUGHNESS
        linear = 1 - roughness - math.fsum(shares)
        variances = [detail * share for share in (linear, *shares)]
        d = self._leading + self.halved
        modelled = self.modelled and self._leading + self.modelled
        return Halvings(self.n, d, modelled, variances, detail * roughness, effort)

    def fill(self, out: Floats, position: int, centred: bool, job: Job) -> None:
        """Fill `out` with whole sets, whose first point has `position` in the stream.

        `job` advances by the number of values.
        """
        n, d = self.n, len(self.axes)
        cost = n * (n // 8 + 128 if self.halved else 1)  # of a column, roughly
        at_once = max(1, constants.TASK_VALUES // cost)
        rows = n * max(1, at_once // d)
        key, netted = derive_key(self._key, 1), self.axes[: self.netted]
        spare: list[Columns] = []  # one for each thread, as their memory is slow to get

        def write(first: int) -> None:
            try:
                columns = spare.pop()
            except IndexError:
                columns = Columns(self, centred)
            part = out[first : first + rows]
            for row in range(0, len(part) if self.netted else 0, n):
                own = derive_key(self._key, 2, position + first + row)
                write_net(part[row : row + n], netted, self._weights, own, job)
            count = len(part) // n * d
            for start in range(0, count, at_once):
                job.check()
                stop = min(start + at_once, count)
                columns.fill(part, key, position + first, start, stop)
                job.advance(n * (stop - start))
            spare.append(columns)

        job.map(write, range(0, len(out), rows))


def _choose_leading(n: int, d: int) -> tuple[int, bool]:
    """Return how many of `d` coordinates may lead, and whether they are the net's."""
    has_net = n >= constants.MIN_NET and n & (n - 1) == 0
    if n >= constants.MAX_MODELLED:
        most = min(n // constants.NET_POINTS, constants.MAX_NET_AXES)
        return d, has_net and d <= most
    few = max(1, n // constants.POINTS_PER_AXIS)
    if has_net and d <= few:
        return d, True
    extra = max(0, n - constants.FULLY_HALVED) // constants.TAKEOVER_POINTS
    return min(d, min(few, constants.LEADING_AXES) + extra), has_net


@lru_cache(maxsize=16)
def tail_cells(n: int, outer: int, cube_weight: float) -> NDArray[np.uint8]:
    """Return the alike sets, as rows of cells for the `outer` lowest strata."""
    if not outer:
        return np.zeros((1, 0), np.uint8)
    variances = [*(n * cube_weight * s for s in constants.LEGENDRE), *constants.HERMITE]
    return deal_cells(n, outer, constants.TAIL_DIGITS, variances, constants.TAIL_EFFORT)


def fill_hypercube(
    out: Floats, weights: Floats, key: int, centred: bool, job: Job
) -> None:
    """Fill `out` with one set."""
    Plan(len(out), weights, key, job).fill(out, 0, centred, job)
