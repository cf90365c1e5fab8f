"""The stored form of an engine: built-in types, with a format number."""

import copy
from typing import Any, NamedTuple

import numpy as np

from .._core.warnings import VersionWarning, warn
from .kinds import choose_kind
from .options import Options

PICKLE_FORMAT = 2


class Snapshot(NamedTuple):
    """All that an engine needs to go on."""

    options: Options
    entropy: int
    position: int
    spawned: int  # SciPy's callers seed further engines by spawning from `rng`
    rng_state: Any
    attributes: dict[str, Any]  # those of a subclass or a user


def pack(snapshot: Snapshot) -> dict[str, Any]:
    return {
        "format": PICKLE_FORMAT,
        "construction": choose_kind(snapshot.options).construction,
        **snapshot._asdict(),
        "options": copy.deepcopy(snapshot.options),
    }


def unpack(state: dict[str, Any]) -> Snapshot:
    """Read what `pack` returned, in this release or an earlier one."""
    if state["format"] > PICKLE_FORMAT:
        raise ValueError(
            f"This engine was pickled in format {state['format']}, and this bjqmc "
            f"reads formats up to {PICKLE_FORMAT}. Upgrade bjqmc to load it."
        )
    options, position = state["options"], state["position"]
    has_begun = position > 0 and options["d"] > 0
    if has_begun and state.get("construction") != choose_kind(options).construction:
        warn(
            f"This engine was pickled at point {position:,} by a release of "
            "bjqmc that made other points. Later points are still uniform, but will "
            "not balance the earlier ones. Call `reset()` and draw them all again, or "
            "finish with the release that began.",
            VersionWarning,
        )
    return Snapshot(*(state[name] for name in Snapshot._fields))


def resume_generator(fresh: Any, snapshot: Snapshot) -> np.random.Generator:
    """Return a generator with the seed of `fresh`, at the snapshot's state."""
    seeds = fresh.bit_generator.seed_seq
    rng = np.random.default_rng(
        np.random.SeedSequence(
            seeds.entropy,
            spawn_key=seeds.spawn_key,
            n_children_spawned=snapshot.spawned,
        )
    )
    rng.bit_generator.state = snapshot.rng_state
    return rng
