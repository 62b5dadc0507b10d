#define _DEFAULT_SOURCE
#include "basics/machine.h"

#if defined(__linux__)
#include <sys/mman.h>
#endif

#define HUGE_PAGE_BYTES ((uintptr_t)2 << 20)

CpuLevel cpu_level = CPU_PORTABLE;
const char *const cpu_level_names[] = {"portable", "avx2", "avx512"};

static CpuLevel best_cpu_level(void) {
#if HAVE_X86_PATHS
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("pclmul"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") ? CPU_AVX512
                                                                                       : CPU_AVX2;
#endif
    return CPU_PORTABLE;
}

void choose_cpu_level(CpuLevel limit) { cpu_level = MIN(best_cpu_level(), limit); }

void advise_large(void *memory, size_t bytes) {
#if defined(MADV_HUGEPAGE)
    uintptr_t first = ((uintptr_t)memory + HUGE_PAGE_BYTES - 1) & ~(HUGE_PAGE_BYTES - 1);
    uintptr_t end = ((uintptr_t)memory + bytes) & ~(HUGE_PAGE_BYTES - 1);
    if (memory && first < end)
        (void)madvise((void *)first, end - first, MADV_HUGEPAGE);
#else
    (void)memory, (void)bytes;
#endif
}

void *allocate(size_t bytes) {
    void *memory = malloc(MAX(bytes, 1));
    advise_large(memory, bytes);
    return memory;
}

void *allocate_zeroed(size_t bytes) {
    void *memory = calloc(MAX(bytes, 1), 1);
    advise_large(memory, bytes);
    return memory;
}
