/* The vector loops of the halvings that deal out strata, for each path of paths.h.
 *
 * A row has an entry for each point, and is `padded` to a multiple of LANES.
 */
#ifndef BJQMC_HALVINGS_LOOPS_H
#define BJQMC_HALVINGS_LOOPS_H

#include "paths.h"

#define MAX_POINTS 2048 /* a power of two */
#define POLYNOMIALS 7   /* the TERMS of model.pxd */

/* One halving of `count` intervals, each of `size` places in `order`. A point's sign is
 * -1 in a lower half and 1 in an upper, and 0 in the middle of an odd interval. The
 * energy is the sum, over points a and b, of
 *
 *     sign[a] sign[b] matrix[a][b] coupling[the interval of a][b]. */
typedef struct {
    int padded, count, size;
    int32_t *starts; /* each interval's first place */
    int32_t *order;  /* the point at each place */
    int32_t *place;  /* the inverse */
    int32_t *half;   /* twice a point's interval, plus 1 in the upper half; or -1 */
    const float *matrix;
    float *coupling;
    float *own;  /* a point's term with itself */
    float *pull; /* the sum of its terms with all points, without its own sign */
} halving_t;

typedef struct {
    /* Multiply 1 + `matrix` by 1 + `weight` times the covariance in one coordinate.
     * `fields` has a row for each polynomial, then rows t and u, for a Brownian part
     * with the covariance u[a] + u[b] - max(t[a], t[b]). */
    void (*extend)(const float *fields, float weight, int count, int padded,
                   float *matrix);

    /* out = the sum of POLYNOMIALS `rows`, each times its entry of `factors`. */
    void (*combine)(const float *rows, const float *factors, int padded, float *out);

    /* Set `own` and `pull`, and return the energy. */
    float (*start)(const halving_t *halving);

    /* Let the points of the lower halves (`side` 0) or the upper (1) each trade places
     * with its best partner, and return the change of the energy. A trade may raise it
     * by a random share of `slack` times the interval's coupling with itself. A point
     * is passed over unless its pull is above its half's mean by `bar` times `own`. */
    float (*sweep)(const halving_t *halving, int side, float slack, float bar,
                   uint32_t seed);

    /* For `count` pairs, add `gain` times the `upper` point's row of `features` less the
     * `lower` one's to `total`. Rows have `width` entries, a multiple of LANES. */
    void (*add_pairs)(const float *features, int width, const int32_t *lower,
                      const int32_t *upper, int count, float gain, float *total);

    /* Let each of those pairs trade places if that shortens `total`. */
    void (*trade_pairs)(const float *features, int width, int32_t *lower,
                        int32_t *upper, int count, float gain, float *total);
} halvings_loops_t;

DECLARE_PATHS(halvings_loops_t, halvings_loops);

#endif
