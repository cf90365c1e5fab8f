from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._core.rng import Stream

def start(walks: NDArray[np.float64], stream: Stream) -> None: ...
def sign_rows(
    indptr: NDArray[np.int64],
    indices: NDArray[np.int64],
    data: NDArray[np.float64],
    scale: float,
    walks: NDArray[np.float64],
    stream: Stream,
    signs: NDArray[np.int8],
) -> None: ...
def choose_moves(
    z: Sequence[float], norm2: float, draw: float
) -> tuple[int, int, int]: ...
