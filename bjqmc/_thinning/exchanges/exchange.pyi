import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..._core.types import Floats, Indices, Points

class Exchange:
    def __init__(
        self,
        table: csr_array,
        weights: Floats,
        kinds: Indices,
        sizes: Indices,
        features: Points,
        sets: Indices,
        n_sets: int,
        smallest: int,
        largest: int,
        key: int,
        ballast: Indices | None = None,
        needed: NDArray[np.bool_] | None = None,
    ) -> None: ...
    def cost(self) -> float: ...
    def fill_gaps(self, first: int, stop: int) -> None: ...
    def even_out(self, steps: int, tries: int, patience: int) -> bool: ...
    def descend(
        self, steps: int, tries: int, labels_first: bool, allowance: float
    ) -> None: ...

def inner_products(columns: Floats) -> Floats: ...

class Lottery:
    def __init__(
        self, exchange: Exchange, similarity: Floats, labels_first: bool
    ) -> None: ...
    def sweep(self, temperature: float) -> int: ...

class TableRounder:
    def __init__(self, table: Indices, unit: int, key: int) -> None: ...
    def advance(self, steps: int) -> bool: ...
