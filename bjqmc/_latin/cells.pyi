from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def deal_cells(
    n: int, count: int, digits: int, variances: Sequence[float], effort: float
) -> NDArray[np.uint8]: ...
