/* The vector loop that scores a lattice's strides, built for each path of paths.h. */
#ifndef BJQMC_MULTIPLES_LOOPS_H
#define BJQMC_MULTIPLES_LOOPS_H

#include "paths.h"

typedef struct {
    /* For each of LANES strides, sum products[i] * t * (linear + square * t) over
     * 0 < i < count, where t = x * (n - x) and x = i * stride modulo n. */
    void (*score)(const double *products, int count, int32_t n, const int32_t *strides,
                  double linear, double square, double *out);
} multiples_loops_t;

DECLARE_PATHS(multiples_loops_t, multiples_loops);

#endif
