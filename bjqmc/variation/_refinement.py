"""Take a seminorm of grid values to its limit, or find that it has none in reach.

Agreement between grids proves little: dyadic grids alias a fast wave alike, and a
small jump adds less at each doubling than any tolerance. So the integrand is first
probed off the grid, down to spacings no grid could afford, for the resolution that
each axis needs. Only then are the grids refined and their sums extrapolated.

An axis at *depth* ``j`` has ``2**j`` points.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._core.types import Floats
from ._constants import (
    BATCH_SIZE,
    CHEAP_DEPTH,
    FINEST_PROBE_DEPTH,
    FIRST_TOTAL_DEPTH,
    GOAL,
    GRID_OFFSETS,
    MAX_AXIS_DEPTH,
    MAX_TOTAL_DEPTH,
    TOLERANCE,
)

Depths = tuple[int, ...]


@dataclass(frozen=True)
class Seminorm:
    """A seminorm, as far as refinement needs to know it.

    Attributes
    ----------
    grid_sum : callable
        Squared seminorm from the values on a grid, which it may overwrite.
    periodic : bool
        If true, opposite faces of the cube meet and every jump makes the sum
        diverge. If false, jumps at dyadic rationals do not.
    order : int
        The power of the frequency that the weights grow with.
    """

    grid_sum: Callable[[Floats], float]
    periodic: bool = True
    order: int = 1


class Integrand:
    """A user's function, called in checked batches, and the range it has shown."""

    def __init__(self, f: Callable[[Floats], ArrayLike], d: int) -> None:
        self.d = d
        self.eps = float(np.finfo(np.float64).eps)
        self._f = f
        self._low = math.inf
        self._high = -math.inf

    @property
    def amplitude(self) -> float:
        """Half the range of the values so far."""
        return self._high / 2 - self._low / 2

    @property
    def rounding(self) -> float:
        """The rounding error of the largest value so far."""
        return self.eps * max(self._high, -self._low)

    @property
    def is_constant(self) -> bool:
        """Whether the values so far differ by rounding alone."""
        return self.amplitude <= 2 * self.rounding

    def on_lines(self, anchors: Floats, axis: int, positions: Floats) -> Floats:
        """Evaluate at ``anchors[i]`` with its `axis` set to each ``positions[i]``."""
        values = np.empty(positions.shape)
        width = positions.shape[1]
        step = BATCH_SIZE // width
        for start in range(0, len(positions), step):
            rows = slice(start, start + step)
            points = np.repeat(anchors[rows], width, axis=0)
            points[:, axis] = positions[rows].ravel()
            values[rows] = self._evaluate(points).reshape(-1, width)
        return values

    def on_grid(self, depths: Depths) -> Floats:
        """Evaluate at one point in each box of a dyadic grid."""
        values = np.empty(2 ** sum(depths))
        for start in range(0, values.size, BATCH_SIZE):
            index = np.arange(start, min(start + BATCH_SIZE, values.size))
            points = np.empty((index.size, self.d))
            for axis in reversed(range(self.d)):
                n = 2 ** depths[axis]
                points[:, axis] = ((index & (n - 1)) + GRID_OFFSETS[axis]) / n
                index >>= depths[axis]
            values[start : start + BATCH_SIZE] = self._evaluate(points)
        return values.reshape([2**depth for depth in depths])

    def _evaluate(self, points: Floats) -> Floats:
        m = len(points)
        result = np.asarray(self._f(points.copy()))
        if result.dtype.kind == "c":
            raise TypeError(
                "`f` must return real values, not complex ones. The squared seminorm "
                "of a complex function is the sum of those of its two parts."
            )
        if result.dtype.kind not in "biuf":
            raise TypeError(f"`f` must return real values, got dtype {result.dtype}.")
        if result.shape not in ((m,), (m, 1)):
            raise ValueError(
                f"`f` must return one value per row: expected shape ({m},) for points "
                f"of shape {points.shape}, got shape {result.shape}."
            )
        values = result.astype(np.float64).reshape(m)
        finite = np.isfinite(values)
        if not finite.all():
            row = finite.argmin()
            raise ValueError(
                f"`f` must return finite values, got {values[row]} at "
                f"{points[row].tolist()}."
            )
        if result.dtype.kind == "f":
            self.eps = max(self.eps, float(np.finfo(result.dtype).eps))
        self._low = min(self._low, float(values.min()))
        self._high = max(self._high, float(values.max()))
        return values


