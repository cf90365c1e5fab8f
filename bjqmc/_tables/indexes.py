"""Rows are matched by position. This warns where their indexes say otherwise."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._core.warnings import warn
from .cells import is_a, read_cells

_BASE, _MODULUS = 0x9E3779B97F4A7C15, 2**64


class IndexHash(NamedTuple):
    """A hash of an index, which can be found piece by piece and whatever its type."""

    length: int
    value: int


def hash_index(index: Any) -> IndexHash:
    labels = index.to_numpy() if isinstance(index.dtype, np.dtype) else index.array
    bits = np.ascontiguousarray(read_cells(labels, exact=True)).view(np.uint64)
    powers = np.cumprod(np.full(len(bits), _BASE, np.uint64))
    return IndexHash(len(bits), int(((bits ^ bits >> np.uint64(32)) * powers).sum()))


def join_hashes(parts: Iterable[IndexHash]) -> IndexHash:
    length = value = 0
    for part in parts:
        value += part.value * pow(_BASE, length, _MODULUS)
        length += part.length
    return IndexHash(length, value % _MODULUS)


def pandas_indexes(data: Any, name: str) -> dict[str, Any]:
    """Return the index of an argument, or those of its columns if it is a dict."""
    if is_a(data, "pandas", "Series", "DataFrame"):
        return {name: data.index}
    if not isinstance(data, Mapping) or is_a(data, "xarray", "Dataset"):
        return {}
    columns = [(k, v) for k, v in data.items() if is_a(v, "pandas", "Series")]
    return {f"{name}[{label!r}]": column.index for label, column in columns}


def _agree(first: Any, second: Any) -> bool:
    pair = first, second
    if len({i.length if isinstance(i, IndexHash) else len(i) for i in pair}) > 1:
        return True  # which is an error of its own
    if not any(isinstance(i, IndexHash) for i in pair) and first.equals(second):
        return True
    return len({i if isinstance(i, IndexHash) else hash_index(i) for i in pair}) == 1


def compare_indexes(indexes: Mapping[str, Any]) -> None:
    """Warn of each index, or hash of one, that differs from the first."""
    names = [*indexes]
    for name in names[1:]:
        if not _agree(indexes[names[0]], indexes[name]):
            warn(
                f"The indexes of `{name}` and `{names[0]}` differ, and rows are "
                "matched by position. To match them by label, pass "
                f"`{name}.loc[{names[0]}.index]`, or use `.sel` in xarray. To match "
                f"them by position, pass `{name}.to_numpy()`."
            )
