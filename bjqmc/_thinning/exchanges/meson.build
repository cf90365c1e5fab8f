sources = [
  'cycles.pxi',
  'exchange.pyx',
  'sweeps.pxi',
]
