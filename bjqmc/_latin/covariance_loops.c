/* The vector loops of the descent on all points. See covariance_loops.h. */
#include "covariance_loops.h"

#include <string.h>

#define PACKS (WIDTH == 8 ? 2 : 1) /* side by side: as many as the registers hold */

static void extend(const float *restrict table, int padded, int a, float *restrict row)
{
    const float *f0 = table, *f1 = f0 + padded, *f2 = f1 + padded, *f3 = f2 + padded;
    const float *u = f3 + padded, *v = u + padded;
    for (int b = 0; b < (padded & -LANES); b++) {
        float smooth = (f0[a] * f0[b] + f1[a] * f1[b]) + (f2[a] * f2[b] + f3[a] * f3[b]);
        float rough = (u[a] + u[b]) - (v[a] > v[b] ? v[a] : v[b]);
        row[b] += (smooth + rough) * (1 + row[b]);
    }
}

static void add_rows(const float *matrix, int padded, const int32_t *rows,
                     const float *weights, int count, float *out)
{
    for (int group = 0; group < count; group += ROWS) {
        const int end = group + ROWS < count ? group + ROWS : count;
        for (int b = 0; b < padded; b += PACKS * WIDTH) {
            pack_t sum[4][PACKS];
            for (int r = 0; r < 4; r++)
                for (int j = 0; j < PACKS; j++)
                    sum[r][j] = PACK(out + r * padded + b + j * WIDTH);
            for (int k = group; k < end; k++) {
                const float *entries = matrix + (ptrdiff_t)rows[k] * padded + b;
                for (int r = 0; r < 4; r++)
                    for (int j = 0; j < PACKS; j++)
                        sum[r][j] += weights[4 * k + r] * PACK(entries + j * WIDTH);
            }
            for (int r = 0; r < 4; r++)
                for (int j = 0; j < PACKS; j++)
                    PACK(out + r * padded + b + j * WIDTH) = sum[r][j];
        }
    }
}

static void start(const interval_t *interval)
{
    const int padded = interval->padded;
    float *pull = interval->pull;
    memset(pull, 0, padded * sizeof *pull);
    for (int p = 0; p < interval->count; p++) {
        const float *row = interval->matrix + p * padded, sign = interval->sign[p];
        for (int q = 0; q < padded; q += WIDTH)
            PACK(pull + q) += sign * PACK(row + q);
    }
}

/* Return the point of sign -s with which a trade costs least. */
static inline int best_partner(int padded, float s, float base, const float *restrict row,
                               const float *restrict own, const float *restrict sign,
                               const float *restrict pull)
{
    int32_t best = INT32_MAX;
    for (int q = 0; q < padded; q++) {
        /* As in `set_sign`, an integer minimum is the same in any order. */
        float cost = (base + own[q]) + (s * pull[q] - 2 * row[q]);
        int32_t key, barred = -(sign[q] != -s);
        memcpy(&key, &cost, sizeof key);
        key ^= (key >> 31) & INT32_MAX;
        key = (key & -MAX_POINTS) | q;
        key = (key & ~barred) | (INT32_MAX & barred);
        best = key < best ? key : best;
    }
    return best & (MAX_POINTS - 1);
}

static float sweep(const interval_t *interval, float slack, uint32_t seed)
{
    const int padded = interval->padded & -LANES;
    const float *own = interval->own;
    float *sign = interval->sign, *pull = interval->pull, total = 0;
    for (int p = 0; p < interval->count; p++) {
        const float *row = interval->matrix + p * padded;
        const float s = sign[p], base = own[p] - s * pull[p];
        const int q = best_partner(padded, s, base, row, own, sign, pull);
        const float cost = (base + own[q]) + (s * pull[q] - 2 * row[q]);
        seed = seed * 1664525u + 1013904223u;
        if (cost < slack * ((float)(seed >> 8) * 0x1p-24f)) {
            const float *other = interval->matrix + q * padded;
            for (int b = 0; b < padded; b += WIDTH)
                PACK(pull + b) += 2 * s * (PACK(other + b) - PACK(row + b));
            sign[p] = -s;
            sign[q] = s;
            total += cost;
        }
    }
    return total;
}

const covariance_loops_t PATH_TABLE(covariance_loops) = {extend, add_rows, start, sweep};
