"""Random arrays that are the same under every version of NumPy."""

import math

import numpy as np

from .._core.types import Floats, Indices


class Draws:
    """NumPy keeps the stream of a bit generator fixed, but not that of `Generator`."""

    def __init__(self, key: int) -> None:
        self._bits = np.random.PCG64(key)

    def uniform(self, *shape: int) -> Floats:
        words = self._bits.random_raw(math.prod(shape))
        return (words >> np.uint64(11)).reshape(shape) / 2.0**53

    def integers(self, limit: "int | Indices", *shape: int) -> Indices:
        return (self.uniform(*shape) * limit).astype(np.int64)

    def permutation(self, n: int) -> Indices:
        return np.argsort(self.uniform(n), kind="stable")
