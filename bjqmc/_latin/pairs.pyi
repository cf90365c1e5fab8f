from .._core.types import Points
from .._halving.terms import Terms
from .intervals import Intervals

class PairSigner:
    def __init__(self, points: Points, terms: Terms) -> None: ...
    def sign(self, axis: Intervals, effort: float) -> None: ...
