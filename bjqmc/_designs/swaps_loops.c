/* The sums behind a discrepancy, and swaps that lower it. See swaps_loops.h. */
#include "swaps_loops.h"

#include <math.h>
#include <string.h>

#define TILE 32 /* rows whose products are summed as floats, before doubles take over */
#define PACKS (BLOCK / WIDTH)

#if defined(__GNUC__)
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define ALIGNED __attribute__((aligned(4 * LANES)))
#else
#define ALWAYS_INLINE inline
#define ALIGNED
#endif

#if WIDTH == 1
#define magnitude fabsf

static inline float lesser(float x, float y) { return x < y ? x : y; }

static inline float add_lanes(const float *lanes)
{
    float sum[4];
    for (int l = 0; l < 4; l++)
        sum[l] = (lanes[l] + lanes[l + 8]) + (lanes[l + 4] + lanes[l + 12]);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}
#else
typedef int32_t pack_bits_t __attribute__((vector_size(4 * WIDTH)));
typedef float quad_t __attribute__((vector_size(16)));

static inline pack_t magnitude(pack_t x)
{
    return (pack_t)((pack_bits_t)x & INT32_MAX);
}

static inline pack_t lesser(pack_t x, float y)
{
    pack_t least;
    for (int l = 0; l < WIDTH; l++)
        least[l] = x[l] < y ? x[l] : y;
    return least;
}

/* Add up LANES floats, in an order that is the same on every path. */
static inline float add_lanes(const pack_t *lanes)
{
    quad_t quads[4];
    memcpy(quads, lanes, sizeof quads);
    const quad_t sum = (quads[0] + quads[2]) + (quads[1] + quads[3]);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}
#endif

/* `curve`, for a distance that has been multiplied by `-slope`. */
static inline float bend_of(const similarity_t *s)
{
    return (float)(s->curve / (s->slope * s->slope));
}

/* Copy what `multiply` reads of the block's rows to the scratch space. */
static void gather(const design_t *design, const block_t *block, int size)
{
    const ptrdiff_t d = design->d;
    for (int i = 0; i < size; i++) {
        const entry_t *row = design->entries + d * block->rows[i < block->count ? i : 0];
        for (ptrdiff_t k = 0; k < d; k++) {
            design->scratch[2 * k * BLOCK + i] = row[k].parts[0];
            design->scratch[(2 * k + 1) * BLOCK + i] = row[k].parts[1];
        }
    }
    for (ptrdiff_t k = 0; k < d; k++)
        design->scratch[2 * d * BLOCK + k] = bend_of(design->similarities + k);
}

/* Write the similarities, in the other columns, of one row to the block's rows. */
static ALWAYS_INLINE void multiply(const design_t *design, ptrdiff_t column,
                                   const entry_t *row, int size, int curved,
                                   float *restrict out)
{
    const float *bends = design->scratch + 2 * design->d * BLOCK;
    pack_t products[PACKS];
    for (int v = 0; v < size / WIDTH; v++)
        products[v] = (pack_t){0} + 1.0f;
    for (ptrdiff_t k = 0; k < design->d; k++) {
        if (k == column)
            continue;
        const int side = curved ? 0 : row[k].side;
        const float *parts = design->scratch + (2 * k + side) * BLOCK;
        for (int v = 0; v < size / WIDTH; v++, parts += WIDTH) {
            if (curved) {
                const pack_t gap = magnitude(PACK(parts) - row[k].parts[0]);
                products[v] *= PACK(parts + BLOCK) + row[k].parts[1] -
                               gap * (1.0f - bends[k] * gap);
            } else {
                products[v] *= lesser(PACK(parts), row[k].parts[side]);
            }
        }
    }
    for (int v = 0; v < size / WIDTH; v++)
        PACK(out + v * WIDTH) = products[v];
}

/* How each of a block's rows is related to the other rows, in the other columns. */
typedef struct {
    double outside[BLOCK]; /* its similarities to rows beyond the block's values */
    double inside[BLOCK];  /* and to the rest */
    double pull[BLOCK];    /* the slope that the first kind give to its cost */
} relations_t;

