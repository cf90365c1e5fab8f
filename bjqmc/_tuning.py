"""Every constant that trades error against time, with its reason.

None of them affects a guarantee. Changing one changes the points for a seed.
Weights are squared ones, relative to the linear term of the heaviest coordinate.
"""

from math import inf
from typing import NamedTuple

# --- The default sequence ---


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

# --- Halving given points: pools, thin and partition ---

#: As above. Neighbour pairing already takes care of fine detail, so decay is faster.
DECAY = 2.5
INTERACTION = 1.5
#: The features and the batch of a last halving. Each earlier one adds a quarter as
#: much to the squared error, and gets half of both, down to the minimum.
TERMS, MIN_TERMS = 384, 16
BATCH, MIN_BATCH = 256, 16
#: A small halving cannot balance more features than this for each of its pairs.
TERMS_PER_PAIR = 2
#: Descent steps for each pair. Eight times as many gain nothing.
EFFORT = 1.0
#: A halving whose stake is 1/k of this signs its pairs k at a time, up to `MAX_TIED`.
#: That makes early halvings three times faster at no measurable cost.
TIED_STAKE = 1 / 8
MAX_TIED = 16
#: Halvings of up to this many rows are paired afresh, if their stake is above
#: `ROUGH_STAKE`. The others reuse the order.
REPAIR_ROWS = 2**11
#: A k-d tree of more rows, whose stake is 1/k of this, stops at leaves of 2k rows, up
#: to `MAX_LEAF`. That takes a third of the time, and the neighbours are near enough.
ROUGH_STAKE = 1 / 4
MAX_LEAF = 128
#: The stake of the halvings that only order a set, so that its prefixes are balanced.
ORDER_STAKE = 1 / 8
#: Binary digits of the masses that are balanced, beyond half of log2(rows).
GUARD_DIGITS = 1

# --- Users' samples ---

#: A value's place in [-1, 1] is a blend of its rank and the clipped value itself. Ranks
#: alone blur the tails, and values alone crowd a skewed column's rows together.
VALUE_SHARE = 0.7
#: Values are clipped at the quantiles `TAIL` and 1 - `TAIL`. If no value is far outside
#: them, the clip moves out by `REACH` of their distance, which resolves light tails.
#: On heavy tails that would spend the effort on a few outliers.
TAIL = 1 / 64
REACH = 0.3
#: Places say too little about means and covariances, so polynomials of standard scores
#: up to degree 2 are balanced too. Degree 3 chases outliers.
SCORE_WEIGHT = 1.5
SCORE_DECAY = 1.5
SCORE_INTERACTION = 0.5
#: Scores are clipped here, which keeps single precision from overflowing.
SCORE_LIMIT = 1e3
#: The weight of a `balance` column, for each column that it competes with.
BALANCE_WEIGHT = 30.0
#: The rows from which places and scores are estimated.
RESERVOIR = 2**11
#: A chunk has at most this many rows and values, which bounds the memory. It is
#: reduced by `FAN_IN`, and that many are merged.
CHUNK_ROWS = 2**15
CHUNK_VALUES = 2**20
FAN_IN = 8
