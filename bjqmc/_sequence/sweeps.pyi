import numpy as np
from numpy.typing import NDArray

class Sweeper:
    def __init__(
        self,
        directions: NDArray[np.uint64],
        matrix: NDArray[np.uint64],
        products: NDArray[np.float64],
        means: NDArray[np.float64],
        gaps: NDArray[np.float64],
        symmetric: int,
        key: int,
    ) -> None: ...
    def keep(self, weights: NDArray[np.float64]) -> None: ...
    def sweep(
        self,
        first: int,
        weights: NDArray[np.float64],
        known: int,
        depth: int,
        precision: int,
    ) -> None: ...
