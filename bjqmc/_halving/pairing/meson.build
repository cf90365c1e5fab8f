sources = [
  'neighbours.pxd',
  'neighbours.pyx',
]
