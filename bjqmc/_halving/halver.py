"""Rounding and splitting by halvings, for the engine's points and users' rows alike.

A halving pairs rows, and keeps one of each pair as its sign says. Each row has an
expected count in the result, and rounding makes these counts whole.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._core.jobs import Job
from .._core.rng import derive_key
from .._core.types import Floats, Indices, Points, Signs
from . import constants
from .rounding import find_odd, move_forward, round_pivotal, trade
from .rule import HalvingRule
from .slices import RowSlices, cut_tasks


def count_digits(n_rows: int) -> int:
    """Return how many binary digits of `n_rows` expected counts are worth balancing.

    Rounding the rest away adds a variance of about `n_rows / 4**digits`.
    """
    return (n_rows.bit_length() + 1) // 2 + constants.GUARD_DIGITS


def _drop_repeats(ordered: Indices) -> Indices:
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]


class Sets(NamedTuple):
    """A partition in the making. Set i is to be `rows[edges[i]:edges[i + 1]]`."""

    rows: Indices
    edges: Indices
    key: int


@dataclass(frozen=True)
class Halver:
    """Halves rows of `points` by one method, as part of one job."""

    rule: HalvingRule
    points: Points
    job: Job

    def pair(self, slices: RowSlices) -> None:
        """Reorder each slice in place, so that consecutive rows are neighbours."""
        self.rule.pair(self.points, slices, self.job)

    def sign(self, slices: RowSlices) -> Signs:
        """Return a sign for each pair of consecutive rows. Slices have even sizes."""
        signs = np.empty(len(slices.rows) // 2, np.int8)
        segment = self.rule.segment
        cuts = slices.bounds // 2
        if len(signs) > segment:
            starts = np.arange(segment, len(signs), segment, dtype=np.int64)
            cuts = np.insert(cuts, np.searchsorted(cuts, starts), starts)
        self.job.map(
            lambda walks: self.rule.sign(self.points, slices, walks, signs),
            cut_tasks(_drop_repeats(cuts), segment),
        )
        return signs

    def round(
        self, slices: RowSlices, expected: Floats, digits: int, keep: int = 0
    ) -> None:
        """Round the `expected` counts of paired rows in place, digit by binary digit.

        For each digit, from the least significant, the rows that have it are halved:
        one half rounds up and the other down. So each count keeps its expectation and
        stays between its floor and its ceiling, and each slice keeps its sum.

        With `keep` at 0, each slice's sum must be whole, and so is every result.
        Otherwise there is one slice, and about `keep` fractions are left.
        """
        digits = self._shorten(slices.child(0), expected, digits, not keep)
        units = expected.astype(np.int64)
        units[units != expected] = 0  # a fraction that found no partner sits out
        expected -= units

        present = int(np.bitwise_or.reduce(units))
        lowest = (present & -present).bit_length() - 1 if present else digits
        for digit in range(lowest, digits):
            odd, fractions = find_odd(units, 1 << digit, 1 << digits)
            if fractions <= keep:
                break
            if len(odd) < 2:
                continue
            halved = RowSlices(
                slices.rows.take(odd),
                np.searchsorted(odd, slices.bounds),
                derive_key(slices.key, 1, digit),
                slices.error_share * 2.0 ** (digit + 1 - digits),
            )
            order, signs = self._halve(halved, len(odd) == len(expected), not keep)
            trade(units, odd if order is None else odd[order], signs, 1 << digit)

        expected += units
        expected *= 2.0**-digits

    def _shorten(
        self, slices: RowSlices, expected: Floats, digits: int, is_last: bool
    ) -> int:
        """Round `expected` by chance to whole multiples of a unit, and count those.

        Return how many binary digits the unit has.
        """
        expected *= 2.0**digits
        round_pivotal(expected, slices.bounds, slices.key)
        if is_last:  # what a whole sum leaves over is rounding error
            np.rint(expected, out=expected)
        return digits

    def _halve(
        self, slices: RowSlices, is_paired: bool, is_last: bool
    ) -> tuple[Indices | None, Signs]:
        """Return an order in pairs, or None for that of `slices`, and their signs."""
        if len(slices.rows) % 2:  # the row with no partner sits out, with its low digit
            bounds = np.minimum(slices.bounds, len(slices.rows) - 1)
            slices = replace(slices, rows=slices.rows[:-1], bounds=bounds)
        order = self._pair_again(slices.child(0), is_paired)
        if order is not None:
            slices.rows[:] = slices.rows[order]
        return order, self.sign(slices)

    def _pair_again(self, slices: RowSlices, is_paired: bool) -> Indices | None:
        if is_paired and not self.rule.pairs_roughly:
            return None  # these are all the rows, as `pair` left them
        return self.rule.pair_again(self.points, slices, self.job)

    def split(
        self,
        sets: Sets,
        cuts: Indices,
        error_share: float | None = None,
        middles: Indices | None = None,
        *,
        paired: bool = False,
        digits: int | None = None,
        chances: Floats | None = None,
    ) -> Indices:
        """Split the sets between consecutive `cuts` in two, and return the finer cuts.

        The rows are reordered in place. By default, the more splits are still to come,
        the smaller is this one's `error_share`, and the new cuts are in the middle.
        If the rows are `paired` already, their order is used, and each part keeps it.
        `digits` caps how many binary digits of an uneven split are balanced.
        `chances` has each point's chance to be in a first part, where that is
        not simply the part's share of the rows.
        """
        if middles is None:
            middles = (cuts[:-1] + cuts[1:]) // 2
        most_sets = int(np.diff(cuts).max())
        edges = sets.edges[cuts]
        rows, sizes = sets.rows[edges[0] : edges[-1]], np.diff(edges)
        first_sizes = sets.edges[middles] - edges[:-1]
        key = derive_key(sets.key, cuts[0], cuts[-1], most_sets)
        slices = RowSlices(rows, edges - edges[0], key, error_share or 2 / most_sets)

        if not paired:
            self.pair(slices.child(0))
        if chances is None and self._is_one_halving(first_sizes, sizes):
            is_first = np.empty(len(rows), bool)
            is_first[0::2] = self.sign(slices.child(1)) > 0
            is_first[1::2] = ~is_first[0::2]
        else:
            expected = np.repeat(first_sizes / sizes, sizes)
            if chances is not None:
                expected = chances.take(rows)
            worth = count_digits(int(sizes.max()))
            self.round(slices.child(1), expected, min(worth, digits or worth))
            is_first = expected.astype(bool)

        move_forward(rows, slices.bounds, is_first.view(np.int8))
        finer = np.repeat(cuts, 2)[:-1]
        finer[1::2] = middles
        return _drop_repeats(finer)

    def _is_one_halving(self, first_sizes: Indices, sizes: Indices) -> bool:
        """Return whether a split need only sign the pairs, with nothing to round."""
        return np.array_equal(2 * first_sizes, sizes) and not self.rule.pairs_roughly
