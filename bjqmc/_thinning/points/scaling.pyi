import numpy as np
from numpy.typing import NDArray

from ..._core.types import Floats, Indices, Points

KNOTS: int
SCALE: np.dtype[np.void]
STRIP: np.dtype[np.void]

def rescale(
    values: Floats,
    scales: NDArray[np.void],
    edge: float,
    blend: float,
    limit: float,
    codes: Floats,
    out: Points,
) -> None: ...
def summarise_columns(values: Floats, weights: Floats) -> Floats: ...
def fit_scales(
    sample: Floats, low: Floats, high: Floats, tail: float, tame: float
) -> NDArray[np.void]: ...
def multiply(a: Points, b: Points) -> Points: ...
def orthonormalise(matrix: Points) -> Points: ...
def project(
    values: Floats,
    sources: Indices,
    strips: NDArray[np.void],
    edge: float,
    limit: float,
    basis: Points,
    out: Points,
) -> None: ...
