"""The two passes over a user's rows: one surveys them, the next makes their points."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._core.jobs import Job
from ..._core.types import Method, Points
from ..._tables.chunks import Block
from ..._tables.rows import Rows
from .coding import CodedEmbedding
from .survey import Survey, merge_surveys, survey_chunk


def _survey(block: Block, job: Job, key: int) -> Survey:
    return survey_chunk(block.values, block.weights, block.span.start, key)


def _merge_surveys(surveys: Sequence[Survey], job: Job) -> Survey:
    return merge_surveys(surveys)


def survey_rows(rows: Rows, key: int, job: Job) -> Survey:
    """Check and survey all the rows."""
    survey = rows.fold(partial(_survey, key=key), _merge_surveys, job)
    if not survey.heaviest:
        raise ValueError("`sample_weight` must have a positive entry.")
    return survey


def fit_embedding(
    rows: Rows, survey: Survey, method: Method, size: int, key: int
) -> CodedEmbedding:
    """Return the map from a block's values to points, for sets of `size`.

    From now on, blocks leave out the columns that it ignores, as an identifier.
    """
    embed = CodedEmbedding(survey, rows.weights, rows.categorical, method, size, key)
    rows.keep_columns(embed.needed)
    return embed


def embed_rows(rows: Rows, embed: CodedEmbedding, job: Job) -> Points:
    """Return the points of all the rows, which are not Dask's."""
    points = np.empty((rows.n_rows, embed.width), np.float32)

    def convert(block: Block, job: Job) -> None:
        points[block.span.start : block.span.stop] = embed(block.values)

    rows.fold(convert, lambda parts, job: None, job)
    return points
