"""Rows, labels and checks that the tests of subsets and partitions share."""

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

from bjqmc._tables import chunks

SEEDS = st.integers(0, 2**32)
COUNTS = st.integers(1, 50)
quick = settings(max_examples=20)
may_lack_classes = pytest.mark.filterwarnings("ignore::bjqmc.BalanceWarning")

CLASSES = np.array([0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 3])
FLAGS = np.array([CLASSES == 2, np.arange(11) % 2, np.arange(11) > 6]).T


def labels_of(count, most):
    return arrays(np.int64, count, elements=st.integers(0, most), fill=st.nothing())


def normal_rows(rng, count, d=3):
    """Return rows whose means are 0 and whose variances are 1."""
    rows = np.random.default_rng(rng).normal(size=(count, d))
    return (rows - rows.mean(axis=0)) / (rows.std(axis=0) if count > 1 else 1)


def skewed_rows(rng, count):
    return np.sort(rng.random((count, 2)) ** 3, axis=0)


def tally(picks, count):
    return np.bincount(np.concatenate(picks), minlength=count)


def assert_rounded(counts, shares):
    assert np.abs(counts - shares).max() < 1 - 1e-9


def assert_shares(classes, chosen, expected):
    """Check each class's count against the sum of its rows' `expected` counts."""
    shares = np.bincount(classes, np.broadcast_to(expected, len(classes)))
    assert_rounded(np.bincount(classes[chosen], minlength=len(shares)), shares)


def assert_is_partition(sets, count):
    assert_array_equal(np.sort(np.concatenate(sets)), range(count))
    assert all(len(part) and (np.diff(part) > 0).all() for part in sets)


def use_small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 600)
    monkeypatch.setattr(chunks, "FAN_IN", 2)
