sources = [
  'covariance.pyx',
  'covariance_loops.c',
  'covariance_loops.h',
  'intervals.pxd',
  'intervals.pyx',
  'multiples.pyx',
  'multiples_loops.c',
  'multiples_loops.h',
  'pairs.pyx',
  'ranks.pyx',
]
