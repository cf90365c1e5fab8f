"""Halving that also gives each class of rows its share.

Rows are paired inside their class, and all the pairs are signed together. A class
has a row to spare only if its sum has the digit that is being rounded away. So its
sum stays between its floor and its ceiling, just as a single row's count does.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array

from ..._core.rng import derive_key, random_order
from ..._core.types import Floats, Indices, Signs
from ..._halving.halver import Halver
from ..._halving.slices import RowSlices
from .constants import FINE_DIGITS, PATIENCE, POLISH, TIE_FEATURES
from .exchange import Exchange
from .short_calls import descend, even_out


class Labels(NamedTuple):
    """Labels that overlap. The classes that have the rarest one come first."""

    table: csr_array  # a row for each class, with a 1 for each of its labels
    weights: Floats  # of each label's squared error


class Strata(NamedTuple):
    """Each row's class: its label or, for a matrix, its combination of labels."""

    classes: Indices
    labels: Labels | None


def single_labels(classes: Indices) -> Labels:
    """Return a label for each class, all of one weight."""
    count = int(classes.max()) + 1
    return Labels(eye_array(count, dtype=np.int64, format="csr"), np.ones(count))


def sort_fairly(values: Indices, key: int) -> Indices:
    """Return the order that sorts `values`, with ties in random order."""
    order = random_order(len(values), key).astype(np.int64)
    return order[np.argsort(values[order], kind="stable")]


def list_members(sets: Indices, key: int) -> Indices:
    """Return a matrix with the members of each of these sets, which are of one size.

    The sets come in random order. So whatever search made them, a member is as likely
    to be in one as in another.
    """
    n_sets = int(sets.max()) + 1
    places = random_order(n_sets, key)[sets]
    return np.argsort(places, kind="stable").reshape(n_sets, -1)


@dataclass(frozen=True)
class StratifiedHalver(Halver):
    """A halver whose point i is of class `classes[i]`."""

    classes: Indices
    labels: Labels | None

    @cached_property
    def sure_classes(self) -> Indices:
        """The classes that are sure to get their shares.

        Where labels overlap, these are the rows with the rarest label and the others.
        """
        if not self.labels:
            return self.classes
        lacks: Indices = 1 - self.labels.table[:, [0]].toarray().ravel()
        return lacks.take(self.classes)

    def _by_class(self, slices: RowSlices) -> RowSlices:
        """Cut paired slices wherever the class changes."""
        is_bound = np.ones(len(slices.rows) + 1, bool)
        is_bound[1:-1] = np.diff(self.classes.take(slices.rows))
        is_bound[slices.bounds] = True
        return replace(slices, bounds=np.flatnonzero(is_bound))

    def pair(self, slices: RowSlices) -> None:
        classes = self.classes.take(slices.rows)
        sizes = np.diff(slices.bounds)
        offsets = (classes.max() + 1) * np.arange(len(sizes), dtype=np.int64)
        places = classes + np.repeat(offsets, sizes)
        slices.rows[:] = slices.rows[np.argsort(places, kind="stable")]
        super().pair(self._by_class(slices))

    def _is_one_halving(self, first_sizes: Indices, sizes: Indices) -> bool:
        return False  # a class of odd size has a row to spare

    def _shorten(
        self, slices: RowSlices, expected: Floats, digits: int, is_last: bool
    ) -> int:
        super()._shorten(self._by_class(slices.child(0)), expected, digits, False)
        if is_last:
            # Many slices mean many sets, which a last search evens out at less cost.
            fine = FINE_DIGITS - (len(slices.bounds) - 2).bit_length()
            # Masses sum to about 4**digits at most, and their sum must stay exact.
            fine = max(0, min(fine, 49 - 3 * digits)) if self.labels else 0
            digits += super()._shorten(slices.child(1), expected, fine, True)
        return digits

    def _halve(
        self, slices: RowSlices, is_paired: bool, is_last: bool
    ) -> tuple[Indices, Signs]:
        by_class = self._by_class(slices.child(0))
        order = self._pair_again(by_class, is_paired)
        if order is None:
            order = np.arange(len(slices.rows), dtype=np.int64)
        ends = by_class.bounds[1:][np.diff(by_class.bounds) % 2 == 1] - 1
        spare, order = order[ends], np.delete(order, ends)
        spare_bounds = np.searchsorted(ends, slices.bounds)
        bounds = slices.bounds - spare_bounds

        # Before the last rounding, spare rows sit out: more of their class may come.
        if is_last and len(spare):
            if not self.labels:  # with labels, the next class is the most alike
                spares = replace(slices.child(1), rows=slices.rows[spare])
                spare = spare[self._neighbours(replace(spares, bounds=spare_bounds))]
            places = np.repeat(bounds[:-1], np.diff(spare_bounds))
            order, bounds = np.insert(order, places, spare), slices.bounds
        if not len(order):
            return order, np.empty(0, np.int8)
        paired = replace(slices.child(2), rows=slices.rows[order], bounds=bounds)
        signs = self.sign(paired)
        if is_last and self.labels:
            for run in np.flatnonzero(np.diff(spare_bounds)).tolist():
                start, stop = bounds[run : run + 2]
                pairs, halves = order[start:stop], signs[start // 2 : stop // 2]
                sides = np.empty(stop - start, np.int64)
                sides[pairs[::2] - start] = halves < 0
                sides[pairs[1::2] - start] = halves > 0
                rows, key = slices.rows[start:stop], derive_key(slices.key, 3, run)
                sets = self.even_labels(rows, sides, key, slices.error_share)
                pairs[:], halves[:] = start + sets.T.ravel(), 1
        return order, signs

    def _neighbours(self, slices: RowSlices) -> Indices:
        """Return the order that pairs each slice's rows, whatever their classes."""
        order = np.arange(len(slices.rows), dtype=np.int64)
        fresh = replace(slices, rows=order, bounds=np.unique(slices.bounds))
        plain = Halver(self.rule, self.points.take(slices.rows, 0), self.job)
        plain.pair(fresh.child(0))
        better = plain._pair_again(fresh.child(1), True)
        return order if better is None else order[better]

    def _start_exchange(
        self, rows: Indices, sets: Indices, key: int, error_share: float
    ) -> Exchange:
        """Return an exchange of `rows` between `sets` that has made the labels even."""
        count, n_sets = len(rows), int(sets.max()) + 1
        width = max(1, int(TIE_FEATURES * min(1, 4 * error_share)))
        exchange = Exchange(
            *(self.labels or single_labels(self.classes)),
            self.classes.take(rows),
            np.ones(count, np.int64),
            self.rule.features(self.points.take(rows, 0), width),
            sets,
            n_sets,
            count // n_sets,
            count // n_sets,
            key,
        )
        even_out(exchange, min(4 * count, 8 + int(PATIENCE * error_share)), self.job)
        return exchange

    def even_labels(
        self, rows: Indices, sets: Indices, key: int, error_share: float
    ) -> Indices:
        """Exchange `rows` between their `sets`, of one size, to even out the labels.

        The rows are in the order of their classes. Return `list_members` of the sets.
        """
        exchange = self._start_exchange(rows, sets, derive_key(key, 0), error_share)
        steps = int(min(len(rows), POLISH) * error_share)
        descend(exchange, steps, self.job, polish=True)
        return list_members(sets, derive_key(key, 1))