/* Add the costs that come from a row whose value `x` lies among the block's. */
static ALWAYS_INLINE void add_between(const similarity_t *s, block_t *restrict block,
                                      double x, const float *restrict products, int size)
{
    ALIGNED float costs[BLOCK];
    for (int p = 0; p < size; p++)
        costs[p] = (float)apart(s, fabs(block->values[p] - x));
    for (int i = 0; i < block->count; i++)
        for (int p = 0; p < size; p += WIDTH)
            PACK(block->cost[i] + p) += PACK(costs + p) * products[i];
}

/* Add the costs that are smooth in a row's value. Large terms cancel in them. */
static ALWAYS_INLINE void add_smooth(const design_t *design, block_t *restrict block,
                                     const relations_t *relations, int size)
{
    const similarity_t *s = design->similarities + block->column;
    double owns[BLOCK], means[BLOCK], rises[BLOCK], selves[BLOCK], uniforms[BLOCK];
    for (int p = 0; p < size; p++) {
        owns[p] = own(s, block->values[p]) - own(s, block->values[0]);
        means[p] = to_uniform(s, block->values[p]) - to_uniform(s, block->values[0]);
        rises[p] = block->values[p] - block->values[0];
        selves[p] = 1;
        uniforms[p] = (double)design->n;
    }
    for (ptrdiff_t k = 0; k < design->d; k++) {
        if (k == block->column)
            continue;
        for (int i = 0; i < block->count; i++) {
            const double x = design->columns[k * design->n + block->rows[i]];
            selves[i] *= 2 * own(design->similarities + k, x);
            uniforms[i] *= to_uniform(design->similarities + k, x);
        }
    }
    for (int i = 0; i < block->count; i++) {
        const double total = selves[i] + relations->outside[i] + relations->inside[i];
        const double pull = relations->pull[i], bend = s->curve * relations->outside[i];
        for (int p = 0; p < size; p++)
            block->cost[i][p] += (float)(total * owns[p] - uniforms[i] * means[p] +
                                         rises[p] * (pull + bend * rises[p]));
    }
}

/* Fill the block's `shared` and `cost`. */
static ALWAYS_INLINE void prepare(const design_t *design, block_t *restrict block,
                                  int size, int curved)
{
    const similarity_t *s = design->similarities + block->column;
    const double *column = design->columns + block->column * design->n;
    const double low = block->values[0], high = block->values[block->count - 1];
    relations_t relations = {0};

    gather(design, block, size);
    block->between = 0;
    for (int p = block->count; p < size; p++)
        block->values[p] = high;
    for (int i = 0; i < block->count; i++)
        memset(block->cost[i], 0, size * sizeof(float));
    for (ptrdiff_t first = 0; first < design->n; first += TILE) {
        const ptrdiff_t last = first + TILE < design->n ? first + TILE : design->n;
        ALIGNED float sums[BLOCK] = {0}, moments[BLOCK] = {0}, products[BLOCK];
        for (ptrdiff_t row = first; row < last; row++) {
            const double x = column[row];
            const int seat = design->seat[row];
            multiply(design, block->column, design->entries + design->d * row, size,
                     curved, products);
            if ((seat < 0) & ((x <= low) | (x >= high))) {
                double slope = copysign(s->slope, x - (low + high) / 2);
                if (curved)
                    slope -= 2 * s->curve * (x - low);
                for (int i = 0; i < size; i += WIDTH) {
                    PACK(sums + i) += PACK(products + i);
                    PACK(moments + i) += PACK(products + i) * (float)slope;
                }
                continue;
            }
            if (seat < 0) {
                add_between(s, block, x, products, size);
                block->between++;
            } else {
                products[seat] = 0;
                for (int i = 0; i < size; i++)
                    block->shared[seat][i] = i < block->count ? products[i] : 0;
            }
            for (int i = 0; i < size; i++)
                relations.inside[i] += products[i];
        }
        for (int i = 0; i < size; i++) {
            relations.outside[i] += sums[i];
            relations.pull[i] += moments[i];
        }
    }
    add_smooth(design, block, &relations, size);
}

/* Return the change of half the energy among the block's rows, if row `i` moves from
 * `low` to `high` and row `j` moves back. All values are multiplied by `-slope`. */
