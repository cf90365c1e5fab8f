/* The maps from a user's values to the columns of a point, built for each path. */
#ifndef BJQMC_SCALING_LOOPS_H
#define BJQMC_SCALING_LOOPS_H

#include "paths.h"

#define N_KNOTS 16
#define TILE 64 /* values mapped by one call */
#define BAND 8  /* rows multiplied by one call */

/* One column's maps. `rescale` in scaling.pyx defines them. */
typedef struct {
    int64_t source;
    double unit, origin, centre, gain, zoom, kurtosis, share, lowest;
    double knots[N_KNOTS], slopes[N_KNOTS - 1];
} scale_t;

/* The same for LANES columns of a wide table, without ranks. */
typedef struct {
    double unit[LANES], origin[LANES], centre[LANES], gain[LANES];
    float zoom[LANES], weight[LANES];
} strip_t;

typedef struct {
    /* Map TILE values of a column. Write their places, ranks and scores as three rows
     * of `out`, and add their shares to `squares`. */
    void (*map)(const scale_t *scale, const double *values, double edge, double blend,
                double limit, float *out, double *squares);

    /* Widen the ranges of `count` columns to hold a row. Add its gaps from `shifts`,
     * and their squares, each times `weight`, to `sums` and `squares`. */
    void (*summarise)(const double *row, double weight, const double *shifts,
                      ptrdiff_t count, double *low, double *high, double *sums,
                      double *squares);

    /* Map the `count` * LANES values of one row to weighted places and to scores.
     * Return the square of the radius, which `project` in projection.pxi defines. */
    float (*map_row)(const strip_t *strips, ptrdiff_t count, const double *values,
                     float edge, float limit, float *places, float *scores);

    /* out = a @ b, for a of BAND x `depth` and b of `depth` x `size`, a multiple of
     * LANES. Entry (i, k) of a is a[i * a_row + k * a_column]. */
    void (*multiply)(const float *a, ptrdiff_t a_row, ptrdiff_t a_column,
                     const float *b, ptrdiff_t depth, int size, float *out);

    /* Make the `size` columns of a matrix orthonormal, from the first on. One that
     * depends on those before it becomes 0. `scratch` holds 2 * `size` entries. */
    void (*orthonormalise)(double *matrix, ptrdiff_t height, int size, double *scratch);
} maps_t;

DECLARE_PATHS(maps_t, scaling_maps);

#endif
