import numpy as np

from .._core.types import FeatureTable, Points

TERM: np.dtype[np.void]

class Terms:
    size: int
    columns: int
    scratch_size: int
    def __init__(self, table: FeatureTable) -> None: ...
    def __call__(self, points: Points) -> Points: ...
