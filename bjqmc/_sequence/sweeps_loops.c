/* See sweeps_loops.h. */
#include "sweeps_loops.h"

#include <string.h>

static void span(const int32_t *basis, int count, int32_t *out)
{
    out[0] = 0;
    for (int b = 0; b < count; b++) {
        const int32_t step = basis[b];
        int32_t *later = out + (1 << b);
        for (int i = 0; i < 1 << b; i++)
            later[i] = out[i] ^ step;
    }
}

static inline void sums_and_gaps(const double *restrict in, int half,
                                 double *restrict sums, double *restrict gaps)
{
    for (int c = 0; c < half; c++) {
        sums[c] = in[2 * c] + in[2 * c + 1];
        gaps[c] = in[2 * c] - in[2 * c + 1];
    }
}

static void haar(double *sums, double *gaps, int depth)
{
    for (int count = 1 << depth >> 1; count; count /= 2)
        sums_and_gaps(sums + 2 * count, count, sums + count, gaps + count);
}

/* Two stages of the transform. They move each index's two lowest bits to the top, so
 * every pass is the same loop over long runs, and the last restores the order. */
static inline void butterflies(const double *restrict in, int quarter,
                               double *restrict out0, double *restrict out1,
                               double *restrict out2, double *restrict out3)
{
    for (int c = 0; c < quarter; c++, in += 4) {
        const double sum0 = in[0] + in[1], gap0 = in[0] - in[1];
        const double sum1 = in[2] + in[3], gap1 = in[2] - in[3];
        out0[c] = sum0 + sum1;
        out1[c] = gap0 + gap1;
        out2[c] = sum0 - sum1;
        out3[c] = gap0 - gap1;
    }
}

static double *transform(double *in, double *spare, int depth)
{
    const int count = 1 << depth, quarter = count / 4;
    for (; depth; depth -= depth % 2 ? 1 : 2) {
        double *out = spare;
        if (depth % 2)
            sums_and_gaps(in, count / 2, out, out + count / 2);
        else
            butterflies(in, quarter, out, out + quarter, out + 2 * quarter,
                        out + 3 * quarter);
        spare = in;
        in = out;
    }
    return in;
}

static int lowest(const double *scores, int count, int precision, uint64_t coins)
{
    /* Each score becomes an integer of the same order with its index in the low
     * bits: an integer minimum is the same in any order of evaluation. The stretch
     * moves the edges at which scores are rounded. */
    const int64_t kept = (int64_t)(INT64_MAX & (UINT64_MAX << (52 - precision)));
    const double stretch = 1 + (double)(coins >> 40) * 0x1p-24;
    const int salt = (int)(coins & (uint64_t)(count - 1));
    int64_t best = INT64_MAX;
    for (int c = 0; c < count; c++) {
        const double value = stretch * scores[c];
        int64_t key;
        memcpy(&key, &value, sizeof key);
        key = (key & kept) | (c ^ salt);
        best = key < best ? key : best;
    }
    return (int)(best & (count - 1)) ^ salt;
}

const sweep_loops_t PATH_TABLE(sweep_loops) = {span, haar, transform, lowest};
