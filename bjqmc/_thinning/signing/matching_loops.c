/* The scans of neighbour matching. See matching_loops.h. */
#include "matching_loops.h"

#include <string.h>

static void distances(const float *coordinates, ptrdiff_t stride, int axes, int count,
                      const float *query, float *restrict out)
{
    const pack_t zero = {0};
    for (int first = 0; first < count; first += 4 * WIDTH) {
        pack_t sum[4] = {zero, zero, zero, zero};
        for (int j = 0; j < axes; j++)
            for (int i = 0; i < 4; i++) {
                const float *x = coordinates + j * stride + first + i * WIDTH;
                pack_t gap = PACK(x) - query[j];
                sum[i] += gap * gap;
            }
        for (int i = 0; i < 4; i++)
            PACK(out + first + i * WIDTH) = sum[i];
    }
}

static int least(const float *values, int count)
{
    /* Each value becomes an integer of the same order with its position in the low
     * bits: an integer minimum is the same in any order of evaluation. */
    const int padded = (count + LANES - 1) & -LANES;
    int32_t best = INT32_MAX;
    for (int i = 0; i < padded; i++) {
        int32_t key;
        memcpy(&key, values + i, sizeof key);
        key = (key & -MAX_WINDOW) | i | -(i >= count);
        key &= INT32_MAX;
        best = key < best ? key : best;
    }
    return best & (MAX_WINDOW - 1);
}

const scans_t PATH_TABLE(matching_scans) = {distances, least};
