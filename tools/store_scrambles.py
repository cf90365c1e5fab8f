"""Search for the scrambles of the default sequence, and write scrambles.npz.

Run it after changing the models or the search. It takes about 10 minutes, and gives
the same arrays on any machine.
"""

from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bjqmc._core.rng import derive_key
from bjqmc._core.types import Floats
from bjqmc._sequence.constants import MODELS, SHORTEST_PREFIX, STORED_DIMENSIONS
from bjqmc._sequence.digits import random_scramble
from bjqmc._sequence.search import RowSearch, steady_errors
from bjqmc._sequence.sobol import direction_numbers

PATH = Path(__file__).parent.parent / "bjqmc/_sequence/scrambles.npz"

#: Scrambles for each dimension. An integrand's squared error is the mean over them.
COUNT = 16
#: In up to CHOOSY dimensions they are the best of CANDIDATES, which lowers errors by a
#: tenth. In more, searches take longer, and their results differ less.
CHOOSY, CANDIDATES = 8, 96
#: The search looks at the first 2**HORIZON points.
HORIZON = 20
#: The digits chosen in each sweep, as at run time. In up to FEW dimensions,
#: errors are so small that finer digits matter too, and one more sweep goes deeper.
SWEEPS = (3, 4, 5, 6, 7, 9, 12, 16)
FEW, DEEPEST = 6, 24
#: Beyond 2**m points, each doubling of a prefix multiplies its weight by a factor. Long
#: prefixes gain more from a given effort, and would otherwise take it from short ones,
#: most of all in FEW dimensions. These are m and the factor.
TAPER, FEW_TAPER = (12, 0.6), (10, 0.55)
#: Squared errors below this are lost in rounding.
NOISE = 1e-13


def searches(d: int) -> Iterator[tuple[NDArray[np.uint32], Floats]]:
    """Yield the corner of one matrix after another, with its errors on the models.

    Each search measures its errors against the mean of those before it, so that all
    prefixes count alike. The first has only a guess to go by, and is dropped.
    """
    directions = direction_numbers(d)
    sweeps = (*SWEEPS, DEEPEST) if d <= FEW else SWEEPS
    m, factor = FEW_TAPER if d <= FEW else TAPER
    taper = np.cumprod(np.where(np.arange(HORIZON + 1) > m, factor, 1))
    # One axis alone can be integrated almost exactly, which is not worth any price.
    floor = NOISE + 0.1 / np.cumprod(np.full(HORIZON + 1, 8.0))
    typical, total = steady_errors(HORIZON), 0.0
    for index in count():
        key = derive_key(d, index)
        matrix, _ = random_scramble(d, key)
        search = RowSearch(directions, matrix, np.ones(d), typical / taper, key)
        search.choose(0, sweeps)
        errors = np.abs(search.errors()) + floor
        if index:
            corner = matrix[:, : sweeps[-1]] >> np.uint64(64 - sweeps[-1])
            yield corner.astype(np.uint32), errors
        total += errors
        typical = total / (index + 1)


def scrambles(d: int) -> NDArray[np.uint32]:
    """Return the corners with the least errors, relative to each prefix's mean."""
    found = islice(searches(d), CANDIDATES if d <= CHOOSY else COUNT)
    corners, errors = map(np.array, zip(*found, strict=True))
    relative = (errors / errors.mean(axis=0))[..., SHORTEST_PREFIX:].mean(axis=2)
    scores = (relative * [model.share for model in MODELS]).sum(axis=1)
    return corners[np.sort(np.argsort(scores, kind="stable")[:COUNT])]


def main() -> None:
    arrays = {}
    for d in STORED_DIMENSIONS:
        arrays[f"corners_{d}"] = scrambles(d)
        print(f"d = {d} is done", flush=True)
    np.savez_compressed(PATH, **arrays)


if __name__ == "__main__":
    main()
