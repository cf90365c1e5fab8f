import numpy as np
from numpy.typing import NDArray

from ..._halving.pairing.neighbours import Tree

def sort_slantwise(
    tree: Tree, rows: NDArray[np.int64], bounds: NDArray[np.int64], leaf: int
) -> None: ...

class Matcher:
    def __init__(
        self,
        points: NDArray[np.float32],
        scales: NDArray[np.float32],
        window: int,
        size: int,
    ) -> None: ...
    def match(
        self, rows: NDArray[np.int64], bounds: NDArray[np.int64], trades: int
    ) -> None: ...
