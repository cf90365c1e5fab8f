"""Errors of Latin hypercubes, made with other constants."""

from unittest import mock

import numpy as np

from bjqmc import BansalJiang
from bjqmc._latin import constants, hypercube


def mean_error(seed, measure, d, n, count=60, axis_weights=None, **changes):
    """Return the mean `measure` of sets. Names in lower case are those of `EFFORT`."""
    effort = {name: changes.pop(name) for name in constants.EFFORT if name in changes}
    options = {"method": "latin", "axis_weights": axis_weights}
    with (
        mock.patch.multiple(constants, EFFORT=constants.EFFORT | effort, **changes),
        mock.patch.object(hypercube, "tail_cells", hypercube.tail_cells.__wrapped__),
    ):
        engines = (BansalJiang(d, rng=[seed, k], **options) for k in range(count))
        return np.mean([measure(engine.random(n)) for engine in engines])


def products(first, second):
    """Return a measure: the squared error of a product of two standardised factors.

    It is the mean over pairs of coordinates, scaled to be 1 for random points.
    """

    def measure(points):
        means = first(points).T @ second(points) / len(points)
        return len(points) * np.mean(means[~np.eye(len(means), dtype=bool)] ** 2)

    return measure


def line(x):
    return np.sqrt(3) * (2 * x - 1)


def parabola(x):
    return np.sqrt(5) * (6 * x * (x - 1) + 1)


LINES = products(line, line)
