from .._core.types import Floats
from .hypercube import Plan

class Columns:
    def __init__(self, plan: Plan, centred: bool) -> None: ...
    def fill(
        self, out: Floats, key: int, position: int, first: int, stop: int
    ) -> None: ...
