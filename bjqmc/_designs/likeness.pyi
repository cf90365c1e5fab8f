import numpy as np
from numpy.typing import NDArray

class Likeness:
    def __init__(
        self,
        columns: NDArray[np.float64],
        levels: NDArray[np.int64],
        sides: list[int],
        limits: NDArray[np.float64],
    ) -> None: ...
    def survey(self) -> tuple[float, NDArray[np.float64]]: ...
    def column_excess(self, k: int) -> float: ...
    def shuffle(self, fixed: int, key: int) -> None: ...
