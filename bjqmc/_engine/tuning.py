"""The constants that trade error against time in the sequence, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed.
Weights are squared ones, relative to the linear term of the heaviest coordinate.
"""

from math import inf
from typing import NamedTuple


class Plan(NamedTuple):
    """How hard one coordinate is balanced against those before it."""

    #: The features for each digit. A digit matters half as much as the one before.
    budgets: tuple[int, ...]
    #: Descent steps for each pair. The error is flat beyond 2.
    effort: float = 2.0
    #: The weight of the sums inside a batch. At 0, sample sizes between powers of two
    #: lose about 15%. Above 1, the powers of two lose.
    haste: float = 1.0
    #: If not 0, each cell of a block is signed as this many runs of tied pairs.
    runs: int = 0
    #: From this point of the stream on, pairs are signed two at a time. By then the
    #: error comes mostly from features outside the budget.
    thrifty_from: float = inf


#: For the first coordinate, and those of weight 0.
UNBALANCED = Plan(())
#: With 4 runs to sign, descent nearly always finds signs that continue the pattern
#: of the blocks before. With 8, or with haste, the error at d=2 is 1.5 times higher.
SECOND_AXIS = Plan((48,) * 12, effort=4.0, haste=0.0, runs=4)
#: By the number of coordinates that matter. A few repay many features; with many,
#: the pairs are too few to balance more, and the time would grow.
PLANS = {
    4: Plan((192, 192, 96, 96, 48, 48, 32, 32)),
    8: Plan((128, 96, 64, 48, 32, 32, 16), effort=1.5, thrifty_from=2**14),
    inf: Plan((64, 64, 48, 48, 32), effort=1.0, thrifty_from=2**12),
}
#: Pairs searched together. 16 loses 3% and 64 gains nothing.
SEQUENCE_BATCH = 32
#: Blocks stop doubling at this many values, which stay in cache, but not below
#: `MIN_BLOCK` points, so that deep cells still have pairs to choose from.
BLOCK_VALUES = 2**14
MIN_BLOCK = 2**10
#: Later coordinates are features only through the running sums: no budget reaches them.
INPUT_AXES = 64

#: A polynomial's weight is degree**-decay. 2 suits integrands with one derivative.
SEQUENCE_DECAY = 2.0
#: Each further coordinate in a product multiplies its weight by this over d.
SEQUENCE_INTERACTION = 1.5
#: Many integrands depend on their inputs through a sum or a radius, so the running
#: sums of the coordinates and of their squares are features too. This is their
#: weight for each coordinate in them. It costs other integrands nothing measurable.
SUM_WEIGHT = 0.7
#: The importance of the sum of squares beside the plain sum, and the weight of their
#: product. Higher ones crowd out the single coordinates.
SQUARES_IMPORTANCE = 0.6
SUM_INTERACTION = 0.25
