"""Sizes in which rows are read, and thresholds of the warnings."""

#: A chunk has at most this many rows and values, which bounds the memory, but a wide
#: one still has `MIN_CHUNK_ROWS`. `FAN_IN` results are merged at a time. These four
#: change the result for a seed, and nothing else in this file does.
CHUNK_ROWS, CHUNK_VALUES, MIN_CHUNK_ROWS, FAN_IN = 2**15, 2**20, 2**10, 8

#: The entries that `triplet_walk` takes at a time, which lets Ctrl-C in.
WALK_ENTRIES = 2**16
#: The most that is kept of a chunked file between two reads.
CACHED_BYTES = 2**26
#: More of Arrow's chunks are joined first, which is quicker than reading each.
MAX_ARROW_CHUNKS = 64
#: The largest memory map that a call loads whole.
MAX_MAPPED_BYTES = 2**28
#: Containers within a cell may nest this deep. One that holds itself has no end.
MAX_DEPTH = 8
#: Rows that a search through a whole column reads at a time.
SCAN_ROWS = 2**17
#: The search for a column's first vector goes on in steps of this many rows or more.
PEEK_ROWS = 2**10
#: A hash table for so many labels is tried first, since one for all the rows is large.
FEW_LABELS = 2**12

#: The cells of a text column that are matched against patterns, in under 1 ms.
SAMPLE_ROWS = 2**8
#: No number or date has more characters.
MAX_TEXT = 64
#: A message lists this many values, and eight times as many columns.
LISTED = 8
#: The distinct labels of `stratify` or `groups` whose spellings are compared.
SAMPLE_LABELS = 2**13
#: In fewer rows, patterns such as a wholly empty row arise by chance.
MIN_ROWS = 24
#: This share of a column's distinct texts must look like numbers, or like dates.
MIN_FITTING = 0.8
#: So few texts that repeat, as "10 mg" and "20 mg" do, are well balanced as levels.
FEW_TEXTS = 12
#: So few distinct values, even fractions such as doses, are surely meant as levels.
FEW_NUMBERS = 32
#: A sample with this share of distinct values has no level common enough to balance.
MOSTLY_DISTINCT = 0.9
#: Serial and random identifiers fill their range evenly, and measurements rarely do.
#: This bounds Kolmogorov's distance, plus `UNEVEN_NOISE / sqrt(count)` for chance.
UNEVEN, UNEVEN_NOISE = 0.05, 1.5
#: Wholly empty rows are reported if independent gaps would give fewer than this many.
EMPTY_BY_CHANCE = 0.05
#: A header is looked for below a title of up to this many lines.
HEAD_ROWS = 2**4
#: Totals and notes are looked for in the last rows, and in the first numeric columns.
TAIL_ROWS, TAIL_COLUMNS = 2**5, 8
#: Strata do next to nothing if this share of the rows are alone in theirs, or if they
#: are fractions with fewer rows each, on average, than `MIN_STRATUM`.
MOSTLY_ALONE, MIN_STRATUM = 0.75, 4
#: Two passes over a Dask collection may differ this much, by rounding.
PASS_TOLERANCE = 1e-6
#: They are compared on this many rows, or on every 61st if that is more.
COMPARED_ROWS, MAX_COMPARED_STEP = 2**12, 61
#: Their checksums clip cells to this size, whose square is finite.
CHECKSUM_LIMIT = 1e100
#: 2**64 over the golden ratio, which mixes the bits of checksums and of hashed indexes.
HASH_FACTOR = 0x9E3779B97F4A7C15
