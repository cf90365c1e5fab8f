"""The limits and tolerances of the grids. An axis at depth j has 2**j points."""

# The largest grid, and its transform, fit in 512 MiB. In five dimensions it would have
# under 32 points on an axis.
MAX_TOTAL_DEPTH = 24
MAX_AXIS_DEPTH = 22
MAX_DIMENSION = 4

# Points in one call of the integrand, whose temporary arrays then stay small.
BATCH_SIZE = 2**15

# The first grid is fine enough to show local features.
FIRST_TOTAL_DEPTH = 15

# A probe of this width still spans a thousand floats near 1.
FINEST_PROBE_DEPTH = 43

# Relative errors of the squared seminorm. Grids of fewer than 2**CHEAP_DEPTH points
# cost so little that refinement goes on past the tolerance, towards the goal.
TOLERANCE = 2e-3
GOAL = 1e-8
CHEAP_DEPTH = 20

# Where each axis samples its intervals. Exact midpoints would lie on the diagonals, and
# on the zeros of every sine whose frequency is a multiple of the grid size.
GRID_OFFSETS = (0.21**0.5, 0.29**0.5, 0.23**0.5, 0.27**0.5)
