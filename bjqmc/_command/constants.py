"""The constants of the comparison, with their reasons."""

#: The most values in one sample. The comparison then takes a few minutes.
MAX_VALUES = 2**24

#: The length of each family's vector of slopes, which is the same in any dimension so
#: that no family turns flat or into a spike.
STEEPNESS = {"waves": 4.5, "peaks": 3.0, "kinks": 3.5, "steps": 2.0}
#: The same for normal inputs. The first two are volatilities of a usual size.
NORMAL_STEEPNESS = {"lognormals": 0.4, "calls": 0.25, "bumps": 0.7}
#: The functions of each family. Errors on many functions average out much of the
#: noise, at less cost than more replicates.
MOST_FUNCTIONS = 32
#: There are fewer where the functions times the values of a sample would pass this.
FUNCTION_VALUES = 2**20

#: A sampler gets the replicates that should take this long, within `REPLICATES`. Its
#: time is estimated and not measured, so that a seed gives the same figures anywhere.
SECONDS = 0.6
REPLICATES = (4, 200)
#: A sampler that is much slower than Sobol is left out if a set would take longer.
LONGEST_SET = 2.5
#: The estimated time for each value and each function of a family, and the same for
#: `qmc.discrepancy` on each value and each point.
ERROR_SECONDS = 4e-8
DISCREPANCY_SECONDS = 1.6e-9
#: `qmc.discrepancy` is left out if it would take longer, or would overflow.
LONGEST_DISCREPANCY = 2.0
MAX_DISCREPANCY_AXES = 1000
#: No family counts for more than this in a ratio of errors, as in docs/performance.md.
MAX_RATIO = 20
#: Two rows are marked as tied unless they are this many standard errors apart.
SURE_GAP = 2.5

#: The picture shows the largest set of up to this many points. More would hide gaps.
SHOWN_POINTS = 128
#: The most sizes on a curve.
CURVE_SIZES = 5
#: The least gap between two curves' names, as a share of the chart's height.
LABEL_GAP = 0.045
#: The text fits a terminal of the usual width.
TEXT_WIDTH = 80
