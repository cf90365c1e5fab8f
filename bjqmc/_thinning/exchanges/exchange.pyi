import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

class Exchange:
    def __init__(
        self,
        table: csr_array,
        weights: NDArray[np.float64],
        kinds: NDArray[np.int64],
        sizes: NDArray[np.int64],
        features: NDArray[np.float32],
        sets: NDArray[np.int64],
        n_sets: int,
        smallest: int,
        largest: int,
        key: int,
        ballast: NDArray[np.int64] | None = None,
        needed: NDArray[np.bool_] | None = None,
    ) -> None: ...
    def cost(self) -> float: ...
    def fill_gaps(self, first: int, stop: int) -> None: ...
    def even_out(self, steps: int, tries: int, patience: int) -> bool: ...
    def descend(
        self, steps: int, tries: int, labels_first: bool, allowance: float
    ) -> None: ...

def inner_products(columns: NDArray[np.float64]) -> NDArray[np.float64]: ...

class Lottery:
    def __init__(
        self, exchange: Exchange, similarity: NDArray[np.float64], labels_first: bool
    ) -> None: ...
    def sweep(self, temperature: float) -> int: ...

class TableRounder:
    def __init__(self, table: NDArray[np.int64], unit: int, key: int) -> None: ...
    def advance(self, steps: int) -> bool: ...
