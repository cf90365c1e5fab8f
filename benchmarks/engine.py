"""Benchmark BansalJiang's default sequence beside scrambled Sobol'."""

import engine_error
import engine_speed
from common import run

PARTS = [
    engine_speed.speed,
    engine_speed.large_draws,
    engine_speed.positions,
    engine_speed.cpu_paths,
    engine_error.error,
    engine_error.convergence,
    engine_error.ablation,
    engine_error.models,
    engine_error.stress,
    engine_error.discrepancy,
    engine_error.high_dimensions,
    engine_error.axis_weights,
    engine_error.bias,
    engine_error.coverage,
]

if __name__ == "__main__":
    run(__doc__, {part.__name__: part for part in PARTS})
