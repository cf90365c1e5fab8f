"""Signs for dense feature vectors: the triplet walk, then descent.

Vectors come in batches. Both stages work on a batch's Gram matrix, so after
O(batch * features) work for each vector, a step of either costs O(batch).
"""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT32_MAX, int8_t, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from .._core.cpu cimport pad
from .._core.rng cimport Stream, next_sign, next_uniform, subkey
from .dense cimport MAX_BATCH, active_loops, loops_t
from .terms cimport Terms, floats
from .paper.walk cimport start_walks, step


cdef inline float *take(float **cursor, Py_ssize_t count) noexcept:
    cursor[0] += count
    return cursor[0] - count


@cython.final
cdef class Balancer:
    """Scratch space for signing up to `batch` vectors of up to `size` entries."""

    def __init__(self, int batch, int size):
        if not 0 < batch <= MAX_BATCH:
            raise ValueError(f"batch must be between 1 and {MAX_BATCH}, not {batch}")
        cdef Py_ssize_t rows = pad(batch)
        cdef float[::1] memory = floats((2 * rows + 4) * size + (rows + 13) * rows)
        # Every length below is a multiple of LANES, so all arrays start a cache line.
        cdef float *cursor = &memory[0]
        self.memory = memory
        self.stream = Stream()
        self.vectors = take(&cursor, rows * size)
        self.panels = take(&cursor, rows * size)
        self.probes = take(&cursor, 4 * size)  # the three walks, then the carry
        self.projections = take(&cursor, 4 * rows)
        self.moves = take(&cursor, 4 * rows)
        self.signs = take(&cursor, rows)
        self.search.gram = self.gram = take(&cursor, rows * rows)
        self.search.length = self.length = take(&cursor, rows)
        self.search.sign = take(&cursor, rows)
        self.search.pull = take(&cursor, rows)
        self.search.frozen = <int32_t *>take(&cursor, rows)

    cdef void restart(self, int size, int stride) noexcept nogil:
        """Start new walks on the first `size` of `stride` features.

        `size` is a multiple of LANES.
        """
        cdef double triplet[3]
        cdef int i, k
        self.size = size
        self.stride = stride
        for k in range(size):
            start_walks(self.stream, triplet)
            for i in range(3):
                self.probes[i * size + k] = <float>triplet[i]

    cdef void sign(self, const float *features, const int32_t *pairs, int count,
                   int width, float *carry, float effort) noexcept nogil:
        """Set `count` entries of `signs` so that `carry` stays short, and update it.

        Vector p is the sum of the differences between the rows of `features` in
        `width` consecutive `pairs`. Descent takes `effort` steps for each vector.
        """
        cdef const loops_t *loops = active_loops()
        cdef int size = self.size, p
        # The work is done in a mirror chosen by a coin. So negating the carry
        # negates the law of the signs exactly, whatever the walk and descent do.
        cdef float mirror = next_sign(&self.stream.state)

        for p in range(count):
            loops.difference(features, self.stride, pairs + 2 * width * p, width, size,
                             self.vectors + p * size)
        self.solve(count, NULL, NULL, carry, mirror, effort)
        for p in range(count):
            self.signs[p] *= mirror

    cdef void sign_coupled(self, const float *vectors, int count, const float *coupling,
                           float *signs, float *carry, float effort) noexcept nogil:
        """Set those of `count` `signs` that are 0, and update `carry`.

        Descent adds `coupling`, unless it is NULL, to the vectors' Gram matrix. Its
        rows are padded to whole LANES. There is no mirror: that is left to the caller.
        """
        cdef int size = self.size, p
        for p in range(count):
            memcpy(self.vectors + p * size, vectors + <Py_ssize_t>p * self.stride,
                   size * sizeof(float))
        self.solve(count, coupling, signs, carry, 1, effort)
        memcpy(signs, self.signs, count * sizeof(float))

    cdef const float *times_signs(self, const float *matrix, int count) noexcept nogil:
        """Return the signs just set by `sign_coupled` times a padded matrix."""
        cdef int padded = self.search.padded
        memset(self.projections, 0, 4 * padded * sizeof(float))
        active_loops().accumulate(self.moves, matrix, count, padded, self.projections)
        return self.projections + 3 * padded

    cdef void solve(self, int count, const float *coupling, const float *fixed,
                    float *carry, float mirror, float effort) noexcept nogil:
        """Walk and descend on the loaded `vectors`, starting from `mirror * carry`.

        `carry` gains their sum under `mirror * signs`. Signs that are set in `fixed`,
        if it is not NULL, are taken over as they are.
        """
        cdef int size = self.size, p, k
        cdef float *total = self.probes + 3 * size
        for k in range(size):
            total[k] = mirror * carry[k]
        self.project(count)
        self.walk(count)
        if coupling:
            for p in range(count * self.search.padded):
                self.gram[p] += coupling[p]
            for p in range(count):
                self.length[p] = self.gram[p * self.search.padded + p]
        if fixed:
            for p in range(count):
                self.signs[p] = fixed[p] or self.signs[p]
        self.descend(count, effort, fixed)

        for p in range(count):
            self.moves[4 * p + 3] = self.signs[p]
        active_loops().accumulate(self.moves, self.vectors, count, size, self.probes)
        for k in range(size):
            carry[k] = mirror * total[k]

    cdef void project(self, int count) noexcept nogil:
        """Find the vectors' inner products with each other and with the probes."""
        cdef int size = self.size, padded = pad(count)
        self.search.padded = padded
        memset(self.vectors + count * size, 0, (padded - count) * size * sizeof(float))
        active_loops().gram(self.vectors, count, size, self.probes, self.panels,
                            self.gram, self.projections)
        memcpy(self.search.pull, self.projections + 3 * padded, padded * sizeof(float))

    cdef void walk(self, int count) noexcept nogil:
        """Sign the batch, scaled by its largest norm, and note the walks' moves."""
        cdef const loops_t *loops = active_loops()
        cdef int padded = self.search.padded, p, i
        cdef float largest = 0, scale = 0
        cdef double z[3]
        cdef int moves[3]

        for p in range(count):
            self.length[p] = self.gram[p * padded + p]
            largest = max(largest, self.length[p])
        if largest > 0:
            scale = <float>(1 / sqrt(largest))
        for p in range(count):
            for i in range(3):
                z[i] = scale * self.projections[i * padded + p]
            self.signs[p] = step(z, self.length[p] * scale * scale,
                                 next_uniform(&self.stream.state), moves)
            for i in range(3):
                self.moves[4 * p + i] = moves[i] * scale
            self.moves[4 * p + 3] = 0
            loops.accumulate(self.moves + 4 * p, self.gram + p * padded, 1, padded,
                             self.projections)

    cdef void descend(self, int count, float effort, const float *fixed) noexcept nogil:
        """Flip the best free sign again and again, and keep the best signs seen.

        A flipped sign is frozen for a few steps (tabu search), which carries the
        descent out of local minima. Signs that are set in `fixed`, if it is not NULL,
        are frozen for good.
        """
        cdef const loops_t *loops = active_loops()
        cdef search_t *search = &self.search
        cdef float energy = 0, lowest = 0
        cdef int p, turn, best = 0, rest = 0, free = count, longest_rest, until
        cdef float sign

        for p in range(count, search.padded):
            self.length[p] = 0
        for p in range(search.padded):
            search.sign[p] = 0
            search.frozen[p] = INT32_MAX
        for p in range(count):
            until = INT32_MAX if fixed and fixed[p] else 0
            free -= until > 0
            best = loops.set_sign(search, p, self.signs[p], self.signs[p], until, 0)
        longest_rest = min(8, free // 2)

        for turn in range(1, 1 + <int>(effort * free)):
            sign = -search.sign[best]
            energy += self.length[best] + sign * search.pull[best]
            # A varying rest keeps the search from going round in circles.
            rest = rest + 1 if rest < longest_rest else (longest_rest + 1) // 2
            best = loops.set_sign(search, best, sign, 2 * sign, turn + rest, turn)
            if energy < lowest:
                lowest = energy
                memcpy(self.signs, search.sign, count * sizeof(float))


def sign_pairs(const float[:, ::1] points, const int64_t[::1] rows,
               const int64_t[::1] bounds, Terms terms, int batch, int width,
               float effort, uint64_t key, int8_t[::1] signs):
    """Sign the pairs of consecutive `rows` so that their features balance.

    Pairs `bounds[i]` to `bounds[i + 1]` are one problem, with a stream of its own.
    They are signed `width` at a time, which trades error for speed.
    """
    cdef int n_rows = 2 * batch * width
    cdef Balancer balancer = Balancer(batch, terms.size)
    cdef float[::1] scratch = np.empty(terms.scratch_size, np.float32)
    cdef float[::1] features = np.empty(pad(n_rows) * terms.size, np.float32)
    cdef float[::1] carry = np.empty(terms.size, np.float32)
    cdef int32_t[::1] pairs = np.arange(n_rows, dtype=np.int32)
    cdef Py_ssize_t part, first, left
    cdef int count, tied, p

    with nogil:
        for part in range(bounds.shape[0] - 1):
            first = bounds[part]
            left = bounds[part + 1] - first
            balancer.stream.state = subkey(key, first)
            if left == 1:  # nothing to balance it against
                signs[first] = next_sign(&balancer.stream.state)
                continue
            balancer.restart(terms.size, terms.size)
            carry[:] = 0
            while left:
                # Odd pairs go first, so that the last batch is a full one.
                tied = 1 if left % width else width
                count = (left % width or left // width) - 1
                count = count % batch + 1
                terms.evaluate(points, &rows[2 * first], 2 * count * tied, &scratch[0],
                               &features[0])
                balancer.sign(&features[0], &pairs[0], count, tied, &carry[0], effort)
                for p in range(count * tied):
                    signs[first + p] = <int8_t>balancer.signs[p // tied]
                first += count * tied
                left -= count * tied
