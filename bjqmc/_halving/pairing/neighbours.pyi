import numpy as np
from numpy.typing import NDArray

MAX_PAIRING_AXES: int

class Tree:
    def __init__(
        self, points: NDArray[np.float32], weights: NDArray[np.float32], size: int
    ) -> None: ...
    def bisect(self, rows: NDArray[np.int64]) -> int: ...
    def sort(
        self, rows: NDArray[np.int64], bounds: NDArray[np.int64], leaf: int, key: int
    ) -> None: ...
