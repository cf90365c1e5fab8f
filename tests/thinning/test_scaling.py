"""Rescaling against naive versions, on every CPU path."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bjqmc._thinning.points import scaling

pytestmark = pytest.mark.usefixtures("cpu_path")


@pytest.mark.parametrize("order", "CF")
def test_rescale_matches_numpy(order, rng):
    values = rng.exponential(size=(77, 3))
    x = values[:, [2, 0]] * [0.25, 2]
    knots = np.quantile(x, np.linspace(0, 1, scaling.KNOTS), axis=0).T
    ranks = np.linspace(-1, 1, scaling.KNOTS)
    scales = np.zeros(2, scaling.SCALE)
    scales["source"], scales["unit"], scales["share"] = [2, 0], [0.25, 2], [1, 0.5]
    scales["origin"], scales["centre"] = 0.25, -0.125
    scales["gain"], scales["zoom"] = 7, 1.5
    scales["knots"], scales["lowest"] = knots, -1
    scales["slopes"] = np.diff(ranks) / np.diff(knots)
    codes = rng.integers(5, size=(2, 77)).astype(float)
    out = np.full((77, 10), np.nan, np.float32)
    scaling.rescale(np.asarray(values, order=order), scales, 1.2, 0.1, 3, codes, out)

    ranks = np.column_stack([np.interp(x[:, j], knots[j], ranks) for j in (0, 1)])
    scores = np.clip(7 * (x - 0.125), -3, 3)
    places = np.clip(1.5 * scores, -1.2, 1.2) + 0.1 * ranks
    radius = np.sqrt(scores**2 @ [1, 0.5])
    expected = np.column_stack([places, ranks, scores, radius, codes.T, np.zeros(77)])
    assert_allclose(out, expected, atol=1e-5)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("sources", [range(20), range(21, 1, -1)])
def test_project_matches_numpy(rng, order, sources):
    values, sources = rng.standard_t(2, size=(45, 22)), np.array(sources, np.int64)
    strips = np.zeros(2, scaling.STRIP)
    maps = {name: rng.uniform(0.5, 2, 20) for name in strips.dtype.names}
    for name, entries in maps.items():
        strips[name].flat[:20] = entries
    basis = np.zeros((32, 16), np.float32)
    basis[:20, 1:-1] = np.linalg.qr(rng.normal(size=(20, 14)))[0]
    out = np.full((45, 48), np.nan, np.float32)
    scaling.project(np.asarray(values, order=order), sources, strips, 2, 5, basis, out)

    x = maps["unit"] * values[:, sources] - maps["origin"] - maps["centre"]
    scores = np.clip(x * maps["gain"], -5, 5)
    places = np.clip(maps["zoom"] * scores, -2, 2) * maps["weight"]
    squares = np.maximum(places**2, (scores * maps["weight"]) ** 2).sum(axis=1)
    components = places @ basis[:20, 1:-1]
    remainder = np.sqrt(squares - (components**2).sum(axis=1))
    expected = np.column_stack([remainder, components, np.sqrt(squares), scores])
    assert_allclose(out, np.pad(expected, [(0, 0), (0, 12)]), atol=1e-3)


def test_multiply_matches_numpy(rng):
    a, b = rng.random((37, 32), np.float32).T, rng.random((37, 48), np.float32)
    assert_allclose(scaling.multiply(a, b), a @ b, rtol=1e-5)
    with pytest.raises(ValueError, match="padded"):
        scaling.multiply(a[1:], b)


def test_orthonormalise_matches_numpy_and_drops_dependent_columns(rng):
    matrix = rng.normal(size=(50, 19))
    q, r = np.linalg.qr(matrix)
    found = scaling.orthonormalise(np.insert(matrix, 11, matrix[:, :3].sum(1), axis=1))
    assert_allclose(found, np.insert(q * np.sign(r.diagonal()), 11, 0, 1), atol=1e-6)


@pytest.mark.parametrize("order", "CF")
def test_summarise_columns_matches_numpy(rng, order):
    values, weights = rng.normal(size=(45, 19)), rng.random(45)
    gaps = values - values[0]
    assert_allclose(
        scaling.summarise_columns(np.asarray(values, order=order), weights),
        [values.min(axis=0), values.max(axis=0), weights @ gaps, weights @ gaps**2],
    )
