"""Astropy's tables and masked arrays, which would lose their masks as plain arrays."""

import numpy as np

from ..columns import Column, Columns
from .base import Adapter, side_by_side
from .numpy import ArrayColumn


class Masked(Adapter):
    def column(self) -> Column:
        values = np.asarray(self.data.unmasked)
        return ArrayColumn(np.ma.array(values, mask=self.data.mask))


class Frame(Adapter):
    def columns(self) -> Columns:
        return side_by_side(self.data.columns.items(), self.name)
