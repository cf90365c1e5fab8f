from .._core.types import Indices, Points, Signs
from .terms import Terms

def sign_pairs(
    points: Points,
    rows: Indices,
    bounds: Indices,
    terms: Terms,
    batch: int,
    width: int,
    effort: float,
    key: int,
    signs: Signs,
) -> None: ...
