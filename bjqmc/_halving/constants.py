"""The constants that trade error against time in a halving, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed.
"""

#: The fewest pairs that are searched together.
MIN_BATCH = 16
#: A halving whose error share is 1/k of this signs its pairs k at a time, up to
#: `MAX_TIED`. That makes early halvings three times faster at no measurable cost.
TIED_ERROR_SHARE = 1 / 8
MAX_TIED = 16
#: Halvings of up to this many rows are paired afresh, if their error share is above
#: `ROUGH_ERROR_SHARE`. The others reuse the order.
REPAIR_ROWS = 2**11
#: A k-d tree of more rows, whose error share is 1/k of this, stops at leaves of 2k
#: rows, up to `MAX_LEAF`. That takes a third of the time, and the neighbours are near
#: enough.
ROUGH_ERROR_SHARE = 1 / 4
MAX_LEAF = 128
#: Binary digits of the expected counts that are balanced, beyond half of log2(rows).
GUARD_DIGITS = 1
#: The rows sorted by one kernel call, give or take a factor of two.
SORT_ROWS = 2**16
