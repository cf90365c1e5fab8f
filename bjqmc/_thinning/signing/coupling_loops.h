/* The vector loops of coupling.pyx, built for each path of paths.h. */
#ifndef BJQMC_COUPLING_LOOPS_H
#define BJQMC_COUPLING_LOOPS_H

#include "paths.h"

#define NEVER 1e30f /* the cost of a flip that is not allowed */

/* A similarity that is positive semidefinite, up to terms that pairs cancel. With r
 * the distance between two points' places, and h the sum of the smaller of their ranks
 * in each axis, it is
 *     smooth / (1 + sharpness * r^2)^4 - rough * r + (steps + boxes * h) * h. */
typedef struct {
    float smooth, sharpness, rough, steps, boxes;
} similarity_t;

typedef struct {
    /* Fill the `padded` x `padded` inner products of pairs' differences under
     * `similarity`. Each LANES pairs have one tile of shape (axes + ranks, 2, LANES):
     * the places of the pairs' first and second points, and then their ranks. */
    void (*couple)(const similarity_t *similarity, const float *tiles, int axes,
                   int ranks, int padded, float *out);

    /* Add to `out` the differences between two points in the powers 1 to `degree` of
     * their `d` entries, times `weights`. Both have the shape (degree, d). */
    void (*add_moments)(const float *weights, ptrdiff_t d, int degree, const float *one,
                        const float *other, float *out);

    /* Write the squared lengths of `count` vectors of `size` entries. */
    void (*lengths)(const float *vectors, int count, int size, float *out);

    /* Flip, in turn, each sign for which that raises its own cost plus the energy
     * sum(emphasis * total^2) / 4 by less than `slack`. A flip updates `total`, the
     * signed sum of the vectors, and the costs, by the padded matrix `products` unless
     * it is NULL. Return the sum of the sizes of those rises that are allowed. */
    float (*sweep)(const float *vectors, int count, int size, const float *emphasis,
                   const float *products, float slack, float *costs, float *signs,
                   float *total);
} coupling_t;

DECLARE_PATHS(coupling_t, coupling_loops);

#endif
