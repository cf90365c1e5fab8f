"""The constants that trade error against time in the sequence, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed, and after
a change in the first two parts, or of `HALVED`, run tools/store_scrambles.py again.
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

#: Prefixes below 2**SHORTEST_PREFIX points have few choices, and get less weight.
SHORTEST_PREFIX = 7
SHORT_PREFIX_WEIGHT = 0.7
#: The best scramble for the models is a poor one for some integrands, so searches must
#: not all find the same. Each multiplies each prefix's weight by one of these, and
#: scores that agree to this many bits are ties.
PREFIX_JITTER = (0.6, 1.0, 1.6)
PRECISION = 4

# --- The search at run time, for coordinates that no stored scramble covers ---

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
#: Coordinates after this many get only the last sweep, and the halving ignores them.
LEADING = 64

# --- The halving ---

#: One digit is halved in each of this many coordinates, which keeps the halving under a
#: tenth of the time of a small draw.
HALVED = 3
#: The weights of the features of the sums, beside the models' error. Larger ones flip
#: more slabs, and harm prefixes of 256 points and more.
SUM_WEIGHTS = (0.036, 0.0072, 0.027, 0.0135)
#: Descent steps for each slab.
EFFORT = 2.0
