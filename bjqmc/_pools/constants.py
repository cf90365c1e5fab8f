"""The limits of a pool, and the constants that trade its error against time."""

MAX_SET_SIZE = 2**12
MAX_POOL_VALUES = 2**27
#: The stake of the halvings that only order a set, so that its prefixes are balanced.
ORDER_STAKE = 1 / 8
#: Nodes of up to this many sets are paired afresh. Larger ones have little at stake,
#: and pair their points in the pool's Z-order, which every split keeps.
FRESH_SETS = 8
#: The cuts of the Z-order. Finer ones would matter only to nodes paired afresh.
MAX_CUTS = 16
#: A node this small is finished whole, as laziness would cost more. The one with the
#: first set is smaller, since independent replicates take one set from each pool.
LEAF_ROWS, FIRST_LEAF_ROWS = 2**14, 2**9
#: The values that one kernel call computes, so that Ctrl-C is seen.
STEP_VALUES = 2**22
