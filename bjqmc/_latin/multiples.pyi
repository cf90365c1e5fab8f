import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats

def draw_strides(
    n: int, count: int, max_divisor: int, key: int
) -> NDArray[np.int32]: ...

class LatticeError:
    def __init__(self, n: int, roughness: float) -> None: ...
    def extend(self, stride: int, weight: float) -> None: ...
    def scores(self, strides: NDArray[np.int32]) -> Floats: ...

def folded_order(
    rows: NDArray[np.int32], stride: int, key: int
) -> NDArray[np.int32]: ...
