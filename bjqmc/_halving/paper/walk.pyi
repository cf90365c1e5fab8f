from collections.abc import Sequence

from ..._core.rng import Stream
from ..._core.types import Floats, Indices, Signs

def start(walks: Floats, stream: Stream) -> None: ...
def sign_rows(
    indptr: Indices,
    indices: Indices,
    data: Floats,
    scale: float,
    walks: Floats,
    stream: Stream,
    signs: Signs,
) -> None: ...
def choose_moves(
    z: Sequence[float], norm2: float, draw: float
) -> tuple[int, int, int]: ...
