"""The constants that trade error against time in a halving, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed.
Weights are squared ones, relative to the linear term of the heaviest coordinate.
"""

#: A polynomial's weight is degree**-decay. Pairing takes care of the fine detail.
DECAY = 2.5
#: Each further coordinate in a product multiplies its weight by this over d.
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
#: Binary digits of the masses that are balanced, beyond half of log2(rows).
GUARD_DIGITS = 1
