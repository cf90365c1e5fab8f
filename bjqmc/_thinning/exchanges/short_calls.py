"""Searches by exchanges, cut into kernel calls so short that Ctrl-C is seen."""

from ..._core.jobs import Job
from .. import constants
from .constants import CALL_TRIES, LABEL_TRIES
from .exchange import Exchange


def descend(
    exchange: Exchange, steps: int, job: Job, allowance: float = 0, polish: bool = False
) -> None:
    """Lower the whole cost. A `polish` lets no label get less even for it."""
    tries = LABEL_TRIES if polish else constants.DESCENT_TRIES
    most = CALL_TRIES // tries
    for done in range(0, steps, most):
        job.check()
        exchange.descend(min(most, steps - done), tries, polish, allowance)


def even_out(exchange: Exchange, patience: int, job: Job) -> None:
    """Exchange items until the labels are even, or that seems out of reach."""
    while not exchange.even_out(CALL_TRIES // LABEL_TRIES, LABEL_TRIES, patience):
        job.check()
