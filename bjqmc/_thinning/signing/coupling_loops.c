/* The vector loops of coupling.pyx. See coupling_loops.h. */
#include "coupling_loops.h"

#include <math.h>

#if WIDTH > 1 && defined(__SSE2__)
#include <immintrin.h>
#endif

#define PACKS (LANES / WIDTH)

/* C's vector types have no minimum and no square root. Both are exact in IEEE 754. */
#if WIDTH == 16
#define pack_min _mm512_min_ps
#define pack_sqrt _mm512_sqrt_ps
#elif WIDTH == 8
#define pack_min _mm256_min_ps
#define pack_sqrt _mm256_sqrt_ps
#elif WIDTH == 4 && defined(__SSE2__)
#define pack_min _mm_min_ps
#define pack_sqrt _mm_sqrt_ps
#elif WIDTH == 4
static inline pack_t pack_min(pack_t a, pack_t b)
{
    for (int i = 0; i < WIDTH; i++)
        a[i] = a[i] < b[i] ? a[i] : b[i];
    return a;
}

static inline pack_t pack_sqrt(pack_t a)
{
    for (int i = 0; i < WIDTH; i++)
        a[i] = sqrtf(a[i]);
    return a;
}
#else
#define pack_min(a, b) ((a) < (b) ? (a) : (b))
#define pack_sqrt sqrtf
#endif

static inline pack_t similar(similarity_t s, pack_t r2, pack_t h)
{
    pack_t bump = 1 / (1 + s.sharpness * r2);
    bump *= bump;
    return (s.smooth * (bump * bump) - s.rough * pack_sqrt(r2))
           + (s.steps + s.boxes * h) * h;
}

/* The inner products of the pair at `one` with the WIDTH pairs at `others`. */
static inline pack_t couple_pair(similarity_t s, const float *one, const float *others,
                                 int axes, int ranks)
{
    const pack_t zero = {0};
    pack_t r2[4] = {zero, zero, zero, zero}, h[4] = {zero, zero, zero, zero};
    for (int j = 0; j < axes; j++, one += 2 * LANES, others += 2 * LANES)
        for (int i = 0; i < 4; i++) {
            pack_t gap = PACK(others + i % 2 * LANES) - one[i / 2 * LANES];
            r2[i] += gap * gap;
        }
    for (int j = 0; j < ranks; j++, one += 2 * LANES, others += 2 * LANES)
        for (int i = 0; i < 4; i++)
            h[i] += pack_min(PACK(others + i % 2 * LANES), one[i / 2 * LANES] - zero);
    return (similar(s, r2[0], h[0]) + similar(s, r2[3], h[3]))
           - (similar(s, r2[1], h[1]) + similar(s, r2[2], h[2]));
}

static void couple(const similarity_t *s, const float *tiles, int axes, int ranks,
                   int padded, float *restrict out)
{
    const int depth = 2 * (axes + ranks);
    for (ptrdiff_t p = 0; p < padded; p += LANES)
        for (ptrdiff_t q = 0; q <= p; q += LANES) {
            float square[LANES][LANES];
            for (int i = 0; i < LANES; i++)
                for (int j = 0; j < LANES; j += WIDTH)
                    PACK(out + (p + i) * padded + q + j) = PACK(&square[i][j]) =
                        couple_pair(*s, tiles + depth * p + i, tiles + depth * q + j,
                                    axes, ranks);
            for (int j = 0; j < LANES; j++)
                for (int i = 0; i < LANES; i++)
                    out[(q + j) * padded + p + i] = square[i][j];
        }
}

/* Add up LANES partial sums, in the same order on every path. */
static inline float add_lanes(const float *lanes)
{
    float quarter[4];
    for (int i = 0; i < 4; i++)
        quarter[i] = (lanes[i] + lanes[i + 8]) + (lanes[i + 4] + lanes[i + 12]);
    return (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
}

static void add_moments(const float *weights, ptrdiff_t d, int degree, const float *one,
                        const float *other, float *restrict out)
{
    for (ptrdiff_t j = 0; j < d; j++)
        out[j] += weights[j] * (one[j] - other[j]);
    if (degree > 1)
        for (ptrdiff_t j = 0; j < d; j++)
            out[d + j] += weights[d + j] * (one[j] - other[j]) * (one[j] + other[j]);
}

static void lengths(const float *vectors, int count, int size, float *restrict out)
{
    for (int p = 0; p < count; p++, vectors += size) {
        float lanes[LANES];
        for (int i = 0; i < LANES; i += WIDTH) {
            pack_t sum = {0};
            for (int k = i; k < size; k += LANES)
                sum += PACK(vectors + k) * PACK(vectors + k);
            PACK(lanes + i) = sum;
        }
        out[p] = add_lanes(lanes);
    }
}

static float sweep(const float *vectors, int count, int size, const float *emphasis,
                   const float *products, float slack, float *restrict costs,
                   float *restrict signs, float *restrict total)
{
    float rises = 0;
    const ptrdiff_t padded = (count + LANES - 1) & -LANES;
    const pack_t zero = {0};
    for (int p = 0; p < count; p++, vectors += size) {
        const float sign = signs[p];
        float lanes[LANES];
        pack_t sum[PACKS];
        for (int i = 0; i < PACKS; i++)
            sum[i] = zero;
        for (int first = 0; first < size; first += LANES)
            for (int i = 0; i < PACKS; i++) {
                const int k = first + i * WIDTH;
                pack_t v = PACK(vectors + k);
                sum[i] += PACK(emphasis + k) * v * (v - sign * PACK(total + k));
            }
        for (int i = 0; i < PACKS; i++)
            PACK(lanes + i * WIDTH) = sum[i];
        const float cost = costs[p], rise = cost + add_lanes(lanes);
        rises += cost < NEVER / 2 ? fabsf(rise) : 0;
        if (rise < slack) {
            for (int k = 0; k < size; k += WIDTH)
                PACK(total + k) -= 2 * sign * PACK(vectors + k);
            if (products)
                for (int q = 0; q < count; q++)
                    costs[q] += 2 * sign * signs[q] * products[p * padded + q];
            signs[p] = -sign;
            costs[p] = -cost;
        }
    }
    return rises;
}

const coupling_t PATH_TABLE(coupling_loops) = {couple, add_moments, lengths, sweep};
