"""The limits of a design, and the constants of the search.

They were tuned on sizes other than those that benchmarks/uniform.py reports.
"""

#: The most runs, old and new. Scoring a design takes time in n^2 d.
MAX_RUNS = 20_000
#: The most factors. With more, products of similarities leave the range of float32.
MAX_FACTORS = 200
#: The most values in a design, old and new.
MAX_VALUES = 400_000
MAX_LEVELS = 1_000_000
MAX_EFFORT = 1e6

#: A factor of weight 0 gets this one, so that it still avoids the others' patterns.
LEAST_WEIGHT = 1e-4

#: The default work, for each run and times the root of d. A unit of work takes one or
#: two nanoseconds. This keeps the time under that of SciPy's "random-cd".
WORK_PER_RUN = 2.6e5
#: The default work is no more than this, but for the visits of `LEAST_CYCLES`.
USUAL_WORK = 6e8
#: The default work pays for this many visits to each column, up to `MOST_WORK`.
LEAST_CYCLES = 8
MOST_WORK = 1e10
#: The least default work where factors have levels, or few runs join many. The best
#: such design is a narrow minimum, and takes longer to find than a Latin hypercube.
RUGGED_WORK = 1e8
#: Ctrl-C is heard, and the progress bar moves, after this much work.
TASK_WORK = 2e7
#: The same for scoring a design, in products: some tens of milliseconds' work.
TASK_PRODUCTS = 2**25
#: The work of a step that is a few dozen calls of NumPy on small arrays.
CALL_WORK = 1e5

#: The sweeps over a block. A block of a larger design costs more to prepare, so it gets
#: one more sweep for every `RUNS_PER_SWEEP` runs.
LEAST_SWEEPS = 12
RUNS_PER_SWEEP = 32
MOST_SWEEPS = 128
#: How many places apart two swapped values may be. Longer swaps are seldom accepted.
REACH = 32
#: A chain gets `CHAIN_WORK` times the cube of the number of values, and at least
#: `LEAST_CHAIN_WORK`. More work goes to more chains.
CHAIN_WORK = 60
LEAST_CHAIN_WORK = 2e6
MOST_CHAINS = 256
#: A chain with this many visits to each column starts at half the temperature.
MELTING_CYCLES = 4

#: The first temperature is the lower of `ENERGY_HEAT` times the energy that swaps can
#: change, for each value, and `SPREAD_HEAT` times a typical swap's change of energy.
#: The second is the lower where there are many factors.
ENERGY_HEAT = 0.09
SPREAD_HEAT = 0.45
#: This many quantiles stand for a column in working out that typical change.
SPREAD_QUANTILES = 16
#: `ENERGY_HEAT` is this much higher where levels repeat, since each swap is then long.
LEVELS_HEAT = 2

#: From this many runs on, the net and a lattice are the starts, not the halvings.
STRUCTURED_RUNS = 48
#: Below this effort, any start but the lattice would take longer than the search.
QUICK_EFFORT = 0.01
#: Each of a lattice's steps is the best of at most this many.
LATTICE_STEPS = 512
#: Lattices are tried for this much work, which wins back what shunning stripes costs.
LATTICE_WORK = 2e7
#: And this many more shifts of each column, so that no swap need break a good lattice.
LATTICE_SHIFTS = 7
#: Two columns of a lattice should have more stripes than this times the root of n, or
#: than `MOST_STRIPES`: a grid then finds them no worse than random.
STRIPES_PER_ROOT = 0.37
MOST_STRIPES = 16
#: Where existing runs bar each move that would even out the levels' counts, this many
#: moves that leave them as uneven look for a way round.
DETOURS = 2000

