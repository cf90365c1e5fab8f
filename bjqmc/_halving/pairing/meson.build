sources = [
  'matching.pxi',
  'neighbours.pyx',
  'neighbours_loops.c',
  'neighbours_loops.h',
]
