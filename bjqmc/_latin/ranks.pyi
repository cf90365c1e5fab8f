import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats

def write_values(
    order: NDArray[np.int32], values: Floats, centred: bool, key: int
) -> None: ...
