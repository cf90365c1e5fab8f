sources = [
  'coupling.pyx',
  'coupling_loops.c',
  'coupling_loops.h',
  'differences.pxi',
  'matching.pyx',
  'matching_loops.c',
  'matching_loops.h',
]
