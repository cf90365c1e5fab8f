import numpy as np
from numpy.typing import NDArray

KNOTS: int
SCALE: np.dtype[np.void]
STRIP: np.dtype[np.void]

def rescale(
    values: NDArray[np.float64],
    scales: NDArray[np.void],
    edge: float,
    blend: float,
    limit: float,
    codes: NDArray[np.float64],
    out: NDArray[np.float32],
) -> None: ...
def summarise_columns(
    values: NDArray[np.float64], weights: NDArray[np.float64]
) -> NDArray[np.float64]: ...
def fit_scales(
    sample: NDArray[np.float64],
    low: NDArray[np.float64],
    high: NDArray[np.float64],
    tail: float,
    tame: float,
) -> NDArray[np.void]: ...
def multiply(a: NDArray[np.float32], b: NDArray[np.float32]) -> NDArray[np.float32]: ...
def orthonormalise(matrix: NDArray[np.float32]) -> NDArray[np.float32]: ...
def project(
    values: NDArray[np.float64],
    sources: NDArray[np.int64],
    strips: NDArray[np.void],
    edge: float,
    limit: float,
    basis: NDArray[np.float32],
    out: NDArray[np.float32],
) -> None: ...
