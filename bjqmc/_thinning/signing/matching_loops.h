/* The scans of neighbour matching, built for each path of paths.h. */
#ifndef BJQMC_MATCHING_LOOPS_H
#define BJQMC_MATCHING_LOOPS_H

#include "paths.h"

#define MAX_WINDOW 2048 /* rows matched together; a power of two */
#define SCAN 64         /* scans read and write whole multiples of this */

typedef struct {
    /* Write the squared distances from `query` to `count` points. Coordinate j of
     * point i is coordinates[j * stride + i]. */
    void (*distances)(const float *coordinates, ptrdiff_t stride, int axes, int count,
                      const float *query, float *out);

    /* Return the position of the least of `count` values, none negative. Near-ties
     * go to the lowest position. */
    int (*least)(const float *values, int count);
} scans_t;

DECLARE_PATHS(scans_t, matching_scans);

#endif
