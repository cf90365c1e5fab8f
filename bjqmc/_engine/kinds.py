"""The engine's kinds of points, behind one interface.

Only `choose_kind` asks which kind the options name.
"""

from abc import ABC, abstractmethod
from typing import Protocol

from .._core.arguments import check_axis_weights
from .._core.jobs import Job
from .._core.types import Floats, Method
from .._latin.stream import LatinSets, check_hypercube
from .._pools.stream import Pools, check_pool
from .._sequence.stream import ScrambledNet, fixed_sequence
from .options import Options

#: What makes the points of each kind. A release that changes the points for a seed
#: gives them a new name, so that older pickles warn. Format 1 has no name.
CONSTRUCTIONS = {
    "sequence": "chosen scramble 4",
    "latin": "latin sets 2",
    "tuned": "tuned pools 3",
    "paper": "paper pools 3",
}


class Reader(Protocol):
    """The points of one seed, with whatever is kept from one draw to the next."""

    def read(self, start: int, out: Floats, job: Job) -> None:
        """Fill `out` with the points from `start` on."""


class Kind(ABC):
    """A way to make points. Making one checks its limits, and does no other work."""

    def __init__(self, options: Options, name: str) -> None:
        self.construction = CONSTRUCTIONS[name]
        self.weights = check_axis_weights(options["axis_weights"], options["d"])
        self.scramble = options["scramble"]
        self.uses_seed = self.scramble

    @abstractmethod
    def open(self, key: int) -> Reader:
        """Return the reader of the points that `key` picks."""

    def ends_a_set(self, total: int) -> bool:
        """Say whether the first `total` points are whole sets, each balanced alone."""
        return False

    def check_draw(self, n: int) -> None:  # noqa: B027 (most kinds have no limit)
        """Refuse a draw of `n` points that is out of reach."""


class OneSequence(Kind):
    """The default, which has no end."""

    def __init__(self, options: Options) -> None:
        super().__init__(options, "sequence")

    def open(self, key: int) -> Reader:
        if self.scramble:
            return ScrambledNet(self.weights, key)
        return fixed_sequence(self.weights.tobytes(), key)


class HypercubePerDraw(Kind):
    """A Latin hypercube for each draw, whatever its size."""

    def __init__(self, options: Options) -> None:
        super().__init__(options, "latin")
        self.uses_seed = True  # as in `LatinHypercube`, centred sets are random too

    def open(self, key: int) -> Reader:
        return LatinSets(None, self.weights, key, centred=not self.scramble)

    def ends_a_set(self, total: int) -> bool:
        return True

    def check_draw(self, n: int) -> None:
        check_hypercube("n", n, len(self.weights))


class Hypercubes(Kind):
    """Latin hypercubes of one size."""

    def __init__(self, options: Options, size: int) -> None:
        super().__init__(options, "latin")
        check_hypercube("set_size", size, options["d"])
        self.size = size

    def open(self, key: int) -> Reader:
        return LatinSets(self.size, self.weights, key, centred=not self.scramble)

    def ends_a_set(self, total: int) -> bool:
        return total % self.size == 0


class PartitionedPools(Kind):
    """Pools of ``size**2`` random points, each cut into sets of `size`."""

    def __init__(self, options: Options, size: int, method: Method) -> None:
        super().__init__(options, method)
        check_pool(size, self.weights)
        self.size, self.method = size, method

    def open(self, key: int) -> Reader:
        return Pools(self.size, self.weights, self.method, key)

    def ends_a_set(self, total: int) -> bool:
        return total % self.size == 0


def choose_kind(options: Options) -> Kind:
    size, method = options["set_size"], options["method"]
    if method == "latin":
        return HypercubePerDraw(options) if size is None else Hypercubes(options, size)
    if size is not None:
        return PartitionedPools(options, size, method)
    if method == "paper":
        raise ValueError("`method='paper'` needs `set_size`, such as 256.")
    return OneSequence(options)
