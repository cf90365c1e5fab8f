/* The vector loops of the search for a scramble, built for each path of paths.h. */
#ifndef BJQMC_SWEEPS_LOOPS_H
#define BJQMC_SWEEPS_LOOPS_H

#include "paths.h"

typedef struct {
    /* For each i below 2**count, out[i] = the XOR of basis[b] over the bits b of i. */
    void (*span)(const int32_t *basis, int count, int32_t *out);

    /* Entry 2**l + c belongs to interval c of length 2**-l. From the sums at l = depth,
     * set each longer interval's sum, and its gap: its left half less its right half. */
    void (*haar)(double *sums, double *gaps, int depth);

    /* Return the Walsh-Hadamard transform of 2**depth values. It is in one of the two
     * arrays, and both are overwritten. */
    double *(*transform)(double *values, double *spare, int depth);

    /* Return the index of the score that is least in size, when `precision` bits of
     * each mantissa count: at most 22.
     * The random `coins` break the ties. `count` is a power of two. */
    int (*lowest)(const double *scores, int count, int precision, uint64_t coins);
} sweep_loops_t;

DECLARE_PATHS(sweep_loops_t, sweep_loops);

#endif
