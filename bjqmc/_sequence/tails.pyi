import numpy as np
from numpy.typing import NDArray

def deepest(m: int) -> int: ...
def halve(
    matrix: NDArray[np.uint64],
    shifts: NDArray[np.uint64],
    first: int,
    last: int,
    width: int,
    cube: float,
    effort: float,
    key: int,
) -> NDArray[np.uint8]: ...
