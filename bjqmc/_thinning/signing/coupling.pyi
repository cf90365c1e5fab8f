from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._halving.terms import Terms

class Differences:
    first_level: int
    size: int
    def __init__(
        self,
        first_score: int,
        moments: NDArray[np.float32],
        terms: Terms | None,
        first_code: int,
        starts: NDArray[np.int64],
        amplitudes: NDArray[np.float32],
    ) -> None: ...
    def __call__(
        self, points: NDArray[np.float32], rows: NDArray[np.int64], width: int
    ) -> NDArray[np.float32]: ...

class Coupling:
    def __init__(
        self,
        similarity: Any,
        scales: NDArray[np.float32],
        first_rank: int,
        shares: NDArray[np.float32],
        block: int,
    ) -> None: ...
    def __call__(
        self, points: NDArray[np.float32], rows: NDArray[np.int64]
    ) -> NDArray[np.float32]: ...

class SignSearch:
    def __init__(
        self,
        differences: Differences,
        coupling: Coupling | None,
        most: int,
        block: int,
        width: int,
        searched: int,
        limits: tuple[int, float, float, float],
    ) -> None: ...
    def sign(
        self,
        points: NDArray[np.float32],
        rows: NDArray[np.int64],
        bounds: NDArray[np.int64],
        effort: float,
        sweeps: NDArray[np.float32],
        key: int,
        signs: NDArray[np.int8],
    ) -> None: ...
