import numpy as np
from numpy.typing import NDArray

class ZOrderedPoints:
    count: int
    d: int
    def __init__(
        self, count: int, d: int, cuts: NDArray[np.int64], key: int
    ) -> None: ...
    def read(self, rows: NDArray[np.int64], out: NDArray[np.float64]) -> None: ...
    def read_centred(
        self, first: int, axes: NDArray[np.int64], out: NDArray[np.float32]
    ) -> None: ...
