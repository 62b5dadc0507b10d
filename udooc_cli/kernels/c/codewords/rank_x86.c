/* The sums of rank.h, taken for many codewords at once. Gather instructions are slow on many
 * processors, so the tables are made small enough to sit in registers, and are looked up by
 * shuffles: of four bits with AVX2, and of five with AVX-512. */
#include "codewords/rank.h"

#if HAVE_X86_PATHS
#include <immintrin.h>

/* Interleaves the lower or the upper lanes, of so many bits, of two vectors. */
#define PAIRS(upper, bits, one, other)                                                             \
    ((upper) ? _mm256_unpackhi_epi##bits(one, other) : _mm256_unpacklo_epi##bits(one, other))

/* Extracts eight codewords, each with the bit before it and its last bit on top. Four lie within 16
 * bytes, so a shuffle does the work of a gather. `hard` gets bits set if any is too long for that.
 */
TARGET_AVX2 ALWAYS_INLINE __m256i extract_eight(const Scan *scan, const uint16_t *ends,
                                                __m256i uw_bits, __m256i *hard) {
    const __m256i one = _mm256_set1_epi32(1), seven = _mm256_set1_epi32(7);
    const __m256i low_bytes = _mm256_setr_epi32(0, 0x04040404, 0x08080808, 0x0C0C0C0C, 0,
                                                0x04040404, 0x08080808, 0x0C0C0C0C);
    __m256i marker =
        _mm256_sub_epi32(_mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)ends)), one);
    __m256i end = _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)(ends + 1)));
    __m256i width = _mm256_sub_epi32(_mm256_sub_epi32(end, uw_bits), marker);
    __m256i byte = _mm256_srli_epi32(marker, 3);
    byte = _mm256_sub_epi32(byte, _mm256_shuffle_epi32(byte, 0));
    __m256i bytes = _mm256_loadu2_m128i((const void *)(scan->window + (ends[4] - 1u) / 8),
                                        (const void *)(scan->window + (ends[0] - 1u) / 8));
    __m256i bits = _mm256_shuffle_epi8(bytes, _mm256_add_epi8(_mm256_shuffle_epi8(byte, low_bytes),
                                                              _mm256_set1_epi32(0x03020100)));
    bits = _mm256_srlv_epi32(bits, _mm256_and_si256(marker, seven));
    *hard = _mm256_or_si256(
        *hard, _mm256_or_si256(_mm256_cmpgt_epi32(width, _mm256_set1_epi32(2 * HALF_BITS)),
                               _mm256_cmpgt_epi32(byte, _mm256_set1_epi32(12))));
    return _mm256_sllv_epi32(bits, _mm256_sub_epi32(_mm256_set1_epi32(32), width));
}

TARGET_AVX2 ALWAYS_INLINE __m256i by_nibble(const uint8_t table[16], __m256i nibbles) {
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)table)),
                               nibbles);
}

/* Turns 32 codewords into six vectors, each of one nibble from every codeword, the last first. */
TARGET_AVX2 ALWAYS_INLINE void split_into_nibbles(const __m256i bits[4], __m256i nibbles[6]) {
    const __m256i by_place = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(3, 7, 11, 15, 2, 6, 10, 14, 1, 5, 9, 13, 0, 4, 8, 12));
    __m256i sorted[4];
    for (unsigned i = 0; i < 4; i++)
        sorted[i] = _mm256_shuffle_epi8(bits[i], by_place);
    __m256i front = _mm256_unpacklo_epi32(sorted[0], sorted[1]),
            back = _mm256_unpacklo_epi32(sorted[2], sorted[3]);
    __m256i bytes[3] = {_mm256_unpacklo_epi64(front, back), _mm256_unpackhi_epi64(front, back),
                        _mm256_unpacklo_epi64(_mm256_unpackhi_epi32(sorted[0], sorted[1]),
                                              _mm256_unpackhi_epi32(sorted[2], sorted[3]))};
    for (unsigned i = 0; i < 3; i++) {
        nibbles[2 * i] = _mm256_and_si256(_mm256_srli_epi16(bytes[i], 4), _mm256_set1_epi8(15));
        nibbles[2 * i + 1] = _mm256_and_si256(bytes[i], _mm256_set1_epi8(15));
    }
}

/* How many zeros end each codeword; over HALF_BITS if its last three nibbles are all zeros. */
TARGET_AVX2 ALWAYS_INLINE __m256i count_last_zeros(const __m256i nibbles[6]) {
    static const uint8_t zeros[3][16] = {{15, 3, 2, 2, 1, 1, 1, 1},
                                         {15, 7, 6, 6, 5, 5, 5, 5, 4, 4, 4, 4, 4, 4, 4, 4},
                                         {15, 11, 10, 10, 9, 9, 9, 9, 8, 8, 8, 8, 8, 8, 8, 8}};
    return _mm256_min_epu8(
        _mm256_min_epu8(by_nibble(zeros[0], nibbles[0]), by_nibble(zeros[1], nibbles[1])),
        by_nibble(zeros[2], nibbles[2]));
}

/* A shuffle looks up 32 bytes at once. The last two nibbles weigh less than 256 together, and so
 * does the correction. The other four are added in digits of six bits, whose sums fit a byte. */
