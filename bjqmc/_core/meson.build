sources = [
  'cpu.pxd',
  'cpu.pyx',
  'normal.pxd',
  'paths.h',
  'rng.pxd',
  'rng.pyx',
]
