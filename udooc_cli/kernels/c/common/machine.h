/* What the kernels ask of the machine: instruction sets and large buffers. */
#ifndef UDZ_COMMON_MACHINE_H
#define UDZ_COMMON_MACHINE_H

#include "common/base.h"

/* Within a family of processors, each level includes those before it. */
typedef enum { CPU_PORTABLE, CPU_ARM_CRC, CPU_AVX2, CPU_AVX512 } CpuLevel;

#if defined(__x86_64__) && defined(__GNUC__)
#define HAVE_X86_PATHS 1
#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt,pclmul")))
#define TARGET_AVX512 __attribute__((target("avx512f,avx512cd,avx2,bmi,bmi2,lzcnt,popcnt,pclmul")))
#else
#define HAVE_X86_PATHS 0
#define TARGET_AVX2
#endif

#if defined(__aarch64__) && defined(__GNUC__)
#define HAVE_ARM_PATHS 1
#else
#define HAVE_ARM_PATHS 0
#endif

extern CpuLevel cpu_level;
/* What UDZ_CPU calls each level. */
extern const char *const cpu_level_names[CPU_AVX512 + 1];

/* Defines `name`, which runs `name_loop` in the copy that suits the processor. */
#define FOR_EACH_CPU(name, parameters, arguments)                                                  \
    TARGET_AVX2 static void name##_avx2 parameters { name##_loop arguments; }                      \
    static void name parameters {                                                                  \
        if (cpu_level >= CPU_AVX2)                                                                 \
            name##_avx2 arguments;                                                                 \
        else                                                                                       \
            name##_loop arguments;                                                                 \
    }

#if HAVE_X86_PATHS
/* AVX2 has no instruction that packs chosen lanes side by side. For each set of eight lanes, this
 * lists its members: as a shuffle that widens bytes to 16 bits, or as lanes to permute. */
extern uint16_t packing_shuffles[256][8];
#endif

/* Sets cpu_level to the best that the processor has, up to `limit`. */
void choose_cpu_level(CpuLevel limit);

/* Asks for huge pages: faulting a fresh buffer in 4 KiB at a time costs more than filling it. */
void advise_large(void *memory, size_t bytes);

/* From now on, a buffer of so many bytes goes back to the system when it is freed. Left alone,
 * glibc serves ever larger ones from heaps, which then grow well past what is in use. */
void return_buffers_from(int bytes);
extern bool returns_buffers;

/* malloc and calloc, with that advice. Never NULL for want of a size. */
void *allocate(size_t bytes);
void *allocate_zeroed(size_t bytes);

#endif