def refine(f: Integrand, seminorm: Seminorm) -> tuple[float, bool]:
    """Return the seminorm of `f`, and whether it is within the tolerance."""

    @functools.cache
    def on_grid(depths: Depths) -> float:
        values = f.on_grid(depths)
        values /= 2
        values -= values.flat[0]
        scale = float(max(values.max(), -values.min()))
        if scale == 0:
            return 0.0
        values /= scale
        return 2 * math.sqrt(seminorm.grid_sum(values)) * scale

    needed = _needed_depths(f, seminorm)
    if needed is None:
        depths = _pad((0,) * f.d, FIRST_TOTAL_DEPTH)
    else:
        depths = _pad(needed, _first_total_depth(f, seminorm))
    value = on_grid(depths)
    if f.is_constant:
        return 0.0, True
    if needed is None:
        return value, False

    noise = f.rounding / f.amplitude
    goal = max(GOAL, noise)
    depths, unsettled = _settle_axes(on_grid, depths, goal / 4)
    error = 0.0
    if unsettled:
        value, error = _refine_axes(on_grid, depths, unsettled, goal)
    return value, math.isfinite(value) and max(error, noise) <= TOLERANCE


def _fits(depths: Depths) -> bool:
    return max(depths) <= MAX_AXIS_DEPTH and sum(depths) <= MAX_TOTAL_DEPTH


def _step(depths: Depths, axes: list[int], by: int) -> Depths:
    return tuple(j + by if axis in axes else j for axis, j in enumerate(depths))


def _pad(depths: Depths, total: int) -> Depths:
    """Refine the coarsest axes until the depths add up to at least `total`."""
    while sum(depths) < total:
        depths = _step(depths, [depths.index(min(depths))], 1)
    return depths


def _first_total_depth(f: Integrand, seminorm: Seminorm) -> int:
    """Start fine enough to see local features, unless that magnifies rounding."""
    if f.is_constant or f.rounding == 0:
        return FIRST_TOTAL_DEPTH
    headroom = math.log2(1e-4 * (f.amplitude / f.rounding))
    return min(FIRST_TOTAL_DEPTH, int(2 * headroom / seminorm.order))


def _needed_depths(f: Integrand, seminorm: Seminorm) -> Depths | None:
    """Return the coarsest grid worth trusting, or None if none can be checked."""
    # The seed is fixed so that the result depends on the integrand alone.
    anchors = np.random.default_rng(0).random((1024, f.d))
    probes = [_probe(f, anchors, axis) for axis in range(f.d)]
    # Differences this small may come from rounding the values, the steps that led to
    # them, or the coordinates.
    slope_error = sum(error for _, error in probes)
    floor = 2 * f.rounding + 1e-12 * f.amplitude + 2 * slope_error

    depths = []
    for axis, (differences, _) in enumerate(probes):
        depth = _wave_depth(differences, floor)
        if depth >= MAX_AXIS_DEPTH:
            return None
        edge_depth = _edge_depth(f, seminorm, anchors, axis, depth, floor)
        if edge_depth is None:
            return None
        depths.append(max(depth, edge_depth, 2))
    needed = tuple(depths)
    checkable = all(_fits(_step(needed, [axis], 1)) for axis in range(f.d))
    return needed if checkable else None


def _wrap(x: Floats) -> Floats:
    """Return ``x % 1``, several times faster."""
    return x - np.floor(x)


def _difference(values: Floats) -> Floats:
    """Size of each row's highest difference, scaled so that noise does not grow."""
    order = values.shape[1] - 1
    weights = [(-1) ** i * math.comb(order, i) / 2**order for i in range(order + 1)]
    difference: Floats = np.einsum("ij,j->i", values, weights)
    return np.abs(difference)


