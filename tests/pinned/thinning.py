import numpy as np

from bjqmc import partition, thin

from .calls import choose

ROWS = np.random.default_rng(0).random((70_000, 3))
FEW = ROWS[:1001]
SIX = ROWS[:6000].reshape(-1, 6)
WIDE = ROWS.reshape(-1, 70).cumsum(axis=1)
WILD = np.where(ROWS[:5000] < 0.001, -9999, ROWS[5000:10_000])
RECORDS = np.rec.fromarrays(
    [FEW[:, 0], FEW[:, 1] < 0.1, (9 * FEW[:, 2]).astype(np.int64).astype(str)]
)
COLUMNS = {
    "gappy": np.where(FEW[:, 0] < 0.2, np.nan, FEW[:, 1]),
    "date": (1e15 * FEW[:, 2]).astype(np.int64).astype("M8[us]"),
    "count": (7 * FEW[:, 1]).astype(np.int64),
}


PINNED = {
    "thin": (choose(thin, ROWS, 333, sample_weight=ROWS[:, 0]), "673f4b2393e7"),
    "thin, wild": (choose(thin, WILD, 1250), "c13ff1d406cc"),
    "thin, wide": (choose(thin, WIDE, 100, balance=WIDE[:, 0] ** 2), "2bc11b04c6e3"),
    "thin, wide chunks": (choose(thin, np.tile(WIDE, 11), 700), "87eb3aaeae22"),
    "thin, line": (choose(thin, ROWS[:5000, 0] ** 2, 200), "95ee9434ac6c"),
    "partition, wide": (
        choose(partition, np.asfortranarray(WIDE[:900]), 3),
        "770797b29f0a",
    ),
    "thin, mixed": (choose(thin, RECORDS, 100), "a1dc77da5b9f"),
    "thin, gaps": (choose(thin, COLUMNS, 100), "b2a24a175a6e"),
    "thin, ranks": (choose(thin, WILD, 70, method="paper"), "f8baaa76c83d"),
    "thin, paper": (
        choose(thin, SIX, 1200, method="paper", balance=SIX[:, 0]),
        "79e199f98588",
    ),
}
