#define _DEFAULT_SOURCE
#include "common/machine.h"

#if defined(__linux__)
#include <sys/mman.h>
#endif
#if defined(__GLIBC__)
#include <malloc.h>
#endif
#if HAVE_ARM_PATHS && defined(__linux__)
#include <sys/auxv.h>
#elif HAVE_ARM_PATHS && defined(__APPLE__)
#include <sys/sysctl.h>
#endif

/* The usual size of a huge page. Only whole ones inside a buffer are asked for. */
#define HUGE_PAGE_BYTES ((uintptr_t)2 << 20)

CpuLevel cpu_level = CPU_PORTABLE;
const char *const cpu_level_names[] = {"portable", "armcrc", "avx2", "avx512"};

#if HAVE_X86_PATHS
_Alignas(16) uint16_t packing_shuffles[256][8];

__attribute__((constructor)) static void fill_packing_shuffles(void) {
    for (unsigned set = 0; set < 256; set++)
        for (unsigned rest = set, at = 0; rest; rest &= rest - 1)
            packing_shuffles[set][at++] = (uint16_t)(0x8000 | trailing_zeros(rest));
}
#endif

static bool cpu_has(CpuLevel level) {
    switch (level) {
#if HAVE_X86_PATHS
    case CPU_AVX512:
        return cpu_has(CPU_AVX2) && __builtin_cpu_supports("avx512f") &&
               __builtin_cpu_supports("avx512cd");
    case CPU_AVX2:
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
               __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("pclmul");
#elif HAVE_ARM_PATHS && defined(__linux__)
    case CPU_ARM_CRC:
        return getauxval(AT_HWCAP) & HWCAP_CRC32;
#elif HAVE_ARM_PATHS && defined(__APPLE__)
    case CPU_ARM_CRC: {
        int present = 0;
        size_t bytes = sizeof present;
        return sysctlbyname("hw.optional.armv8_crc32", &present, &bytes, NULL, 0) == 0 && present;
    }
#endif
    default:
        return level == CPU_PORTABLE;
    }
}

void choose_cpu_level(CpuLevel limit) {
    while (!cpu_has(limit))
        limit--;
    cpu_level = limit;
}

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

bool returns_buffers;

void return_buffers_from(int bytes) {
    returns_buffers = true;
#if defined(__GLIBC__)
    mallopt(M_MMAP_THRESHOLD, bytes);
    mallopt(M_TRIM_THRESHOLD, 4 * bytes);
#else
    (void)bytes;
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
