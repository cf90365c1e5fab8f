sources = [
  'zorder.pyx',
]
