"""The engine's limits, with their reasons."""

#: The coordinates for which Joe and Kuo give direction numbers, as in `qmc.Sobol`.
MAXDIM = 21_201
#: The most values in one draw, which take 8 GiB.
MAX_DRAW_VALUES = 2**30
