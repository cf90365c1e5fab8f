"""A program written against release 0.1.0, with every public name and argument.

It must keep working. Add to it for later releases, and change nothing in it.
"""

import pickle
from dataclasses import astuple
from pathlib import Path

import dask.array as da
import dask.dataframe as dd
import h5py
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
import zarr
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


# What release 0.2.0 added. Its QMCPy class is in clients/test_old_programs.py.

LABELS = np.arange(60) % 3
MIXED = {
    "size": ROWS[:, 0],
    "site": np.array(["north", "south", "east"])[LABELS],
    "member": ROWS[:, 1] < 0.5,
    "day": np.datetime64("2024-01-01", "ms") + np.arange(60) * 86_400_000,
    "rating": np.where(np.arange(60) % 7, LABELS, np.nan),
}


def assert_positions(chosen, n, of=60):
    assert chosen.dtype == np.int64
    assert len(chosen) == len(np.intersect1d(chosen, range(of))) == n


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, pd.DataFrame])
def test_balanced_order(form):
    options = {"axis_weights": [1, 0.5], "balance": ROWS.sum(axis=1), "rng": 1}
    order = bjqmc.balanced_order(form(ROWS), **options)
    assert_positions(order, 60)
    start = bjqmc.balanced_order(
        samples=form(ROWS), n=7, workers=2, progress=True, **options
    )
    assert_array_equal(start, order[:7])


@pytest.mark.parametrize("rng", SEEDS, ids=lambda rng: type(rng).__name__)
def test_seeds_of_balanced_order(rng):
    assert_positions(bjqmc.balanced_order(ROWS, 5, rng=rng), 5)


@pytest.mark.parametrize("method", ["tuned", "paper"])
@pytest.mark.parametrize(
    "labels",
    [
        LABELS,
        MIXED["site"].tolist(),
        pd.Series(MIXED["site"], dtype="category"),
        pl.Series(MIXED["site"]),
        np.eye(3, dtype=bool)[LABELS],
        pd.DataFrame({"site": MIXED["site"]}),
    ],
    ids=lambda labels: type(labels).__name__,
)
def test_stratify(method, labels):
    options = {"method": method, "stratify": labels, "rng": 1}
    for part in [thin(ROWS, 12, **options), *partition(ROWS, 5, **options)]:
        assert np.bincount(LABELS[part]).tolist() == [4, 4, 4]


@pytest.mark.parametrize("stratify", [None, LABELS])
@pytest.mark.parametrize("form", [np.asarray, pd.Series, lambda x: [*map(str, x)]])
def test_groups(form, stratify):
    groups = np.arange(60) // 2
    sets = partition(ROWS, 3, groups=form(groups), stratify=stratify, rng=1)
    assert_positions(np.concatenate(sets), 60)
    assert [len(set(groups[part])) for part in sets] == [10, 10, 10]


def test_weights_that_repeat_rows_or_must_not():
    weights = np.r_[59, np.ones(59)]
    assert (thin(ROWS, 100, sample_weight=weights, rng=1) == 0).sum() == 50
    chosen = thin(ROWS, 10, sample_weight=weights, distinct=True, rng=1)
    assert_positions(chosen, 10)
    assert chosen[0] == 0


@pytest.mark.parametrize(
    "form",
    [
        dict,
        pd.DataFrame,
        pl.DataFrame,
        pa.table,
        lambda table: pd.DataFrame(table).to_records(index=False),
        lambda table: dd.from_pandas(pd.DataFrame(table), npartitions=2),
    ],
    ids=["dict", "pandas", "Polars", "Arrow", "structured", "Dask"],
)
@pytest.mark.parametrize("weights", [None, [1, 2, 1, 0, 1], {"day": 0, "site": 2}])
def test_mixed_tables(form, weights):
    table = form(MIXED)
    assert_positions(thin(table, 7, axis_weights=weights, rng=1), 7)
    if not isinstance(table, dd.DataFrame):
        assert len(partition(table, 7, axis_weights=weights, rng=1)) == 7
        assert_positions(bjqmc.balanced_order(table, axis_weights=weights, rng=1), 60)


def test_masked_arrays_and_columns_that_are_never_read():
    assert_positions(thin(np.ma.masked_less(ROWS, 0.1), 7, rng=1), 7)
    table = pd.DataFrame({"size": ROWS[:, 0], "items": [["book", "pen"]] * 60})
    assert_positions(thin(table, 7, axis_weights={"items": 0}, rng=1), 7)


def test_posteriors():
    posterior = xr.Dataset(
        {
            "mu": (("chain", "draw"), ROWS[:, 0].reshape(3, 20)),
            "theta": (("chain", "draw", "school"), ROWS.reshape(3, 20, 2)),
        }
    )
    draws = posterior.stack(sample=("chain", "draw"))
    for samples in (posterior, draws, posterior.theta, posterior.chunk(chain=1)):
        assert_positions(thin(samples, 6, rng=1), 6)
    options = {"axis_weights": {"mu": 2}, "balance": draws.mu, "stratify": draws.chain}
    assert_array_equal(thin(draws, 6, **options, rng=1) // 20, [0, 0, 1, 1, 2, 2])
    assert_positions(thin(posterior, 6, sample_weight=1 + posterior.mu, rng=1), 6)


def test_files(tmp_path):
    expected = thin(ROWS, 7, rng=1)
    np.save(tmp_path / "rows.npy", ROWS)
    with h5py.File(tmp_path / "rows.h5", "w") as file:
        for samples in (
            np.load(tmp_path / "rows.npy", mmap_mode="r"),
            file.create_dataset("rows", data=ROWS),
            zarr.array(ROWS),
        ):
            assert_array_equal(thin(samples, 7, rng=1), expected)


def test_dask_arguments():
    rows, labels = da.from_array(ROWS, (25, 2)), da.from_array(LABELS, 25)
    options = {"sample_weight": 1 + rows[:, 0], "balance": rows.sum(axis=1)}
    assert_positions(thin(rows, 6, stratify=labels, distinct=True, **options, rng=1), 6)


def test_the_reach_of_the_engine():
    assert BansalJiang(100, set_size=8, method="paper").random(8).shape == (8, 100)
    assert BansalJiang(8, set_size=4096, method="paper").d == 8
    assert BansalJiang(21_201).random(2).shape == (2, 21_201)
    far = BansalJiang(2, bits=64, rng=1).fast_forward(2**63).random(16)
    assert_array_equal(np.sort((16 * far).astype(int), axis=0).T, [range(16)] * 2)


def test_the_commands_rows(capsys):
    main(["-n", "16"])
    output = capsys.readouterr().out
    for name in ("set_size=n", 'method="paper"', "Monte Carlo", "discrepancy", "RMSE"):
        assert name in output


@pytest.mark.filterwarnings("ignore::bjqmc.VersionWarning")  # its points have changed
def test_stored_objects():
    stored = Path(__file__).parent / "data" / "objects-0.2.0.pickle"
    unused, begun, measure = pickle.loads(stored.read_bytes())
    fresh = BansalJiang(3, axis_weights=[1, 0.5, 0], bits=40, rng=5)
    assert (unused.label, unused.bits) == ("trial 7", 40)
    assert_array_equal(unused.random(8), fresh.random(8))
    fresh = BansalJiang(2, set_size=16, method="paper", rng=6)
    assert_array_equal(begun.random(16), fresh.random(32)[16:])
    assert measure == variation.VariationResult(1.5, True)
