"""What every design keeps, whatever the search finds."""

import _thread
import itertools
import math
import threading
from collections import Counter

import numpy as np
import pytest
from helpers import is_latin
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import qmc

from bjqmc import BansalJiang, uniform_design
from bjqmc._core import jobs
from bjqmc._designs import constants, search

METHODS = ["CD", "WD", "MD", "L2-star"]


def numbers(design, levels):
    return (design * levels).astype(int)


def assert_even(runs, levels):
    for column, q in zip(runs.T, levels, strict=True):
        assert np.ptp(np.bincount(column, minlength=q)) <= 1


def assert_no_needless_repeat(runs, levels):
    uses = Counter(map(tuple, runs.tolist()))
    least = min(uses.values()) if len(uses) == math.prod(levels) else 0
    assert max(uses.values()) <= least + 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("n", "d"), [(1, 1), (1, 3), (2, 2), (9, 1), (5, 40), (33, 3), (130, 4)]
)
def test_a_design_is_latin(method, n, d, rng):
    design = uniform_design(n, d, method=method, effort=0.02, rng=rng)
    assert design.shape == (n, d)
    assert design.flags.c_contiguous
    assert is_latin(design)
    assert 0 < design.min() <= design.max() < 1
    if method != "L2-star" and d <= 0.75 * n:
        assert_allclose(design * n % 1, 0.5)


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (0, 0)])
def test_empty_designs(shape):
    assert uniform_design(*shape).shape == shape


def test_a_seed_fixes_the_design_and_a_generator_moves_on(rng):
    def design(source):
        return uniform_design(20, 3, effort=0.01, rng=source)

    assert_array_equal(design(5), design(5))
    assert not np.array_equal(design(rng), design(rng))


def test_runs_come_in_random_order(rng):
    """A lattice's rows are ordered. False alarms: under 1e-6, at 5.6 deviations."""
    design = uniform_design(500, 2, effort=0, rng=rng)
    for column in design.T:
        assert abs(np.corrcoef(column[1:], column[:-1])[0, 1]) < 0.25


@pytest.mark.filterwarnings("ignore::bjqmc.BalanceWarning")
@given(
    st.lists(st.integers(1, 7), min_size=1, max_size=5),
    st.integers(1, 80),
    st.sampled_from(METHODS),
)
def test_levels_are_even_and_runs_do_not_repeat(levels, n, method):
    design = uniform_design(
        n, len(levels), levels=levels, method=method, effort=0.005, rng=n
    )
    runs = numbers(design, levels)
    assert_allclose(design, (runs + 0.5) / levels)
    assert_even(runs, levels)
    assert_no_needless_repeat(runs, levels)


@pytest.mark.filterwarnings("ignore::bjqmc.BalanceWarning")
@given(
    st.lists(st.integers(2, 5), min_size=2, max_size=4),
    st.integers(1, 30),
    st.integers(1, 30),
)
def test_new_runs_avoid_the_existing_combinations(levels, m, n):
    options = {"levels": levels, "effort": 0.02, "rng": n}
    old = uniform_design(m, len(levels), **options)
    new = uniform_design(n, len(levels), existing=old, **options)
    assert_no_needless_repeat(numbers(np.vstack([old, new]), levels), levels)


@pytest.mark.parametrize("n", [4, 14])
def test_new_runs_even_out_the_levels(n, rng):
    levels = [2, 3, 5, 7]
    old = uniform_design(8, 4, levels=levels, effort=0.01, rng=rng)
    new = uniform_design(n, 4, levels=levels, existing=old, effort=0.2, rng=rng)
    assert_even(numbers(np.vstack([old, new]), levels), levels)


def test_a_new_run_takes_the_rarest_levels_even_at_a_higher_discrepancy():
    old = np.array([[0, 0], [0, 1], [0, 2], [2, 0], [2, 1], [3, 0], [4, 4]])
    new = uniform_design(1, 2, levels=5, existing=(old + 0.5) / 5)
    assert numbers(new, 5).tolist() == [[1, 3]]


def test_levels_are_evened_out_where_existing_runs_bar_the_direct_way(rng):
    """Without detours, about three in ten of these designs are uneven."""
    levels = [2, 3, 3]
    old = np.array([[1, 0, 2], [1, 1, 0], [0, 1, 1], [0, 0, 0], [1, 0, 1]])
    for _ in range(20):
        new = uniform_design(
            10, 3, levels=levels, existing=(old + 0.5) / levels, effort=0, rng=rng
        )
        assert_even(np.vstack([old, numbers(new, levels)]), levels)


def test_five_and_three_levels_in_15_runs_give_the_grid(rng):
    runs = numbers(uniform_design(15, 2, levels=[5, 3], rng=rng), [5, 3])
    assert sorted(map(tuple, runs)) == list(itertools.product(range(5), range(3)))


@pytest.mark.parametrize("method", ["CD", "L2-star"])
def test_continuous_factors_beside_levels(method, rng):
    levels = [None, 3, None, 4]
    design = uniform_design(26, 4, levels=levels, method=method, effort=0.02, rng=rng)
    assert is_latin(design[:, ::2])
    assert_even(numbers(design[:, 1::2], [3, 4]), [3, 4])
    assert_allclose(design[:, 1::2] * [3, 4] % 1, 0.5)


@pytest.mark.parametrize(("n", "d"), [(1, 2), (7, 3), (20, 4), (6, 20)])
def test_tripling_gives_a_latin_design(n, d, rng):
    design = uniform_design(n, d, effort=0.02, rng=rng)
    new = uniform_design(2 * n, d, existing=design, effort=0.02, rng=rng)
    assert is_latin(np.vstack([design, new]))


