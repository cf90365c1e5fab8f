sources = [
  'digits.pxd',
  'digits.pyx',
  'digits_loops.c',
  'digits_loops.h',
  'sweeps.pyx',
  'sweeps_loops.c',
  'sweeps_loops.h',
  'tails.pyx',
  'words.h',
]
