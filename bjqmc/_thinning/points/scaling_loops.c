/* The maps from a user's values to the columns of a point. See scaling_loops.h. */
#include "scaling_loops.h"

#include <math.h>

static inline double clip(double x, double low, double high)
{
    x = x > low ? x : low;
    return x < high ? x : high;
}

static inline float clip_float(float x, float limit)
{
    x = x > -limit ? x : -limit;
    return x < limit ? x : limit;
}

static void map(const scale_t *restrict scale, const double *restrict values,
                double edge, double blend, double limit, float *restrict out,
                double *restrict squares)
{
    const double *knots = scale->knots, *slopes = scale->slopes;
    double x[TILE], ranks[TILE];
    for (int i = 0; i < TILE; i++) {
        x[i] = clip(scale->unit * values[i], knots[0], knots[N_KNOTS - 1]);
        ranks[i] = scale->lowest;
    }
    /* A sum of ramps needs no search. */
    for (int k = 0; k < N_KNOTS - 1; k++)
        for (int i = 0; i < TILE; i++)
            ranks[i] += slopes[k] * (clip(x[i], knots[k], knots[k + 1]) - knots[k]);
    for (int i = 0; i < TILE; i++) {
        double score = (x[i] - scale->origin - scale->centre) * scale->gain;
        out[i] = (float)(clip(scale->zoom * score, -edge, edge) + blend * ranks[i]);
        score = clip(score, -limit, limit);
        squares[i] += scale->share * score * score;
        out[TILE + i] = (float)ranks[i];
        out[2 * TILE + i] = (float)score;
    }
}

static void summarise(const double *restrict row, double weight,
                      const double *restrict shifts, ptrdiff_t count,
                      double *restrict low, double *restrict high,
                      double *restrict sums, double *restrict squares)
{
    for (ptrdiff_t j = 0; j < count; j++) {
        const double x = row[j], gap = x - shifts[j];
        low[j] = x < low[j] ? x : low[j];
        high[j] = x > high[j] ? x : high[j];
        sums[j] += weight * gap;
        squares[j] += weight * gap * gap;
    }
}

static float map_row(const strip_t *restrict strips, ptrdiff_t count,
                     const double *restrict values, float edge, float limit,
                     float *restrict places, float *restrict scores)
{
    float squares[LANES] = {0};
    for (const strip_t *s = strips; s < strips + count; s++) {
        for (int i = 0; i < LANES; i++) {
            const double x = s->unit[i] * values[i] - s->origin[i];
            const float score =
                clip_float((float)((x - s->centre[i]) * s->gain[i]), limit);
            const float near = clip_float(s->zoom[i] * score, edge) * s->weight[i];
            const float far = score * s->weight[i];
            scores[i] = score;
            places[i] = near;
            squares[i] += near * near > far * far ? near * near : far * far;
        }
        values += LANES, places += LANES, scores += LANES;
    }
    for (int width = LANES / 2; width; width /= 2)
        for (int i = 0; i < width; i++)
            squares[i] += squares[i + width];
    return squares[0];
}

static void multiply(const float *a, ptrdiff_t a_row, ptrdiff_t a_column,
                     const float *b, ptrdiff_t depth, int size, float *restrict out)
{
    const pack_t zero = {0};
    for (int j = 0; j < size; j += WIDTH) {
        pack_t sum[BAND];
        for (int i = 0; i < BAND; i++)
            sum[i] = zero;
        for (ptrdiff_t k = 0; k < depth; k++)
            for (int i = 0; i < BAND; i++)
                sum[i] += a[i * a_row + k * a_column] * PACK(b + k * size + j);
        for (int i = 0; i < BAND; i++)
            PACK(out + i * size + j) = sum[i];
    }
}

/* This is the modified Gram-Schmidt process. */
static void orthonormalise(double *restrict matrix, ptrdiff_t height, int size,
                           double *restrict scratch)
{
    double *before = scratch, *products = scratch + size;
    const double *end = matrix + height * size;
    for (int k = 0; k < size; k++)
        before[k] = 0;
    for (double *row = matrix; row < end; row += size)
        for (int k = 0; k < size; k++)
            before[k] += row[k] * row[k];
    for (int j = 0; j < size; j++) {
        const int first = j & -8; /* whole registers are faster than what is left */
        for (int k = first; k < size; k++)
            products[k] = 0;
        for (double *row = matrix; row < end; row += size)
            for (int k = first; k < size; k++)
                products[k] += row[j] * row[k];
        const double scale = products[j] > 1e-16 * before[j] ? 1 / sqrt(products[j]) : 0;
        for (int k = first; k < size; k++)
            products[k] *= k > j ? scale : 0;
        for (double *row = matrix; row < end; row += size) {
            const double entry = scale * row[j];
            for (int k = first; k < size; k++)
                row[k] -= entry * products[k];
            row[j] = entry;
        }
    }
}

const maps_t PATH_TABLE(scaling_maps) = {map, summarise, map_row, multiply, orthonormalise};
