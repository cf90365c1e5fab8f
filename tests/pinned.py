"""Calls whose results are pinned to the bit, on every CPU and platform."""

import hashlib

import numpy as np

from bjqmc import BansalJiang, balanced_order, partition, thin, triplet_walk

ROWS = np.random.default_rng(0).random((70_000, 3))
FEW = ROWS[:1001]
WIDE = ROWS[:6000].reshape(-1, 6)
WILD = np.where(ROWS[:5000] < 0.001, -9999, ROWS[5000:10_000])
FADING = 1 / np.arange(1, 41)
RECORDS = np.rec.fromarrays(
    [FEW[:, 0], FEW[:, 1] < 0.1, (9 * FEW[:, 2]).astype(np.int64).astype(str)]
)
COLUMNS = {
    "gappy": np.where(FEW[:, 0] < 0.2, np.nan, FEW[:, 1]),
    "date": (1e15 * FEW[:, 2]).astype(np.int64).astype("M8[us]"),
    "count": (7 * FEW[:, 1]).astype(np.int64),
}


def draw(d, n, skip=0, **options):
    def call(workers):
        engine = BansalJiang(d, rng=1, **options).fast_forward(skip)
        return engine.random(n, workers=workers)

    return call


def choose(function, *arguments, **options):
    return lambda workers: function(*arguments, rng=1, workers=workers, **options)


# Each call takes `workers`.
CALLS = {
    "sequence": draw(10, 60_000),
    "short rows": draw(3, 1000),
    "far and wide": draw(70, 300, 2**63 + 5, axis_weights=[0] + [1] * 69, bits=64),
    "sets": draw(3, 600, set_size=300),
    "paper": draw(2, 900, set_size=90, method="paper"),
    "paper, wide": draw(40, 32, set_size=32, method="paper", axis_weights=FADING),
    "thin": choose(thin, ROWS, 333, sample_weight=ROWS[:, 0]),
    "thin, wild": choose(thin, WILD, 1250),
    "thin, mixed": choose(thin, RECORDS, 100),
    "thin, gaps": choose(thin, COLUMNS, 100),
    "thin, paper": choose(thin, WIDE, 1200, method="paper", balance=WIDE[:, 0]),
    "thin, strata": choose(
        thin,
        ROWS[:9000],
        333,
        stratify=(9 * ROWS[:9000, 0]).astype(np.int64),
        sample_weight=1 / ROWS[:9000, 1],
        distinct=True,
    ),
    "partition": choose(partition, ROWS[:20_000], 3),
    "labels": choose(partition, FEW, 3, stratify=ROWS[1001:2002] < [0.02, 0.2, 0.5]),
    "groups": choose(
        partition, FEW, 3, groups=np.arange(1001) // 7, stratify=FEW[:, 0] < 0.2
    ),
    "order": choose(balanced_order, ROWS[:5001], 300),
    "walk": lambda workers: triplet_walk(ROWS, rng=1),
}

# This release's results. They change with the tuning.
DIGESTS = {
    "sequence": "644796da8bde",
    "short rows": "1dca99478087",
    "far and wide": "1751c9201eba",
    "sets": "a19401c682e3",
    "paper": "db79c4e57f12",
    "paper, wide": "64473b4075cb",
    "thin": "53e0c1008d2c",
    "thin, wild": "303a5bcb7c8c",
    "thin, mixed": "d8195bd3c234",
    "thin, gaps": "a8ae2b2c049e",
    "thin, paper": "f3c50ed5eeb6",
    "thin, strata": "39015def9e83",
    "partition": "2a9f6c192c61",
    "labels": "82149a62bb16",
    "groups": "de29cd5ba2e3",
    "order": "96c8a45935b0",
    "walk": "1f466301a8b6",
}

PINNED = {name: (call, DIGESTS.get(name)) for name, call in CALLS.items()}


def digest(result):
    array = np.concatenate(result) if isinstance(result, list) else result
    return hashlib.sha256(array.tobytes()).hexdigest()[:12]


if __name__ == "__main__":
    print({name: digest(call(1)) for name, call in CALLS.items()})
