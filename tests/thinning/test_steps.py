"""Each step of the tuned thinning lowers an error that it is meant to lower.

A case thins one table with and without a step, and compares the two RMSEs. The ratio
that it asks for lies five or more standard deviations below the mean over seeds, on a
logarithmic scale. So it fails falsely less than once in 10**6.
"""

from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from bjqmc import thin
from bjqmc._thinning import constants
from bjqmc._thinning.points import components, point_map
from bjqmc._thinning.signing import constants as signing
from bjqmc._thinning.signing import nearby
from bjqmc._thinning.signing.constants import SIMILARITY, WIDE_SIMILARITY

COUNT = 1024


def standardise(values):
    values = values[:, np.ptp(values, axis=0) > 0]
    return (values - values.mean(axis=0)) / values.std(axis=0)


# --- Tables. Each gives what `thin` gets, and the numbers by which it is judged.


def normal(d, count=COUNT):
    return lambda rng: (rng.normal(size=(count, d)),) * 2


def sentinels(rng):
    rows = rng.normal(size=(COUNT, 2))
    table = rows.copy()
    table[:4, 0] = -9999
    return table, rows


def magnitudes(rng):
    rows = rng.normal(size=(COUNT, 1))
    return np.exp(40 * rows), rows


def heavy_tails(rng):
    return (np.exp(1.5 * rng.normal(size=(COUNT, 8))),) * 2


def labelled(label, levels):
    """Return three normal columns and one of `levels`, which `label` writes down."""

    def make(rng):
        rows, codes = rng.normal(size=(COUNT, 3)), rng.integers(levels, size=COUNT)
        table = {"x": rows[:, 0], "y": rows[:, 1], "z": rows[:, 2], "c": label(codes)}
        return table, np.column_stack([rows, codes])

    return make


def text(codes):
    return codes.astype(str)


def hidden(rng):
    """Return 100 columns, of which only the last 50 share three hidden factors."""
    factors, rows = rng.normal(size=(COUNT, 3)), rng.normal(size=(COUNT, 100))
    rows[:, 50:] += 5 * factors @ rng.normal(size=(3, 50))
    return rows, factors


def uneven(rng):
    """Return 100 columns, in rows of very different lengths."""
    rows = rng.normal(size=(COUNT, 100)) * rng.uniform(0.3, 2, (COUNT, 1))
    return rows, rows


def sparse(rng):
    rows = 1.0 * (rng.random((COUNT, 100)) < np.geomspace(0.003, 0.1, 100))
    return rows, rows


def wide_levels(rng):
    rows, codes = rng.normal(size=(COUNT, 80)), rng.integers(12, size=COUNT)
    return {"c": text(codes), **dict(enumerate(rows.T))}, codes[:, None]


# --- Measures. Each gives functions of a row, whose means a subset should match.


def means(rows, rng):
    return rows


def squares(rows, rng):
    return standardise(rows) ** 2


def products(rows, rng):
    first, second = np.triu_indices(rows.shape[1], 1)
    return rows[:, first] * rows[:, second]


def ranks(rows, rng):
    return rows.argsort(axis=0).argsort(axis=0)


def thresholds(rows, rng):
    return np.hstack([rows > cut for cut in np.linspace(-1.2, 1.2, 13)]) * 1.0


def half_spaces(rows, rng):
    return 1.0 * (standardise(rows @ rng.normal(size=(rows.shape[1], 64))) > 0.3)


def waves(rows, rng):
    return np.cos(1.5 * standardise(rows @ rng.normal(size=(rows.shape[1], 64))) + 1)


def distances(rows, rng):
    return cdist(standardise(rows), standardise(rows)[:32])


def radius(rows, rng):
    return np.linalg.norm(standardise(rows), axis=1, keepdims=True)


def shells(rows, rng):
    return np.cos(standardise(radius(rows, rng)) * np.linspace(2, 12, 32) + 1)


def levels(rows, rng):
    return 1.0 * (rows[:, -1:] == np.unique(rows[:, -1]))


def means_by_level(rows, rng):
    return np.hstack([levels(rows, rng) * rows[:, [j]] for j in range(3)])


# --- Steps


def only(*parts):
    """Return the change that leaves only these parts of the similarity."""
    others = {"smooth", "rough", "steps", "boxes"} - set(parts)
    return {"SIMILARITY": SIMILARITY._replace(**dict.fromkeys(others, 0))}


def first_axes(rows, count, key):
    return np.eye(rows.shape[1], count, dtype=np.float32)


def undamped(weights, n_balance, levels, kurtosis, small, make=point_map._tuned_rule):
    return make(weights, n_balance, levels, np.full_like(kurtosis, 3), small)


def nothing(*arguments):
    pass


class Step(NamedTuple):
    off: dict  # the names that switch it off, with their values
    table: Callable
    measure: Callable
    ratio: float
    repeats: int = 8
    given: dict = {}  # noqa: RUF012 # other steps that are off, as they would stand in
    n: int = 256


