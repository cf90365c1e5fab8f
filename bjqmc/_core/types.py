"""Type aliases."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Points: TypeAlias = NDArray[np.float32]  # rows in the form that the kernel reads
Indices: TypeAlias = NDArray[np.int64]
Signs: TypeAlias = NDArray[np.int8]
FeatureTable: TypeAlias = NDArray[np.void]  # of the kernel's dtype `TERM`

Integer: TypeAlias = "int | np.integer[Any]"
Method: TypeAlias = Literal["tuned", "paper"]
Seed: TypeAlias = (
    "Integer | Sequence[int] | NDArray[np.integer[Any]] | np.random.SeedSequence"
    " | np.random.BitGenerator | np.random.Generator | np.random.RandomState | None"
)
