from typing import Any

from ..._core.types import Indices, Points, Signs
from ..._halving.terms import Terms

class Differences:
    first_level: int
    size: int
    def __init__(
        self,
        first_score: int,
        moments: Points,
        terms: Terms | None,
        first_code: int,
        starts: Indices,
        amplitudes: Points,
    ) -> None: ...
    def __call__(self, points: Points, rows: Indices, width: int) -> Points: ...

class Coupling:
    def __init__(
        self,
        similarity: Any,
        scales: Points,
        first_rank: int,
        shares: Points,
        block: int,
    ) -> None: ...
    def __call__(self, points: Points, rows: Indices) -> Points: ...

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
        points: Points,
        rows: Indices,
        bounds: Indices,
        effort: float,
        sweeps: Points,
        key: int,
        signs: Signs,
    ) -> None: ...
