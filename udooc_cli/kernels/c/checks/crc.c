/* A CRC is the remainder of a message, taken as a polynomial over GF(2), after division by a
 * fixed polynomial. Everything here follows from that arithmetic.
 *
 * Appending n zero bits multiplies a remainder by x^n. So two CRCs can be joined without their
 * data, which lets threads check the pieces of a block apart. Dividing by x runs a remainder
 * backwards, which finds a short burst of errors. The CRC itself is computed in one of three
 * ways: by slicing-by-8 tables anywhere, by carry-less multiplication on x86, and by the CRC
 * instructions of ARMv8. */
#include "checks/crc.h"
#include "common/machine.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

/* Reflected throughout: the top bit of a register is the coefficient of x^0. */
#define ONE 0x80000000u

Crc storage_crc, data_crc;

static uint32_t times_x(const Crc *crc, uint32_t value) {
    return value >> 1 ^ (value & 1 ? crc->polynomial : 0);
}

static uint32_t over_x(const Crc *crc, uint32_t value) {
    return value & ONE ? (value ^ crc->polynomial) << 1 | 1 : value << 1;
}

static uint32_t multiply(const Crc *crc, uint32_t left, uint32_t right) {
    uint32_t product = 0;
    for (; left; left <<= 1, right = times_x(crc, right))
        product ^= left & ONE ? right : 0;
    return product;
}

/* Exponentiation by squaring, with the squares made beforehand. */
static uint32_t power_of_x(const Crc *crc, uint64_t exponent) {
    uint32_t power = ONE;
    for (; exponent; exponent &= exponent - 1)
        power = multiply(crc, power, crc->squares[trailing_zeros(exponent)]);
    return power;
}

static void set_up(Crc *crc, uint32_t polynomial) {
    crc->polynomial = polynomial;
    for (unsigned i = 0; i < 64; i++)
        crc->squares[i] = i ? multiply(crc, crc->squares[i - 1], crc->squares[i - 1]) : ONE >> 1;
    for (unsigned i = 0; i < 8; i++) {
        /* Multiplying is linear, so eight products give all 256. */
        uint32_t *table = crc->after_bytes[i], factor = power_of_x(crc, 8 * (i + 1));
        for (uint32_t bit = 1; bit < 256; bit <<= 1) {
            uint32_t product = multiply(crc, bit, factor);
            for (uint32_t low = 0; low < bit; low++)
                table[bit | low] = product ^ table[low];
        }
    }
    /* A carry-less product of reflected halves comes out 33 places further on. */
    for (unsigned half = 0; half < 2; half++) {
        crc->fold_16[half] = power_of_x(crc, 8 * 16 + 64 - 64 * half - 33);
        crc->fold_256[half] = power_of_x(crc, 8 * 256 + 64 - 64 * half - 33);
        crc->fold_64[half] = power_of_x(crc, 8 * 64 + 64 - 64 * half - 33);
    }
}

void crc_init(void) {
    set_up(&storage_crc, 0x82F63B78);
    set_up(&data_crc, 0xEDB88320);
}

/* Slicing-by-8: each of eight bytes is looked up in a table for its distance from the end, so
 * the look-ups do not wait for one another. */
static uint32_t update_by_table(const Crc *crc, uint32_t state, const uint8_t *data, size_t bytes) {
    for (; bytes >= 8; data += 8, bytes -= 8) {
        uint64_t word = load_le64(data) ^ state;
        state = 0;
        for (unsigned i = 0; i < 8; i++)
            state ^= crc->after_bytes[7 - i][word >> 8 * i & 255];
    }
    for (; bytes; bytes--)
        state = state >> 8 ^ crc->after_bytes[0][(state ^ *data++) & 255];
    return state;
}

#if HAVE_X86_PATHS
/* Moves `lane` forward by the distance that `factors` stand for, onto `next`. */
TARGET_AVX2 ALWAYS_INLINE __m128i fold(__m128i lane, const uint32_t factors[2], __m128i next) {
    __m128i both = _mm_set_epi64x(factors[1], factors[0]);
    return _mm_xor_si128(_mm_xor_si128(next, _mm_clmulepi64_si128(lane, both, 0x00)),
                         _mm_clmulepi64_si128(lane, both, 0x11));
}

#define TARGET_WIDE_FOLDING __attribute__((target("avx512f,vpclmulqdq")))

TARGET_WIDE_FOLDING ALWAYS_INLINE __m512i fold_four(__m512i lanes, const uint32_t factors[2],
                                                    __m512i next) {
    __m512i both = _mm512_broadcast_i32x4(_mm_set_epi64x(factors[1], factors[0]));
    return _mm512_xor_si512(_mm512_xor_si512(next, _mm512_clmulepi64_epi128(lanes, both, 0x00)),
                            _mm512_clmulepi64_epi128(lanes, both, 0x11));
}

