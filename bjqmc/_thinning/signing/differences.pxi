# The feature vectors of pairs. This is a part of coupling.pyx.

from ..._halving.dense cimport active_loops
from ..._halving.terms cimport Terms


cdef enum:
    ROWS = 64  # whose features are evaluated together
    FETCHED_LINES = 16  # of a point. The CPU foresees the rest of a longer one.


@cython.final
cdef class Differences:
    """The feature vectors of pairs: moments, polynomial `terms`, indicators of levels.

    Entry (i, j) of `moments` weighs column `first_score + j` to the power i + 1, which
    is 1 or 2. Terms could give those too, at three times the cost. Column
    `first_code + j` holds a code c. If `starts[j] + c` is below `starts[j + 1]`, the
    indicator of that number takes that entry of `amplitudes`.
    """

    cdef Terms terms
    cdef Py_ssize_t first_score, first_code, last_read
    cdef const float[:, ::1] moments
    cdef const int64_t[::1] starts
    cdef const float[::1] amplitudes
    cdef float[::1] scratch, features
    cdef int32_t[::1] pairs
    cdef int first_term
    cdef readonly int first_level, size

    def __init__(self, Py_ssize_t first_score, const float[:, ::1] moments, Terms terms,
                 Py_ssize_t first_code, const int64_t[::1] starts,
                 const float[::1] amplitudes):
        self.first_score, self.moments, self.terms = first_score, moments, terms
        self.first_code, self.starts, self.amplitudes = first_code, starts, amplitudes
        self.last_read = first_score + moments.shape[1] - 1
        if amplitudes.shape[0]:
            self.last_read = first_code + starts.shape[0] - 2
        self.first_level = self.first_term = <int>(moments.shape[0] * moments.shape[1])
        if terms is not None:
            self.first_level += terms.size
            self.scratch = floats(terms.scratch_size)
            self.features = floats(ROWS * terms.size)
            self.pairs = np.arange(ROWS, dtype=np.int32)
        self.size = pad(max(1, self.first_level + <int>amplitudes.shape[0]))

    cdef inline void fetch(self, const float *point) noexcept nogil:
        """Ask for a point that is soon to be read: the rows are scattered."""
        cdef Py_ssize_t lines = (self.last_read - self.first_score) // LANES + 1, j
        for j in range(min(lines, FETCHED_LINES)):
            prefetch(point + self.first_score + j * LANES)
        prefetch(point + self.last_read)

    cdef void add_levels(self, const float *one, const float *other,
                         float *out) noexcept nogil:
        cdef const int64_t *starts = &self.starts[0]
        cdef const float *amplitudes = &self.amplitudes[0]
        cdef Py_ssize_t j, plus, minus
        for j in range(self.starts.shape[0] - 1):
            plus = starts[j] + <Py_ssize_t>one[j]
            minus = starts[j] + <Py_ssize_t>other[j]
            if starts[j] <= plus < starts[j + 1]:
                out[plus] += amplitudes[plus]
            if starts[j] <= minus < starts[j + 1]:
                out[minus] -= amplitudes[minus]

    cdef void write(self, const float[:, ::1] points, const int64_t *rows,
                    Py_ssize_t n_pairs, int width, float *out) noexcept nogil:
        """Write one vector for each `width` pairs, a power of two up to ROWS / 2."""
        cdef const coupling_t *loops = coupling_loops[active_path()]
        cdef Py_ssize_t p, ahead
        cdef const float *one
        cdef const float *other
        cdef float *vector = out
        for p in range(n_pairs):
            if p & (width - 1) == 0:
                vector = out + p // width * self.size
                memset(vector, 0, self.size * sizeof(float))
            if self.terms is not None and p % (ROWS // 2) == 0:
                self.terms.evaluate(points, rows + 2 * p, min(ROWS, 2 * (n_pairs - p)),
                                    &self.scratch[0], &self.features[0])
            if self.terms is not None and p & (width - 1) == 0:
                active_loops().difference(
                    &self.features[0], self.terms.size, &self.pairs[2 * p % ROWS],
                    <int>min(width, n_pairs - p), self.terms.size,
                    vector + self.first_term,
                )
            ahead = 2 * min(p + LANES, n_pairs - 1)
            self.fetch(&points[rows[ahead], 0])
            self.fetch(&points[rows[ahead + 1], 0])
            one, other = &points[rows[2 * p], 0], &points[rows[2 * p + 1], 0]
            if self.first_term:
                loops.add_moments(&self.moments[0, 0], self.moments.shape[1],
                                  <int>self.moments.shape[0], one + self.first_score,
                                  other + self.first_score, vector)
            if self.amplitudes.shape[0]:
                self.add_levels(one + self.first_code, other + self.first_code,
                                vector + self.first_level)

    def __call__(self, const float[:, ::1] points, const int64_t[::1] rows, int width):
        """Return the vectors for the pairs of consecutive `rows`, for tests."""
        cdef Py_ssize_t n_pairs = rows.shape[0] // 2
        out = np.empty(((n_pairs + width - 1) // width, self.size), np.float32)
        cdef float[:, ::1] view = out
        self.write(points, &rows[0], n_pairs, width, &view[0, 0])
        return out
