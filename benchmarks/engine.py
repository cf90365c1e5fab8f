"""Benchmark BansalJiang beside Sobol, Halton, Latin hypercubes and Monte Carlo."""

import engine_error
import engine_speed
from common import run

PARTS = [
    engine_speed.speed,
    engine_speed.scaling,
    engine_speed.pools,
    engine_speed.cpu_paths,
    engine_speed.interrupts,
    engine_error.error,
    engine_error.discrepancy,
    engine_error.sets,
    engine_error.high_dimensions,
    engine_error.axis_weights,
    engine_error.bias,
    engine_error.coverage,
]

if __name__ == "__main__":
    run(__doc__, {part.__name__: part for part in PARTS})
