"""Plain draws do not depend on what SciPy keeps private."""

import pickle

import numpy as np
import pytest
from helpers import MODES
from numpy.testing import assert_array_equal
from scipy.stats import qmc

from bjqmc import BansalJiang

PRIVATE = ["_init_quad", "_optimization", "optimization_method", "rng_seed"]


def drop_private_names(monkeypatch):
    """Leave a base class with only the documented attributes, and no `optimization`."""

    def construct(self, d, *, rng=None, seed=None):
        self.d, self.num_generated, self.rng = d, 0, rng or seed

    def reset(self):
        self.num_generated = 0

    monkeypatch.setattr(qmc.QMCEngine, "__init__", construct)
    monkeypatch.setattr(qmc.QMCEngine, "reset", reset)
    monkeypatch.delattr(qmc.QMCEngine, "_initialize", raising=False)


def reuse_private_names(monkeypatch):
    """Make each name a read-only property with another meaning."""
    drop_private_names(monkeypatch)
    for name in PRIVATE:
        monkeypatch.setattr(qmc.QMCEngine, name, property(id), raising=False)


def use(engine):
    first = engine.random(8)
    later = pickle.loads(pickle.dumps(engine.fast_forward(8))).random_base2(4)
    return np.vstack([first, later, engine.reset().integers(6, n=3)])


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("change", [drop_private_names, reuse_private_names])
def test_plain_draws_outlive_a_change(monkeypatch, mode, change):
    expected = use(BansalJiang(3, rng=0, **MODES[mode]))
    change(monkeypatch)
    assert_array_equal(use(BansalJiang(3, rng=0, **MODES[mode])), expected)
