"""Tables of more than 64 columns keep every promise that narrow ones have.

Gains are asked to be about half of those measured, as `assert_gain` explains.
"""

import tracemalloc
from contextlib import nullcontext

import numpy as np
import pytest
from helpers import assert_binomial, assert_gain
from numpy.testing import assert_array_equal

from bjqmc import balanced_order, partition, thin
from bjqmc._tables import chunks
from bjqmc._thinning.points.components import is_wide, principal_axes

COUNT = 1024
RANDOM_RMSE = np.sqrt(1 / 256 - 1 / COUNT)


def hidden(rng):
    """Return 100 columns, and three hidden factors that only the last 30 depend on."""
    factors, noise = rng.normal(size=(COUNT, 3)), 0.2 * rng.normal(size=(COUNT, 100))
    first = np.tile(rng.normal(size=(COUNT, 1)), 70)
    return np.hstack([first, factors @ rng.normal(size=(3, 30))]) + noise, factors


def errors_of(values, picks):
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    return [values[pick].mean(axis=0) for pick in picks]


def waves(factors, rng):
    return np.cos(0.5 * factors @ rng.normal(size=(3, 32)) + 1)


def test_every_row_has_its_chance(rng):
    rows = np.exp(rng.normal(size=(300, 70)) * np.linspace(0.1, 2, 300)[:, None])
    weights = np.linspace(0.2, 1, 300)
    picks = [thin(rows, 90, sample_weight=weights, rng=rng) for _ in range(60)]
    counts = np.bincount(np.ravel(picks), minlength=300)
    assert_binomial(counts, 60, 90 * weights / weights.sum())


@pytest.mark.parametrize("route", ["thin", "chunks", "partition", "strata", "order"])
def test_the_last_columns_count_in_distances(rng, monkeypatch, route):
    rows, factors = hidden(rng)
    if route == "chunks":
        monkeypatch.setattr(chunks, "CHUNK_ROWS", 400)
    draw = {
        "partition": lambda: partition(rows, 4, rng=rng)[0],
        "strata": lambda: thin(rows, 256, stratify=rows[:, 0] > 0, rng=rng),
        "order": lambda: balanced_order(rows, 256, rng=rng),
    }.get(route, lambda: thin(rows, 256, rng=rng))
    errors = errors_of(waves(factors, rng), [draw() for _ in range(8)])
    assert_gain(errors, RANDOM_RMSE, 3.5)


def test_chunks_leave_the_last_halvings_to_their_merge(rng, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 512)
    rows = rng.normal(size=(4 * COUNT, 100))
    picks = [thin(rows, COUNT, rng=rng) for _ in range(3)]
    # The gain is about 8, and 4.6 if the chunks halve their own rows.
    assert_gain(errors_of(rows, picks), RANDOM_RMSE / 2, 6)


def test_chances_stay_exact_across_chunks_and_classes(rng, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 200)
    monkeypatch.setattr(chunks, "CHUNK_VALUES", 2**16)
    monkeypatch.setattr(chunks, "FAN_IN", 2)
    rows, classes = rng.normal(size=(1800, 400)), np.arange(1800) % 450
    picks = [thin(rows, 450, stratify=classes, rng=rng) for _ in range(12)]
    assert_array_equal(np.sort(classes[picks]), np.tile(range(450), (12, 1)))
    assert_binomial(np.bincount(np.ravel(picks) // 450), 12 * 450, 1 / 4)


def test_balance_columns_are_matched(rng):
    rows, extra = hidden(rng)[0], rng.normal(size=(COUNT, 4))
    picks = [thin(rows, 256, balance=extra, rng=rng) for _ in range(8)]
    assert_gain(errors_of(extra, picks), RANDOM_RMSE, 25)


def test_heavier_columns_are_matched_better(rng):
    rows, weights = rng.normal(size=(COUNT, 200)), np.repeat([1, 3], [150, 50])
    picks = [thin(rows, 256, axis_weights=weights, rng=rng) for _ in range(4)]
    errors = np.array(errors_of(rows, picks))
    assert errors[:, :150].std() > 1.5 * errors[:, 150:].std()


def test_a_few_heavy_columns_make_a_table_narrow():
    assert is_wide(np.ones(65))
    assert not is_wide(np.ones(64))
    assert not is_wide(np.repeat([1, 0.01], [5, 500]))


@pytest.mark.parametrize("wild", [-9999, np.finfo(float).max, 5e-324])
def test_wild_cells_spoil_nothing(rng, wild):
    rows, factors = hidden(rng)
    rows[:, :10] = np.where(rng.random((COUNT, 10)) < 0.003, wild, rows[:, :10])
    with np.errstate(all="raise"):
        picks = [thin(rows, 256, rng=rng) for _ in range(8)]
    assert_gain(errors_of(waves(factors, rng), picks), RANDOM_RMSE, 2.6)
    assert_gain(errors_of(rows[:, 10:], picks), RANDOM_RMSE, 5)


def test_scales_constant_columns_and_memory_order_do_not_matter(rng):
    rows = hidden(rng)[0]
    scaled = np.insert(rows * 2.0 ** rng.integers(-300, 300, 100), [0, 50], 7, axis=1)
    assert_array_equal(thin(scaled, 99, rng=0), thin(rows, 99, rng=0))
    assert_array_equal(thin(np.asfortranarray(rows), 99, rng=0), thin(rows, 99, rng=0))


@pytest.mark.parametrize(("count", "rank"), [(2, 2), (9, 9), (300, 1), (300, 2)])
def test_fewer_rows_or_directions_than_components(rng, count, rank):
    rows = rng.normal(size=(count, rank)) @ rng.normal(size=(rank, 90))
    with np.errstate(all="raise"):
        sets = partition(rows, 2, rng=rng)
    assert_array_equal(np.sort(np.concatenate(sets)), range(count))


def test_the_axes_hold_nearly_as_much_variance_as_the_principal_ones(rng, seed):
    rows = (rng.normal(size=(256, 208)) / np.arange(1, 209) ** 0.3).astype(np.float32)
    best = np.sum(np.linalg.svd(rows, compute_uv=False)[:30] ** 2)
    # The share is 0.89 +- 0.005, and 0.64 without the step of subspace iteration.
    assert np.sum((rows @ principal_axes(rows, 30, seed)) ** 2) > 0.8 * best


@pytest.mark.parametrize("kind", ["file", "dask"])
def test_memory_does_not_grow_with_the_rows(rng, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(chunks, "CHUNK_VALUES", 2**16)
    monkeypatch.setattr(chunks, "FAN_IN", 2)
    np.save(tmp_path / "rows.npy", rng.random((2**15, 100), np.float32))
    rows, scheduler = np.load(tmp_path / "rows.npy", mmap_mode="r"), nullcontext()
    if kind == "dask":
        rows = pytest.importorskip("dask.array").from_array(rows, chunks=(2**11, 100))
        scheduler = pytest.importorskip("dask").config.set(scheduler="synchronous")

    def peak(count):
        tracemalloc.start()
        thin(rows[:count], 100, rng=0)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    with scheduler:
        thin(rows[:100], 10, rng=0)  # so that no import is counted
        assert peak(2**15) < 2 * peak(2**12)
