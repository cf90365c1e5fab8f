"""Signs for pairs of users' rows, which may be of any size and shape.

The energy to lower has two parts: the squared length of the signed sum of all the
pairs' feature vectors, and the quadratic form of a similarity between rows, within
each block of nearby pairs. The longest vectors are signed first, then one block after
another, and last come sweeps over all the pairs.
"""

import numpy as np

cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport int8_t, int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ..._halving.balance cimport Balancer
from ..._core.cpu cimport LANES, active_path, pad, prefetch
from ..._halving.terms cimport floats
from ..._core.rng cimport next_sign, subkey


cdef extern from "coupling_loops.h" nogil:
    const float NEVER

    ctypedef struct similarity_t:
        float smooth
        float sharpness
        float rough
        float steps
        float boxes

    ctypedef struct coupling_t:
        void (*couple)(const similarity_t *similarity, const float *tiles, int axes,
                       int ranks, int padded, float *out) noexcept nogil
        void (*add_moments)(const float *weights, Py_ssize_t d, int degree,
                            const float *one, const float *other,
                            float *out) noexcept nogil
        void (*lengths)(const float *vectors, int count, int size,
                        float *out) noexcept nogil
        float (*sweep)(const float *vectors, int count, int size, const float *emphasis,
                       const float *products, float slack, float *costs, float *signs,
                       float *total) noexcept nogil

    const coupling_t *const *coupling_loops


include "differences.pxi"


cdef enum:
    OCTAVES = 256  # the exponents of a float


cdef inline int octave(float length) noexcept nogil:
    cdef uint32_t bits
    memcpy(&bits, &length, 4)
    return bits >> 23 & (OCTAVES - 1)


@cython.final
cdef class Coupling:
    """Inner products among up to `block` pairs, under coupling_loops.h's similarity.

    A point's places are its first columns times `scales`. Its ranks, in [-1, 1],
    start at column `first_rank`, and count in proportion to `shares`.
    """

    cdef similarity_t similarity
    cdef const float[::1] scales, shares
    cdef Py_ssize_t first_rank
    cdef float[::1] tiles

    def __init__(self, similarity, const float[::1] scales, Py_ssize_t first_rank,
                 const float[::1] shares, int block):
        self.similarity = similarity._asdict()
        self.scales, self.first_rank, self.shares = scales, first_rank, shares
        self.tiles = floats(2 * (scales.shape[0] + shares.shape[0]) * pad(block))

    cdef void write(self, const float[:, ::1] points, const int64_t *rows, int count,
                    float *out) noexcept nogil:
        """Write the matrix for `count` pairs, padded with zeros to whole LANES."""
        cdef int axes = <int>self.scales.shape[0], ranks = <int>self.shares.shape[0]
        cdef int depth = 2 * (axes + ranks), padded = pad(count), i, j
        cdef const float *point
        cdef float *entry
        memset(&self.tiles[0], 0, depth * padded * sizeof(float))
        for i in range(2 * count):
            point = &points[rows[min(i + LANES, 2 * count - 1)], 0]
            prefetch(point)
            prefetch(point + self.first_rank)
            point = &points[rows[i], 0]
            entry = &self.tiles[0] + i // 2 // LANES * depth * LANES
            entry += i % 2 * LANES + i // 2 % LANES
            for j in range(axes):
                entry[2 * j * LANES] = self.scales[j] * point[j]
            for j in range(ranks):
                entry[2 * (axes + j) * LANES] = (
                    self.shares[j] * (point[self.first_rank + j] + <float>1)
                )
        coupling_loops[active_path()].couple(&self.similarity, &self.tiles[0], axes,
                                             ranks, padded, out)

    def __call__(self, const float[:, ::1] points, const int64_t[::1] rows):
        """Return the matrix for the pairs of consecutive `rows`, for tests."""
        cdef int count = <int>rows.shape[0] // 2, padded = pad(count)
        cdef float[:, ::1] matrix = np.empty((padded, padded), np.float32)
        self.write(points, &rows[0], count, &matrix[0, 0])
        return np.asarray(matrix)[:count, :count]


