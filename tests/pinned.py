"""Calls whose results are pinned to the bit, on every CPU and platform."""

import hashlib

import numpy as np

from bjqmc import BansalJiang, partition, thin, triplet_walk

ROWS = np.random.default_rng(0).random((70_000, 3))

# Each call with the digest of this release's result. They change with the tuning.
PINNED = {
    "sequence": (
        lambda w: BansalJiang(10, rng=1).random(6000, workers=w),
        "73f985052359",
    ),
    "sets": (
        lambda w: BansalJiang(3, set_size=300, rng=1).random(600, workers=w),
        "2514c9ff61ae",
    ),
    "paper": (
        lambda w: BansalJiang(2, set_size=90, method="paper", rng=1).random(
            900, workers=w
        ),
        "a42dbcd555fc",
    ),
    "thin": (
        lambda w: thin(ROWS, 333, sample_weight=ROWS[:, 0], rng=1, workers=w),
        "8391800ae3f1",
    ),
    "partition": (
        lambda w: np.hstack(partition(ROWS, 3, rng=1, workers=w)),
        "406b9c8c521b",
    ),
    "walk": (lambda w: triplet_walk(ROWS, rng=1), "1f466301a8b6"),
}


def digest(array):
    return hashlib.sha256(array.tobytes()).hexdigest()[:12]


if __name__ == "__main__":
    for name, (call, _) in PINNED.items():
        print(name, digest(call(1)))
