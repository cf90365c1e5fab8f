sources = [
  'fitting.pxi',
  'projection.pxi',
  'scaling.pyx',
  'scaling_loops.c',
  'scaling_loops.h',
]
