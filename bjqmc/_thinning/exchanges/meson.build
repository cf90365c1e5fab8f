sources = [
  'cycles.pxi',
  'exchange.pyx',
]
