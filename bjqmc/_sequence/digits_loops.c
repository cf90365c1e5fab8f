/* See digits_loops.h. */
#include "digits_loops.h"

#include <string.h>

static inline double number(uint64_t word)
{
    double value;
    word = word >> (64 - DIGITS) | 0x3ff0000000000000; /* 1 + the digits */
    memcpy(&value, &word, sizeof value);
    return value - (1 - 0x1p-53); /* exact: the last interval's centre, never 0 or 1 */
}

static inline int nibble(uint64_t nibbles, int place)
{
    return (int)(nibbles >> 4 * place & 15);
}

/* Flip the digits of a distance from an end. Its exponent counts its leading zeros. */
static inline double flip(double distance, const uint8_t *flips, uint64_t size)
{
    uint64_t bits;
    memcpy(&bits, &distance, sizeof bits);
    const uint64_t entry = (1023 * CELLS - 1 - (bits >> (53 - FLIPPED))) ^ (CELLS - 1);
    if (entry < size)
        bits ^= (uint64_t)flips[entry] << (52 - FLIPPED);
    memcpy(&distance, &bits, sizeof bits);
    return distance;
}

/* Flip the tails of points `first` to `stop` of group g, of which `out` has the first.
 * A group is Latin, so each coordinate has just one point within 1/16 of each end. */
static inline void flip_tails(const block_t *block, int g, int first, int stop,
                              ptrdiff_t d, double *out)
{
    const uint64_t *offset = block->groups + nibble(block->group_order, g) * d;
    const uint64_t *words = block->words, *owners = block->owners;
    const uint64_t size = (uint64_t)block->zeros * CELLS, order = block->orders[g];
    const uint8_t *flips = block->flips;
    const int whole = stop - first == GROUP;
    ptrdiff_t rows[GROUP]; /* of each member in `out`, or -1 */
    for (int r = 0; r < GROUP; r++)
        rows[nibble(order, r)] = first <= r && r < stop ? (r - first) * d : -1;
    for (ptrdiff_t j = 0; j < d; j++, flips += size, out++) {
        const int start = (int)((words[j] ^ offset[j]) >> 60);
        const ptrdiff_t low = rows[nibble(owners[j], start)];
        const ptrdiff_t high = rows[nibble(owners[j], start ^ 15)];
        if (whole || low >= 0)
            out[low] = flip(out[low], flips, size);
        if (whole || high >= 0)
            out[high] = 1 - flip(1 - out[high], flips, size);
    }
}

/* Short rows would waste most of a register. So each is written with a surplus, which
 * the next overwrites, and a whole group is then converted as one long row. */
static inline void store_short(const block_t *block, int d, int width,
                               double *restrict out)
{
    uint64_t words[GROUP * SHORT_ROW], group[SHORT_ROW];
    for (int g = 0; g < GROUP; g++, out += GROUP * d) {
        const uint64_t *offset = block->groups + nibble(block->group_order, g) * d;
        for (int j = 0; j < width; j++)
            group[j] = block->words[j] ^ offset[j];
        for (int r = 0; r < GROUP; r++) {
            const uint64_t *member = block->members + nibble(block->orders[g], r) * d;
            uint64_t row[SHORT_ROW];
            for (int j = 0; j < width; j++)
                row[j] = group[j] ^ member[j];
            memcpy(words + r * d, row, width * sizeof *row);
        }
        for (int i = 0; i < GROUP * d; i++)
            out[i] = number(words[i]);
        if (block->zeros)
            flip_tails(block, g, 0, GROUP, d, out);
    }
}

static void store(const block_t *block, int first, int count, ptrdiff_t d,
                  double *restrict out)
{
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
    const uint64_t *words = block->words;
    for (int g = first / GROUP, start = first % GROUP; count; g++, start = 0) {
        const uint64_t *offset = block->groups + nibble(block->group_order, g) * d;
        const int rows = count < GROUP - start ? count : GROUP - start;
        for (int r = 0; r < rows; r++) {
            const uint64_t *member =
                block->members + nibble(block->orders[g], start + r) * d;
            for (ptrdiff_t j = 0; j < d; j++)
                out[r * d + j] = number(words[j] ^ offset[j] ^ member[j]);
        }
        if (block->zeros)
            flip_tails(block, g, start, start + rows, d, out);
        out += rows * d;
        count -= rows;
    }
}

const digit_loops_t PATH_TABLE(digit_loops) = {store};
