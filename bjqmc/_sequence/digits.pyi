import numpy as np
from numpy.typing import NDArray

def extend_directions(
    polynomials: NDArray[np.uint32],
    initial: NDArray[np.uint32],
    directions: NDArray[np.uint64],
) -> None: ...
def random_scramble(
    d: int, key: int
) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]: ...
def make_symmetric(matrix: NDArray[np.uint64], depth: int) -> None: ...
def make_table(
    directions: NDArray[np.uint64],
    matrix: NDArray[np.uint64],
    shifts: NDArray[np.uint64],
) -> NDArray[np.uint64]: ...
def fill(
    table: NDArray[np.uint64],
    flips: NDArray[np.uint8] | None,
    key: int,
    start: int,
    out: NDArray[np.float64],
) -> None: ...
