/* The sums behind a discrepancy, and swaps that lower it, built for each path. */
#ifndef BJQMC_SWAPS_LOOPS_H
#define BJQMC_SWAPS_LOOPS_H

#include "paths.h"

#define BLOCK 64 /* rows that trade values at one time; a multiple of LANES */

/* One column's similarity, own(x) + own(y) + apart(|x - y|). See discrepancy.py. */
typedef struct {
    double base, tilt, fold, slope, curve;
} similarity_t;

static inline double own(const similarity_t *s, double x)
{
    const double z = x - 0.5;
    return s->base + s->tilt * z + s->fold * (z < 0 ? -z : z);
}

static inline double apart(const similarity_t *s, double distance)
{
    return distance * (s->slope + s->curve * distance);
}

/* The mean similarity of x to a uniform value. */
static inline double to_uniform(const similarity_t *s, double x)
{
    const double squared = (x - 0.5) * (x - 0.5);
    return own(s, x) + s->base + s->fold / 4 + s->slope * (squared + 1.0 / 4) +
           s->curve * (squared + 1.0 / 12);
}

/* A value x, as the products of similarities read it.
 *
 * With a curve, its parts are -slope * x and own(x). Without one, a similarity is least
 * at some pivot, and is that of whichever value is nearer to the pivot on one side of
 * it. The parts are then the similarities of x to 0 and to 1, and that of x and y is the
 * lesser of their parts for the `side` of x. */
typedef struct {
    float parts[2];
    int32_t side;
} entry_t;

static inline entry_t entry_of(const similarity_t *s, double x)
{
    if (s->curve != 0)
        return (entry_t){{(float)(-s->slope * x), (float)own(s, x)}, 0};
    const double pivot = s->fold != 0 ? 0.5 : 1;
    const double below = x < pivot ? x : pivot, above = x < pivot ? pivot : x;
    return (entry_t){{(float)(2 * own(s, below)), (float)(2 * own(s, above))}, x > pivot};
}

typedef struct {
    ptrdiff_t n, d;
    const similarity_t *similarities; /* d */
    const double *columns;            /* d by n */
    entry_t *entries;                 /* n by d */
    const int8_t *seat;               /* n: each row's index in the block, or -1 */
    float *scratch;                   /* d * (2 * BLOCK + 1) */
    /* Unless it is NULL, two rows swap if and only if this returns 1 for them. */
    int (*permit)(void *owner, int64_t a, int64_t b);
    void *owner;
} design_t;

/* Some rows, which trade their values in one column while all else stands still. */
typedef struct {
    /* The rows' similarities in the other columns, with 0 on the diagonal. */
    float shared[BLOCK][BLOCK];
    /* Half the energy of each row at each value, up to a constant for the row, and
     * without the part that depends on who holds the other values. */
    float cost[BLOCK][BLOCK];
    double values[BLOCK];       /* ascending */
    int64_t rows[BLOCK];        /* in the order of `values`, before any swap */
    int holder[BLOCK];          /* the index in `rows` of the row at each value */
    ptrdiff_t column;
    int count;
    int64_t between;  /* other rows with values among the block's */
    int tries, swaps; /* of unequal values */
} block_t;

/* One try for each pair of a block's values that are `step` places apart. */
typedef struct {
    const float *allowances; /* BLOCK random numbers */
    int step;
} sweep_t;

typedef struct {
    /* Make each swap that changes half the energy by less than `temperature` times its
     * allowance, less `margin` times its distance times `-slope`. Fill `holder` and the
     * counts, and return the change of the energy. It takes O(count * n * d), and
     * O(count) for each try. */
    double (*anneal)(const design_t *design, block_t *block, const sweep_t *sweeps,
                     int n_sweeps, float temperature, float margin);
    /* Take the similarity of `row` to each row of `columns`, which is d by n, leaving
     * out column `skip`. Add it to `sums[0]` for later rows and to `sums[1]` for
     * earlier ones, and its product with the row's skipped value to `sums[2]`. */
    void (*add_row)(const similarity_t *similarities, const double *columns,
                    const double *owns, ptrdiff_t n, ptrdiff_t d, ptrdiff_t skip,
                    ptrdiff_t row, double *scratch, double *sums);
} swaps_t;

DECLARE_PATHS(swaps_t, swap_loops);

#endif
