"""Search for the scrambles of the default sequence, and write scrambles.npz.

Run it after changing the models or the search. It takes about 12 minutes, and gives
the same arrays on any machine.
"""

from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bjqmc._core.rng import derive_key
from bjqmc._sequence.digits import random_scramble
from bjqmc._sequence.scramble import STORED_DIMENSIONS, halved_coordinates
from bjqmc._sequence.search import RowSearch, steady_errors
from bjqmc._sequence.sobol import direction_numbers

PATH = Path(__file__).parent.parent / "bjqmc/_sequence/scrambles.npz"

#: Scrambles for each dimension. An integrand's squared error is the mean over them.
COUNT = 16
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
#: The halving's costs are in squared errors of the total of 2**COST_UNIT points.
COST_UNIT = 5


def scrambles(d: int) -> Iterator[tuple[NDArray[np.uint32], NDArray[np.float32]]]:
    """Yield the corner of one matrix after another, with the roots of its costs.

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
        search.choose(0, d, sweeps)
        if index:
            costs = np.array([search.flip_costs(j) for j in halved_coordinates(d)])
            costs *= typical[0, COST_UNIT] * 4**COST_UNIT
            corner = matrix[:, : sweeps[-1]] >> np.uint64(64 - sweeps[-1])
            yield corner.astype(np.uint32), np.sqrt(costs).astype(np.float32)
        total += np.abs(search.errors()) + floor
        typical = total / (index + 1)


def main() -> None:
    arrays = {}
    for d in STORED_DIMENSIONS:
        corners, root_costs = zip(*islice(scrambles(d), COUNT), strict=True)
        arrays |= {f"corners_{d}": corners, f"root_costs_{d}": root_costs}
        print(f"d = {d} is done", flush=True)
    np.savez_compressed(PATH, **arrays)


if __name__ == "__main__":
    main()
