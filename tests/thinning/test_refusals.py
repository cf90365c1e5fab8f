"""The errors for counts, sizes, strata and groups that cannot be met."""

import dask.array as da
import numpy as np
import pytest

from bjqmc import balanced_order, partition, thin

ROWS, ONES = np.linspace(0, 1, 6), np.ones(6)
WIDE = np.arange(6 * 700).reshape(6, 700)


@pytest.mark.parametrize(
    ("call", "n", "options", "message"),
    [
        (thin, 7, {}, "exceeds the 6 rows.*only with `sample_weight`"),
        (thin, 10**12, {"sample_weight": ONES}, "limit of 134,217,728 draws"),
        (thin, 7, {"sample_weight": ONES, "distinct": True}, "exceeds the 6 rows"),
        (thin, 6, {"sample_weight": ROWS, "distinct": True}, "positive.*there are 5"),
        (thin, 2, {"distinct": "yes"}, "`distinct` must be True or False"),
        (thin, 2, {"stratify": [0, 1]}, "`stratify` has 2 rows"),
        (thin, 2, {"stratify": WIDE}, "4,200 labels.*limit is 4,096"),
        (partition, 2, {"groups": [0, 1]}, "`groups` has 2 rows"),
        (partition, 3, {"groups": list("aaabbb")}, "`n_sets=3` exceeds the 2 `groups`"),
        (partition, 2, {"groups": ONES}, "`n_sets=2` exceeds the 1 `groups`"),
        (partition, 2, {"groups": WIDE}, "one label for each row"),
        (partition, 2, {"groups": ROWS, "method": "paper"}, "needs `method='tuned'`"),
        (balanced_order, 7, {}, "`n=7` exceeds the 6 rows"),
        (balanced_order, 1.5, {}, "`n` must be an integer"),
        (
            balanced_order,
            2,
            {"balance": da.ones(6)},
            "`balanced_order` holds every row",
        ),
    ],
)
def test_the_error_names_the_cause(call, n, options, message):
    with pytest.raises(ValueError, match=message):
        call(ROWS, n, **options)


@pytest.mark.filterwarnings("ignore:`stratify` has too many")
def test_too_many_counts_of_labels_in_sets_of_groups():
    rows = np.arange(6000)
    with pytest.raises(ValueError, match=r"33,554,432 at most, not 6,000 \* 6,000"):
        partition(rows, 6000, groups=rows, stratify=rows)


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ([4, 3], "add up to 7, but `samples` has 6 rows"),
        ([3, 2], "add up to 5.*Add a set of 1 for"),
        ([2, 1], "ratio, multiply them by 2"),
        ([0.5, 0.5], r"`n_sets\[0\]` is the fraction 0.5"),
        ([3, 3.0], r"`n_sets\[1\]` must be an integer"),
        ([5, True], r"`n_sets\[1\]` must be an integer"),
        ([[3], [3]], r"`n_sets\[0\]` must be an integer"),
        ([6, 0], r"`n_sets\[1\]` must be at least 1"),
        ([7, -1], r"`n_sets\[1\]` must be at least 1"),
        ([2**64, 6], "add up to 18446744073709551622"),
        ([], "at least one size"),
        ({2, 4}, "flat sequence of sizes, not this set"),
        ({"a": 2, "b": 4}, "flat sequence of sizes, not this dict"),
        (np.array([[3, 3]]), "flat sequence of sizes, not this ndarray"),
        ("33", "`n_sets` must be an integer"),
    ],
)
def test_bad_sizes(sizes, message):
    with pytest.raises(ValueError, match=message):
        partition(ROWS, sizes)


def test_more_sizes_than_groups():
    with pytest.raises(ValueError, match="number of sizes, 3, exceeds the 2 `groups`"):
        partition(ROWS, [3, 2, 1], groups=list("aaabbb"))
