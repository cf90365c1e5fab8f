"""The constants that trade error against time in thinning, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed.
Weights are squared ones, shared among the columns, and in the units of the similarity
in `signing/` and `exchanges/`.
"""

#: The most draws, where they outnumber the rows: 1 GiB of positions.
MAX_DRAWS = 2**27
#: The positions of repeated rows that are written at once, so that Ctrl-C is seen.
CALL_REPEATS = 2**20
#: The most labels of a matrix. A column that is not yes/no has one for each level.
MAX_LABELS = 2**12
#: Combinations of labels are numbered afresh before they pass this, and overflow.
MAX_COMBINATIONS = 2**62
#: The kernels pad tables of terms and wide points to a multiple of this.
LANES = 16
#: A chunk leaves at least so many rows undecided.
MIN_UNDECIDED = 2**8

# --- Numbers

#: The least weight of a column, so that no product of weights underflows.
LIGHTEST = 1e-6
#: A column's spread is measured with its values clipped at `TAME` times that spread, so
#: that wild values do not squeeze the others together.
TAME = 10.0
#: A place is a value in units of that spread, clipped at `EDGE`, plus `BLEND` times its
#: rank. A larger blend loses on every measure but those of single columns.
EDGE = 10.0
BLEND = 0.02
#: Ranks are linear between knots. The outer knots are this far from the extremes.
TAIL = 1 / 64
#: Scores are clipped here, which keeps single precision from overflowing.
SCORE_LIMIT = 1e3
#: The weights of a standard score, of its square, and of a product of two. The
#: last is shared twice over, since there are so many more products.
MEAN_WEIGHT = 18.0
SQUARE_WEIGHT = 6.0
PRODUCT_WEIGHT = 4.0
#: A set is small if it has at most so many rows, and this share of them all. It cannot
#: cancel every product, so these count `SMALL_SET_FACTOR` times as much. That would
#: cost larger sets a sixth of their gain on squares, and a small trial some of its
#: power.
SMALL_SET, SMALL_SET_SHARE, SMALL_SET_FACTOR = 2**9, 1 / 4, 4
#: That of the distance from the centre, by which outliers of different columns cancel.
RADIUS_WEIGHT = 6.0
#: That of the ranks' polynomials, which falls as degree**-2.
RANK_WEIGHT = 0.03
#: The weight of a `balance` column, for each column that it competes with.
BALANCE_WEIGHT = 300.0
#: The rows from which places and scores are estimated.
RESERVOIR = 2**11
#: For the paper's method, ranks are exact up to so many values. Beyond, they are ranks
#: among evenly spaced rows, which bounds the memory.
RANKED_VALUES = 2**20
#: The levels of a column that a summary remembers.
TALLIED = 2**9

# --- Levels

#: The most levels with a code in one column, and with an indicator in all of them.
#: A halving's time grows with the second.
MAX_LEVELS, MAX_INDICATORS = 128, 256
#: A level needs this expected count in a set. Below it, balance would gain little.
MIN_EXPECTED = 0.25
#: Numbers with so few distinct values are levels too: libraries disagree on whether a
#: month is an integer or a category. At 128, they crowd out the true levels.
FEW_VALUES = 32
#: If more of a wide table's columns are such, as an image's are, they stay numbers.
MAX_FEW_COLUMNS = 32
#: The weight of a column's places beside a number's. At 0, products of a level and a
#: number lose a quarter of their gain. At 1, smooth functions of the numbers do.
PLACE_WEIGHT = 0.45
#: Lighter places are left out, since every column costs time.
MIN_PLACE_WEIGHT = 0.1
#: An indicator's weight is one of these over the fourth root of its level's share.
#: Numbers get least, since they are also balanced as numbers.
EMPTY_WEIGHT, LEVEL_WEIGHT, NUMBER_WEIGHT = 0.9, 0.55, 0.3

# --- Wide tables

#: A table is wide if it has more columns than this, unless its `COMPONENTS` heaviest
#: have a share above `HEAVY_SHARE`.
WIDE = 64
HEAVY_SHARE = 0.75
#: With the remainder and the radius, they fill two vector registers.
COMPONENTS = 30
#: The column of a point that holds the radius.
RADIUS = COMPONENTS + 1
#: The rows from which they are found. Eight times as many gain nothing.
COMPONENT_ROWS = 128
#: The most that a spread may exceed the one in those rows. Below it, a column is taken
#: to have rare events that they missed, and beyond it, wild values.
RARE_SPREAD = 6.0
#: The weights of the scores and of their squares.
WIDE_MEAN_WEIGHT = 30.0
WIDE_SQUARE_WEIGHT = 18.0
#: Those of the radius's standard score and of its square, times its standard deviation.
WIDE_RADIUS_WEIGHTS = (40.0, 10.0)
#: Partners are near each other in the radius, times this, and in the first components.
#: All of the components would take twice as long to match, and gain nothing.
RADIUS_FACTOR = 2.0
MATCHED_COMPONENTS = 15
#: For a large subset, a chunk may leave this many times `CHUNK_VALUES` undecided, in up
#: to so many rows. A merge's memory grows in proportion. To a quarter of 16,384 rows,
#: that adds two fifths to the gain.
WIDE_KEPT, WIDE_KEPT_ROWS = 2, 2**13

# --- Orders

#: The size of subset for which the features are chosen. It must not depend on `n`.
TYPICAL_SIZE = 2**10
#: The first part is so small that it is ordered whole.
FIRST_PART = 2**5
#: Parts within this many places get the full effort. Beyond, the error of a mean is
#: small already, and the effort falls in proportion, down to `MIN_ERROR_SHARE`.
CAREFUL_ROWS = 2**11
MIN_ERROR_SHARE = 1 / 8

# --- Groups. Their weights are relative to the features of a typical row.

#: The features of a group: fewer if there are very many groups, to bound the memory.
GROUP_FEATURES, MIN_GROUP_FEATURES, GROUP_VALUES = 96, 16, 2**24
#: The rows whose features are held at once.
GROUP_ROWS = 2**13
#: The cost of one row too many in a set.
COUNT_WEIGHT = 64.0
#: The partners that one step of descent looks at.
DESCENT_TRIES = 64
#: At first a move may add this share of a set's cost. That falls to 0 in the warm
#: rounds, and leads out of local minima.
HEAT, WARM_ROUNDS, ROUNDS = 0.3, 26, 32
#: Up to this many groups are drawn by lottery, since a search would find few splits. At
#: its final temperature, a sweep moves so many of them.
LOTTERY_GROUPS, GROUP_MOVES = 48, 12
#: Where sizes are given, a last search mends them. It starts again while they are off,
#: up to this number over that of the groups, within these bounds.
RESTART_GROUPS, RESTARTS = 2**10, (4, 64)
#: The most steps of its descent, which bounds the time with very many groups.
MENDING_STEPS = 2**12
#: Each new start doubles the weight of the sizes against the labels, up to this.
MAX_SIZE_WEIGHT = 2.0**24
