sources = [
  'digits.pxd',
  'digits.pyx',
  'digits_loops.c',
  'digits_loops.h',
  'slabs.pyx',
  'sweeps.pyx',
  'sweeps_loops.c',
  'sweeps_loops.h',
  'words.h',
]
