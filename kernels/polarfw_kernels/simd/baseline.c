/* 128-bit vectors, which every 64-bit processor has, and the choice among the tables. */
#include "kernels.h"

#if POLARFW_X86
#include <emmintrin.h>
extern const kernel_table polarfw_avx2, polarfw_avx512;
#endif

#define LANES 4
#define TABLE polarfw_baseline
#define NAME_OF_SET "baseline"
#include "table.h"

const kernel_table *polarfw_find_table(const char *name) {
#if POLARFW_X86
    int has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("pclmul");
    if (!strcmp(name, "avx512") && has_avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return &polarfw_avx512;
    if (!strcmp(name, "avx2") && has_avx2) return &polarfw_avx2;
#endif
    return strcmp(name, "baseline") ? NULL : &polarfw_baseline;
}
