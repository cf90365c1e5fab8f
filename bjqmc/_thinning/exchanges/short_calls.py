"""Searches by exchanges, cut into kernel calls so short that Ctrl-C is seen."""

from collections.abc import Iterator

import numpy as np

from ..._core.jobs import Job
from ..._core.rng import Stream
from ..._core.types import Indices
from .constants import CALL_TRIES, LABEL_TRIES
from .exchange import Exchange


def shuffled(count: int, key: int) -> Indices:
    """Return a random permutation, which no version of NumPy changes."""
    stream = Stream(key)
    return np.argsort([stream.uniform() for _ in range(count)], kind="stable")


def short_calls(steps: int, tries: int, job: Job) -> Iterator[int]:
    """Cut the `steps` of a search into short kernel calls."""
    most = CALL_TRIES // tries
    for done in range(0, steps, most):
        job.check()
        yield min(most, steps - done)


def even_out(exchange: Exchange, patience: int, job: Job) -> None:
    """Exchange items until the labels are even, or that seems out of reach."""
    while not exchange.even_out(CALL_TRIES // LABEL_TRIES, LABEL_TRIES, patience):
        job.check()
