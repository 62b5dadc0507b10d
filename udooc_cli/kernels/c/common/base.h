/* What every kernel starts from: the limits of the format, the outcomes that a kernel can have,
 * and access to bytes that assumes neither alignment nor byte order.
 *
 * This folder holds the tools that both kinds of block use in both directions: bit streams,
 * prefix codes, the channels of a table, sorting, and the choice of instruction set. No kernel
 * calls Python or keeps any data between calls, so any of them can run on several threads
 * without the GIL. A kernel reports failure by returning a Status, and the bindings turn that
 * into an exception. */
#ifndef UDZ_COMMON_BASE_H
#define UDZ_COMMON_BASE_H

/* `assert` states an invariant of our own code. It is active in the test and sanitized builds, and
 * absent from a release, so it never stands in for a check of untrusted input. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* These are fixed by docs/format.md. */
#define MAX_BLOCK_BYTES ((size_t)64 << 20)
#define MAX_SYMBOLS ((uint32_t)1 << 22)
#define MAX_SYMBOL_BYTES 255u
#define MAX_CODEWORD_BITS 254u
#define MIN_UW_BITS 2u
#define MAX_UW_BITS 16u
#define SPAN_BYTES 4096u
#define SPAN_BITS (8 * SPAN_BYTES)
/* A span's last symbol, with the UW on each side, ends within this many bytes after it. */
#define SPAN_REACH_BYTES 36u
/* An extent is four bytes of the span list: the decoded length in three, the phase in one. */
#define EXTENT_BYTES 4u

typedef enum {
    DONE,
    NO_MEMORY,
    OVER_LIMIT, /* the encoder's input does not fit the format or the size allowed */
    BAD_TABLE_END,
    BAD_TABLE_COUNTS,
    BAD_PREFIX_CODE,
    BAD_LITERAL,
    BAD_TIER,
    BAD_PART,
    BAD_SYMBOL_SIZE,
    BAD_CODEWORD,
    BAD_SPAN_LENGTH,
    BAD_STRIP,
    BAD_STRING,
    BAD_OPERATION,
    BAD_FRAME,
    BAD_REGISTER,
    BAD_STEP,
    BAD_HOLE,
    BAD_NUMBER,
    BAD_FRAME_LENGTH,
    BAD_FRAME_CRC,
    BAD_COUNT,
    BAD_SEQUENCE,
    BAD_FORM,
    BAD_GUESS,
    BAD_PARENT,
    BAD_SHAPE,
    BAD_STRINGS,
    BAD_DIRECTORY,
    BAD_TEXT_SIZE,
    BAD_BODY_END,
} Status;

/* Returns from the calling function unless the call succeeds. It frees nothing, so a function
 * that owns memory does its work in a helper and frees afterwards. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        Status status_ = (call);                                                                   \
        if (status_ != DONE)                                                                       \
            return status_;                                                                        \
    } while (0)

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#if defined(__GNUC__)
/* A hot loop is written once as ALWAYS_INLINE, and called from one plain function and one marked
 * TARGET_AVX2. The compiler then makes a copy of it for each instruction set. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define NEVER_INLINE static __attribute__((noinline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define PREFETCH(address) __builtin_prefetch(address)
#define UNROLLED _Pragma("GCC unroll 8")
#else
#define ALWAYS_INLINE static inline
#define NEVER_INLINE static
#define UNLIKELY(condition) (condition)
#define PREFETCH(address) ((void)(address))
#define UNROLLED
#endif

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
ALWAYS_INLINE uint64_t load_le64(const uint8_t *bytes) {
    uint64_t value;
    memcpy(&value, bytes, 8);
    return value;
}

ALWAYS_INLINE void store_le64(uint8_t *bytes, uint64_t value) { memcpy(bytes, &value, 8); }
#else
ALWAYS_INLINE uint64_t load_le64(const uint8_t *bytes) {
    uint64_t value = 0;
    for (unsigned i = 0; i < 8; i++)
        value |= (uint64_t)bytes[i] << 8 * i;
    return value;
}

ALWAYS_INLINE void store_le64(uint8_t *bytes, uint64_t value) {
    for (unsigned i = 0; i < 8; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}
#endif

ALWAYS_INLINE uint32_t load_le32(const uint8_t *bytes) {
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

ALWAYS_INLINE void store_le32(uint8_t *bytes, uint32_t value) {
    for (unsigned i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

ALWAYS_INLINE uint64_t low_mask(unsigned width) {
    assert(width < 64);
    return ((uint64_t)1 << width) - 1;
}

ALWAYS_INLINE unsigned count_ones(uint64_t word) {
#if defined(__GNUC__)
    return (unsigned)__builtin_popcountll(word);
#else
    unsigned ones = 0;
    for (; word; word &= word - 1)
        ones++;
    return ones;
#endif
}

ALWAYS_INLINE unsigned trailing_zeros(uint64_t word) {
    assert(word != 0);
#if defined(__GNUC__)
    return (unsigned)__builtin_ctzll(word);
#else
    return count_ones(~word & (word - 1));
#endif
}

ALWAYS_INLINE unsigned leading_zeros(uint64_t word) {
    assert(word != 0);
#if defined(__GNUC__)
    return (unsigned)__builtin_clzll(word);
#else
    unsigned zeros = 64;
    for (; word; word >>= 1)
        zeros--;
    return zeros;
#endif
}

/* The number of binary digits in `value`, which is below 2^63. The bit that is shifted in makes
 * the result 0 for 0 without a branch. */
ALWAYS_INLINE unsigned bit_length(uint64_t value) { return 63u ^ leading_zeros(value << 1 | 1); }

/* Text is copied in strides of a fixed size, which avoids a branch on its length. The price is
 * that a copy reads and writes up to this much past its end, so buffers have that much to spare. */
#define STRIDE_BYTES 32u

/* The two may overlap. */
ALWAYS_INLINE void copy_stride(void *to, const void *from) {
#if defined(__GNUC__)
    /* As a vector, which is one instruction each way where the processor has one so wide. */
    uint8_t __attribute__((vector_size(STRIDE_BYTES))) held;
#else
    uint8_t held[STRIDE_BYTES];
#endif
    memcpy(&held, from, sizeof held);
    memcpy(to, &held, sizeof held);
}

/* How many first bytes two texts share, up to `most`. It reads up to seven more. */
ALWAYS_INLINE uint32_t common_bytes(const uint8_t *one, const uint8_t *other, uint32_t most) {
    for (uint32_t at = 0; at < most; at += 8) {
        uint64_t differences = load_le64(one + at) ^ load_le64(other + at);
        if (differences)
            return MIN(at + trailing_zeros(differences) / 8, most);
    }
    return most;
}

ALWAYS_INLINE size_t extent_length(const uint8_t *extent) { return load_le32(extent) & 0xFFFFFF; }

/* It counts in runs whose total fits a byte, so that compilers add whole vectors of comparisons.
 * 224 is the largest multiple of a 32-byte vector that does. */
ALWAYS_INLINE size_t count_bytes(const uint8_t *text, size_t bytes, uint8_t wanted) {
    size_t total = 0;
    for (size_t at = 0; at < bytes;) {
        uint8_t count = 0;
        for (size_t end = MIN(at + 224, bytes); at < end; at++)
            count += text[at] == wanted;
        total += count;
    }
    return total;
}

ALWAYS_INLINE size_t count_newlines(const uint8_t *text, size_t bytes) {
    return count_bytes(text, bytes, '\n');
}

ALWAYS_INLINE size_t span_count(size_t payload_bytes) {
    return (payload_bytes + SPAN_BYTES - 1) / SPAN_BYTES;
}

#endif
