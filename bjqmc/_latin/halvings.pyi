from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._core.types import Floats

class Halvings:
    def __init__(
        self,
        n: int,
        d: int,
        modelled: int,
        variances: Sequence[float],
        roughness: float,
        effort: dict[str, float],
    ) -> None: ...
    def deal_after(
        self, earlier: Floats, weight: float, values: Floats, key: int
    ) -> NDArray[np.int32]: ...