@cython.final
cdef class SignSearch:
    """Scratch space and settings for signing up to `most` vectors as one problem.

    A vector stands for `width` tied pairs, which must be 1 with a `coupling`. Only
    the first `searched` features count in a block's descent. `constants.py`
    explains `limits`.
    """

    cdef Differences differences
    cdef Coupling coupling
    cdef Balancer balancer
    cdef int size, searched, block, width, rarity
    cdef float reach, burden, patience
    cdef float[::1] vectors, products, signs, costs, total, squares, scratch
    cdef int32_t[::1] order

    def __init__(self, Differences differences, Coupling coupling, int most, int block,
                 int width, int searched, limits):
        self.differences, self.coupling = differences, coupling
        self.size, self.block, self.width = differences.size, block, width
        self.searched = pad(max(1, searched))
        self.rarity, self.reach, self.burden, self.patience = limits
        cdef Py_ssize_t most_long = most // self.rarity + 2
        self.balancer = Balancer(block, self.searched)
        self.vectors = floats(<Py_ssize_t>most * self.size)
        if coupling is not None:
            self.products = floats(<Py_ssize_t>pad(most) * pad(block))
        self.signs, self.costs = floats(most), floats(most)
        self.total, self.squares = floats(self.size), floats(self.size)
        self.scratch = floats(most_long * self.size)
        self.order = np.empty(most_long, np.int32)

    cdef inline float *vector(self, Py_ssize_t p) noexcept nogil:
        return &self.vectors[0] + p * self.size

    cdef inline float *block_products(self, Py_ssize_t first) noexcept nogil:
        if self.coupling is None:
            return NULL
        return &self.products[first * pad(self.block)]

    cdef int find_long(self, int count) noexcept nogil:
        """List the long vectors in `order`, shortest first, and return how many.

        Take the vector that only one in `rarity` exceeds in length. A vector is long
        if the binary exponent of its squared length is larger by two or more.
        """
        cdef float *lengths = &self.costs[0]
        cdef int starts[OCTAVES]
        cdef int p, e = OCTAVES - 1, lowest, most, found = 0
        coupling_loops[active_path()].lengths(self.vector(0), count, self.size, lengths)
        memset(starts, 0, sizeof(starts))
        for p in range(count):
            starts[octave(lengths[p])] += 1
        most = count - starts[0]  # pairs of equal rows have no length, and do not count
        most = min(most // 2, most // self.rarity + 2)
        while e and found + starts[e] <= most:
            found += starts[e]
            e -= 1
        lowest, found = e + 2, 0
        for e in range(lowest, OCTAVES):
            starts[e], found = found, found + starts[e]
        for p in range(count):
            e = octave(lengths[p])
            if e >= lowest:
                self.order[starts[e]] = p
                starts[e] += 1
        return found

    cdef void sign_long(self, int count) noexcept nogil:
        """Fix the signs of the long vectors, longest first, and then erase them.

        If a feature's total is then beyond `reach` times what coins would make of the
        vectors still to come, they cannot cancel it. So it is written off, the more
        fully the larger it is, and bends none of their signs.
        """
        cdef int size = self.size, found = self.find_long(count), i, p, k
        cdef float *total = &self.total[0]
        cdef float *ahead = &self.scratch[0]
        cdef float *v
        cdef float sign, limit, reach2 = self.reach * self.reach
        cdef double along
        if not found:
            return
        for i in range(found):
            self.signs[self.order[i]] = 1
        memset(ahead, 0, size * sizeof(float))
        for p in range(count):
            if not self.signs[p]:
                v = self.vector(p)
                for k in range(size):
                    ahead[k] += v[k] * v[k]
        for i in range(found - 1):
            v = self.vector(self.order[i])
            for k in range(size):
                ahead[size + k] = ahead[k] + v[k] * v[k]
            ahead += size

        for i in range(found - 1, -1, -1):
            v = self.vector(self.order[i])
            ahead = &self.scratch[0] + <Py_ssize_t>i * size
            along = 0
            for k in range(size):
                along += total[k] * v[k]
            if along:
                sign = -1 if along > 0 else 1
            else:
                sign = next_sign(&self.balancer.stream.state)
            self.signs[self.order[i]] = sign
            for k in range(size):
                total[k] += sign * v[k]
                limit = reach2 * ahead[k]
                if total[k] * total[k] > limit:
                    total[k] = limit / total[k]
                v[k] = 0

    cdef void sign_block(self, const float[:, ::1] points, const int64_t *rows,
                         int first, int count, float effort) noexcept nogil:
        """Sign a block, and note what flipping each sign would cost in the coupling.

        Of each feature's total, the block is asked to cancel no more than `burden`
        times what coins would make of its vectors.
        """
        cdef float *products = self.block_products(first)
        cdef float *signs = &self.signs[first]
        cdef float *costs = &self.costs[first]
        cdef float *total = &self.total[0]
        cdef float *share = &self.scratch[0]
        cdef float *v
        cdef float limit, sign
        cdef int padded = pad(count), p, k
        cdef const float *pulls
        if products:
            self.coupling.write(points, rows + 2 * first, count, products)
        for p in range(count):
            costs[p] = NEVER if signs[p] else 0
        for k in range(self.size):
            share[k] = 0
        for p in range(first, first + count):
            v = self.vector(p)
            for k in range(self.size):
                share[k] += v[k] * v[k]
        for k in range(self.size):
            self.squares[k] += share[k]
        for k in range(self.searched):
            limit = self.burden * sqrtf(share[k])
            share[k] = min(max(total[k], -limit), limit)
            total[k] -= share[k]
        self.balancer.sign_coupled(self.vector(first), count, products, signs, share,
                                   effort)
        for k in range(self.searched):
            total[k] += share[k]
        for p in range(count):
            v, sign = self.vector(first + p), signs[p]
            for k in range(self.searched, self.size):
                total[k] += sign * v[k]
        if products:
            pulls = self.balancer.times_signs(products, count)
            for p in range(count):
                costs[p] += products[p * padded + p] - signs[p] * pulls[p]

    cdef float sweep(self, int count, float emphasis, float slack) noexcept nogil:
        """Make each flip that costs less than `slack`. Return the costs' mean size.

        The features have Huber's loss: beyond `patience` typical entries, a larger
        total pulls no harder.
        """
        cdef float *tamed = &self.scratch[0]
        cdef float limit, size, rises = 0
        cdef int first = 0, k
        while first < count:
            for k in range(self.size):
                limit = self.patience * sqrtf(self.squares[k] / count)
                size = abs(self.total[k])
                tamed[k] = emphasis * (limit / size if size > limit else 1)
            rises += coupling_loops[active_path()].sweep(
                self.vector(first), min(self.block, count - first), self.size, tamed,
                self.block_products(first), slack, &self.costs[first],
                &self.signs[first], &self.total[0],
            )
            first += self.block
        return rises / count

    def sign(self, const float[:, ::1] points, const int64_t[::1] rows,
             const int64_t[::1] bounds, float effort, const float[:, ::1] sweeps,
             uint64_t key, int8_t[::1] signs):
        """Sign the pairs of consecutive `rows`.

        Pairs `bounds[i]` to `bounds[i + 1]` are one problem, with a stream of its own.
        Descent takes `effort` steps for each vector, and a sweep follows for each row
        of `sweeps`. That has the features' weight, and the heat: what a flip may cost,
        relative to the average one of the sweep before.

        A coin gives a problem's first sign, and the search only says which of the
        others equal it. That makes each one fair.
        """
        cdef Py_ssize_t part, start, n_pairs, i
        cdef int count, first, mirror
        cdef float rise
        with nogil:
            for part in range(bounds.shape[0] - 1):
                start = bounds[part]
                n_pairs = bounds[part + 1] - start
                count = <int>((n_pairs + self.width - 1) // self.width)
                self.balancer.stream.state = subkey(key, start)
                mirror = next_sign(&self.balancer.stream.state)
                if count <= 1:  # nothing to balance it against
                    signs[start:start + n_pairs] = mirror
                    continue
                self.differences.write(points, &rows[2 * start], n_pairs, self.width,
                                       self.vector(0))
                self.signs[:count] = 0
                self.total[:] = 0
                self.squares[:] = 0
                self.sign_long(count)
                self.balancer.restart(self.searched, self.size)
                first = 0
                while first < count:
                    self.sign_block(points, &rows[2 * start], first,
                                    min(self.block, count - first), effort)
                    first += self.block
                rise = 0
                for i in range(sweeps.shape[0]):
                    rise = self.sweep(count, sweeps[i, 0], sweeps[i, 1] * rise)
                mirror *= <int>self.signs[0]
                for i in range(n_pairs):
                    signs[start + i] = mirror * <int8_t>self.signs[i // self.width]
