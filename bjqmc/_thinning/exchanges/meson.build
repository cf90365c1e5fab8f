sources = [
  'exchange.pyx',
]