FEATURES_ALONE = only()
NO_SWEEPS = FEATURES_ALONE | {"SWEEPS": (0,), "SMALL_SWEEPS": (0,)}
NO_MOMENTS = FEATURES_ALONE | {
    "MEAN_WEIGHT": 0,
    "SQUARE_WEIGHT": 0,
    "PRODUCT_WEIGHT": 0,
}
NO_FEATURES = NO_MOMENTS | {"RADIUS_WEIGHT": 0}
FLAT = {"WIDE_SIMILARITY": WIDE_SIMILARITY._replace(smooth=0, rough=0)}
NO_SCORES = {"WIDE_MEAN_WEIGHT": 0, "WIDE_SQUARE_WEIGHT": 0}

STEPS = {
    # The features
    "scores": Step({"MEAN_WEIGHT": 0}, normal(8), means, 1.35),
    "squares": Step({"SQUARE_WEIGHT": 0}, normal(8), squares, 2),
    "products": Step({"PRODUCT_WEIGHT": 0}, normal(6), products, 3, 16, FEATURES_ALONE),
    "radius": Step({"RADIUS_WEIGHT": 0}, normal(12), radius, 8, 24, NO_MOMENTS),
    "ranks": Step({"RANK_WEIGHT": 0}, normal(6), ranks, 4, 8, NO_FEATURES),
    "damping": Step(
        {"_tuned_rule": undamped}, heavy_tails, means, 1.4, 48, FEATURES_ALONE
    ),
    # The places
    "taming": Step({"TAME": 1e9}, sentinels, half_spaces, 1.12, 16, FEATURES_ALONE),
    "blend": Step({"BLEND": 0}, magnitudes, thresholds, 1.8, 16, FEATURES_ALONE),
    # The halving
    "matching": Step(
        {"match_neighbours": nothing}, normal(2, 4096), half_spaces, 1.15, 24, n=2048
    ),
    "bell": Step(FEATURES_ALONE, normal(4), waves, 1.5, 16, only("smooth")),
    "distance": Step(FEATURES_ALONE, normal(4), half_spaces, 1.06, 40, only("rough")),
    "steps": Step(FEATURES_ALONE, normal(4), thresholds, 1.25, 16, only("steps")),
    "boxes": Step(FEATURES_ALONE, normal(4), thresholds, 1.25, 16, only("boxes")),
    "descent": Step({"EFFORTS": (0, 0)}, normal(4), means, 10, 8, NO_SWEEPS),
    "sweeps": Step({"SWEEPS": (0,)}, normal(4, 4096), means, 4, n=1024),
    "line": Step({"LINE_GAP": 0}, normal(1, 5000), means, 1.7, 30, n=200),
    # Small sets from many rows
    "small sets' products": Step({"SMALL_SET_FACTOR": 1}, normal(8), products, 1.1, 16),
    "early products": Step(
        {"SMALL_SET_TERMS": 1},
        normal(8, 8192),
        products,
        1.12,
        48,
        {"SMALL_SET_LATE": 1},
    ),
    "small sets' effort": Step(
        {"SMALL_SET_LATE": 1}, normal(4, 4096), waves, 1.02, 192
    ),
    # The coding of levels
    "indicators": Step({"MAX_INDICATORS": 0}, labelled(text, 20), levels, 3),
    "few numbers": Step({"FEW_VALUES": 2}, labelled(np.asarray, 20), levels, 2),
    "places": Step(
        {"PLACE_WEIGHT": 0},
        labelled(text, 3),
        means_by_level,
        1.2,
        48,
        FEATURES_ALONE,
        512,
    ),
    # Wide tables
    "components": Step({"principal_axes": first_axes}, hidden, waves, 1.5, 16),
    "wide scores": Step({"WIDE_MEAN_WEIGHT": 0}, normal(100), means, 1.8, 4),
    "wide squares": Step({"WIDE_SQUARE_WEIGHT": 0}, normal(100), squares, 1.6, 4),
    "wide radius": Step(
        {"WIDE_RADIUS_WEIGHTS": (0, 0)}, normal(100), radius, 1.55, 30, FLAT | NO_SCORES
    ),
    "wide partners": Step({"RADIUS_FACTOR": 0}, uneven, shells, 1.25, 64, FLAT),
    "wide similarity": Step(FLAT, hidden, waves, 1.12, 24, NO_SCORES),
    "heat": Step({"HEAT": 0}, normal(200), means, 1.04, 24, FLAT, 512),
    "all rows' variances": Step(
        {"_use_all_rows": nothing}, sparse, distances, 1.15, 48
    ),
    "wide indicators": Step(
        {"MAX_INDICATORS": 0}, wide_levels, levels, 1.2, 24, FLAT, 512
    ),
}


def ratio_of_errors(step, rng):
    """Return the RMSE without the step over that with it."""
    fixed = np.random.default_rng(0)  # the limits hold for this table, and any seed
    table, rows = step.table(fixed)
    values = standardise(step.measure(rows, fixed))

    def error(changes):
        with ExitStack() as stack:
            for name, value in changes.items():
                modules = signing, constants, components, point_map, nearby
                owner = next(module for module in modules if hasattr(module, name))
                stack.enter_context(mock.patch.object(owner, name, value))
            picks = [thin(table, step.n, rng=rng) for _ in range(step.repeats)]
        return np.sqrt(np.mean([values[pick].mean(axis=0) ** 2 for pick in picks]))

    return error(step.given | step.off) / error(step.given)


@pytest.mark.parametrize("name", STEPS)
def test_the_step_lowers_its_error(rng, name):
    assert ratio_of_errors(STEPS[name], rng) > STEPS[name].ratio
