sources = [
  'likeness.pxd',
  'likeness.pyx',
  'swaps.pyx',
  'swaps_loops.c',
  'swaps_loops.h',
]
