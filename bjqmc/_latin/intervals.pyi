from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Intervals:
    n: int
    count: int
    size: int
    def __init__(
        self, order: NDArray[np.int32], variances: Sequence[float], key: int
    ) -> None: ...
    def set_aside(self) -> None: ...
    def split(self) -> None: ...
