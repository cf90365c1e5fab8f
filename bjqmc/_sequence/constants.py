"""The constants that trade error against time in the sequence, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed, and after
a change in the first two parts, run tools/store_scrambles.py again.
Weights are squared ones.
"""

from typing import NamedTuple

# --- The models of an integrand ---


class Model(NamedTuple):
    """A sum of Walsh functions with random signs, and the weights of its terms."""

    #: A term weighs this much less if its finest digit is one place further on. Smooth
    #: functions give 4, and kinks that run across the axes give less.
    decay: float
    #: Its weight is multiplied by the first of these if it also involves the coarsest
    #: digit, by the second for the next digit, and by a quarter as much for each later.
    bends: tuple[float, float]
    #: The coordinates' weights add up to this. More puts the effort on larger sets of
    #: coordinates, which a scramble can help less.
    interaction: float
    #: The weight of this model's relative error in the search.
    share: float


#: A function that mostly rises or falls along each axis, and one that is symmetric
#: about the centre, or nearly so.
MODELS = (Model(3.2, (0.3, 0.1), 0.4, 1.0), Model(3.2, (3.0, 0.5), 0.4, 0.8))
#: Coordinate j weighs 1 / (1 + j / FADE): those who use Sobol' put the important first.
FADE = 32

# --- Every search for the rows of the linear scramble ---

#: The dimensions for which scrambles are stored. Any other takes the next larger,
#: at a price: in 13 dimensions, the scrambles for 16 give 8% more error than its own.
#: Coordinates beyond the last keep random rows, as a search would gain them little.
STORED_DIMENSIONS = (*range(1, 16), *range(16, 32, 2), 32, 40, 48, 64)
#: From 2**SYMMETRIC points on, each coordinate is symmetric. That leaves each later
#: digit a quarter of its rows, which the first digits could not afford.
SYMMETRIC = 6
#: Prefixes below 2**SHORTEST_PREFIX points have few choices, and get less weight.
SHORTEST_PREFIX = 7
SHORT_PREFIX_WEIGHT = 0.7
#: The best scramble for the models is a poor one for some integrands, so searches must
#: not all find the same. Each multiplies each prefix's weight by one of these, and
#: scores that agree to this many bits are ties.
PREFIX_JITTER = (0.6, 1.0, 1.6)
PRECISION = 4

# --- The search at run time, for light coordinates ---

#: A stored scramble treats its coordinates nearly alike. So it leaves out the lightest,
#: as long as they have at most this share of the weight of all but the heaviest.
LIGHT_SHARE = 0.05
#: The search looks at the first 2**HORIZON points.
HORIZON = 12
#: The squared error of twice as many points weighs this much more, which is about how
#: fast it falls in the models.
PREFIX_GROWTH = 4.2
#: The digits chosen in each sweep over the coordinates. Going deeper by steps lets
#: the finest digit of a term, which has the most rows to choose from, deal with it.
SWEEPS = (3, 5, 7, 9, 18)

# --- The halving of the tails ---

#: The halving stays within 2**-width of each end, by the number of coordinates that
#: matter. Flips undo what the rows cancel in smooth integrands, and in few dimensions
#: that is most of the error. The last serves all larger numbers, and may not be less.
TAIL_WIDTHS = (9, 9, 8, 7, 6, 5, 5, 4)
#: The first digit that is halved has at least this many before it, and 3 more than the
#: width. Coarser ones would help only short prefixes, and harm all the longer ones.
FIRST_HALVED = 8
#: The last one, which bounds the work after a long skip.
LAST_HALVED = 32
#: What a change of the sum of x by one flip costs, where the outermost point's digit
#: moves the tail's sum by 1.39. With 0, x**2 can have more error than with Sobol'.
CUBE_WEIGHT = 0.06
#: Descent steps for each bundle of intervals.
EFFORT = 1.0

# --- Reading ---

#: The values that a worker writes at a time, which is about a millisecond's work.
TASK_VALUES = 2**20
