/* The vector loop that scores a lattice's strides. See multiples_loops.h. */
#include "multiples_loops.h"

static void score(const double *restrict products, int count, int32_t n,
                  const int32_t *restrict strides, double linear, double square,
                  double *restrict out)
{
    int32_t x[LANES] = {0};
    for (int k = 0; k < LANES; k++)
        out[k] = 0;
    for (int i = 1; i < count; i++) {
#pragma GCC unroll 1 /* so that this loop is the one to be vectorised */
        for (int k = 0; k < LANES; k++) {
            x[k] += strides[k] - n;
            x[k] += n & -(x[k] < 0);
            const double t = (double)x[k] * (n - x[k]);
            out[k] += products[i] * t * (linear + square * t);
        }
    }
}

const multiples_loops_t PATH_TABLE(multiples_loops) = {score};
