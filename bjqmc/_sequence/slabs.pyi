import numpy as np
from numpy.typing import NDArray

def halve(
    table: NDArray[np.uint64],
    weights: NDArray[np.float64],
    first: int,
    root_costs: NDArray[np.float32],
    sum_weights: tuple[float, ...],
    effort: float,
    key: int,
) -> None: ...
