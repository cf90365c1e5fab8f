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
        "949ce7be7708",
    ),
    "thin, many strata": (
        choose(thin, np.tile(ROWS, 8), 99, stratify=np.arange(70_000) % 20_000),
        "45be94a9196a",
    ),
    "partition": (choose(partition, ROWS[:20_000], 3), "5126cd69dea6"),
    "labels": (
        choose(partition, FEW, 3, stratify=ROWS[1001:2002] < [0.02, 0.2, 0.5]),
        "ee194f43183b",
    ),
    "groups": (
        choose(partition, FEW, 3, groups=FAMILIES, stratify=FEW[:, 0] < 0.2),
        "ea60f0116057",
    ),
    "sizes": (
        choose(partition, FEW, [500, 201, 300], stratify=SITES[:1001]),
        "972641b21574",
    ),
    "sizes, groups": (
        choose(partition, FEW, [601, 400], groups=FAMILIES),
        "9cf90b30019d",
    ),
    "small trial": (choose(partition, TRIAL, 3), "3b08e0011f08"),
    "few groups": (
        choose(partition, FEW[:140], 2, groups=FAMILIES[:140]),
        "9262e608d844",
    ),
    "order": (choose(balanced_order, ROWS[:5001], 300), "c0b5f833856f"),
    "walk": (lambda workers: triplet_walk(ROWS, rng=1), "b3f2f75d52f1"),
}
