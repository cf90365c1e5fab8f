from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._common.types import Floats, Indices

def hash_texts(data: NDArray[np.uint8], offsets: Indices) -> Floats: ...
def read_objects(
    values: list[Any], simplify: Callable[[Any, bool], object], exact: bool
) -> Floats: ...
def factorize(cells: Floats, most: int) -> tuple[Indices, Floats]: ...
def translate(cells: Floats, known: Floats, table: Floats, out: Floats) -> None: ...