#: Orthogonal arrays are built for at most this many runs, and this many times.
ARRAY_RUNS = 1024
ARRAY_STARTS = 4
#: A search for a regular fraction extends at most this many at a time, and fewer where
#: its additions would exceed `FRACTION_WORK`.
MOST_FRACTIONS = 64
FRACTION_WORK = 4e6
#: The random choices of forms, for a number of levels that is not prime.
FRACTION_CANDIDATES = 1024
#: What a word of one more factor counts. It is so small that the shortest come first.
WORD_WEIGHT = 2.0**-10
#: Up to this many runs, any orthogonal array goes before a lower discrepancy. Beyond,
#: its strength must be 3. Strengths over `MOST_STRENGTH` count as equal.
ORTHOGONAL_RUNS = 128
MOST_STRENGTH = 6
#: Each factor's weight in the search for one. Triples count this much less than pairs.
PAIRS_WEIGHT = 0.05
#: The passes over the factors that exchange an array's levels.
RELABELLINGS = 2

#: The most passes that move values within their intervals, and the share of the work
#: that they may add.
SLIDES = 8
SLIDE_SHARE = 0.2
#: They may raise the scores of two factors' likeness by this share of the limits.
SLIDE_SLACK = 0.1
#: For "L2-star", a value may go anywhere in its interval.
STAR_ROOM = 0.499
#: With more factors than this for each run, "CD" depends so little on the order that a
#: Latin hypercube with lucky offsets can beat the best centred one. Values then move,
#: but only within the middle third, so that tripling still gives a Latin hypercube.
CROWDED = 0.75
CROWDED_ROOM = 0.16

#: The limits on two factors' correlations, as shares of a typical random design's
#: highest: of their values, of one's values with the other's distances from the centre
#: and the reverse, and of their distances. Lower ones begin to raise the discrepancy.
LIKENESS = (0.7, 0.75, 0.75, 0.75)
#: Where runs are few, the limits on distances cost more. What they cut from the typical
#: score is multiplied by 1 less this over the number of runs.
FEW_RUNS = 4
#: No limit is lower. It is three quarters of a single random correlation's median.
LEAST_LIMIT = 0.5
#: A score this far beyond a limit may be on it, but for rounding.
SCORE_ROUNDING = 1e-3
#: The cells on a side of each grid, and the same share for its score. The coarsest sees
#: broad shapes, 10 a lattice's stripes, and the powers of two a net's empty boxes.
GRID_SIDES = (4, 8, 10, 16)
GRID_LIKENESS = 0.75
#: What is typical is judged from as many random designs as have this many columns, up
#: to `MOST_SHUFFLES`. The highest score of many pairs varies little.
SHUFFLED_COLUMNS = 240
MOST_SHUFFLES = 31
#: This last share of a chain guards the limits, if a score is `NEAR` times its limit.
GUARDED_SHARE = 0.4
NEAR = 0.8
#: A guard follows the scores within this margin of their limits. One swap moves a score
#: further in a small design, so `WATCH_SWAP` over the root of n is added.
WATCH_MARGIN = 0.3
WATCH_SWAP = 4
#: Mending begins with swaps within one of this many parts of a column, since short
#: swaps harm the discrepancy least.
MENDING_PARTS = 16
#: The most rounds of mending. A column that is stuck may be freed as the others move.
SEPARATIONS = 3
#: A column that still equals another tries this many orders. If 200 columns can differ,
#: one order in 200 is unused.
UNUSED_TRIES = 4000
#: So few runs can only be the beginning of a design, so equal factors draw no warning.
SILENT_RUNS = 3
#: Moving a few new runs may raise the highest scores by this over the root of n, which
#: is about what one random run does.
RELOCATION_SLACK = 2

#: The engine reorders at most this many columns, beyond which the centred discrepancy
#: overflows a double, and this many values, at some 50 bytes for each.
REORDERED_FACTORS = 2000
REORDERED_VALUES = 2**23
#: It limits the columns' likeness while n d^2 is at most this. A survey of them
#: all then takes under a second, in which Ctrl-C is not heard.
MEASURED_PRODUCTS = 2e8
#: And up to this many columns. With more, the search overflows a float32 and cannot win
#: back the discrepancy that the limits cost.
MEASURED_FACTORS = 500
#: The relative rounding error of a float32 sum of products, for each factor in them.
SWAP_ROUNDING = 2.0**-23
