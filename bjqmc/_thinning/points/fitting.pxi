# The fit of each column's maps to a sample. This is a part of scaling.pyx.

from libc.math cimport fabs, frexp, ldexp, rint

cdef double TINY = 1e-300  # stands in for a width of 0
cdef double VAST = 1e150  # in units of a column's bulk. Its square is finite.


cdef inline double clip(double x, double limit) noexcept nogil:
    return min(max(x, -limit), limit)


cdef double sort_sizes(const double *x, int count, double *sizes) noexcept nogil:
    """Sort the absolute values of sorted `x`. Return the median of those above 0."""
    cdef int low = 0, high = count - 1, zeros = 0, i
    cdef bint is_low
    for i in range(count - 1, -1, -1):
        is_low = fabs(x[low]) > fabs(x[high])
        sizes[i] = max(fabs(x[low]), fabs(x[high]))
        zeros += sizes[i] == 0
        low += is_low
        high -= not is_low
    return sizes[min((count + zeros) // 2, count - 1)]


cdef void fit_ranks(scale_t *scale, const double *x, int count,
                    double tail) noexcept nogil:
    """Set the inner knots and the ranks. Equal knots share the mean of their ranks."""
    cdef double shares[N_KNOTS]
    cdef double *knots = scale.knots
    cdef double rank, before = 0
    cdef int j, k, equal
    shares[0], shares[N_KNOTS - 1] = 0, 1
    for k in range(1, N_KNOTS - 1):
        shares[k] = tail + (1 - 2 * tail) * (k - 1) / (N_KNOTS - 3)
        knots[k] = x[<int>rint(shares[k] * (count - 1))]
    for k in range(N_KNOTS):
        rank, equal = 0, 0
        for j in range(N_KNOTS):
            if knots[j] == knots[k]:
                rank += 2 * shares[j] - 1
                equal += 1
        rank /= equal
        if k:
            scale.slopes[k - 1] = (rank - before) / max(knots[k] - knots[k - 1], TINY)
        else:
            scale.lowest = rank
        before = rank


cdef void fit_scores(scale_t *scale, double *x, int count, double tame,
                     double *sizes) noexcept nogil:
    """Set the centre, the standard deviation, and the spread without wild values."""
    cdef double limit, square, below = 0, mean = 0, centre = 0
    cdef double spread = 0, deviation = 0, fourth = 0
    cdef int i
    # Taking off the median first is exact where a large offset would cost digits.
    scale.origin = x[count // 2]
    for i in range(count):
        x[i] -= scale.origin
    limit = 4 * sort_sizes(x, count, sizes)  # so that rare events are not wild
    for i in range(count):
        square = sizes[i] * sizes[i]
        below += square
        if count * square <= tame * tame * (below + square * (count - 1 - i)):
            limit = max(limit, sizes[i])
        mean += x[i]
    for i in range(count):
        centre += clip(x[i], limit)
    mean, centre = mean / count, centre / count
    for i in range(count):
        spread += (clip(x[i], limit) - centre) * (clip(x[i], limit) - centre)
        deviation += (x[i] - mean) * (x[i] - mean)
    if not sizes[count - 1]:  # the events are so rare that the sample has none
        spread = scale.knots[N_KNOTS - 1] - scale.knots[0]
        spread *= spread
    spread = max(sqrt(spread / count), 1 / VAST)
    deviation = max(sqrt(deviation / count), spread)
    scale.centre, scale.gain, scale.zoom = centre, 1 / deviation, deviation / spread
    for i in range(count):
        square = (x[i] - centre) * scale.gain
        square *= square
        fourth += square * square
    scale.kurtosis = fourth / count


def fit_scales(double[:, ::1] sample, const double[::1] low, const double[::1] high,
               double tail, double tame):
    """Return the maps for `rescale`, but for their `source` and `share`.

    Row j of `sample` has sorted values of a column that ranges from `low[j]` to a
    larger `high[j]`. It is overwritten. constants.py explains `tail` and `tame`.
    """
    scales = np.zeros(sample.shape[0], SCALE)
    cdef unsigned char[::1] raw = scales.view(np.uint8)
    cdef int count = <int>sample.shape[1], exponent, i
    cdef double[::1] sizes = np.empty(count)
    cdef scale_t *scale
    cdef double *x
    cdef double size
    cdef Py_ssize_t j
    with nogil:
        for j in range(sample.shape[0]):
            scale, x = <scale_t *>&raw[0] + j, &sample[j, 0]
            # A power of two brings the bulk of any column near 1 exactly.
            size = sort_sizes(x, count, &sizes[0])
            frexp(size or max(fabs(low[j]), fabs(high[j])), &exponent)
            scale.unit = ldexp(1, -min(max(exponent, -1000), 1000))
            for i in range(count):
                x[i] = clip(x[i] * scale.unit, VAST)
            scale.knots[0] = clip(low[j] * scale.unit, VAST)
            scale.knots[N_KNOTS - 1] = clip(high[j] * scale.unit, VAST)
            fit_ranks(scale, x, count, tail)
            fit_scores(scale, x, count, tame, &sizes[0])
    return scales