def test_40_new_runs_fill_the_gaps_between_20(rng):
    """Ignoring the old runs gives several times the discrepancy."""
    old = rng.random((20, 3))
    old[0] = 0, 1, 0.5
    old.flags.writeable = False

    def whole(**options):
        new = uniform_design(40, 3, effort=0.1, rng=rng, **options)
        return qmc.discrepancy(np.vstack([old, new]))

    assert whole(existing=old) < whole() / 2


def test_weights_favour_their_factors(rng):
    def pair(weights):
        design = uniform_design(40, 12, axis_weights=weights, effort=0.1, rng=rng)
        assert is_latin(design)
        return qmc.discrepancy(design[:, [3, 7]])

    assert pair(np.isin(np.arange(12), [3, 7]) * 1.0) < 0.85 * pair(None)


@pytest.mark.parametrize(("n", "d"), [(16, 2), (16, 30), (24, 5)])
def test_it_ends_below_scipys_search(n, d, rng):
    peer = qmc.LatinHypercube(d, optimization="random-cd", seed=rng).random(n)
    design = uniform_design(n, d, effort=0.1, rng=rng)
    assert qmc.discrepancy(design) < qmc.discrepancy(peer)


@pytest.mark.parametrize(
    ("method", "n", "d", "record"),
    [
        ("CD", 64, 4, 0.00084478),
        ("WD", 64, 4, 0.0021436),
        ("MD", 64, 4, 0.0025262),
        ("L2-star", 64, 4, 0.0090832),
    ],
)
def test_it_passes_published_records(method, n, d, record, rng):
    """These are of Message-Passing Monte Carlo. See benchmarks/uniform_records.csv."""
    design = uniform_design(n, d, method=method, rng=rng)
    assert qmc.discrepancy(design, method=method) < record


@pytest.mark.parametrize(
    ("n", "d"), [(1, 3), (5, 1), (2, 2), (50, 3), (4, 250), (40, 900)]
)
def test_the_engine_only_reorders_columns(n, d, seed):
    plain = BansalJiang(d, rng=seed).random(n)
    reordered = BansalJiang(d, rng=seed, optimization="random-cd").random(n)
    assert_array_equal(np.sort(reordered, axis=0), np.sort(plain, axis=0))
    most = 0.9 if n == 50 else 1
    assert qmc.discrepancy(reordered) <= most * qmc.discrepancy(plain)


def test_the_engine_improves_draws_beyond_the_limits(monkeypatch, seed):
    monkeypatch.setattr(constants, "MAX_RUNS", 10)
    plain = BansalJiang(3, rng=seed).random(50)
    reordered = BansalJiang(3, rng=seed, optimization="random-cd").random(50)
    assert_array_equal(np.sort(reordered, axis=0), np.sort(plain, axis=0))
    assert qmc.discrepancy(reordered) < qmc.discrepancy(plain)


def test_progress_ends_at_100_percent_and_changes_nothing(capsys, monkeypatch):
    monkeypatch.setattr(jobs, "QUIET_SECONDS", 0)
    quiet = uniform_design(30, 3, rng=0)
    assert not capsys.readouterr().err
    assert_array_equal(uniform_design(30, 3, rng=0, progress=True), quiet)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_stops_a_search_of_days(workers, monkeypatch):
    first = threading.Lock()

    class Interrupted(search.Annealer):
        def run(self, *arguments):
            if first.acquire(blocking=False):
                _thread.interrupt_main()
            return super().run(*arguments)

    monkeypatch.setattr(search, "Annealer", Interrupted)
    with pytest.raises(KeyboardInterrupt):
        uniform_design(300, 5, effort=1e6, workers=workers)
    for thread in threading.enumerate():
        if thread.name.startswith("bjqmc"):  # one that was starting ends by itself
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": -1}, "`n`"),
        ({"n": 20_001}, "20,000 runs.*20,001"),
        ({"d": 201}, "200 factors.*201"),
        ({"n": 10_000, "d": 41}, "400,000 values"),
        ({"n": 20_000, "existing": [[0.5, 0.5]]}, "20,001 runs"),
        ({"method": "cd"}, "`method`.*'CD'.*not 'cd'"),
        ({"effort": -1}, "`effort`"),
        ({"effort": np.nan}, "`effort`"),
        ({"effort": "high"}, "`effort`"),
        ({"levels": 0}, "`levels`"),
        ({"levels": [2, 2.5]}, r"`levels\[1\]`"),
        ({"levels": [2, [10, 20, 30]]}, r"`levels\[1\]`"),
        ({"levels": [2, 10**7]}, "None for a continuous"),
        ({"levels": [2]}, "2 factors, but has 1"),
        ({"levels": itertools.repeat(2)}, "but has more"),
        ({"levels": {0: 2, 1: 3}}, "a list"),
        ({"existing": [0.5, 0.5]}, r"shape \(m, 2\)"),
        ({"existing": [[0.5] * 3]}, r"shape \(m, 2\).*\(1, 3\)"),
        ({"existing": [[0.5, 0.5], [0.5]]}, "array of real numbers"),
        ({"existing": [[0.5, np.nan]]}, "NaN.*row 0, column 1"),
        ({"existing": np.ma.array([[0.5, 0.5]], mask=[[1, 0]])}, "masked"),
        ({"existing": [[0.5, None]]}, "none missing"),
        ({"existing": [[0.5, 1.5]]}, "unit cube.*1.5.*qmc.scale"),
        ({"existing": [[-np.inf, 0.5]]}, "unit cube"),
        ({"axis_weights": [1, -1]}, "`axis_weights`"),
        ({"workers": 0}, "`workers`"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        uniform_design(**{"n": 4, "d": 2} | options)
