"""Rows are matched by position, with a warning if their indexes differ."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from bjqmc import InputWarning, partition, thin

FRAME = pd.DataFrame({"x": np.random.default_rng(0).normal(size=200)})
FRAME["w"] = np.arange(200) // 50
SORTED = FRAME.sort_values("x")[["x"]]


@pytest.mark.parametrize("name", ["sample_weight", "balance", "stratify", "groups"])
def test_indexes_that_differ(name):
    def call(values):
        function = partition if name == "groups" else thin
        return function(SORTED, 4, rng=0, **{name: values})

    remedies = rf"`{name}.loc\[samples.index\]`.*`{name}.to_numpy\(\)`"
    with pytest.warns(InputWarning, match=f"indexes of `{name}`.*{remedies}") as caught:
        found = call(FRAME.w)
    assert [warning.filename for warning in caught] == [__file__]
    assert_array_equal(found, call(FRAME.w.to_numpy()))
    assert not np.array_equal(found, call(FRAME.w.loc[SORTED.index]))


def lazy(data, count=3):
    return dd.from_pandas(data, npartitions=count, sort=False)


@pytest.mark.parametrize(
    "arguments",
    [
        lambda w: {"samples": SORTED.x, "balance": w.to_frame()},
        lambda w: {"samples": {"x": SORTED.x, "w": w}},
        lambda w: {"samples": SORTED, "stratify": {"w": w}},
        lambda w: {"samples": SORTED.to_numpy(), "balance": SORTED, "stratify": w},
        lambda w: {"samples": SORTED, "sample_weight": w.to_xarray()},
        lambda w: {"samples": SORTED.to_xarray(), "sample_weight": w},
        lambda w: {"samples": SORTED.to_xarray(), "sample_weight": w.to_xarray()},
        lambda w: {"samples": lazy(SORTED), "sample_weight": w},
        lambda w: {"samples": lazy(SORTED), "sample_weight": lazy(w, 2)},
        lambda w: {"samples": lazy(SORTED), "stratify": lazy(w)},
    ],
)
def test_wherever_an_index_is(arguments):
    with pytest.warns(InputWarning, match="The indexes of"):
        thin(n=9, **arguments(FRAME.w))
    assert len(thin(n=9, **arguments(FRAME.w.loc[SORTED.index]))) == 9


def test_equal_labels_of_other_types_agree():
    for index in (np.arange(200.0), pd.array(range(200), "Int32")):
        assert thin(FRAME, 9, sample_weight=FRAME.w.set_axis(index)).min() >= 50
    renumbered = lazy(FRAME).reset_index(drop=True)  # from 0 in each partition
    assert thin(renumbered, 9, sample_weight=FRAME.w).min() >= 50


def test_lengths_that_differ_are_an_error():
    with pytest.raises(ValueError, match="`balance` has 200 rows, but `samples` has 9"):
        thin(SORTED[:9], 2, balance=FRAME.w.to_xarray())
