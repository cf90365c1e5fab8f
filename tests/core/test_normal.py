import numpy as np
from numpy.testing import assert_allclose
from scipy.special import ndtri

from bjqmc._core.rng import normal_quantiles


def test_quantiles_are_scipys_to_nine_digits():
    tails = np.geomspace(2.0**-53, 0.5, 2000)
    chances = np.stack([tails, 1 - tails])
    assert_allclose(normal_quantiles(chances), ndtri(chances), rtol=1.2e-9)
