"""SciPy's sparse arrays, which serve as labels and as the walk's vectors."""

from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from ..constants import WALK_ENTRIES
from .base import Adapter


class Array(Adapter):
    def column(self) -> NoReturn:
        raise ValueError(f"`{self.name}` must be dense. Convert it with `.toarray()`.")

    def columns(self) -> NoReturn:
        self.column()

    def load(self, check_order: bool = False) -> Adapter:
        rows = sparse.csr_array(self.data, copy=True)
        rows.sum_duplicates()
        if np.isin(rows.data, (0, 1)).all():
            rows = rows.astype(np.int8)
        return Adapter(rows.toarray(), self.name)

    def nonzeros(self) -> Any:
        if self.data.ndim != 2 or self.data.dtype.kind not in "biuf":
            raise ValueError(
                f"Sparse `{self.name}` must be 2-D and real, not of shape "
                f"{self.data.shape} and dtype {self.data.dtype}."
            )
        rows = sparse.csr_array(self.data, dtype=np.float64, copy=True)
        rows.check_format()
        rows.sum_duplicates()
        rows.eliminate_zeros()
        if len(bad := np.flatnonzero(~np.isfinite(rows.data))):
            row = np.searchsorted(rows.indptr, bad[0], "right") - 1
            raise ValueError(
                f"`{self.name}` must be finite, but row {row}, column "
                f"{rows.indices[bad[0]]} is {rows.data[bad[0]]}."
            )
        if rows.shape[1] <= max(rows.nnz, WALK_ENTRIES):
            return rows
        used, indices = np.unique(rows.indices, return_inverse=True)
        shape = (rows.shape[0], len(used))
        return sparse.csr_array((rows.data, indices, rows.indptr), shape=shape)
