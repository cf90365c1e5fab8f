"""Each step of the search gains something.

Most tests run the same seeds with a step and without it. Each asks for under half the
gain that was measured, which leaves about four standard errors: a false alarm in 10^4.
"""

import numpy as np
import pytest
from scipy.stats import qmc

from bjqmc import uniform_design
from bjqmc._core.jobs import Job
from bjqmc._designs import constants, design, search, starts
from bjqmc._designs.discrepancy import Discrepancy
from bjqmc._designs.lattices import lattice


@pytest.fixture
def gain(monkeypatch, seed):
    """Return a function that gives the mean discrepancy after a patch, over before."""

    monkeypatch.setattr(constants, "QUICK_EFFORT", 0)

    def measure(patch, n, d, repeats=1, **options):
        old = options.get("existing", np.empty((0, d)))

        def mean():
            designs = (
                np.vstack([old, uniform_design(n, d, rng=[seed, repeat], **options)])
                for repeat in range(repeats)
            )
            method = options.get("method", "CD")
            return np.mean([qmc.discrepancy(x, method=method) for x in designs])

        before = mean()
        monkeypatch.setattr(*patch)
        return mean() / before

    return measure


def anneal(columns, heat, work, key, margin=0, levels=0):
    d = len(columns)
    levels = np.full(d, levels, np.int64)
    annealing = search.Search(Discrepancy("CD", np.ones(d)), 0, levels, Job())
    start = search.Design(0, np.ascontiguousarray(columns))
    return annealing.anneal(start, np.full(d, float(heat)), work, key, margin).columns


def random_start(d):
    return lambda n, *_: np.random.default_rng(0).random((d, n))


def test_the_halvings_start_small_designs(gain):
    assert gain((starts, "halvings", random_start(4)), 40, 4, 4, effort=0) > 1.3


def test_the_net_is_the_best_start_for_some_sizes(gain):
    assert gain((starts, "net", random_start(5)), 2048, 5, 4, effort=0) > 1.1


def test_the_lattice_is_the_best_start_for_others(gain):
    assert gain((starts, "lattice", random_start(2)), 610, 2, 12, effort=0) > 1.2


def test_a_quick_search_makes_no_start_but_the_lattice(monkeypatch, rng):
    monkeypatch.delattr(starts, "net")
    quick = uniform_design(256, 3, effort=0.001, rng=rng)
    plain = qmc.LatinHypercube(3, seed=rng).random(256)
    assert qmc.discrepancy(quick) < qmc.discrepancy(plain) / 2


def test_several_lattices_beat_the_first(gain):
    patch = constants, "LATTICE_WORK", 0
    assert gain(patch, 256, 8, 6, method="WD", effort=0.01) > 1.03


def test_a_lattice_is_shifted_to_where_it_correlates_least(monkeypatch, seed):
    def mean():
        discrepancy = Discrepancy("WD", np.ones(2))
        found = (
            lattice(100, discrepancy, 1e6, seed * 40 + i, Job()) for i in range(40)
        )
        return np.mean([abs(np.corrcoef(columns)[0, 1]) for columns in found])

    shifted = mean()
    monkeypatch.setattr(constants, "LATTICE_SHIFTS", 0)
    assert mean() > 2 * shifted


def test_a_lattice_shuns_stripes(seed):
    """Stripes are a Fourier coefficient of 1 at a low frequency."""
    columns = lattice(500, Discrepancy("WD", np.ones(12)), 0, seed, Job())
    waves = np.exp(2j * np.pi * np.arange(-5, 6)[:, None, None] * columns / 500)
    coefficients = np.abs(np.einsum("ajn,bkn->jkab", waves[6:], waves)) / 500
    assert coefficients[~np.eye(12, dtype=bool)].max() < 0.01


def test_a_lattice_uses_no_step_twice(seed):
    """Thirty runs have four steps."""
    columns = lattice(30, Discrepancy("CD", np.ones(10)), 0, seed, Job())
    steps = np.diff(columns) % 30
    regular = steps[np.ptp(steps, axis=1) == 0, 0]
    assert sorted(np.minimum(regular, 30 - regular)) == [1, 7, 11, 13]


def test_guarding_the_limits_beats_mending_afterwards(gain):
    patch = constants, "GUARDED_SHARE", 0
    assert gain(patch, 60, 15, 3, method="L2-star", effort=0.3) > 1.03


def test_a_design_beyond_the_limits_is_not_kept_as_the_best(gain):
    class Keeping(search.Annealer):
        def __setattr__(self, name, value):
            assert name == "lowest"

    assert gain((search, "Annealer", Keeping), 12, 8, 24, levels=3, effort=0.1) > 1.001


