"""Rescaling against naive versions, on every CPU path."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bjqmc._kernel import scaling

pytestmark = pytest.mark.usefixtures("cpu_path")


def test_rescale_matches_numpy(rng):
    values = rng.exponential(size=(77, 3))
    scales = np.zeros(1, scaling.SCALE)
    knots = np.quantile(values[:, 2] / 4, np.linspace(0, 1, scaling.KNOTS))
    places = np.linspace(-1, 1, scaling.KNOTS)
    slopes = np.append(np.diff(places) / np.diff(knots), 0)
    scales[0] = 2, 0.25, 0.2, 7, knots, places, slopes
    out = np.empty((77, 2), np.float32)
    scaling.rescale(values, scales, 1.2, out)
    assert_allclose(out[:, 0], np.interp(values[:, 2] / 4, knots, places), atol=1e-6)
    assert_allclose(out[:, 1], np.clip(7 * (values[:, 2] / 4 - 0.2), -1.2, 1.2), 1e-6)
    assert_array_equal(scaling.column_ranges(values), [values.min(0), values.max(0)])