static ALWAYS_INLINE float change_within(const block_t *block, const float *held, int i,
                                         int j, float low, float high, float bend,
                                         int size, int curved)
{
    const float gap = high - low;
    pack_t sums[LANES / WIDTH];
    for (int l = 0; l < size; l += WIDTH) {
        const pack_t before = PACK(held + l) - low, after = PACK(held + l) - high;
        pack_t term = magnitude(before) - magnitude(after);
        if (curved)
            term -= bend * gap * (before + after);
        term *= PACK(block->shared[i] + l) - PACK(block->shared[j] + l);
        if (l < LANES)
            sums[l / WIDTH] = term;
        else
            sums[l % LANES / WIDTH] += term;
    }
    /* The sum has the two rows meet, but their distance does not change. */
    const float meeting = curved ? 2 * gap * (1 - bend * gap) : 2 * gap;
    return add_lanes(sums) - block->shared[i][j] * meeting;
}

static ALWAYS_INLINE double anneal_padded(const design_t *design,
                                          block_t *restrict block, const sweep_t *sweeps,
                                          int n_sweeps, float temperature, float margin,
                                          int size, int curved)
{
    const similarity_t *s = design->similarities + block->column;
    const float bend = bend_of(s);
    ALIGNED float rises[BLOCK], held[BLOCK]; /* the values, by place and by row */
    double total = 0;
    int tries = 0, swaps = 0;
    prepare(design, block, size, curved);
    for (int p = 0; p < size; p++) {
        held[p] = rises[p] = (float)(s->slope * (block->values[0] - block->values[p]));
        block->holder[p] = p;
    }
    for (const sweep_t *sweep = sweeps; sweep < sweeps + n_sweeps; sweep++) {
        for (int p = 0, q = sweep->step; q < block->count; p++, q++) {
            const int i = block->holder[p], j = block->holder[q];
            const float low = rises[p], high = rises[q];
            if (!(low < high))
                continue;
            tries++;
            const float change =
                (block->cost[i][q] - block->cost[i][p]) +
                (block->cost[j][p] - block->cost[j][q]) +
                change_within(block, held, i, j, low, high, bend, size, curved);
            if (!(change < temperature * sweep->allowances[p] - margin * (high - low)))
                continue;
            if (design->permit &&
                !design->permit(design->owner, block->rows[i], block->rows[j]))
                continue;
            held[i] = high;
            held[j] = low;
            block->holder[p] = j;
            block->holder[q] = i;
            total += change;
            swaps++;
        }
    }
    block->tries = tries;
    block->swaps = swaps;
    return 2 * total;
}

/* With a constant size, the block's values stay in registers. */
static double anneal(const design_t *design, block_t *block, const sweep_t *sweeps,
                     int n_sweeps, float temperature, float margin)
{
#define ANNEAL(size, curved)                                                           \
    anneal_padded(design, block, sweeps, n_sweeps, temperature, margin, size, curved)
    const int curved = design->similarities->curve != 0;
    if (block->count <= BLOCK / 2)
        return curved ? ANNEAL(BLOCK / 2, 1) : ANNEAL(BLOCK / 2, 0);
    return curved ? ANNEAL(BLOCK, 1) : ANNEAL(BLOCK, 0);
}

static void add_row(const similarity_t *similarities, const double *columns,
                    const double *owns, ptrdiff_t n, ptrdiff_t d, ptrdiff_t skip,
                    ptrdiff_t row, double *restrict products, double *restrict sums)
{
    for (ptrdiff_t l = 0; l < n; l++)
        products[l] = 1;
    for (ptrdiff_t k = 0; k < d; k++) {
        if (k == skip)
            continue;
        const similarity_t s = similarities[k];
        const double *x = columns + k * n, *mine = owns + k * n;
        for (ptrdiff_t l = 0; l < n; l++)
            products[l] *= mine[row] + mine[l] + apart(&s, fabs(x[row] - x[l]));
    }
    products[row] = 0;
    for (ptrdiff_t l = row; l < n; l++)
        sums[l] += products[l];
    for (ptrdiff_t l = 0; l < row; l++)
        sums[n + l] += products[l];
    for (ptrdiff_t l = 0; l < n; l++)
        sums[2 * n + l] += products[l] * columns[skip * n + row];
}

const swaps_t PATH_TABLE(swap_loops) = {anneal, add_row};
