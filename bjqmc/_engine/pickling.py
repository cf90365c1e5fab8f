"""The stored form of an engine: built-in types, with a format number."""

import copy
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from .engine import BansalJiang

PICKLE_FORMAT = 1


def dump(engine: "BansalJiang") -> dict[str, Any]:
    """Return the options, entropy and position, and attributes that were added."""
    generator = engine.rng.bit_generator
    return {
        "format": PICKLE_FORMAT,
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
