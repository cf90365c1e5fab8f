import numpy as np
from numpy.typing import NDArray

from .._engine.tuning import Plan
from .features import Terms

SUM_COLUMNS: int

class Block:
    def __init__(
        self,
        out: NDArray[np.float64],
        start: int,
        columns: int,
        features: int,
        batch: int,
    ) -> None: ...

class Axis:
    def __init__(
        self,
        rank: int,
        column: int,
        weight: float,
        terms: Terms,
        plan: Plan,
        key: int,
    ) -> None: ...
    def fill(self, block: Block) -> None: ...
