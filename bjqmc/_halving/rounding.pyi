import numpy as np
from numpy.typing import NDArray

def round_pivotal(
    expected: NDArray[np.float64], bounds: NDArray[np.int64], key: int
) -> None: ...
def find_odd(
    units: NDArray[np.int64], unit: int, whole: int
) -> tuple[NDArray[np.int64], int]: ...
def move_forward(
    rows: NDArray[np.int64], bounds: NDArray[np.int64], marks: NDArray[np.int8]
) -> None: ...
def trade(
    units: NDArray[np.int64],
    pairs: NDArray[np.int64],
    signs: NDArray[np.int8],
    unit: int,
) -> None: ...
