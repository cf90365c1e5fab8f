sources = [
  'balance.pxd',
  'balance.pyx',
  'dense.pxd',
  'dense.pyx',
  'dense_loops.c',
  'dense_loops.h',
  'rounding.pyx',
  'terms.pxd',
  'terms.pyx',
]
