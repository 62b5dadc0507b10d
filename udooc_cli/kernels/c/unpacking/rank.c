#include "unpacking/rank.h"
#include "basics/machine.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

#define WEIGHTED_BITS 25u

/* `weights` go from the top bit of the index down. */
static void fill_sums(uint32_t *sums, const uint32_t *weights, unsigned index_bits) {
    sums[0] = 0;
    for (unsigned bit = 0; bit < index_bits; bit++)
        for (uint32_t low = 0; low < 1u << bit; low++)
            sums[1u << bit | low] = sums[low] + weights[index_bits - 1 - bit];
}

/* A 1 with n bits after it weighs c(n), the number of codewords of n bits. Once L - 1 zeros have
 * passed, the rest are forced; what they would have skipped is added back. */
static void fill_tables(Ranker *ranker) {
    unsigned uw_bits = ranker->book.uw.length;
    uint32_t weights[WEIGHTED_BITS], *tail = ranker->by_trailing_zeros;
    for (unsigned n = 0; n < WEIGHTED_BITS; n++)
        weights[n] = n ? 2 * weights[n - 1] - (n >= uw_bits ? weights[n - uw_bits] : 0) : 1;
    memset(tail, 0, sizeof ranker->by_trailing_zeros);
    tail[0] = UINT32_MAX; /* less one, since ranks start at 0 */
    for (unsigned zeros = 1; zeros < WEIGHTED_BITS; zeros++)
        tail[zeros] = tail[zeros - 1] + (zeros >= uw_bits ? weights[zeros - uw_bits] : 0);
    for (unsigned i = 0; i < 5; i++)
        fill_sums(ranker->by_five_bits[i], weights + 5 * i, 5);
    fill_sums(ranker->first_half, weights, HALF_BITS);
    for (uint32_t bits = 0; bits < 1u << HALF_BITS; bits++)
        ranker->last_half[bits] =
            (uint16_t)(ranker->first_half[bits] + tail[HALF_BITS - bit_length(bits)]);
    fill_sums(ranker->first_half, weights + HALF_BITS, HALF_BITS);
}

bool ranker_init(Ranker *ranker, UniqueWord uw, uint32_t size) {
    if (!codebook_init(&ranker->book, uw, size))
        return false;
    if (is_zeros_then_one(uw))
        fill_tables(ranker);
    return true;
}

static uint32_t rank_bit_by_bit(const Ranker *ranker, const Scan *scan, size_t index) {
    size_t start = scan->ends[index], end = scan->ends[index + 1] - ranker->book.uw.length;
    return codebook_rank(&ranker->book, scan->window, start, end - start);
}

ALWAYS_INLINE void rank_by_halves(const Ranker *ranker, const Scan *scan, size_t first,
                                  size_t count, uint32_t *ranks) {
    const uint16_t *ends = scan->ends + first;
    unsigned uw_bits = ranker->book.uw.length;
    for (size_t i = 0; i < count; i++) {
        unsigned marker = ends[i] - 1u, width = ends[i + 1] - uw_bits - marker;
        uint64_t bits = load_le64(scan->window + marker / 8) >> marker % 8 << ((0 - width) & 63);
        uint64_t last = bits >> (64 - HALF_BITS);
        if (UNLIKELY(width > 2 * HALF_BITS || last == 0))
            ranks[i] = rank_bit_by_bit(ranker, scan, first + i);
        else
            ranks[i] = ranker->last_half[last] +
                       ranker->first_half[bits >> (64 - 2 * HALF_BITS) & low_mask(HALF_BITS)];
    }
}

TARGET_AVX2 static void rank_avx2(const Ranker *ranker, const Scan *scan, size_t first,
                                  size_t count, uint32_t *ranks) {
    rank_by_halves(ranker, scan, first, count, ranks);
}

#if HAVE_X86_PATHS
TARGET_AVX512 ALWAYS_INLINE __m512i look_up(const uint32_t table[32], __m512i indexes) {
    return _mm512_permutex2var_epi32(_mm512_loadu_si512(table), indexes,
                                     _mm512_loadu_si512(table + 16));
}

/* Sixteen at a time. Their bits lie within 64 bytes, so permutes do the work of a gather. */
TARGET_AVX512 static void rank_avx512(const Ranker *ranker, const Scan *scan, size_t first,
                                      size_t count, uint32_t *ranks) {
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

void rank_codewords(const Ranker *ranker, const Scan *scan, size_t first, size_t count,
                    uint32_t *ranks) {
    if (!is_zeros_then_one(ranker->book.uw))
        for (size_t i = 0; i < count; i++)
            ranks[i] = rank_bit_by_bit(ranker, scan, first + i);
#if HAVE_X86_PATHS
    else if (cpu_level >= CPU_AVX512)
        rank_avx512(ranker, scan, first, count, ranks);
#endif
    else if (cpu_level >= CPU_AVX2)
        rank_avx2(ranker, scan, first, count, ranks);
    else
        rank_by_halves(ranker, scan, first, count, ranks);
}
