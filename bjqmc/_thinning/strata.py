"""The classes and the overlapping labels that `stratify` asks for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from .._core.types import Floats, Indices
from .._tables.labels import Codes
from .constants import MAX_COMBINATIONS, MAX_LABELS
from .exchanges.stratified import Labels, Strata


def find_strata(codes: Codes | None) -> Strata | None:
    """Return the strata of rows with these labels, or None if there is only one."""
    if codes is None or not (n_rows := len(codes)):
        return None
    counts = [np.bincount(column) for column in codes.T]
    varying = [j for j, count in enumerate(counts) if count.max() < n_rows]
    if len(varying) <= 1:
        return Strata(codes[:, varying[0]].astype(np.int64), None) if varying else None
    varying.sort(key=lambda j: counts[j].min())
    return _overlap(codes, {j: counts[j] for j in varying})


def _overlap(codes: NDArray[Any], counts: dict[int, Indices]) -> Strata:
    """Return the strata of the columns in `counts`, the rarest level's first."""
    # Of two levels, the commoner one is even whenever the rarer one is.
    widths = [len(count) if len(count) > 2 else 1 for count in counts.values()]
    if sum(widths) > MAX_LABELS:
        raise ValueError(
            f"`stratify` has {sum(widths):,} labels in its {len(widths)} columns, and "
            f"the limit is {MAX_LABELS:,}. Pass fewer, or a single column, which may "
            "have any number of classes."
        )
    ranks = {j: _ranks(count) for j, count in counts.items()}
    classes, span = np.zeros(len(codes), np.int64), 1
    for j, rank in ranks.items():
        if span * len(rank) > MAX_COMBINATIONS:
            classes, span = np.unique(classes, return_inverse=True)[1], len(codes)
        classes, span = classes * len(rank) + rank[codes[:, j]], span * len(rank)
    _, examples, classes = np.unique(classes, return_index=True, return_inverse=True)
    if codes[examples].sum(axis=1).max() == 1:  # one label after all, as indicators
        return Strata(classes, None)

    holders, labels, totals, first = [], [], [], 0
    for (j, rank), width in zip(ranks.items(), widths, strict=True):
        levels = rank[codes[examples, j]]
        holders.append(np.flatnonzero(levels < width))
        labels.append(first + levels[holders[-1]])
        totals.append(np.sort(counts[j])[:width])
        first += width
    entries = np.concatenate(holders), np.concatenate(labels)
    ones = np.ones(len(entries[0]), np.int64)
    table = csr_array((ones, entries), shape=(len(examples), first))
    return Strata(classes, Labels(table, _weights(np.concatenate(totals))))


def _ranks(counts: Indices) -> Indices:
    """Return each level's place, from the rarest."""
    return np.argsort(np.argsort(counts, kind="stable"), kind="stable")


def _weights(totals: Indices) -> Floats:
    """Return whole numbers, so that ties are exact, that favour the rarer labels."""
    weights: Floats = np.ceil(2**8 * np.sqrt(totals[0] / totals))
    weights[0] = 2**36  # the pairs halve the rarest, and no exchange may undo that
    return weights