def _probe(f: Integrand, anchors: Floats, axis: int) -> tuple[Floats, float]:
    """Take sixth differences along an axis, at each anchor and each dyadic spacing.

    Also estimates how far `f` moves when that coordinate is rounded.
    """
    differences = np.empty((FINEST_PROBE_DEPTH + 1, len(anchors)))
    slope_error = 0.0
    for depth in range(len(differences)):
        positions = _wrap(anchors[:, [axis]] + np.arange(-3, 4) / 2**depth)
        values = f.on_lines(anchors, axis, positions)
        differences[depth] = _difference(values)
        # Skip the largest tenth, since a stencil across a jump shows no real slope.
        rise = np.sort(_difference(values[:, 3:5]))[-len(anchors) // 10]
        slope_error = max(slope_error, 2 * float(rise) * (f.eps * 2**depth))
    return differences, slope_error


def _wave_depth(differences: Floats, floor: float) -> int:
    """Return the depth with about two points per period of the fastest wave.

    Once a wave is resolved, halving the spacing divides its sixth difference by 64.
    At one of the spacings between 0.28 and 0.57 periods it divides it by less than
    4, whatever the frequency. Anchors near a kink or jump are as rough, but their
    number only halves with each depth, while a wave's rough anchors vanish together.
    """
    n_anchors = differences.shape[1]
    rough = differences[1:] > np.maximum(differences[:-1] / 4, floor)
    count = rough.sum(axis=1)
    two_depths_finer = np.append(count[2:], [0, 0])
    is_wave = count > np.minimum(n_anchors / 40 + 8 * two_depths_finer, n_anchors / 2)
    return int(np.max(np.flatnonzero(is_wave) + 1, initial=0))


def _edge_depth(
    f: Integrand,
    seminorm: Seminorm,
    anchors: Floats,
    axis: int,
    wave_depth: int,
    floor: float,
) -> int | None:
    """Return the depth that resolves steep edges, or None if one has no finite sum.

    Lines along the axis are bisected into intervals. Past the depth where waves have
    faded, only the intervals with the largest eighth differences are followed. Those
    differences tend to zero everywhere but at a jump.
    """
    complete_depth = min(max(wave_depth + 3, 6 if f.d > 1 else 13), 17)
    n_lines = 2 ** max(15 - complete_depth, 0) if f.d > 1 else 1
    # A jump between two intervals goes unseen. For the Haar sum the dyadic ones should,
    # so the intervals stop just short of them. Otherwise their ends are moved away.
    origin, inset = (math.sqrt(2) - 1, 0.0) if seminorm.periodic else (0.0, 2.0**-48)

    line = np.arange(n_lines)
    left = np.zeros(n_lines)
    bends = np.zeros(FINEST_PROBE_DEPTH + 1)
    steep_depth = 0
    for depth in range(len(bends)):
        width = 2.0**-depth
        nodes = np.linspace(0, width, 9).clip(inset, width - inset)
        positions = _wrap(origin + left[:, np.newaxis] + nodes)
        values = f.on_lines(anchors[line], axis, positions)
        bends[depth] = np.abs(np.diff(values / 4, n=2)).max()
        if bends[depth] > max(f.amplitude / 64, floor):
            steep_depth = depth
        if depth >= complete_depth:
            differences = _difference(values)
            keep = np.flatnonzero(differences > max(floor, 2 * f.rounding))
            if keep.size == 0:
                return steep_depth
            # The interval where the faces meet is the likeliest to hold a jump.
            differences[positions[:, -1] < positions[:, 0]] = np.inf
            keep = keep[np.argsort(differences[keep])[-256:]]
            line, left = line[keep], left[keep]
        line, left = np.tile(line, 2), np.append(left, left + width / 2)

    # A cusp |x|**a has a finite sum for a > (order - 1) / 2. The exponent is read
    # from two runs of depths, as one depth's bend depends on where the cusp falls.
    exponent = (seminorm.order - 1) / 2 + 0.125
    fades = bends[-4:].max() < bends[-16:-12].max() * 2 ** (-12 * exponent)
    return steep_depth if fades else None


def _settle_axes(
    on_grid: Callable[[Depths], float], depths: Depths, rtol: float
) -> tuple[Depths, list[int]]:
    """Find the axes that need refining, and coarsen the others to make room."""
    value = on_grid(depths)

    def agrees(other: Depths) -> bool:
        return abs(on_grid(other) - value) <= rtol * value

    axes = range(len(depths))
    unsettled = [axis for axis in axes if not agrees(_step(depths, [axis], 1))]
    for axis in axes:
        if unsettled and axis not in unsettled:
            while depths[axis] > 0 and agrees(_step(depths, [axis], -1)):
                depths = _step(depths, [axis], -1)
    return depths, unsettled


def _refine_axes(
    on_grid: Callable[[Depths], float], depths: Depths, axes: list[int], goal: float
) -> tuple[float, float]:
    """Double `axes` together; return the limit and the relative error of its square."""
    history = min(3, *(depths[axis] for axis in axes))
    values = [on_grid(_step(depths, axes, -back)) for back in range(history, -1, -1)]
    while _fits(depths := _step(depths, axes, 1)):
        values.append(on_grid(depths))
        if not 0 < values[-1] < math.inf:
            continue
        limit, error = _extrapolate((np.array(values) / values[-1]) ** 2, goal)
        is_cheap = sum(depths) < CHEAP_DEPTH and _fits(_step(depths, axes, 1))
        if error <= (goal if is_cheap else TOLERANCE):
            return values[-1] * math.sqrt(limit), error
    return values[-1], math.inf


def _extrapolate(sums: Floats, goal: float) -> tuple[float, float]:
    """Estimate the limit of sums near 1 on successive grids, and its error.

    Kinks and the Haar tail of a smooth function leave errors in whole powers of the
    spacing, from the first or the second up, which Richardson extrapolation removes
    one at a time. Each stage is judged by its last two changes, so that one chance
    agreement does not pass.
    """
    changes = np.abs(np.diff(sums[-5:]))
    limit, error = float(sums[-1]), math.inf
    if changes[-1] <= goal:
        return limit, float(changes[-1])
    # Changes that shrink steadily by a factor near 1 have a long tail still to come.
    decay = float(np.min(changes[1:] / np.maximum(changes[:-1], goal)))
    if decay > 0.85 or changes[-1] > 0.85 * changes[:-1].max():
        return limit, error
    safety = 2 * max(1, decay / (1 - decay))
    for lowest_power in (1, 2):
        stage = sums
        for power in range(lowest_power, lowest_power + len(sums) - 2):
            before, last = np.abs(np.diff(stage[-3:]))
            estimate = safety * float(max(last, before / 2 ** min(power, 4)))
            if estimate < error:
                limit, error = float(stage[-1]), estimate
            stage = stage[1:] + np.diff(stage) / (2**power - 1)
    return limit, error
