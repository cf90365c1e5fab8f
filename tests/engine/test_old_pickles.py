"""Engines of every kind that release 0.3.0 pickled, before and after a draw."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from bjqmc import BansalJiang, VersionWarning

DATA = Path(__file__).parents[1] / "data"
STORED = pickle.loads((DATA / "engines-0.3.0.pickle").read_bytes())


@pytest.mark.parametrize(
    ("options", "unused", "begun"), STORED, ids=[str(entry[0]) for entry in STORED]
)
def test_opens_whole_and_warns_if_it_had_begun(options, unused, begun):
    with pytest.warns(VersionWarning, match="at point 5.*not balance"):
        begun = pickle.loads(begun)
    for engine, position in [(pickle.loads(unused), 0), (begun, 5)]:
        fresh = BansalJiang(3, rng=9, **options).fast_forward(position)
        assert (engine.label, engine.num_generated) == ("kept", position)
        assert (engine.scramble, engine.bits) == (fresh.scramble, fresh.bits)
        assert_array_equal(engine.random(20), fresh.random(20))
