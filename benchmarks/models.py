"""Four engineering models that are standard in computer experiments, on the unit cube.

Each input is uniform on its usual range. Nothing was tuned on them.
"""

import numpy as np
from integrands import Array, Integrand


def _inputs(x: Array, *ranges: tuple[float, float]) -> Array:
    low, high = np.transpose(ranges)
    return (low + x * (high - low)).T


def borehole(x: Array) -> Array:
    """Return the flow of water between two aquifers."""
    ranges = (0.05, 0.15), (100, 50_000), (63_070, 115_600), (990, 1110)
    ranges += (63.1, 116), (700, 820), (1120, 1680), (9855, 12_045)
    radius, reach, t_upper, h_upper, t_lower, h_lower, length, k = _inputs(x, *ranges)
    spread = np.log(reach / radius)
    drag = 1 + 2 * length * t_upper / (spread * radius**2 * k) + t_upper / t_lower
    return 2 * np.pi * t_upper * (h_upper - h_lower) / (spread * drag)


def circuit(x: Array) -> Array:
    """Return the midpoint voltage of an output-transformerless push-pull circuit."""
    ranges = (50, 150), (25, 70), (0.5, 3), (1.2, 2.5), (0.25, 1.2), (50, 300)
    b1, b2, feedback, c1, c2, gain = _inputs(x, *ranges)
    load = gain * (c2 + 9)
    total = (12 * b2 / (b1 + b2) + 0.74) * load + feedback * (11.35 + 0.74 * load / c1)
    return total / (load + feedback)


def piston(x: Array) -> Array:
    """Return the time of a piston's cycle."""
    ranges = (30, 60), (0.005, 0.02), (0.002, 0.01), (1000, 5000)
    ranges += (90_000, 110_000), (290, 296), (340, 360)
    mass, area, start, spring, pressure, ambient, gas = _inputs(x, *ranges)
    force = pressure * area + 19.62 * mass - spring * start / area
    work = pressure * start * ambient / gas
    volume = area / (2 * spring) * (np.sqrt(force**2 + 4 * spring * work) - force)
    return 2 * np.pi * np.sqrt(mass / (spring + work * (area / volume) ** 2))


def wing(x: Array) -> Array:
    """Return the weight of a light aircraft's wing."""
    ranges = (150, 200), (220, 300), (6, 10), (-10, 10), (16, 45)
    ranges += (0.5, 1), (0.08, 0.18), (2.5, 6), (1700, 2500), (0.025, 0.08)
    area, fuel, aspect, sweep, q, taper, chord, load, gross, paint = _inputs(x, *ranges)
    cosine = np.cos(np.radians(sweep))
    shape = (aspect / cosine**2) ** 0.6 * taper**0.04 * (100 * chord / cosine) ** -0.3
    size = area**0.758 * fuel**0.0035 * q**0.006 * (load * gross) ** 0.49
    return 0.036 * shape * size + area * paint


#: Each model with its dimension.
MODELS: dict[Integrand, int] = {circuit: 6, piston: 7, borehole: 8, wing: 10}