TARGET_AVX2 ALWAYS_INLINE void sum_nibbles(const Ranker *ranker, const __m256i nibbles[6],
                                           __m256i zeros, uint32_t *ranks) {
    const __m256i radix = _mm256_set1_epi16(64 << 8 | 1), ones = _mm256_set1_epi8(1);
    __m256i last = _mm256_add_epi8(by_nibble(ranker->by_last_nibbles[0], nibbles[0]),
                                   by_nibble(ranker->by_last_nibbles[1], nibbles[1]));
    __m256i correction = by_nibble(ranker->by_last_zeros, zeros), digits[4];
    UNROLLED
    for (unsigned digit = 0; digit < 4; digit++) {
        digits[digit] = _mm256_setzero_si256();
        /* Nibble i weighs less than 2^(4i + 4). */
        UNROLLED
        for (unsigned i = MAX(2, 6 * digit / 4); i < 6; i++)
            digits[digit] = _mm256_add_epi8(digits[digit],
                                            by_nibble(ranker->by_nibble[i - 2][digit], nibbles[i]));
    }
    for (unsigned half = 0; half < 2; half++) {
        __m256i low =
            _mm256_add_epi16(_mm256_maddubs_epi16(PAIRS(half, 8, digits[0], digits[1]), radix),
                             _mm256_maddubs_epi16(PAIRS(half, 8, last, correction), ones));
        __m256i high = _mm256_maddubs_epi16(PAIRS(half, 8, digits[2], digits[3]), radix);
        low = _mm256_sub_epi16(low, _mm256_set1_epi16(1));
        for (unsigned quarter = 0; quarter < 2; quarter++)
            _mm256_storeu_si256((void *)(ranks + 16 * half + 8 * quarter),
                                _mm256_madd_epi16(PAIRS(quarter, 16, low, high),
                                                  _mm256_set1_epi32(4096 << 16 | 1)));
    }
}

TARGET_AVX2 void rank_avx2(const Ranker *ranker, const Scan *scan, size_t first, size_t count,
                           uint32_t *ranks) {
    const __m256i uw_bits = _mm256_set1_epi32((int)ranker->book.uw.length);
    size_t done = 0;
    for (; done + 32 <= count; done += 32) {
        __m256i bits[4], nibbles[6], hard = _mm256_setzero_si256();
        UNROLLED
        for (unsigned i = 0; i < 4; i++)
            bits[i] = extract_eight(scan, scan->ends + first + done + 8 * i, uw_bits, &hard);
        split_into_nibbles(bits, nibbles);
        __m256i zeros = count_last_zeros(nibbles);
        sum_nibbles(ranker, nibbles, zeros, ranks + done);
        hard = _mm256_or_si256(hard, _mm256_cmpgt_epi8(zeros, _mm256_set1_epi8(HALF_BITS)));
        if (UNLIKELY(_mm256_movemask_epi8(hard)))
            rank_by_halves(ranker, scan, first + done, 32, ranks + done);
    }
    rank_by_halves(ranker, scan, first + done, count - done, ranks + done);
}

TARGET_AVX512 ALWAYS_INLINE __m512i look_up(const uint32_t table[32], __m512i indexes) {
    return _mm512_permutex2var_epi32(_mm512_loadu_si512(table), indexes,
                                     _mm512_loadu_si512(table + 16));
}

/* Sixteen at a time. Their bits lie within 64 bytes, so permutes do the work of a gather. */
TARGET_AVX512 void rank_avx512(const Ranker *ranker, const Scan *scan, size_t first, size_t count,
                               uint32_t *ranks) {
    const __m512i one = _mm512_set1_epi32(1), word_bits = _mm512_set1_epi32(32);
    const __m512i uw_bits = _mm512_set1_epi32((int)ranker->book.uw.length);
    for (size_t i = 0; i < count; i += 16) {
        const uint16_t *ends = scan->ends + first + i;
        unsigned first_byte = (ends[0] - 1u) / 8;
        __m512i origin = _mm512_set1_epi32((int)(8 * first_byte + 1));
        __m512i start = _mm512_cvtepu16_epi32(_mm256_loadu_si256((const void *)ends));
        __m512i end = _mm512_cvtepu16_epi32(_mm256_loadu_si256((const void *)(ends + 1)));
        __m512i width =
            _mm512_sub_epi32(_mm512_add_epi32(end, one), _mm512_add_epi32(start, uw_bits));
        __m512i marker = _mm512_sub_epi32(start, origin);
        __m512i word = _mm512_srli_epi32(marker, 5);
        __m512i shift = _mm512_and_si512(marker, _mm512_set1_epi32(31));
        __m512i bytes = _mm512_loadu_si512(scan->window + first_byte);
        __m512i low = _mm512_permutexvar_epi32(word, bytes);
        __m512i high = _mm512_permutexvar_epi32(_mm512_add_epi32(word, one), bytes);
        __m512i bits = _mm512_or_si512(_mm512_srlv_epi32(low, shift),
                                       _mm512_sllv_epi32(high, _mm512_sub_epi32(word_bits, shift)));
        bits = _mm512_sllv_epi32(bits, _mm512_sub_epi32(word_bits, width));
        __m512i sum = look_up(ranker->by_trailing_zeros, _mm512_lzcnt_epi32(bits));
        for (unsigned five = 0; five < 5; five++)
            sum = _mm512_add_epi32(
                sum, look_up(ranker->by_five_bits[five], _mm512_srli_epi32(bits, 27 - 5 * five)));
        _mm512_storeu_si512(ranks + i, sum);
        uint64_t hard = _mm512_cmpgt_epu32_mask(width, _mm512_set1_epi32(WEIGHTED_BITS)) |
                        _mm512_cmpgt_epu32_mask(word, _mm512_set1_epi32(14));
        for (hard &= low_mask((unsigned)MIN(count - i, 16)); UNLIKELY(hard); hard &= hard - 1) {
            size_t at = i + trailing_zeros(hard);
            ranks[at] = rank_bit_by_bit(ranker, scan, first + at);
        }
    }
}
#endif
