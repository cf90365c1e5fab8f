"""The constants of the searches by exchanges, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed.
"""

#: The partners that one kernel call looks at, so that Ctrl-C is seen.
CALL_TRIES = 2**15
#: Likewise, the steps of one call in rounding a table of counts.
CALL_STEPS = 2**18
#: And the labels that one call gives to the sets that lack them.
CALL_LABELS = 2**6

# --- Labels that overlap, which a search by exchanges makes even

#: The partners that a search for even labels looks at in one step.
LABEL_TRIES = 256
#: At full effort, it gives up after this many steps without a gain.
PATIENCE = 256
#: The counts, one for each label in each set, that a search may hold.
MAX_COUNTS = 2**25
#: Further digits for labels that overlap. Chance decides what lies below the last,
#: and takes about one count in 5,000 past a whole number.
FINE_DIGITS = 10
#: The features that choose among exchanges that do equally well by the labels.
TIE_FEATURES = 32
#: The steps that then mend the features, with exchanges that leave the labels even.
POLISH = 512

# --- The lottery, for few rows. Its weights have the units of ../signing/constants.py.

#: Up to this many rows are drawn by lottery, in a time that grows with their square.
#: With more, the halving's own search has very many splits to end in.
LOTTERY_ROWS = 256
#: Only a halving of more than this share of the rows is drawn by lottery. Fewer rows
#: are a random choice already, and the halving's search matches their shape better.
CROWD = 0.5
#: At the final temperature, a sweep still moves this many rows, or this share of them
#: if that is fewer. Less gives sets that are more alike, and a test with less power.
ROW_MOVES, MOBILITY = 20, 0.7
#: The sweeps over all the rows in a last halving, and at the least.
LOTTERY_SWEEPS, MIN_LOTTERY_SWEEPS = 40, 10
#: The most features that are balanced.
LOTTERY_FEATURES = 512
#: A feature's value is capped at this many standard deviations of the other values' sum
#: under random signs. To cancel a larger one, a search would sort the other rows.
FEATURE_CAP = 2.0
#: The weights of a bell, for smooth functions of a row, and of the distance, for steps.
BELL_WEIGHT, BELL_SHARPNESS, DISTANCE_WEIGHT = 10.0, 0.35, 3.0
#: Distances below this over the number of rows count as about equal. Otherwise the
#: rows of a single column alternate between the sets, much the same for every seed.
BLUR = 16.0
#: A further weight for the means, since few rows cannot be alike in everything.
LINEAR_WEIGHT = 40.0
