"""Strata, groups, sizes and orders give the same bits with any workers and CPU."""

import numpy as np
from numpy.testing import assert_array_equal
from shares import normal_rows, use_small_chunks

from bjqmc import balanced_order, partition, thin
from bjqmc._core import cpu


def test_results_do_not_depend_on_workers_or_the_cpu(rng, monkeypatch):
    use_small_chunks(monkeypatch)
    rows, flags = normal_rows(rng, 1501), rng.random((1501, 9)) < 0.2
    classes, groups = rng.integers(0, [[9], [200]], (2, 1501))

    def results(**options):
        return np.concatenate(
            [
                thin(rows, 99, stratify=flags, rng=1, **options),
                *partition(rows, 3, stratify=classes, rng=1, **options),
                *partition(rows, 3, stratify=flags, groups=groups, rng=1, **options),
                *partition(rows, [900, 400, 201], stratify=classes, rng=1, **options),
                *partition(rows, [900, 601], groups=groups // 10, rng=1, **options),
                *partition(rows[:50], 3, rng=1, **options),
                balanced_order(rows, 99, rng=1, **options),
            ]
        )

    expected = results()
    try:
        for path in cpu.paths():
            cpu.use(path)
            assert_array_equal(results(workers=2), expected)
    finally:
        cpu.use(cpu.paths()[-1])
