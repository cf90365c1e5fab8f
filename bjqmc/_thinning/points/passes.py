"""Two passes over a user's rows: one summarises them, the next makes their points."""

from functools import partial

import numpy as np

from ..._core.jobs import Job
from ..._core.types import Method, Points
from ..._tables.chunks import Block
from ..._tables.rows import Rows
from .coding import CodedPointMap
from .summary import Summary, merge_summaries, summarise_block


def summarise_rows(rows: Rows, key: int, job: Job) -> Summary:
    """Check and summarise all the rows."""
    summary = rows.fold(partial(summarise_block, key=key), merge_summaries, job)
    if not summary.heaviest:
        raise ValueError("`sample_weight` must have a positive entry.")
    return summary


def fit_point_map(
    rows: Rows, summary: Summary, method: Method, size: int, key: int, job: Job
) -> CodedPointMap:
    """Return the map from a block's values to points, for sets of `size`.

    From now on, blocks leave out the columns that it ignores, as an identifier.
    """
    point_map = CodedPointMap(rows, summary, method, size, key, job)
    rows.keep_columns(point_map.needed)
    return point_map


def map_rows(rows: Rows, point_map: CodedPointMap, job: Job) -> Points:
    """Return the points of all the rows, which are not Dask's."""
    points = np.empty((rows.n_rows, point_map.width), np.float32)

    def convert(block: Block, job: Job) -> None:
        points[block.span.start : block.span.stop] = point_map(block.values)

    rows.fold(convert, lambda parts, job: None, job)
    return points
