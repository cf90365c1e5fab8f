sources = [
  'cells.pyx',
  'columns.pyx',
  'halvings.pxd',
  'halvings.pyx',
  'halvings_loops.c',
  'halvings_loops.h',
  'model.pxd',
  'spectrum.pyx',
]