def test_mending_begins_with_short_swaps(gain):
    patch = constants, "MENDING_PARTS", 1
    assert gain(patch, 250, 19, 6, method="WD", effort=0) > 1.015


def test_few_runs_get_looser_limits(gain):
    assert gain((constants, "FEW_RUNS", 0), 12, 8, 12, levels=3, effort=0.1) > 1.005


def test_heat_beats_plain_descent(gain):
    assert gain((constants, "ENERGY_HEAT", 0), 60, 5, 3, effort=0.3) > 1.03


def test_cooling_beats_a_steady_heat(gain):
    class Steady(search.Annealer):
        def run(self, work, hot, cold, margin):
            return super().run(work, 1, 1, margin)

    assert gain((search, "Annealer", Steady), 100, 4, 2, effort=0.2) > 1.07


def test_the_energy_caps_the_heat(gain):
    assert gain((constants, "ENERGY_HEAT", 1e9), 256, 3, 3, effort=0.2) > 1.015


def test_the_spread_caps_the_heat(gain):
    assert gain((constants, "SPREAD_HEAT", 1e9), 30, 30, 3, effort=0.1) > 1.002


def test_a_short_search_starts_cooler(gain):
    assert gain((constants, "MELTING_CYCLES", 0), 512, 8, 8, effort=0.02) > 1.002


def test_long_swaps_beat_those_of_neighbours(gain):
    assert gain((constants, "REACH", 1), 300, 16, 3, effort=0.05) > 1.01


def test_swaps_reach_across_the_many_runs_of_a_level(rng):
    """A block of neighbouring values would mostly hold a single level."""
    levels, twice = np.array([2, 2, 0]), np.repeat([0.25, 0.75], 1000)
    columns = np.array([twice, twice, (rng.permutation(2000) + 0.5) / 2000])
    found = anneal(columns, 0, 3e6, 1, levels=levels)
    assert abs(np.corrcoef(found)[0, 1]) < 0.2


def test_a_small_design_is_the_best_of_several_chains(monkeypatch, rng):
    ends, anneal = [], search.Search.anneal

    def recorded(*arguments):
        ends.append(anneal(*arguments))
        return ends[-1]

    monkeypatch.setattr(search.Search, "anneal", recorded)
    monkeypatch.setattr(constants, "CHAIN_WORK", 0)
    found = qmc.discrepancy(uniform_design(40, 4, effort=0.5, rng=rng, workers=2))
    scores = [qmc.discrepancy(end.columns.T.copy()) for end in ends]
    assert found == pytest.approx(min(scores), rel=1e-4)
    assert found < np.median(scores)


def test_values_leave_their_centres_for_l2_star(gain):
    patch = constants, "STAR_ROOM", 0
    assert gain(patch, 30, 4, 2, method="L2-star", effort=0.5) > 1.005


def test_values_leave_their_centres_if_there_are_many_factors(gain):
    assert gain((constants, "CROWDED", np.inf), 16, 20, effort=0.5) > 1.08


def test_a_few_runs_move_to_the_holes(gain):
    old = np.random.default_rng(0).random((30, 8))
    patch = design, "relocate", lambda columns, *_: columns
    assert gain(patch, 3, 8, existing=old, effort=0.3) > 1.004


def test_a_single_run_finds_the_best_of_all_places(rng):
    old = np.random.default_rng(0).random((12, 2))
    places = (np.indices((13, 13)).reshape(2, -1).T + 0.5) / 13
    best = min(qmc.discrepancy(np.vstack([old, place])) for place in places)
    new = uniform_design(1, 2, existing=old, rng=rng)
    assert qmc.discrepancy(np.vstack([old, new])) == pytest.approx(best)


def test_runs_travel_beyond_their_block(seed):
    """With blocks cut at fixed places, the correlation would stay above 0.8."""
    diagonal = np.tile((np.arange(192) + 0.5) / 192, (2, 1))
    assert abs(np.corrcoef(anneal(diagonal, 0, 2e7, seed))[0, 1]) < 0.3


def test_the_best_design_on_the_way_is_kept(seed):
    good = uniform_design(40, 3, effort=0.1, rng=seed)
    melted = anneal(good.T, 1e9, 1e6, seed).T.copy()
    assert qmc.discrepancy(melted) <= qmc.discrepancy(good)


def test_a_margin_bars_swaps_that_gain_little(rng, seed):
    columns = rng.random((3, 40))
    free, barred = (anneal(columns, 0, 1e6, seed, margin) for margin in (0, 0.3))
    scores = [qmc.discrepancy(x.T.copy()) for x in (free, barred, columns)]
    assert scores[0] < scores[1] <= scores[2]


def test_factors_with_levels_need_more_heat(gain):
    assert (
        gain((constants, "LEVELS_HEAT", 1), 100, 6, 16, levels=10, effort=0.1) > 1.001
    )
