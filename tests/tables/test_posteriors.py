"""xarray's objects are thinned over their draws. tests/clients has ArviZ's."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from bjqmc import InputWarning, partition, thin
from bjqmc._tables import chunks


@pytest.fixture
def posterior(rng):
    return xr.Dataset(
        {
            "mu": (("chain", "draw"), rng.normal(size=(4, 50))),
            "beta": (("chain", "draw", "i", "j"), rng.normal(size=(4, 50, 2, 3))),
            "data": ("i", [1.0, 2.0]),
        },
        {"chain": range(4), "draw": range(50)},
    )


def matrix(posterior):
    return np.hstack([posterior[v].values.reshape(200, -1) for v in ("mu", "beta")])


FORMS = {
    "Dataset": lambda p: p,
    "transposed": lambda p: p.transpose("i", "draw", "j", "chain"),
    "stacked": lambda p: p.stack(sample=("chain", "draw")),
    "stacked under another name": lambda p: p.stack(k=("chain", "draw")),
    "DataArray": lambda p: xr.DataArray(matrix(p).T, dims=("parameter", "sample")),
    "one chain": lambda p: xr.DataArray(matrix(p).T, dims=("parameter", "draw")),
    "no draws": lambda p: xr.DataArray(matrix(p)),
    "DataTree": lambda p: xr.DataTree.from_dict({"posterior": p, "prior": p * 2}),
    "group": lambda p: xr.DataTree.from_dict({"posterior": p})["posterior"],
    "Dask": lambda p: p.chunk({"i": 1}),
    "partly Dask": lambda p: p.assign(beta=p.beta.chunk()),
}


@pytest.mark.parametrize("form", FORMS)
def test_draws_are_the_rows(posterior, form):
    found = thin(FORMS[form](posterior), 20, rng=0)
    assert_array_equal(found, thin(matrix(posterior), 20, rng=0))


@pytest.mark.parametrize("rows", [30, 70, 110])
def test_chunks_that_cross_chains(posterior, monkeypatch, rows):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", rows)
    assert_array_equal(thin(posterior, 20, rng=0), thin(matrix(posterior), 20, rng=0))


def test_dask_keeps_the_order_of_the_draws(posterior):
    weights = xr.zeros_like(posterior.mu)
    weights[[1, 3], 7] = 1
    sizes = {"chain": 2, "draw": 20}
    with dask.config.set(scheduler="synchronous"):
        found = thin(posterior.chunk(sizes), 2, sample_weight=weights.T.chunk(sizes))
    assert found.tolist() == [57, 157]


def test_other_arguments_follow_the_draws(posterior):
    rows, weights = matrix(posterior), np.exp(posterior.mu)
    expected = thin(
        rows,
        20,
        sample_weight=weights.values.ravel(),
        balance=rows[:, 0] ** 2,
        axis_weights=[3] + [1] * 6,
        rng=0,
    )
    options = {"sample_weight": weights.T, "balance": posterior.mu**2, "rng": 0}
    for axes in ({"mu": 3}, [3, 1]):
        assert_array_equal(thin(posterior, 20, axis_weights=axes, **options), expected)
    assert_array_equal(partition(posterior, 4, rng=0), partition(rows, 4, rng=0))


def test_errors(posterior):
    with pytest.raises(ValueError, match=r"`samples` has the dimensions.*`.rename`"):
        thin(posterior.rename(chain="walker", draw="step"), 5)
    with pytest.raises(ValueError, match=r"no posterior group.*prior"):
        thin(xr.DataTree.from_dict({"prior": posterior}), 5)
    with pytest.raises(ValueError, match=r"`sample_weight.reshape\(-1\)`"):
        thin(posterior, 5, sample_weight=np.ones((4, 50)))
    with pytest.raises(ValueError, match=r"`partition`.*`samples.compute\(\)`"):
        partition(posterior.chunk(), 5)
    posterior.beta[1, 2, 0, 1] = np.inf
    with pytest.raises(ValueError, match=r"row 52, column 1 \('beta'\) is inf"):
        thin(posterior, 5)


@pytest.fixture
def one_draw(posterior):
    """Weights that allow only draw 7 of chain 1."""
    weights = xr.zeros_like(posterior.mu)
    weights[1, 7] = 1
    return weights


LAYOUTS = {
    "by chain": lambda p: p.stack(sample=("chain", "draw")),
    "by draw": lambda p: p.stack(sample=("draw", "chain")),
    "no index": lambda p: p.stack(sample=("draw", "chain")).reset_index("sample"),
    "sorted": lambda p: p.stack(sample=("chain", "draw")).sortby("mu"),
    "subset": lambda p: p.stack(sample=("chain", "draw")).isel(
        sample=slice(3, None, 3)
    ),
    "pandas": lambda p: p.mu.to_dataframe(dim_order=["draw", "chain"]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_dimensions_are_matched_by_name(posterior, one_draw, layout):
    draws = LAYOUTS[layout](posterior)
    labels = draws.reset_index() if layout == "pandas" else draws
    for weights in (
        one_draw,
        one_draw.T.chunk(),
        one_draw.drop_vars(["chain", "draw"]),
    ):
        (row,) = thin(draws, 1, sample_weight=weights)
        assert (labels["chain"][row], labels["draw"][row]) == (1, 7)


def test_arguments_that_are_stacked_or_have_one_dimension(posterior, one_draw):
    stacked = one_draw.stack(sample=("draw", "chain"))
    for draws in (posterior, LAYOUTS["by chain"](posterior)):
        assert thin(draws, 1, sample_weight=stacked).tolist() == [57]
        for chains in ("chain", posterior.chain):
            assert (thin(draws, 4, stratify=chains) // 50).tolist() == [0, 1, 2, 3]


def test_coordinates_that_differ(posterior, one_draw):
    renumbered = one_draw.assign_coords(draw=range(100, 150))
    for draws in (posterior, LAYOUTS["by chain"](posterior)):
        with pytest.warns(
            InputWarning, match="indexes of `sample_weight` and `samples`"
        ):
            assert thin(draws, 1, sample_weight=renumbered).tolist() == [57]
    square = xr.DataArray(np.eye(4), dims=("a", "b"))
    with pytest.warns(InputWarning, match="`balance` lies along 'b'.*along 'a'"):
        thin(square, 2, balance=square.sum("a"))


def test_a_flat_index_says_nothing_about_chains(posterior):
    weights = pd.Series(np.arange(200) == 57, index=np.arange(200)[::-1])
    assert thin(posterior, 1, sample_weight=weights).tolist() == [57]
    with pytest.warns(InputWarning, match="indexes of `balance` and `samples`"):
        thin(posterior, 1, balance=posterior.mu.to_series()[::-1])


def test_a_variable_with_one_value_for_each_chain(posterior):
    steps = np.array([0.3, 0.1, 0.4, 0.2])
    rows = np.column_stack([matrix(posterior), steps.repeat(50)])
    found = thin(posterior.assign(step=("chain", steps)), 20, rng=0)
    assert_array_equal(found, thin(rows, 20, rng=0))


def test_labels_in_a_lazy_tree(posterior):
    labels = (posterior[["mu"]] > 0).chunk()
    found = thin(
        posterior, 9, stratify=xr.DataTree.from_dict({"posterior": labels}), rng=0
    )
    assert_array_equal(found, thin(posterior, 9, stratify=posterior.mu > 0, rng=0))
