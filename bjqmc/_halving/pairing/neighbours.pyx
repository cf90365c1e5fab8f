"""Orders in which consecutive rows are near neighbours."""

import numpy as np

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ..._core.cpu cimport AHEAD, prefetch
from ..._core.rng cimport next_uniform, scramble, subkey

cdef enum:
    SAMPLE = 16  # rows from which a subtree's spread is judged

MAX_PAIRING_AXES = MAX_AXES


cdef int widest_axis(const tree_t *tree, const int64_t *rows, Py_ssize_t count,
                     float *mean) noexcept nogil:
    """Return the axis of the largest weighted variance in a sample, and its mean."""
    cdef float total[MAX_AXES]
    cdef float square[MAX_AXES]
    cdef int taken = <int>min(count, SAMPLE), n_axes = tree.n_axes, i, axis, best = 0
    cdef Py_ssize_t gap = count // taken
    cdef const float *origin = tree.points + rows[0] * tree.stride
    cdef const float *point
    cdef float offset, spread, widest = -1

    for axis in range(n_axes):
        total[axis] = square[axis] = 0
    for i in range(1, taken):
        point = tree.points + rows[i * gap] * tree.stride
        for axis in range(n_axes):
            offset = point[axis] - origin[axis]
            total[axis] += offset
            square[axis] += offset * offset
    for axis in range(n_axes):
        spread = (taken * square[axis] - total[axis] * total[axis]) * tree.weights[axis]
        best = axis if spread > widest else best
        widest = max(widest, spread)
    mean[0] = origin[best] + total[best] / taken
    return best


cdef void select(uint64_t *keys, Py_ssize_t count, Py_ssize_t rank) noexcept nogil:
    """Move the `rank` smallest of distinct `keys` to the front, in expected O(count).

    This is quickselect with a partition loop that has no branch to mispredict.
    """
    cdef Py_ssize_t i, below
    cdef uint64_t pivot, key
    while 0 < rank < count:
        i = <Py_ssize_t>((scramble(keys[0]) >> 32) * <uint64_t>count >> 32)
        pivot = max(min(keys[0], keys[count - 1]),
                    min(max(keys[0], keys[count - 1]), keys[i]))
        below = 0
        for i in range(count):
            key = keys[i]
            keys[i] = keys[below]
            keys[below] = key
            below += key <= pivot
        if below == count:  # the pivot was the largest: set it aside
            for i in range(count - 1):
                if keys[i] == pivot:
                    keys[i] = keys[count - 1]
                    keys[count - 1] = pivot
            count -= 1
        elif rank < below:
            count = below
        else:
            keys += below
            count -= below
            rank -= below


cdef Py_ssize_t cut(const tree_t *tree, int64_t *rows, Py_ssize_t count,
                    Py_ssize_t grain) noexcept nogil:
    """Split more than `grain` rows near the median of their keys.

    The cut is at a multiple of a large power of two. The survivors of a halving are
    then still in tree order, and can be paired as they stand.
    """
    cdef Py_ssize_t i, middle
    while 8 * grain <= count:
        grain *= 2
    middle = (count + grain) // (2 * grain) * grain
    select(tree.keys, count, middle)
    memcpy(tree.spare, rows, count * sizeof(int64_t))
    for i in range(count):
        rows[i] = tree.spare[<uint32_t>tree.keys[i]]
    return middle


cdef Py_ssize_t bisect(const tree_t *tree, int64_t *rows, Py_ssize_t count,
                       bint rough) noexcept nogil:
    """Split more than two rows near the median of their widest axis."""
    cdef float mean
    cdef const float *column = tree.points + widest_axis(tree, rows, count, &mean)
    cdef Py_ssize_t i, middle = 0
    cdef int64_t row

    if rough:  # one pass, split at the mean
        for i in range(count):
            prefetch(column + rows[min(i + AHEAD, count - 1)] * tree.stride)
            row = rows[i]
            rows[middle] = tree.spare[i - middle] = row
            middle += column[row * tree.stride] < mean
        memcpy(rows + middle, tree.spare, (count - middle) * sizeof(int64_t))
        if count < 8 * middle < 7 * count:
            return middle

    for i in range(count):
        tree.keys[i] = sort_key(column[rows[i] * tree.stride], i)
    return cut(tree, rows, count, 2)


cdef void order_subtree(const tree_t *tree, int64_t *rows,
                        Py_ssize_t count, Py_ssize_t leaf) noexcept nogil:
    cdef Py_ssize_t middle
    if count > leaf:
        middle = bisect(tree, rows, count, leaf > 2)
        order_subtree(tree, rows, middle, leaf)
        order_subtree(tree, rows + middle, count - middle, leaf)


cdef class Tree:
    """A k-d tree over the first `len(weights)` columns, for up to `size` rows."""

    def __init__(self, const float[:, ::1] points, const float[::1] weights,
                 Py_ssize_t size):
        if not 0 < weights.shape[0] <= min(MAX_AXES, points.shape[1]):
            raise ValueError(f"cannot pair on {weights.shape[0]} axes")
        cdef uint64_t[::1] keys = np.empty(size, np.uint64)
        cdef int64_t[::1] spare = np.empty(size, np.int64)
        self.owners = points, weights, keys, spare
        self.tree = tree_t(&points[0, 0], points.shape[1], &weights[0],
                           weights.shape[0], &keys[0], &spare[0])

    def bisect(self, int64_t[::1] rows):
        """Make the root's split of `rows` in place, and return where it falls."""
        cdef Py_ssize_t middle
        with nogil:
            middle = bisect(&self.tree, &rows[0], rows.shape[0], False)
        return middle

    def sort(self, int64_t[::1] rows, const int64_t[::1] bounds, Py_ssize_t leaf,
             uint64_t key):
        """Put each slice of `rows` between `bounds` in the order of its tree's leaves.

        A leaf holds up to `leaf` rows, at least 2. With more than 2, the splits are
        rough too. A shuffle comes first, so that ties fall at random.
        """
        cdef Py_ssize_t part, count, i, j
        cdef int64_t *some
        cdef uint64_t state
        with nogil:
            for part in range(bounds.shape[0] - 1):
                some = &rows[0] + bounds[part]
                count = bounds[part + 1] - bounds[part]
                state = subkey(key, bounds[part])
                for i in range(1, count):
                    j = <Py_ssize_t>(next_uniform(&state) * (i + 1))
                    some[i], some[j] = some[j], some[i]
                order_subtree(&self.tree, some, count, leaf)
