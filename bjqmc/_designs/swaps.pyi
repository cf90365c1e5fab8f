import numpy as np
from numpy.typing import NDArray

from .likeness import Likeness

class Annealer:
    best: NDArray[np.float64]
    current: NDArray[np.float64]
    lowest: float
    def __init__(
        self,
        columns: NDArray[np.float64],
        fixed: int,
        similarities: NDArray[np.float64],
        levels: NDArray[np.int64],
        scales: NDArray[np.float64],
        reaches: NDArray[np.int64],
        n_sweeps: int,
        key: int,
    ) -> None: ...
    def run(self, work: float, hot: float, cold: float, margin: float) -> float: ...
    def guard(self, likeness: Likeness) -> None: ...
    def separate(self, k: int) -> float: ...

def add_rows(
    similarities: NDArray[np.float64],
    columns: NDArray[np.float64],
    owns: NDArray[np.float64],
    skip: int,
    first: int,
    last: int,
    sums: NDArray[np.float64],
) -> None: ...
def lattice_scores(
    products: NDArray[np.float64], table: NDArray[np.float64], steps: NDArray[np.int64]
) -> NDArray[np.float64]: ...
