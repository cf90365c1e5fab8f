"""The constants of `method="latin"`, with their reasons.

They were tuned on the benchmarks' `TUNING` problems and `SMOOTH` integrands, and none
affects a guarantee. Halvings and the lattice both lower the mean squared error for a
model of the integrand: a sum of random products, each with one factor for each of some
coordinates.
"""

from typing import NamedTuple

#: The largest set. Its values take 1 GiB.
MAX_POINTS = 2**24
MAX_VALUES = 2**27
#: A task's share of a draw, in values that are not halved. It takes a millisecond.
TASK_VALUES = 2**19

# --- Which coordinates are the lattice's or the net's, and which are halved

#: The lattice has the lower error on smooth functions of few coordinates, but a small
#: one has few strides to choose from. It gets one coordinate for so many points,
POINTS_PER_AXIS = 128
#: and at most these, since halvings do better with many, and under an inverse CDF.
LEADING_AXES = 2
#: At a power of two from MIN_NET, a lattice has only odd strides, and loses to the net.
#: That serves all coordinates if it has POINTS_PER_AXIS for each.
MIN_NET = 256
#: But with under NET_POINTS for each, or over MAX_NET_AXES, some pairs of the net's
#: coordinates are more dependent than random ones, and the lattice serves.
NET_POINTS = 64
MAX_NET_AXES = 64
#: But halvings take time in proportion to n**2. So beyond FULLY_HALVED points the
#: lattice takes over, by one more coordinate for each TAKEOVER_POINTS.
FULLY_HALVED = 1024
TAKEOVER_POINTS = 8
#: Halvings see the whole model in one coordinate for each POINTS_PER_MODELLED that the
#: set has fewer than MAX_MODELLED. Later ones balance only linear terms, which are
#: most of what so many could gain. So the time has no cliff.
MAX_MODELLED = 2048
POINTS_PER_MODELLED = 4
#: Halving lighter coordinates than these would gain little, and take seconds.
MAX_AXES = 512

# --- The halvings' model

#: The variances of all coordinates' factors add up to this. A larger value favours
#: terms of three and more coordinates over those of two.
INTERACTION = 1.2
#: The share of a factor's variance that is a Brownian motion. A larger value lowers the
#: discrepancy, and raises the error on smooth integrands.
ROUGHNESS = 0.15
#: The share that is a polynomial of the normal quantile, for each coordinate and at
#: most. With few coordinates, errors on the cube are so low that more would swamp them.
NORMAL_SHARE, MAX_NORMAL_SHARE = 0.015, 0.2
#: How those polynomials, and the ones on the cube, divide their share by degree.
HERMITE = (0.68, 0.25, 0.07)
LEGENDRE = (0.755, 0.189, 0.045, 0.011)

#: The work of one halving. Four times as much lowers the errors by 2% at most.
EFFORT = {
    # The walk signs so many pairs together, which keeps it under a tenth of the time.
    "tied": 8,
    # Intervals of at least `warm_size` strata get `warm` sweeps that also take slightly
    # worse trades: at first by `heat` times a point's share of the error.
    "warm": 6,
    "warm_size": 16,
    "heat": 4.0,
    # Up to `cold` more take only gains, until two gain less than `tolerance` of it.
    "cold": 10,
    "tolerance": 0.02,
    # Sweeps save time by passing over points that promise less than this.
    "bar": 0.02,
    # Two mirrored intervals go on alone once they have no more points than this.
    "group": 256,
    # The sweeps that balance linear terms alone, for up to so many intervals.
    "linear": 4,
    "linear_intervals": 32,
}
#: Large sets get fewer warm sweeps, so that those visit at most this many points.
WARM_VISITS = 3200

#: A set of up to MAX_CROWDED points, with at most CROWDED_POINTS for each coordinate,
#: can balance little more than the correlations between its columns.
MAX_CROWDED = 64
CROWDED_POINTS = 2.9
#: So all else in its model is multiplied by this, and it gets more warm sweeps. That
#: lowers the largest correlation by a quarter.
CROWDED_DETAIL = 0.2
CROWDED_EFFORT = {"warm": 48, "warm_size": 4, "bar": -1.0}

# --- The tails

#: So many strata at each end cancel the outermost. More add error on the cube.
TAIL_STRATA = 64
#: Halvings within each. Finer digits of the others could not cancel the outermost.
TAIL_DIGITS = 4
#: Descent steps for each stratum.
TAIL_EFFORT = 2.0
#: The weight of the polynomials on the cube, over n, against 1 for those of the normal
#: quantile. This leaves them about the error of a plain hypercube. Under PLANE_AXES
#: coordinates that would be most of the error, and they get PLANE_CUBE_WEIGHT.
CUBE_WEIGHT = 0.02
PLANE_AXES = 2.5
PLANE_CUBE_WEIGHT = 0.3

# --- The lattice

#: As for the halvings, and the most for one coordinate.
LATTICE_INTERACTION, MAX_VARIANCE = 2.5, 1.5
LATTICE_ROUGHNESS = 0.6
#: How much more than half of the middle strata lie on the fold's rising side. Under an
#: even fold, each point of an even n has a mirror image, so that a symmetric integrand
#: would get only half the points.
SKEW = 0.08
#: The random strides that are looked at, and the most of them whose errors are found.
STRIDES = 2**12
SCORED = 1024
#: Those all get this many frequencies, and the last FINALISTS get enough to be sure.
FIRST_FREQUENCIES = 32
FINALISTS = 4
#: A stride that shares a divisor g with n moves points up to g strata off the lattice,
#: which harms few coordinates. But many would run out of other strides. So g may grow
#: by 1 after each AXES_PER_DIVISOR coordinates, up to MAX_DIVISOR.
AXES_PER_DIVISOR = 4
MAX_DIVISOR = 6
#: Two coordinates may not miss a wave (a, b) with a b up to SHORT_WAVES, which would
#: tie one to the other. Nor may they correlate by more than CORRELATION / sqrt(n).
SHORT_WAVES = 6
CORRELATION = 2.0

# --- The lattice on thresholds of sums and differences

#: By the number m of coordinates in a sum: among how many before the new one the others
#: are sought, and a missed wave's squared error at k = 1, in units of n**(1 + 1 / m)
#: times Sobol's. Sums of more coordinates need no guard.
GUARDED_SUMS = {2: (7, 0.1), 3: (5, 0.01), 4: (4, 0.0018), 5: (4, 0.00045)}
#: Guarding later coordinates would cost smooth integrands a tenth of their gain.
GUARDED_AXES = 8
#: At frequency k, the skew spreads a sum's wave over 1 + BEND * SKEW * k frequencies.
BEND = 0.6


class Guard(NamedTuple):
    """How hard the search tries to be safe."""

    #: A wave counts if it adds this much of Sobol's squared error, within a squared
    #: distance of `width` from a sum's line.
    least: float
    width: float
    #: Up to so many coordinates, each choice of their signs is guarded on its own.
    #: Beyond, the waves that count are so short that a sum's are also a difference's.
    signed: int
    #: The safest share of the strides, which alone are scored.
    share: float
    #: Each error grows by a random part of this. The best lattice for the model is a
    #: poor one for some integrands, so seeds must not all find the same.
    jitter: float


#: Up to FEW_AXES coordinates, one missed wave can rule a threshold's error, few strides
#: are nearly best, and there are so few sums that each can get more time.
FEW_AXES = 5
FEW_GUARD = Guard(least=0.8, width=3.0, signed=4, share=0.1, jitter=0.3)
MANY_GUARD = Guard(least=2.5, width=2.0, signed=2, share=0.7, jitter=0.03)
