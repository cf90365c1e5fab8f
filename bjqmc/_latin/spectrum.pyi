import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats, Indices

class Spectrum:
    def __init__(self, n: int, roughness: float) -> None: ...
    def add_errors(
        self, strides: Indices, low: int, high: int, errors: Floats
    ) -> None: ...
    def extend(self, stride: int, weight: float) -> None: ...

def bar_waves(penalties: NDArray[np.float32], stride: int, waves: Indices) -> None: ...
def penalise_sums(
    penalties: NDArray[np.float32],
    sums: Indices,
    height: float,
    tilt: float,
    bend: float,
    least: float,
    width: float,
) -> None: ...
def fold_circle(n: int, skew: float) -> NDArray[np.int32]: ...
