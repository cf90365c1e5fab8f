sources = [
  'coupling.pyx',
  'coupling_loops.c',
  'coupling_loops.h',
  'differences.pxi',
]
