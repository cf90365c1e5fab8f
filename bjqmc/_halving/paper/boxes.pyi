from ..._core.types import Floats, Indices, Points, Signs

class BoxWalk:
    def __init__(
        self,
        points: Points,
        weights: Floats,
        shift: Floats,
        depth: int,
        n_dense: int,
        length: int,
    ) -> None: ...
    def sign_pairs(
        self, rows: Indices, bounds: Indices, key: int, signs: Signs
    ) -> None: ...
    def vectors(self, rows: Indices) -> tuple[Indices, Floats]: ...

class ListedWalk(BoxWalk): ...
class GramWalk(BoxWalk): ...
