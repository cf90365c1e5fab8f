"""The constants that trade error against time in thinning, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed.
Weights are squared ones, relative to the linear term of the heaviest coordinate.
"""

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
