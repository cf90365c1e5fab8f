/* Vector loops that are compiled once for each CPU path.
 *
 * A module X.pyx may have an X_loops.c. Each build of that file fills one table of
 * functions, PATH_TABLE(name), and X.pyx runs name[active_path()].
 * All paths give the same bits: a loop is vectorised only across independent
 * results, each sum runs in source order, and the build forbids fused
 * multiply-adds.
 */
#ifndef BJQMC_PATHS_H
#define BJQMC_PATHS_H

#include <stddef.h>
#include <stdint.h>

#define LANES 16 /* floats in the widest register; most lengths are multiples of it */

/* A hint that an address will soon be read. Without the empty statement, GCC finds no
 * effect in a function that only gives hints, and deletes the calls to it. */
#if defined(__GNUC__)
static inline void bjqmc_prefetch(const void *address)
{
    __builtin_prefetch(address);
    __asm__ volatile("");
}
#else
#define bjqmc_prefetch(address) ((void)(address))
#endif

#ifdef BJQMC_PATH /* in a file of loops */

#define PATH_JOIN_(name, path) name##_##path
#define PATH_JOIN(name, path) PATH_JOIN_(name, path)
#define PATH_TABLE(name) PATH_JOIN(name, BJQMC_PATH)
#define DECLARE_PATHS(type, name) extern const type PATH_TABLE(name)

#if defined(_MSC_VER)
#define restrict __restrict
#endif

/* A register of floats, or a single float where the compiler has no vectors. */
#if !defined(__GNUC__)
#define WIDTH 1
#elif defined(__AVX512F__)
#define WIDTH 16
#elif defined(__AVX2__)
#define WIDTH 8
#else
#define WIDTH 4
#endif

#if WIDTH == 1
typedef float pack_t;
#else
typedef float pack_t __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
#endif

#define PACK(address) (*(pack_t *)(address))

#elif defined(BJQMC_DISPATCH) /* in a module */

#define DECLARE_PATHS(type, name)                                                      \
    extern const type name##_baseline, name##_avx2, name##_avx512;                     \
    static const type *const name[] = {&name##_baseline, &name##_avx2, &name##_avx512}

/* Return how many paths this CPU can run. They are the first ones. */
static inline int count_paths(void)
{
    if (!__builtin_cpu_supports("avx2"))
        return 1;
    return __builtin_cpu_supports("avx512f") ? 3 : 2;
}

#else

#define DECLARE_PATHS(type, name)                                                      \
    extern const type name##_baseline;                                                 \
    static const type *const name[] = {&name##_baseline}

static inline int count_paths(void) { return 1; }

#endif
#endif
