"""No two factors are more alike than in a random design.

The limits are about three quarters of what is asked here, and the typical random design
is known to a twentieth, which leaves a false alarm in some thousands.
"""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from bjqmc import BalanceWarning, BansalJiang, uniform_design
from bjqmc._core.jobs import Job
from bjqmc._designs import constants, starts
from bjqmc._designs.discrepancy import Discrepancy
from bjqmc._designs.likeness import Likeness
from bjqmc._designs.limits import Limits
from bjqmc._designs.reorder import reorder_columns
from bjqmc._designs.search import Search


def correlations(design):
    """Return the highest of values, of values with distances, and of distances."""
    d = design.shape[1]
    both = np.hstack([design, np.abs(design - 0.5).round(12)])
    both -= both.mean(axis=0)
    both /= np.maximum(np.linalg.norm(both, axis=0), 1e-6)
    blocks = np.abs(both.T @ both).reshape(2, d, 2, d) * (1 - np.eye(d))[:, None]
    return blocks.max(axis=(1, 3))[[0, 0, 1], [0, 1, 1]]


def chi_square(design, side):
    n, d = design.shape
    cells = ((design * side).astype(int)[:, :, None] == np.arange(side)).reshape(n, -1)
    expected = np.outer(cells.sum(axis=0), cells.sum(axis=0)) / n
    squares = (cells.T @ (1.0 * cells) - expected) ** 2 / expected
    return (squares.reshape(d, side, d, side).sum(axis=(1, 3)) * (1 - np.eye(d))).max()


