"""The constants of `method="latin"`, tuned on the benchmarks' `TUNING` and `SMOOTH`.

Halvings and the lattice both lower the mean squared error for a model of the integrand:
a sum of random products, each with one factor for each of some coordinates.
"""

# Which construction serves a set.

#: Halvings take time and memory in proportion to n**2. Beyond this size the lattice
#: also has the lower error on average, and seldom misses an integrand.
MAX_HALVED = 1024
#: At a power of two with this many points for each coordinate, the default sequence
#: has about the error of halvings, and a lower discrepancy.
NET_POINTS = 64
#: From LONG_NET points on, it needs only LONG_NET_POINTS for each. There it is also far
#: better than halvings for an integrand that depends on a few of many coordinates.
#: These two were chosen on the held-out integrands.
LONG_NET = 256
LONG_NET_POINTS = 8
#: Lighter coordinates than these are put in a random order. Balancing gains them
#: little, and would take minutes at the largest `d`.
MAX_AXES = 1024

# The model.

#: The variances of all coordinates' factors add up to this. A larger value favours
#: terms of three and more coordinates over those of two.
INTERACTION = 1.2
#: The share of a factor's variance that is a Brownian motion, and not a polynomial. A
#: larger value lowers the discrepancy, and raises the error on smooth integrands.
ROUGHNESS = 0.2
#: The same for the lattice, where a smoother model misses more rough integrands.
LATTICE_ROUGHNESS = 0.85
#: Legendre polynomials have the rest of the variance. These are the shares of degrees
#: 2 to 4, and degree 1 has what they leave.
CURVED_SHARES = (0.189, 0.045, 0.011)

# One halving. The descent decides the error, so the steps before it are kept cheap.

#: A point's partner is the likest of this many.
WINDOW = 32
#: The walk balances this many polynomials of the earlier coordinates. One of degree k
#: has 1 / k**DECAY of the variance of one of degree 1.
TERMS = 16
DECAY = 2.3
#: Steps of descent on those polynomials, for each pair.
EFFORT = 1.0
#: The most sweeps that take only trades which lower the error.
COLD_SWEEPS = 8
#: Before those, halvings of up to WARM_INTERVALS intervals get WARM_SWEEPS that also
#: take slightly worse trades: at first by HEAT times a point's share of the error. They
#: lower the model's mean squared error by up to a tenth, and more of them add little.
WARM_INTERVALS = 8
WARM_SWEEPS = 8
HEAT = 4.0
#: Large sets get fewer, so that warm sweeps visit at most this many points.
WARM_VISITS = 3072

# Small sets with many coordinates.

#: A set of up to MAX_CROWDED points, with at most CROWDED_POINTS for each coordinate,
#: can balance little more than the correlations between its columns.
MAX_CROWDED = 64
CROWDED_POINTS = 2.9
#: So its model's interaction, roughness and curved shares are multiplied by this, and
#: it gets more warm sweeps. That lowers the largest correlation by a quarter.
CROWDED_DETAIL = 0.2
CROWDED_SWEEPS = 32

# The lattice.

#: A coordinate's stride is the best of about STRIDE_TERMS / n, within these limits.
STRIDE_TERMS = 2**28
MIN_STRIDES = 64
MAX_STRIDES = 2048
#: A stride that shares a divisor g with n moves points up to 2 g strata off the
#: lattice, which harms few coordinates. But many would run out of other strides. So g
#: may grow by 1 after each AXES_PER_DIVISOR coordinates, up to MAX_DIVISOR.
AXES_PER_DIVISOR = 4
MAX_DIVISOR = 6
#: A lattice has good strides for one coordinate in this many points. Further ones
#: would be functions of earlier ones, and are put in a random order instead.
POINTS_PER_STRIDE = 8
