/* The vector loop that writes the default sequence, built for each path of paths.h. */
#ifndef BJQMC_DIGITS_LOOPS_H
#define BJQMC_DIGITS_LOOPS_H

#include "paths.h"
#include "words.h"

#define SHORT_ROW 16

/* Point r of group g of a block is the XOR of three rows of d words: `words`, the row
 * of `groups` that nibble g of `group_order` names, and the row of `members` that
 * nibble r of orders[g] names. SHORT_ROW words can be read from the start of any row.
 *
 * Nibble s of owners[j] names the member whose word j has s as its first four digits.
 * `flips` holds the d tables of words.h, each with `zeros` rows, of which the first four
 * are 0. It is not read if `zeros` is 0. */
typedef struct {
    const uint64_t *words, *groups, *members, *owners;
    const uint8_t *flips;
    int zeros;
    uint64_t group_order, orders[GROUP];
} block_t;

typedef struct {
    /* Write `count` points of a block, from its point `first` on. */
    void (*store)(const block_t *block, int first, int count, ptrdiff_t d, double *out);
} digit_loops_t;

DECLARE_PATHS(digit_loops_t, digit_loops);

#endif
