"""The constants that trade error against time in signing, with their reasons.

None of them affects a guarantee. Changing one changes the result for a seed.
"""

from typing import NamedTuple

# --- Users' rows. The weights are relative to a squared distance of 1 between places,
# --- which is half that between two random rows.


class Similarity(NamedTuple):
    """The parts of the similarity of two rows. `coupling_loops.h` defines it."""

    #: The height of a bell, for smooth functions, and how fast it falls.
    smooth: float = 40.0
    sharpness: float = 0.35
    #: The weight of the distance, for the share of rows on one side of any plane. It
    #: and the next two are multiplied by the mean distance between partners.
    rough: float = 10.0
    #: Those of the ranks, for the share above a threshold in one column, and in two.
    steps: float = 7.5
    boxes: float = 5.0


class Limits(NamedTuple):
    """What keeps a few long vectors from bending all the other signs."""

    #: At most one vector in this many is long. It is signed first, and greedily.
    rarity: int = 32
    #: A total is written off beyond so many standard deviations of the later vectors.
    reach: float = 4.0
    #: In those of one block's sum: how much of the total that block is to cancel.
    burden: float = 0.5
    #: In typical entries: where a total's pull on a sweep stops growing. More helps the
    #: means of heavy-tailed columns, at the cost of every local measure.
    patience: float = 3.0


SIMILARITY, LIMITS = Similarity(), Limits()
#: Distances are in the heaviest so many columns, unless a table counts as wide.
DISTANCE_AXES = 64
#: A halving's effort is its error share, or twice that for up to so many rows.
DOUBLED_ROWS = 2**11
#: For small sets, the effort is 1 at this error share, and grows to `MAX_EFFORT`.
SMALL_SET_LATE, MAX_EFFORT = 1 / 8, 2
#: From this effort on, a halving is *late*: neighbours are matched and the similarity
#: is used. Other pairs come from a rough k-d tree, sorted as if for the error share.
LATE_EFFORT = 1 / 4
FIRST_ERROR_SHARE = 1 / 64
#: A block's pairs are this times the effort. Time grows in proportion. Half the block
#: loses a tenth of the gain.
BLOCK = 256
#: The rows among which neighbours are matched, in the last three halvings.
WINDOW = 256
#: A halving of this many pairs can spare the signs to tie twice as many together.
DOUBLY_TIED_PAIRS = 2**13
#: A late halving balances so many terms beside the moments. Cubic and quartic ones, up
#: to ten times as many, gain 2% at most.
EXTRA_TERMS = 48
#: For small sets, so does an early one from this error share on.
SMALL_SET_TERMS = 1 / 16
#: An early halving leaves out the squares if the moments would be more than this many.
EARLY_MOMENTS = 32
#: Descent takes `STEPS` times the error share over a whole halving, but no fewer or
#: more than `EFFORTS` for each pair. Small halvings decide most, and cost least.
STEPS = 4096
EFFORTS = (1.5, 16.0)
#: The weight of the features in each sweep. Raising it by degrees leaves the
#: cancelling to the flips that cost least.
SWEEPS: tuple[float, ...] = (1, 4, 16, 64, 256)
#: So few pairs have no cheap flips to spare: those sweeps would spoil local measures.
SMALL_PAIRS, SMALL_SWEEPS = 256, (2, 4)
#: The burden of a block that has no other to share it with.
LONE_BURDEN = 2.0
#: The pairs from which the distance between partners is judged.
GAP_SAMPLE = 128
#: Rows lie *on a line*, as those of one column do, if the mean distance between
#: partners is below this over the root of their number. Rows in a plane are above it.
LINE_GAP = 1.0
#: It then takes most of the pairs to cancel the gaps in the tails, which `LIMITS` would
#: forbid. That costs little, since partners on a line differ by one rank. A longer
#: reach lets a rare event in another column spoil this one.
LINE_LIMITS = Limits(reach=12.0, burden=10.0, patience=60.0)
#: The scores' factor on a line. More helps the mean at the cost of the mean square.
LINE_MEAN_FACTOR = 1.4
#: The floats that one problem keeps for its sweeps, which bounds the memory.
SEGMENT_VALUES = 2**22

# --- Wide tables. They have about as many features as a halving has signs, so no total
# --- comes near 0. Sweeps at a steady weight then do best, and descent adds little.

#: Ranks would cost as much time as all the rest, for one column in hundreds.
WIDE_SIMILARITY = Similarity(smooth=60.0, rough=50.0, steps=0.0, boxes=0.0)
#: Totals stay large, and must keep their pull: `LIMITS` would lose a tenth of the gain.
WIDE_LIMITS = Limits(patience=60.0)
#: Neighbours are far apart anyway, so twice the window or the block gains 2% at most.
WIDE_WINDOW = 64
WIDE_BLOCK = 128
#: Descent steps for each pair, which serve only the radius and `balance` columns.
WIDE_EFFORT = 0.4
#: The sweeps at full effort, if there are as many features as signs. Their number grows
#: with the root of that ratio, within the limits. Four times as many gain 5%.
WIDE_SWEEPS = 36
WIDE_SWEEP_LIMITS = (4, 48)
#: The first sweeps take a flip that raises the energy by less than this times what
#: the average flip would. That leads out of local minima.
HEAT = 0.45
#: The features' weight rises from 1 by this times the signs for each feature.
WIDE_EMPHASIS = 1.0
#: The most features for each pair at which the squares are still among them.
WIDE_CROWDING = 8
