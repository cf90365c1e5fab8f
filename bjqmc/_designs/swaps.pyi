from .._core.types import Floats, Indices
from .likeness import Likeness

class Annealer:
    best: Floats
    current: Floats
    lowest: float
    def __init__(
        self,
        columns: Floats,
        fixed: int,
        similarities: Floats,
        levels: Indices,
        scales: Floats,
        reaches: Indices,
        n_sweeps: int,
        key: int,
    ) -> None: ...
    def run(self, work: float, hot: float, cold: float, margin: float) -> float: ...
    def guard(self, likeness: Likeness) -> None: ...
    def separate(self, k: int) -> float: ...

def add_rows(
    similarities: Floats,
    columns: Floats,
    owns: Floats,
    skip: int,
    first: int,
    last: int,
    sums: Floats,
) -> None: ...
def lattice_scores(products: Floats, table: Floats, steps: Indices) -> Floats: ...
