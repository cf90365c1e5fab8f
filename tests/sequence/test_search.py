"""The search for the rows of a linear scramble, and the scrambles that are stored."""

import runpy
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import hadamard

from bjqmc._sequence import constants
from bjqmc._sequence.digits import fill, make_symmetric, make_table, random_scramble
from bjqmc._sequence.scramble import stored_scrambles
from bjqmc._sequence.search import RowSearch, covariances, steady_errors
from bjqmc._sequence.sobol import direction_numbers
from bjqmc._sequence.sweeps import Sweeper

DEPTH, SYMMETRIC = 8, 5
MEANS, GAPS = covariances(constants.MODELS, DEPTH)
WEIGHTS = np.array([[0.3, 0.1], [0.2, 0.3], [0.1, 0.2]])  # coordinates by models


def intervals(matrix):
    """Return the first DEPTH digits of the first points of an unshifted net."""
    d = len(matrix)
    table = make_table(direction_numbers(d), matrix, np.zeros(d, np.uint64))
    points = np.empty((2**DEPTH, d))
    fill(table, None, 0, 0, points)
    return (points * 2**DEPTH).astype(np.int64)


def naive_error(digits, by_point, known=DEPTH):
    """Return the models' error, if `known` digits of the last coordinate count."""
    entries = 2**DEPTH + digits
    entries[:, -1] >>= DEPTH - known
    factors = 1 + WEIGHTS.T[:, None] * MEANS[:, entries]
    return np.sum(by_point * (factors.prod(axis=2) - 1))


def with_each_row(digits, digit):
    """Yield `digits` with each sum of coarser digits added to `digit` in column -1."""
    for row in hadamard(2**digit) < 0:
        changed = digits.copy()
        changed[:, -1] ^= row[digits[:, -1] >> (DEPTH - digit)] << (DEPTH - 1 - digit)
        yield changed


def test_covariances_are_the_stated_sums_of_walsh_functions():
    for model, means in zip(constants.MODELS, MEANS, strict=True):
        bends = [model.bends[0], *(model.bends[1] / 4.0 ** np.arange(DEPTH))]
        weights = np.zeros(2**DEPTH)
        for k in range(1, 2**DEPTH):
            *others, finest = [b for b in range(DEPTH) if k >> (DEPTH - 1 - b) & 1]
            weights[k] = np.prod([bends[b] for b in others]) / model.decay**finest
        expected = hadamard(2**DEPTH) @ weights / weights.sum()
        assert_allclose(means[2**DEPTH :], expected, atol=1e-12)


@pytest.mark.usefixtures("cpu_path")
def test_each_row_is_the_best_of_those_that_keep_the_symmetry(rng, seed):
    matrix, _ = random_scramble(3, seed)
    by_prefix = np.sort(rng.random((2, DEPTH + 1)))[:, ::-1]
    by_point = by_prefix[:, [i.bit_length() for i in range(2**DEPTH)]]
    arrays = direction_numbers(3), matrix, by_point.copy(order="C"), MEANS, GAPS
    sweeper = Sweeper(*arrays, SYMMETRIC, seed)
    sweeper.keep(WEIGHTS[:1])
    sweeper.sweep(1, WEIGHTS[1:], 0, 4, 20)
    sweeper.sweep(1, WEIGHTS[1:], 4, DEPTH, 20)
    digits = intervals(matrix)
    mirror = digits[: 2**SYMMETRIC, -1].argmax()
    assert digits[mirror, -1] == 2**DEPTH - 1
    for digit in range(1, DEPTH):
        rivals = list(with_each_row(digits, digit))
        if digit >= SYMMETRIC:  # the odd ones would drop the digit before
            rivals = [x for x in rivals[::2] if x[mirror, -1] == 2**DEPTH - 1]
        errors = [naive_error(rival, by_point, digit + 1) for rival in rivals]
        assert errors[0] <= min(errors) * (1 + 1e-5)


def searched(d, key, sweeps=constants.SWEEPS):
    """Return a new matrix, and its errors at 4,096 points."""
    matrix, _ = random_scramble(d, key)
    search = RowSearch(direction_numbers(d), matrix, np.ones(d), steady_errors(12), key)
    search.choose(0, sweeps)
    return matrix, search.errors()[:, -1]


def test_going_deeper_by_steps_beats_one_sweep(seed):
    keys = range(20 * seed, 20 * seed + 20)
    steps, one = (
        np.mean([searched(5, key, sweeps)[1] for key in keys])
        for sweeps in (constants.SWEEPS, constants.SWEEPS[-1:])
    )
    assert one / steps > 1.5


def test_the_search_favours_the_first_coordinates(seed, monkeypatch):
    def errors():
        """Return log errors of the first 12 coordinates of 64, up to 256 points."""
        directions, found = direction_numbers(64), []
        units = steady_errors(8)
        for key in range(120 * seed, 120 * seed + 120):
            matrix, _ = random_scramble(64, key)
            search = RowSearch(directions, matrix, np.ones(64), units, key)
            search.choose(0, constants.SWEEPS)
            with monkeypatch.context() as patch:
                patch.setattr(constants, "FADE", np.inf)
                judge = RowSearch(directions, matrix, np.ones(64), units, key)
            judge.keep(12)
            found.append(judge.errors()[0, -3:])
        return np.log(found).mean(axis=1)

    faded = errors()
    monkeypatch.setattr(constants, "FADE", np.inf)
    assert np.mean(errors() - faded) > 0.02  # 0.08 is expected, to within 0.012


@pytest.mark.parametrize("fixed", [{"PREFIX_JITTER": (1.0,)}, {"PRECISION": 22}])
def test_jitter_and_ties_each_vary_the_search(monkeypatch, fixed):
    for name, value in fixed.items():
        monkeypatch.setattr(constants, name, value)
    errors = [searched(8, key)[1][0] for key in range(12)]
    assert np.std(errors) > 0.01 * np.mean(errors)


@pytest.mark.parametrize("size", constants.STORED_DIMENSIONS)
def test_stored_rows_are_symmetric_already(size):
    corners = stored_scrambles(size)
    rows = np.pad(np.vstack(corners), [(0, 0), (0, 52 - corners.shape[2])])
    changed = rows.copy()
    make_symmetric(changed, constants.SYMMETRIC)
    assert (changed ^ rows).max() < 2**48


@pytest.fixture
def tool():
    names = runpy.run_path(str(Path(__file__).parents[2] / "tools/store_scrambles.py"))
    return names["main"].__globals__


def test_the_tool_gives_what_is_stored(tool):
    corner, _ = next(tool["searches"](tool["CHOOSY"] + 1))
    assert_array_equal(corner, stored_scrambles(len(corner))[0] >> np.uint64(48))


def test_the_tool_keeps_the_better_searches(tool):
    tool |= {"HORIZON": 10, "COUNT": 8, "CANDIDATES": 48}
    found = {c.tobytes(): errors for c, errors in islice(tool["searches"](4), 48)}
    kept = np.mean([found[c.tobytes()] for c in tool["scrambles"](4)], axis=0)
    assert np.mean((kept / np.mean([*found.values()], axis=0))[:, 7:]) < 0.95
