"""The search's energies are SciPy's discrepancies, and each move changes them truly."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import qmc

from bjqmc._core.jobs import Job
from bjqmc._designs import relocation
from bjqmc._designs.discrepancy import Discrepancy
from bjqmc._designs.search import Design, Search

#: The mean of each method's similarity in one dimension.
MEANS = {"CD": 13 / 12, "WD": 4 / 3, "MD": 19 / 12, "L2-star": 1 / 3}

pytestmark = pytest.mark.parametrize("method", MEANS)


def scipy_energy(columns, method):
    d, n = columns.shape
    value = qmc.discrepancy(columns.T.copy(), method=method)
    return n * n * (value**2 if method == "L2-star" else value) / MEANS[method] ** d


def new_search(method, d, fixed=0, levels=0):
    discrepancy = Discrepancy(method, np.ones(d))
    return Search(discrepancy, fixed, np.full(d, levels, np.int64), Job())


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (5, 70), (30, 17)])
def test_energy_is_scipys_discrepancy(method, shape, rng):
    columns = rng.random(shape)
    columns[:, ::3] = np.round(2 * columns[:, ::3]) / 2  # ties, edges and the middle
    energy = Discrepancy(method, np.ones(shape[0])).energy(columns, Job())
    assert_allclose(energy, scipy_energy(columns, method), rtol=1e-8)


def test_marginal_energy_is_that_of_the_single_columns(method, rng):
    columns = rng.random((3, 11))
    expected = sum(scipy_energy(column[None], method) for column in columns)
    assert_allclose(Discrepancy(method, np.ones(3)).marginal_energy(columns), expected)


def test_weights_multiply_the_part_of_each_set_of_factors(method, rng):
    columns, (a, b) = rng.random((2, 12)), (0.7, 0.2)
    first, second = (scipy_energy(column[None], method) for column in columns)
    both = scipy_energy(columns, method) - first - second
    energy = Discrepancy(method, np.array([a, b])).energy(columns, Job())
    assert_allclose(energy, a * first + b * second + a * b * both)


@pytest.mark.usefixtures("cpu_path")
@pytest.mark.parametrize(
    ("n", "fixed", "levels"),
    [(7, 0, 0), (33, 0, 0), (150, 0, 0), (90, 50, 0), (200, 0, 3), (200, 30, 3)],
)
def test_swaps_follow_the_true_energy(method, n, fixed, levels, rng):
    columns = rng.random((4, n))
    if levels:
        columns[:, fixed:] = (np.floor(columns[:, fixed:] * levels) + 0.5) / levels
    search = new_search(method, 4, fixed, levels)
    start = Design(scipy_energy(columns, method), columns)
    end = search.anneal(start, search.temperatures(start) / 10, 1e6, 1)
    assert end.energy < start.energy
    true = scipy_energy(end.columns, method)
    assert_allclose(end.energy, true, atol=1e-3 * start.energy)
    assert_array_equal(end.columns[:, :fixed], columns[:, :fixed])
    assert_array_equal(np.sort(end.columns), np.sort(columns))


def test_the_search_finds_the_best_of_all_orders(method, rng):
    values = (np.arange(6) + 0.5) / 6
    designs = [np.array([values, order]) for order in itertools.permutations(values)]
    found = new_search(method, 2).best(designs[:1], 1e7, int(rng.integers(2**32)))
    best = min(scipy_energy(design, method) for design in designs)
    assert_allclose(scipy_energy(found, method), best)


def test_a_moved_run_is_scored_truly(method, rng):
    run, others, values = rng.random(3), rng.random((3, 9)), rng.random(5)
    halves = relocation._energies(run, 1, values, others, new_search(method, 3))
    true = [
        scipy_energy(np.column_stack([others, [run[0], value, run[2]]]), method)
        for value in values
    ]
    assert_allclose(2 * np.diff(halves), np.diff(true), atol=1e-9)
