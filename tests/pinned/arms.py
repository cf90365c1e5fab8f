import numpy as np

from bjqmc import balanced_order, partition, thin, triplet_walk

from .calls import choose

ROWS = np.random.default_rng(0).random((70_000, 3))
SOME, FEW, TRIAL = ROWS[:9000], ROWS[:1001], ROWS[:41]
SITES, FAMILIES = (9 * SOME[:, 0]).astype(np.int64), np.arange(1001) // 7

PINNED = {
    "thin, strata": (
        choose(
            thin, SOME, 333, stratify=SITES, sample_weight=1 / SOME[:, 1], distinct=True
        ),
        "465f160c94c9",
    ),
    "thin, many strata": (
        choose(thin, np.tile(ROWS, 8), 99, stratify=np.arange(70_000) % 20_000),
        "e1445ba32ac8",
    ),
    "partition": (choose(partition, ROWS[:20_000], 3), "7b2e51865b4b"),
    "labels": (
        choose(partition, FEW, 3, stratify=ROWS[1001:2002] < [0.02, 0.2, 0.5]),
        "eb99ad855c16",
    ),
    "groups": (
        choose(partition, FEW, 3, groups=FAMILIES, stratify=FEW[:, 0] < 0.2),
        "fdbde07a2d74",
    ),
    "sizes": (
        choose(partition, FEW, [500, 201, 300], stratify=SITES[:1001]),
        "61e8fff3d040",
    ),
    "sizes, groups": (
        choose(partition, FEW, [601, 400], groups=FAMILIES),
        "cf0845fe6175",
    ),
    "small trial": (choose(partition, TRIAL, 3), "2b8f9d1bd50b"),
    "few groups": (
        choose(partition, FEW[:140], 2, groups=FAMILIES[:140]),
        "9c43bd5536a4",
    ),
    "order": (choose(balanced_order, ROWS[:5001], 300), "57c04d34f226"),
    "walk": (lambda workers: triplet_walk(ROWS, rng=1), "b3f2f75d52f1"),
}
