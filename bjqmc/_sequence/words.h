/* How the default sequence holds its digits.
 *
 * A word is one coordinate of a point, as a binary fraction: its coarsest digit is the
 * top bit, and DIGITS digits count. Digits are numbered from 0. An interval of depth k
 * holds the words that agree in their first k digits.
 *
 * The halving of the tails flips digit k in some of the 2^FLIPPED intervals of depth k
 * that are nearest each end, but never in the outermost. So if a value's distance from
 * its end begins with z zeros and a one, only the next FLIPPED digits can change. Their
 * flips are entry [z][c] of a coordinate's table, where c is all but the last of them.
 */
#ifndef BJQMC_WORDS_H
#define BJQMC_WORDS_H

#define DIGITS 52
#define FLIPPED 6
#define CELLS (1 << (FLIPPED - 1)) /* values of c */
#define GROUP 16                   /* points in a group, and groups in a block */
#define BLOCK 256                  /* points that are made together */

#endif
