/* See halvings_loops.h. */
#include "halvings_loops.h"

#include <string.h>

#define FEW 8 /* in a half of no more points, all are offered a trade */

static void extend(const float *restrict fields, float weight, int count, int padded,
                   float *restrict matrix)
{
    const float *t = fields + POLYNOMIALS * padded, *u = t + padded;
    for (int a = 0; a < count; a++) {
        float *row = matrix + a * padded, terms[POLYNOMIALS];
        for (int r = 0; r < POLYNOMIALS; r++)
            terms[r] = fields[r * padded + a];
        for (int b = 0; b < (padded & -LANES); b++) {
            float sum = (u[a] + u[b]) - (t[a] > t[b] ? t[a] : t[b]);
            for (int r = 0; r < POLYNOMIALS; r++)
                sum += terms[r] * fields[r * padded + b];
            row[b] += weight * sum * (1 + row[b]);
        }
    }
}

static void combine(const float *restrict rows, const float *restrict factors,
                    int padded, float *restrict out)
{
    for (int b = 0; b < padded; b += WIDTH) {
        pack_t sum = factors[0] * PACK(rows + b);
        for (int r = 1; r < POLYNOMIALS; r++)
            sum += factors[r] * PACK(rows + r * padded + b);
        PACK(out + b) = sum;
    }
}

/* Add to the pulls `amount` times the terms of point `plus` less those of `minus`. */
static inline void add_pair(const halving_t *h, int interval, int plus, int minus,
                            float amount)
{
    const int padded = h->padded;
    const float *first = h->matrix + plus * padded;
    const float *second = h->matrix + minus * padded;
    const float *coupling = h->coupling + interval * padded;
    float *pull = h->pull;
    for (int b = 0; b < padded; b += WIDTH)
        PACK(pull + b) +=
            amount * PACK(coupling + b) * (PACK(first + b) - PACK(second + b));
}

static float start(const halving_t *h)
{
    const int half = h->size / 2, gap = h->size - half;
    float energy = 0;
    memset(h->pull, 0, h->padded * sizeof *h->pull);
    for (int i = 0; i < h->count; i++) {
        const int32_t *points = h->order + h->starts[i];
        const float coupling = h->coupling[i * h->padded + points[0]];
        for (int p = 0; p < half; p++) {
            const int lower = points[p], upper = points[gap + p];
            add_pair(h, i, upper, lower, 1);
            h->own[lower] = coupling * h->matrix[lower * (h->padded + 1)];
            h->own[upper] = coupling * h->matrix[upper * (h->padded + 1)];
        }
    }
    for (int i = 0; i < h->count; i++) {
        const int32_t *points = h->order + h->starts[i];
        for (int p = 0; p < half; p++)
            energy += h->pull[points[gap + p]] - h->pull[points[p]];
    }
    return energy;
}

/* What a trade of one point with any other, b, adds to the energy, over 4. */
typedef struct {
    float base, sign, twice;
    const float *own, *pull, *row;
} offer_t;

static inline float cost(offer_t offer, int b)
{
    return (offer.base + offer.own[b])
           + (offer.sign * offer.pull[b] - offer.twice * offer.row[b]);
}

/* As unsigned integers, negative floats come last, and the lowest of them last of all.
 * With the point in the low bits, a maximum finds it, in any order of evaluation. */
static inline uint32_t merit(offer_t offer, int b)
{
    const float value = cost(offer, b);
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (bits & ~(uint32_t)(MAX_POINTS - 1)) | (uint32_t)b;
}

/* Return the highest merit among the `count` `points` that make up half `wanted`. */
static inline uint32_t best_partner(const halving_t *h, offer_t offer,
                                    const int32_t *points, int count, int32_t wanted)
{
    const int padded = h->padded & -LANES;
    const int32_t *half = h->half;
    uint32_t best = 0;
    if (count * LANES <= padded) { /* so few that vectors would be slower */
        for (int q = 0; q < count; q++) {
            const uint32_t found = merit(offer, points[q]);
            best = found > best ? found : best;
        }
    } else {
        for (int b = 0; b < padded; b++) {
            const uint32_t found = merit(offer, b) & (uint32_t)-(half[b] == wanted);
            best = found > best ? found : best;
        }
    }
    return best;
}

static float sweep(const halving_t *h, int side, float slack, float bar, uint32_t seed)
{
    const int half = h->size / 2, gap = h->size - half;
    const float sign = (float)(2 * side - 1), *own = h->own, *pull = h->pull;
    float total = 0;
    for (int i = 0; i < h->count; i++) {
        const int32_t *ours = h->order + h->starts[i] + side * gap;
        const int32_t *others = h->order + h->starts[i] + !side * gap;
        const float coupling = h->coupling[i * h->padded + ours[0]];
        float mean = 0;
        for (int p = 0; p < half; p++)
            mean += pull[ours[p]];
        mean /= (float)half;

        for (int p = 0; p < half; p++) {
            const int a = ours[p];
            if (half > FEW && sign * (pull[a] - mean) < bar * own[a])
                continue;
            seed = seed * 1664525u + 1013904223u;
            const float allowed = slack * coupling * ((float)(seed >> 8) * 0x1p-24f);
            const offer_t offer = {own[a] - sign * pull[a] - allowed, sign,
                                   2 * coupling, own, pull, h->matrix + a * h->padded};
            const uint32_t best = best_partner(h, offer, others, half, 2 * i + !side);
            if (best >> 31) {
                const int b = best & (MAX_POINTS - 1), place = h->place[a];
                total += cost(offer, b) + allowed;
                add_pair(h, i, b, a, 2 * sign);
                h->order[h->place[a] = h->place[b]] = a;
                h->order[h->place[b] = place] = b;
                h->half[a] ^= 1;
                h->half[b] ^= 1;
            }
        }
    }
    return 4 * total;
}

static void add_pairs(const float *features, int width, const int32_t *lower,
                      const int32_t *upper, int count, float gain, float *total)
{
    for (int p = 0; p < count; p++) {
        const float *plus = features + (ptrdiff_t)upper[p] * width;
        const float *minus = features + (ptrdiff_t)lower[p] * width;
        for (int k = 0; k < width; k += WIDTH)
            PACK(total + k) += gain * (PACK(plus + k) - PACK(minus + k));
    }
}

static void trade_pairs(const float *features, int width, int32_t *lower,
                        int32_t *upper, int count, float gain, float *total)
{
    for (int p = 0; p < count; p++) {
        const float *plus = features + (ptrdiff_t)upper[p] * width;
        const float *minus = features + (ptrdiff_t)lower[p] * width;
        float sums[LANES] = {0}, benefit = 0;
        for (int k = 0; k < width; k += LANES) {
            for (int j = 0; j < LANES; j += WIDTH) {
                const pack_t term = gain * (PACK(plus + k + j) - PACK(minus + k + j));
                PACK(sums + j) += term * (PACK(total + k + j) - term);
            }
        }
        for (int j = 0; j < LANES; j++)
            benefit += sums[j];
        if (benefit > 0) {
            const int32_t point = lower[p];
            lower[p] = upper[p];
            upper[p] = point;
            add_pairs(features, width, lower + p, upper + p, 1, 2 * gain, total);
        }
    }
}

const halvings_loops_t PATH_TABLE(halvings_loops) = {
    extend, combine, start, sweep, add_pairs, trade_pairs};
