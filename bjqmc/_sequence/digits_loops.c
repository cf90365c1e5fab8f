/* See digits_loops.h. */
#include "digits_loops.h"

#include <string.h>

/* Flip a word's halved digit if its slab's bit is set, and return it as a number. */
static inline double finish(uint64_t word, uint64_t flips)
{
    double value;
    word ^= (flips >> (word >> (64 - SLAB_DIGITS)) & 1) << (63 - SLAB_DIGITS);
    word = word >> (64 - DIGITS) | 0x3ff0000000000000; /* 1 + the digits */
    memcpy(&value, &word, sizeof value);
    return value - (1 - 0x1p-53); /* exact: the last interval's centre, never 0 or 1 */
}

static inline const uint64_t *pick(const uint64_t *rows, uint64_t order, int place,
                                   ptrdiff_t d)
{
    return rows + (ptrdiff_t)(order >> 4 * place & 15) * d;
}

/* Short rows would waste most of a register. So each is written with a surplus, which
 * the next overwrites, and a whole group is then finished as one long row. */
static inline void store_short(const block_t *block, int d, int width,
                               double *restrict out)
{
    enum { ROOM = GROUP * SHORT_ROW };
    uint64_t words[ROOM], flips[ROOM], group[SHORT_ROW];
    for (int r = 0; r < GROUP; r++)
        memcpy(flips + r * d, block->flips, width * sizeof *flips);
    for (int g = 0; g < GROUP; g++, out += GROUP * d) {
        const uint64_t *offset = pick(block->groups, block->group_order, g, d);
        for (int j = 0; j < width; j++)
            group[j] = block->words[j] ^ offset[j];
        for (int r = 0; r < GROUP; r++) {
            const uint64_t *member = pick(block->members, block->orders[g], r, d);
            uint64_t row[SHORT_ROW];
            for (int j = 0; j < width; j++)
                row[j] = group[j] ^ member[j];
            memcpy(words + r * d, row, width * sizeof *row);
        }
        for (int i = 0; i < GROUP * d; i++)
            out[i] = finish(words[i], flips[i]);
    }
}

static void store(const block_t *block, int first, int count, ptrdiff_t d,
                  double *restrict out)
{
    const uint64_t *words = block->words, *flips = block->flips;
    if (count == BLOCK && d < SHORT_ROW) { /* the compiler must know the width */
        if (d <= 2)
            store_short(block, (int)d, 2, out);
        else if (d <= 4)
            store_short(block, (int)d, 4, out);
        else if (d <= 8)
            store_short(block, (int)d, 8, out);
        else
            store_short(block, (int)d, SHORT_ROW, out);
        return;
    }
    for (int i = first; i < first + count; i++, out += d) {
        const int g = i / GROUP;
        const uint64_t *offset = pick(block->groups, block->group_order, g, d);
        const uint64_t *member = pick(block->members, block->orders[g], i % GROUP, d);
        for (ptrdiff_t j = 0; j < d; j++)
            out[j] = finish(words[j] ^ offset[j] ^ member[j], flips[j]);
    }
}

const digit_loops_t PATH_TABLE(digit_loops) = {store};
