"""A program written against release 0.1.0, with every public name and argument.

It must keep working. Add to it for later releases, and change nothing in it.
"""

import pickle
from dataclasses import astuple

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.stats import qmc

import bjqmc
from bjqmc import BansalJiang, partition, thin, triplet_walk, variation
from bjqmc.__main__ import main

ROWS = np.random.default_rng(0).random((60, 2))
SEEDS = [
    None,
    7,
    np.int64(7),
    [1, 2],
    np.random.SeedSequence(7),
    np.random.PCG64(7),
    np.random.default_rng(7),
    np.random.RandomState(7),
]


@pytest.mark.parametrize("seed_name", ["rng", "seed"])
@pytest.mark.parametrize(
    ("set_size", "method", "optimization", "scramble"),
    [
        (None, "tuned", None, True),
        (None, "tuned", "lloyd", False),
        (8, "tuned", "random-cd", True),
        (8, "paper", None, False),
    ],
)
def test_engine(set_size, method, optimization, scramble, seed_name):
    engine = BansalJiang(
        d=2,
        set_size=set_size,
        method=method,
        axis_weights=[1, 0.5],
        progress=True,
        scramble=scramble,
        bits=10,
        optimization=optimization,
        **{seed_name: 1},
    )
    assert isinstance(engine, qmc.QMCEngine)
    assert isinstance(engine.rng, np.random.Generator)
    assert (engine.d, engine.bits, engine.maxn) == (2, 10, 1024)
    assert (engine.scramble, engine.MAXDIM) == (scramble, 21_201)
    first = engine.random(n=8, workers=2)
    assert engine.random_base2(m=3).shape == (8, 2)
    dice = engine.integers(l_bounds=1, u_bounds=[6, 6], n=8, endpoint=True, workers=-1)
    assert np.isin(dice, range(1, 7)).all()
    assert engine.fast_forward(n=3) is engine
    assert pickle.loads(pickle.dumps(engine)).num_generated == 27
    assert_array_equal(engine.reset().random(8), first)


@pytest.mark.parametrize("rng", SEEDS, ids=lambda rng: type(rng).__name__)
def test_defaults_and_seeds(rng):
    assert BansalJiang(3, rng=rng).random().shape == (1, 3)
    assert BansalJiang(3, seed=rng).integers(5).shape == (1, 3)
    assert len(thin(ROWS, 5, rng=rng)) == len(partition(ROWS, 5, rng=rng)) == 5
    assert triplet_walk(ROWS, rng=rng).sum() == 0


@pytest.mark.parametrize("method", ["tuned", "paper"])
@pytest.mark.parametrize(
    "form", [np.asarray, np.ndarray.tolist, pd.DataFrame, pl.DataFrame, da.from_array]
)
def test_thin_and_partition(method, form):
    options = {
        "method": method,
        "axis_weights": [1, 0.5],
        "balance": ROWS.sum(axis=1),
        "rng": 1,
        "workers": 2,
        "progress": True,
    }
    chosen = thin(samples=form(ROWS), n=7, sample_weight=1 + ROWS[:, 0], **options)
    assert chosen.dtype == np.int64
    assert_array_equal(chosen, np.unique(chosen)[:7])
    assert len(chosen) == 7
    if form is not da.from_array:
        sets = partition(samples=form(ROWS), n_sets=7, **options)
        assert isinstance(sets, list)
        assert [len(part) for part in sets] == [9] * 4 + [8] * 3
        assert_array_equal(np.sort(np.concatenate(sets)), range(60))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, pd.DataFrame])
@pytest.mark.parametrize("balanced", [True, False])
def test_triplet_walk(form, balanced):
    signs = triplet_walk(vectors=form(ROWS), balanced=balanced, rng=1)
    assert signs.dtype == np.int8
    assert_array_equal(np.abs(signs), np.ones(60))


def test_variation():
    def f(x):
        return np.sin(2 * np.pi * x[:, 0])

    results = [
        variation.smoothed_out(f=f, d=1),
        variation.hardy_krause(f=f, d=1),
        variation.haar_besov(f=f, d=1, shift_averaged=True),
        variation.dyadic_increment(f=f, d=1),
    ]
    assert all(result.converged and result.value > 0 for result in results)
    made = variation.VariationResult(value=1.5, converged=False)
    assert astuple(pickle.loads(pickle.dumps(made))) == (1.5, False)


def test_command(capsys, tmp_path):
    main(["-d", "2", "-n", "16", "--seed", "1", "--plot", str(tmp_path / "plot.png")])
    output = capsys.readouterr().out
    assert all(name in output for name in ("BansalJiang", "Sobol", "Halton"))
    assert (tmp_path / "plot.png").exists()
    assert bjqmc.__version__.count(".") == 2
