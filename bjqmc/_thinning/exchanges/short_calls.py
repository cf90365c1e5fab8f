"""Searches by exchanges, cut into kernel calls so short that Ctrl-C is seen."""

from collections.abc import Iterator

from ..._core.jobs import Job
from .constants import CALL_TRIES, LABEL_TRIES
from .exchange import Exchange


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
