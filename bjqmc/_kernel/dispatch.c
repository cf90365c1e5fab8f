/* Find out which builds of loops.c this CPU can run. */
#include "loops.h"

extern const loops_t bjqmc_baseline, bjqmc_avx2, bjqmc_avx512;

int bjqmc_supported_loops(const loops_t **tables)
{
    int count = 0;
    tables[count++] = &bjqmc_baseline;
#ifdef BJQMC_HAVE_avx2
    if (__builtin_cpu_supports("avx2"))
        tables[count++] = &bjqmc_avx2;
#endif
#ifdef BJQMC_HAVE_avx512
    if (__builtin_cpu_supports("avx512f"))
        tables[count++] = &bjqmc_avx512;
#endif
    return count;
}
