sources = [
  'boxes.pyx',
  'boxes_loops.c',
  'boxes_loops.h',
  'walk.pxd',
  'walk.pyx',
]
