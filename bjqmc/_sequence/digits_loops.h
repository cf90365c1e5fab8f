/* The vector loop that writes the default sequence, built for each path of paths.h. */
#ifndef BJQMC_DIGITS_LOOPS_H
#define BJQMC_DIGITS_LOOPS_H

#include "paths.h"
#include "words.h"

#define SHORT_ROW 16

/* Point r of group g of a block is the XOR of three rows of d words: `words`, the row
 * of `groups` that nibble g of `group_order` names, and the row of `members` that
 * nibble r of orders[g] names. Then, if word j is in slab s, bit s of flips[j] flips
 * its halved digit. SHORT_ROW words can be read from the start of any row. */
typedef struct {
    const uint64_t *words, *groups, *members, *flips;
    uint64_t group_order, orders[GROUP];
} block_t;

typedef struct {
    /* Write `count` points of a block, from its point `first` on. */
    void (*store)(const block_t *block, int first, int count, ptrdiff_t d, double *out);
} digit_loops_t;

DECLARE_PATHS(digit_loops_t, digit_loops);

#endif
