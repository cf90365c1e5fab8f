sources = [
  'cpu.pxd',
  'cpu.pyx',
  'paths.h',
  'rng.pxd',
  'rng.pyx',
]
