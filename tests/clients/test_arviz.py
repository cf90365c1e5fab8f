"""ArviZ's posteriors, on an example that ships with it."""

import warnings

from helpers import assert_gain
from numpy.testing import assert_array_equal

from bjqmc import thin


def test_recipe_on_the_eight_schools(rng):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # ArviZ announces its next version
        import arviz

        fit = arviz.load_arviz_data("centered_eight")  # which is in the package
    draws = fit.posterior.stack(sample=("chain", "draw"))
    assert_array_equal(thin(fit, 100, rng=0), thin(draws, 100, rng=0))
    errors = []
    for _ in range(6):
        kept = draws.isel(sample=thin(fit.posterior, 100, rng=rng))
        assert dict(kept.sizes) == {"school": 8, "sample": 100}
        error = (kept.mean("sample") - draws.mean("sample")) / draws.std("sample")
        errors += [error.mu, error.tau, *error.theta]
    assert_gain(errors, 0.1, 3)
