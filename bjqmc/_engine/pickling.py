"""The stored form of an engine: built-in types, with a format number."""

import copy
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from .engine import BansalJiang

PICKLE_FORMAT = 2
#: What makes the points of each kind of stream. A release that changes the points for
#: a seed gives them a new name. Format 1 has no name, and none of these streams.
CONSTRUCTIONS = {
    "sequence": "chosen scramble 1",
    "tuned": "tuned pools 2",
    "paper": "paper pools 2",
}


def _construction(options: dict[str, Any]) -> str:
    kind = "sequence" if options["set_size"] is None else options["method"]
    return CONSTRUCTIONS[kind]


def dump(engine: "BansalJiang") -> dict[str, Any]:
    """Return the options, entropy and position, and attributes that were added."""
    generator = engine.rng.bit_generator
    return {
        "format": PICKLE_FORMAT,
        "construction": _construction(engine._options),
        "options": copy.deepcopy(engine._options),
        "entropy": engine._entropy,
        "position": engine.num_generated,
        # SciPy's callers seed further engines by spawning from `rng`.
        "spawned": generator.seed_seq.n_children_spawned,
        "rng_state": generator.state,
        "attributes": {
            name: value
            for name, value in vars(engine).items()
            if name not in engine._own_attributes
        },
    }


def restore(engine: "BansalJiang", state: dict[str, Any]) -> None:
    """Set up a blank `engine` from what `dump` returned, in any release."""
    if state["format"] > PICKLE_FORMAT:
        raise ValueError(
            f"This engine was pickled in format {state['format']}, and this bjqmc "
            f"reads formats up to {PICKLE_FORMAT}. Upgrade bjqmc to load it."
        )
    engine._set_up(state["options"], state["entropy"])
    engine.num_generated = state["position"]
    seeds = engine.rng.bit_generator.seed_seq
    seeds = np.random.SeedSequence(
        seeds.entropy,
        spawn_key=seeds.spawn_key,
        n_children_spawned=state["spawned"],
    )
    engine.rng = np.random.default_rng(seeds)
    engine.rng.bit_generator.state = state["rng_state"]
    engine.__dict__.update(state["attributes"])
    changed = state.get("construction") != _construction(state["options"])
    if changed and state["position"] and state["options"]["d"]:
        warnings.warn(
            f"This engine was pickled at point {state['position']:,} by a release of "
            "bjqmc that made other points. Later points are still uniform, but will "
            "not balance the earlier ones. Call `reset()` and draw them all again, or "
            "finish with the release that began.",
            UserWarning,
            stacklevel=3,
        )
