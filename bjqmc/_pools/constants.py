"""The limits of a pool, and the constants that trade its error against time."""

MAX_SET_SIZE = 2**12
MAX_POOL_VALUES = 2**27
#: The error share of the halvings that only order a set, so that its prefixes are
#: balanced.
ORDER_ERROR_SHARE = 1 / 8
#: Branches of up to this many sets are paired afresh. Larger ones add little to the
#: error, and pair their points in the pool's Z-order, which every split keeps.
FRESH_SETS = 8
#: The cuts of the Z-order. Finer ones would matter only to branches paired afresh.
MAX_CUTS = 16
#: A branch this small is finished whole, as laziness would cost more. The one with the
#: first set is smaller, since independent replicates take one set from each pool.
LEAF_ROWS, FIRST_LEAF_ROWS = 2**14, 2**9
#: The values that one kernel call computes, so that Ctrl-C is seen.
STEP_VALUES = 2**22

# --- The tuned method. Weights are squared ones, relative to the linear term of the
# --- heaviest coordinate.

#: A polynomial's weight is degree**-decay. Pairing takes care of the fine detail.
DECAY = 2.25
#: Each further coordinate in a product multiplies its weight by this over d.
INTERACTION = 1.0
#: The features of the halvings whose error share is `ALL_TERMS_SHARE` or more. Each
#: earlier one gets half as many, down to the minimum.
TERMS, MIN_TERMS, ALL_TERMS_SHARE = 384, 16, 1 / 4
#: A small halving cannot balance more features than this for each of its pairs.
TERMS_PER_PAIR = 2
#: The pairs that a last halving searches together, and its descent steps for each. Both
#: fall with the error share. Twice as many gain 2%.
BATCH, EFFORT = 512, 4.0