def assert_below_random(design, rng, measure=correlations, share=1):
    count = max(400 // design.shape[1], 7)
    plain = [measure(rng.permuted(design, axis=0)) for _ in range(count)]
    assert (measure(design) <= share * np.median(plain, axis=0) + 1e-9).all()


def equal_pairs(design):
    return (np.triu(np.abs(np.corrcoef(design.T)), 1) > 1 - 1e-9).sum()


def new_search(columns, scores, weights=None, sides=(), method="CD"):
    levels = np.zeros(len(columns), np.int64)
    discrepancy = Discrepancy(
        method, np.ones(len(columns)) if weights is None else weights
    )
    return Search(discrepancy, 0, levels, Job(), Limits(levels, list(sides), scores))


@pytest.mark.parametrize(
    ("n", "d", "options"),
    [
        (30, 10, {"effort": 0}),
        (60, 20, {"effort": 0.001}),
        (20, 200, {"effort": 0}),
        (100, 60, {"effort": 0.1}),
        (100, 100, {"effort": 0.05}),
        (300, 200, {"effort": 0.01}),
        (1200, 100, {"effort": 0}),
        (30, 19, {}),
        (48, 50, {"method": "WD", "effort": 0.1}),
        (64, 80, {"method": "MD", "effort": 0.1}),
        (120, 19, {"method": "L2-star", "effort": 0.3}),
        (96, 40, {"axis_weights": [1, 1] + [0] * 38, "effort": 0.1}),
        (16, 30, {"levels": 2, "effort": 0.1}),
        (32, 62, {"levels": 2, "effort": 0}),
        (64, 70, {"levels": 2, "effort": 0.1}),
        (54, 60, {"levels": 3, "effort": 0.1}),
        (60, 48, {"levels": [2, None, 5, 12] * 12, "effort": 0.1}),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, dict) else None,
)
def test_correlations_are_below_a_random_designs(n, d, options, rng):
    assert_below_random(uniform_design(n, d, rng=rng, **options), rng)


@pytest.mark.parametrize(
    ("n", "d", "side"),
    [
        (120, 60, 4),
        (96, 16, 9),
        (250, 30, 10),
        (128, 40, 8),
        (512, 40, 8),
        (512, 60, 16),
    ],
)
@pytest.mark.parametrize("effort", [0, 0.01])
def test_grids_find_no_stripes_or_empty_boxes(n, d, side, effort, rng):
    """A chi-square's highest is near its mean, so the limits lie only a tenth below."""
    design = uniform_design(n, d, method="WD", effort=effort, rng=rng)
    assert_below_random(design, rng, lambda x: chi_square(x, side), 1.1)


def test_the_limits_hold_whatever_the_start(monkeypatch, rng):
    monkeypatch.setattr(starts, "lattice", lambda n, *_: np.tile(np.arange(n), (30, 1)))
    assert_below_random(uniform_design(200, 30, effort=0, rng=rng), rng)


@pytest.mark.parametrize(("m", "n"), [(20, 60), (30, 25)])
def test_new_runs_keep_the_whole_below_random(m, n, rng):
    """Fewer new runs than old ones are moved, and would all go to the centre."""
    old = uniform_design(m, 30, effort=0, rng=rng)
    new = uniform_design(n, 30, existing=old, rng=rng)
    assert_below_random(np.vstack([old, new]), rng)


def test_new_runs_are_not_alike_among_themselves(monkeypatch, rng):
    old = uniform_design(400, 20, effort=0, rng=rng)
    monkeypatch.setattr(starts, "lattice", lambda n, *_: np.tile(np.arange(n), (20, 1)))
    assert_below_random(uniform_design(40, 20, existing=old, effort=0, rng=rng), rng)


def test_a_few_new_runs_are_not_spent_on_what_they_cannot_undo(rng):
    old = rng.random((200, 6))
    old[:, 1] = old[:, 0]
    levels, whole = np.zeros(6, np.int64), np.vstack([old, rng.random((4, 6))]).T.copy()
    limits = Limits.below_random(whole, 200, levels, 1, Job())
    assert limits.scores[0] > 0.9 * np.sqrt(204)


@pytest.mark.parametrize("beyond_limits", [False, True])
def test_the_engine_separates_columns(beyond_limits, monkeypatch, rng):
    monkeypatch.setattr(constants, "WORK_PER_RUN", 0)
    if beyond_limits:
        monkeypatch.setattr(constants, "MAX_FACTORS", 10)
    engine = BansalJiang(70, optimization="random-cd", rng=rng)
    assert_below_random(engine.random(64), rng)
    sample = np.tile(rng.random((64, 1)), 30)
    assert_below_random(found := reorder_columns(sample, 1, Job()), rng)
    assert_array_equal(np.sort(found, axis=0), np.sort(sample, axis=0))


@pytest.mark.parametrize(
    ("n", "d", "levels"), [(7, 35, 2), (8, 35, 2), (6, 45, 3), (5, 60, None)]
)
def test_every_distinct_column_is_found(n, d, levels, rng):
    assert not equal_pairs(uniform_design(n, d, levels=levels, effort=0.01, rng=rng))


def test_a_warning_says_when_columns_run_out(rng):
    with pytest.warns(
        BalanceWarning, match="equal or mirrored.*8 runs.*36 factors"
    ) as w:
        design = uniform_design(8, 36, levels=2, effort=0.01, rng=rng)
    assert [warning.filename for warning in w] == [__file__]
    assert equal_pairs(design) == 1


def test_constant_factors_draw_no_warning(rng):
    assert (
        uniform_design(8, 3, levels=[1, 1, 2], effort=0, rng=rng)[:, :2] == 0.5
    ).all()


def test_scores_are_correlations_and_chi_squares(rng):
    levels = np.array([0, 3, 0, 7], np.int64)
    design = rng.random((90, 4))
    centred = design.copy()
    centred[:, 1::2] = (np.floor(design[:, 1::2] * [3, 7]) + 0.5) / [3, 7]
    likeness = Likeness(design.T.copy(), levels, [5], np.full(5, np.inf))
    scores = likeness.survey()[1]
    assert_allclose(scores[[0, 1, 3]], np.sqrt(90) * correlations(centred), rtol=1e-4)
    cells = (centred * [5, 3, 5, 5]).astype(int).T
    tests = [
        stats.chi2_contingency(stats.contingency.crosstab(*pair).count)
        for pair in itertools.combinations(cells, 2)
    ]
    grid = max(np.sqrt(test.statistic) - np.sqrt(test.dof) for test in tests)
    assert_allclose(scores[4], max(grid, 0), atol=1e-9)


def test_swaps_follow_the_true_excess(rng):
    """The limits are out of reach, so that much excess is left to compare."""
    columns = rng.random((12, 40))
    search = new_search(columns, np.full(6, 0.01), sides=[3, 6])
    annealer = search.annealer(columns, np.zeros(12), 1)
    annealer.guard(search.limits.measure(columns))
    before = search.limits.measure(columns).column_excess(5)
    left = annealer.separate(5)
    assert 0 < left < before
    true = search.limits.measure(annealer.current).column_excess(5)
    assert_allclose(left, true, rtol=1e-4)


def test_the_lighter_factor_gives_way(rng):
    columns = np.tile(rng.random(50), (2, 1))
    for heavy in 0, 1:
        search = new_search(
            columns, np.ones(4), np.where(np.arange(2) == heavy, 1, 0.1)
        )
        excess, found = search.separate(columns, 1)
        assert excess == 0
        assert_array_equal(found[heavy], columns[heavy])


def test_stuck_columns_get_more_rounds(monkeypatch, rng):
    columns = (rng.permuted(np.tile(np.arange(10), (60, 1)), axis=1) + 0.5) / 10
    search = new_search(columns, np.full(4, 1.8))
    left = search.separate(columns, 1)[0]
    monkeypatch.setattr(constants, "SEPARATIONS", 1)
    assert left < 0.99 * search.separate(columns, 1)[0]


def test_values_leave_their_centres_only_within_the_limits(rng):
    columns = uniform_design(8, 12, effort=0, rng=rng).T.copy()
    search = new_search(columns, np.ones(4), method="L2-star").allowing(columns)
    slid = search.slide(columns, 0.499, 1e8)
    assert not np.array_equal(slid, columns)
    most = (1 + constants.SLIDE_SLACK) * search.limits.scores
    assert (search.limits.measure(slid).survey()[1] <= most).all()
