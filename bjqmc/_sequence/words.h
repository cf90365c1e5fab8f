/* How the default sequence holds its digits.
 *
 * A word is one coordinate of a point, as a binary fraction: its coarsest digit is the
 * top bit, and DIGITS digits count. Digits are numbered from 0. A word's slab is its
 * first SLAB_DIGITS digits, and the digit after them is the one that is halved.
 */
#ifndef BJQMC_WORDS_H
#define BJQMC_WORDS_H

#define DIGITS 52
#define SLAB_DIGITS 3
#define SLABS (1 << SLAB_DIGITS)
#define GROUP 16  /* points in a group, and groups in a block */
#define BLOCK 256 /* points that are made together */

#endif
