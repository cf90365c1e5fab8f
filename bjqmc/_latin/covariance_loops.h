/* The vector loops of the descent on all points, built for each path of paths.h. */
#ifndef BJQMC_COVARIANCE_LOOPS_H
#define BJQMC_COVARIANCE_LOOPS_H

#include "paths.h"

#define MAX_POINTS 4096 /* a power of two */
#define ROWS 8 /* added in one pass, which is as many streams as a CPU follows well */

/* The points of one interval, but for an odd one out. Arrays are padded with zeros. */
typedef struct {
    int count, padded;
    const float *matrix; /* count x padded covariances */
    const float *own;    /* their diagonal */
    float *sign;
    float *pull;         /* half the energy's derivative by each sign */
} interval_t;

typedef struct {
    /* Multiply 1 + row by 1 + the covariance of point a with each point, in one more
     * coordinate. The six rows of `table`, `padded` long, hold four smooth features,
     * then u and v. The covariance is the inner product of the features, plus
     * u[a] + u[b] - max(v[a], v[b]). */
    void (*extend)(const float *table, int padded, int a, float *row);

    /* For r < 4, add weights[4k + r] times row rows[k] of `matrix` to row r of `out`,
     * for each k < count. */
    void (*add_rows)(const float *matrix, int padded, const int32_t *rows,
                     const float *weights, int count, float *out);

    /* Set the pulls to the matrix times the signs. */
    void (*start)(const interval_t *interval);

    /* Let each point trade signs with its best partner, if that changes a quarter of
     * the energy by less than a random part of `slack`. Return the sum of the changes. */
    float (*sweep)(const interval_t *interval, float slack, uint32_t seed);
} covariance_loops_t;

DECLARE_PATHS(covariance_loops_t, covariance_loops);

#endif
