from ..._core.types import Indices, Points
from ..._halving.pairing.neighbours import Tree

def sort_slantwise(tree: Tree, rows: Indices, bounds: Indices, leaf: int) -> None: ...

class Matcher:
    def __init__(
        self, points: Points, scales: Points, window: int, size: int
    ) -> None: ...
    def match(self, rows: Indices, bounds: Indices, trades: int) -> None: ...
