"""What the first pass learns of a table, and how its cells then become numbers."""

import numpy as np
import pytest
from helpers import assert_binomial
from numpy.testing import assert_allclose, assert_array_equal

from bjqmc import thin
from bjqmc._core.jobs import Job
from bjqmc._tables import chunks
from bjqmc._tables.inputs import open_rows
from bjqmc._thinning import constants
from bjqmc._thinning.points.passes import fit_point_map, summarise_rows

COUNT = 20_000


@pytest.fixture(autouse=True)
def _two_rounds_of_merges(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 1500)


def summary(table, key=0, **options):
    with Job(1, False) as job:
        return summarise_rows(open_rows(table, **options), key, job)


def point_map(table, **options):
    rows = open_rows(table, **options)
    with Job(1, False) as job:
        return fit_point_map(rows, summarise_rows(rows, 0, job), "tuned", 1000, 0, job)


def test_ranges_and_moments_are_those_of_all_the_rows(rng):
    rows = np.sort(rng.exponential(size=(COUNT, 3)), axis=0) + np.array([0, -5, 1e6])
    weights = np.linspace(0, 1, COUNT) ** 2
    found = summary(rows, sample_weight=weights)
    assert_array_equal([found.low, found.high], rows[[0, -1]])
    unit = (rows - rows[0]) / (rows[-1] - rows[0])
    assert_allclose(found.moments, [np.average(unit**k, 0, weights) for k in (1, 2)])


def test_the_reservoir_is_drawn_from_all_the_rows_by_weight(seed):
    tenths = np.arange(COUNT) * 10 // COUNT
    weights = np.where(tenths == 3, 0, 1 + tenths)
    # So few rows are drawn that it hardly matters that none is drawn twice.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(constants, "RESERVOIR", 500)
        drawn = summary(tenths, seed, sample_weight=weights).reservoir[:, 0]
    shares = np.bincount(tenths, weights) / weights.sum()
    assert_binomial(np.bincount(drawn.astype(int), minlength=10), 500, shares)


def test_levels_are_tallied_by_weight_across_chunks():
    codes = np.repeat([0, 1, 2], [10_000, 7000, 3000])
    found = summary(codes.astype(str), sample_weight=np.array([1, 4, 8])[codes])
    assert_array_equal(found.tallies[0].counts, [7000, 3000, 10_000])
    assert_allclose(found.tallies[0].weights * found.heaviest, [28_000, 24_000, 10_000])


def test_a_tally_keeps_only_the_heaviest_levels():
    labels = np.where(np.arange(COUNT) % 100, np.arange(COUNT), 0).astype(str)
    counts = summary(labels).tallies[0].counts
    assert (len(counts), counts[0]) == (constants.TALLIED, COUNT // 100)


def test_an_empty_cell_counts_as_the_median(rng):
    column = np.where(rng.random(COUNT) < 0.3, np.nan, rng.uniform(1000, 1002, COUNT))
    to_points = point_map({"x": column})
    low, empty, high = to_points(np.array([[1000.8], [np.nan], [1001.2]]))[:, 0]
    assert low < empty < high


def test_a_place_is_clipped_and_yet_keeps_the_order(rng):
    column = np.append(rng.normal(size=COUNT), [1e3, 1e6])
    places = point_map(column)(np.array([[0], [5e5], [1e6]]))[:, 0]
    assert abs(places[0]) < 0.2
    assert constants.EDGE < places[1] < places[2] < 1.01 * constants.EDGE


def test_rare_levels_do_not_take_the_indicators_of_common_ones(rng, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 4000)
    table = {f"c{j}": rng.integers(120, size=4000).astype(str) for j in range(3)}
    table |= {f"x{j}": rng.normal(size=4000) for j in range(6)}  # to rule the pairing
    table["last"] = rng.integers(30, size=4000).astype(str)
    is_level = table["last"][:, None] == np.unique(table["last"])
    counts = [is_level[thin(table, 1000, rng=rng)].sum(axis=0) for _ in range(8)]
    assert np.std(counts - is_level.sum(axis=0) / 4) < 2.5  # 1.7, or 4.9 at random


def test_an_images_grey_values_are_not_levels(rng):
    pixels = rng.integers(16, size=(3000, 80))
    assert point_map(pixels).width == point_map(pixels + rng.random(pixels.shape)).width