/* Folds `lanes`, and the multiple of 256 bytes that they begin, into four lanes again. */
TARGET_WIDE_FOLDING static void fold_widely(const Crc *crc, __m128i lanes[4], const uint8_t *data,
                                            size_t bytes) {
    __m512i wide[4] = {_mm512_loadu_si512(lanes), _mm512_loadu_si512(data + 64),
                       _mm512_loadu_si512(data + 128), _mm512_loadu_si512(data + 192)};
    for (size_t at = 256; at < bytes; at += 256)
        for (unsigned i = 0; i < 4; i++)
            wide[i] = fold_four(wide[i], crc->fold_256, _mm512_loadu_si512(data + at + 64 * i));
    for (unsigned i = 1; i < 4; i++)
        wide[0] = fold_four(wide[0], crc->fold_64, wide[i]);
    _mm512_storeu_si512(lanes, wide[0]);
}

/* Folds 64 or more bytes into 16 that leave the same remainder. Four lanes are folded side by
 * side, to hide the latency of the multiplication. */
TARGET_AVX2 static uint32_t update_by_folding(const Crc *crc, uint32_t state, const uint8_t *data,
                                              size_t bytes) {
    assert(bytes >= 64);
    __m128i lanes[4], next;
    memcpy(lanes, data, 64);
    lanes[0] = _mm_xor_si128(lanes[0], _mm_cvtsi32_si128((int)state));
    size_t done = 64;
    if (bytes >= 512 && cpu_level >= CPU_AVX512 && __builtin_cpu_supports("vpclmulqdq"))
        fold_widely(crc, lanes, data, done = bytes / 256 * 256);
    for (data += done, bytes -= done; bytes >= 64; data += 64, bytes -= 64)
        for (unsigned i = 0; i < 4; i++) {
            memcpy(&next, data + 16 * i, 16);
            lanes[i] = fold(lanes[i], crc->fold_64, next);
        }
    __m128i folded = lanes[0];
    for (unsigned i = 1; i < 4; i++)
        folded = fold(folded, crc->fold_16, lanes[i]);
    return update_by_table(crc, update_by_table(crc, 0, (const uint8_t *)&folded, 16), data, bytes);
}
#endif

#if HAVE_ARM_PATHS
/* Builtins, because before clang 16 arm_acle.h hides these unless the whole build assumes them. */
#if defined(__clang__)
#define TARGET_ARM_CRC __attribute__((target("crc")))
#define CRC32_BYTE __builtin_arm_crc32b
#define CRC32_WORD __builtin_arm_crc32d
#define CRC32C_BYTE __builtin_arm_crc32cb
#define CRC32C_WORD __builtin_arm_crc32cd
#else
#define TARGET_ARM_CRC __attribute__((target("+crc")))
#define CRC32_BYTE __builtin_aarch64_crc32b
#define CRC32_WORD __builtin_aarch64_crc32x
#define CRC32C_BYTE __builtin_aarch64_crc32cb
#define CRC32C_WORD __builtin_aarch64_crc32cx
#endif

/* ARMv8 has instructions for exactly our two polynomials. */
TARGET_ARM_CRC static uint32_t update_by_instruction(const Crc *crc, uint32_t state,
                                                     const uint8_t *data, size_t bytes) {
    if (crc == &storage_crc) {
        for (; bytes >= 8; data += 8, bytes -= 8)
            state = CRC32C_WORD(state, load_le64(data));
        for (; bytes; bytes--)
            state = CRC32C_BYTE(state, *data++);
    } else {
        for (; bytes >= 8; data += 8, bytes -= 8)
            state = CRC32_WORD(state, load_le64(data));
        for (; bytes; bytes--)
            state = CRC32_BYTE(state, *data++);
    }
    return state;
}
#endif

uint32_t crc_update(const Crc *crc, uint32_t value, const uint8_t *data, size_t bytes) {
#if HAVE_X86_PATHS
    if (cpu_level >= CPU_AVX2 && bytes >= 64)
        return ~update_by_folding(crc, ~value, data, bytes);
#elif HAVE_ARM_PATHS
    if (cpu_level == CPU_ARM_CRC)
        return ~update_by_instruction(crc, ~value, data, bytes);
#endif
    return ~update_by_table(crc, ~value, data, bytes);
}

uint32_t crc_join(const Crc *crc, uint32_t first, uint32_t second, uint64_t second_bytes) {
    return multiply(crc, first, power_of_x(crc, 8 * second_bytes)) ^ second;
}

/* Error trapping: run backwards to the bit at which a burst began, the register holds the burst
 * itself, and so has only its low bits set. */
size_t crc_bursts(const Crc *crc, uint32_t syndrome, uint32_t message_bits, unsigned max_bits,
                  Burst *bursts, size_t capacity) {
    assert(max_bits >= 1 && max_bits <= 31);
    size_t found = 0;
    for (uint32_t bit = message_bits; bit-- > 0 && found < capacity;) {
        syndrome = over_x(crc, syndrome);
        if (syndrome >> max_bits == 0 && syndrome & 1 && bit_length(syndrome) <= message_bits - bit)
            bursts[found++] = (Burst){bit, syndrome};
    }
    return found;
}
