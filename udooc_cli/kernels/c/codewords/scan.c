#include "codewords/scan.h"
#include "common/machine.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

/* Bit i is set where a UW ends with bit i of `word`; `before` holds the 64 bits before it. */
ALWAYS_INLINE uint64_t match_mask(UniqueWord uw, uint64_t word, uint64_t before) {
    uint64_t matches = uw.bits >> (uw.length - 1) & 1 ? word : ~word;
    for (unsigned back = 1; back < uw.length; back++) {
        uint64_t earlier = word << back | before >> (64 - back);
        matches &= uw.bits >> (uw.length - 1 - back) & 1 ? earlier : ~earlier;
    }
    return matches;
}

/* Takes matches left to right, without overlap. Any UW. */
static size_t scan_any(Scan *scan, UniqueWord uw, size_t window_bits, size_t phase) {
    size_t count = 0, earliest_end = phase + uw.length;
    uint64_t before = 0;
    for (size_t base = 0; base < window_bits; base += 64) {
        uint64_t word = load_le64(scan->window + base / 8);
        for (uint64_t matches = match_mask(uw, word, before); matches; matches &= matches - 1) {
            size_t end = base + trailing_zeros(matches) + 1;
            if (end >= earliest_end && end <= window_bits) {
                scan->ends[count++] = (uint16_t)end;
                earliest_end = end + uw.length;
            }
        }
        before = word;
    }
    return count;
}

/* Writes `batch` ends whether or not there are so many: a loop that stopped would mispredict. */
ALWAYS_INLINE uint64_t put_ends(uint16_t *ends, uint64_t matches, size_t base, unsigned batch) {
    for (unsigned i = 0; i < batch; i++, matches &= matches - 1)
        ends[i] = (uint16_t)(base + 1 + trailing_zeros(matches | (uint64_t)1 << 63));
    return matches;
}

/* 0...01 cannot overlap itself or match the zeros after the window, so every match counts. */
ALWAYS_INLINE size_t scan_zeros_then_one(Scan *scan, unsigned uw_bits, size_t window_bits) {
    size_t count = 0;
    uint64_t before = UINT64_MAX;
    for (size_t base = 0; base < window_bits; base += 64) {
        uint64_t word = load_le64(scan->window + base / 8);
        uint64_t matches = match_mask(zeros_then_one(uw_bits), word, before);
        uint16_t *ends = scan->ends + count;
        count += count_ones(matches);
        /* Six ends cover most words of a payload. A larger batch would waste stores, and a
         * smaller one would enter the loop below too often to predict. */
        matches = put_ends(ends, matches, base, 6);
        for (ends += 6; UNLIKELY(matches); ends += 4)
            matches = put_ends(ends, matches, base, 4);
        before = word;
    }
    return count;
}

/* The usual lengths get a loop each, with constant shifts. */
ALWAYS_INLINE size_t scan_by_length(Scan *scan, unsigned uw_bits, size_t window_bits) {
    switch (uw_bits) {
    case 3:
        return scan_zeros_then_one(scan, 3, window_bits);
    case 4:
        return scan_zeros_then_one(scan, 4, window_bits);
    case 5:
        return scan_zeros_then_one(scan, 5, window_bits);
    default:
        return scan_zeros_then_one(scan, uw_bits, window_bits);
    }
}

#if HAVE_X86_PATHS
#define MASK_WORDS (WINDOW_BYTES / 8 + 3)

ALWAYS_INLINE void fill_masks(uint64_t *masks, const Scan *scan, unsigned uw_bits,
                              size_t window_bits) {
    masks[0] = match_mask(zeros_then_one(uw_bits), load_le64(scan->window), UINT64_MAX);
    for (size_t i = 1; i < window_bits / 64 + 3; i++)
        masks[i] = match_mask(zeros_then_one(uw_bits), load_le64(scan->window + 8 * i),
                              load_le64(scan->window + 8 * i - 8));
}

/* As scan_in_lanes below, for UWs of four bits or more: a byte takes each four bits, and
 * a shuffle from a table packs eight of them at a time. */
TARGET_AVX2 ALWAYS_INLINE size_t scan_in_nibbles(Scan *scan, unsigned uw_bits, size_t window_bits) {
    uint64_t masks[MASK_WORDS];
    fill_masks(masks, scan, uw_bits, window_bits);
    const __m256i end_of_bit =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 0, 3, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0));
    const __m256i starts = _mm256_setr_epi64x(0x1C1814100C080400, 0x3C3834302C282420,
                                              0x5C5854504C484440, 0x7C7874706C686460);
    __m128i base = _mm_setzero_si128();
    uint16_t *next = scan->ends;
    for (size_t word = 0; 64 * word < window_bits; word += 2) {
        __m256i bytes = _mm256_cvtepu8_epi16(_mm_loadu_si128((const void *)(masks + word)));
        __m256i nibbles = _mm256_and_si256(_mm256_or_si256(bytes, _mm256_slli_epi16(bytes, 4)),
                                           _mm256_set1_epi8(15));
        uint32_t found =
            (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(nibbles, _mm256_setzero_si256()));
        __m256i ends = _mm256_add_epi8(starts, _mm256_shuffle_epi8(end_of_bit, nibbles));
        __m128i low = _mm256_castsi256_si128(ends), high = _mm256_extracti128_si256(ends, 1);
        __m128i eights[4] = {low, _mm_srli_si128(low, 8), high, _mm_srli_si128(high, 8)};
        for (unsigned i = 0; i < 4; i++) {
            size_t set = found >> 8 * i & 255;
            __m128i packed =
                _mm_shuffle_epi8(eights[i], _mm_load_si128((const void *)packing_shuffles[set]));
            _mm_storeu_si128((void *)next, _mm_add_epi16(packed, base));
            next += count_ones(set);
        }
        base = _mm_add_epi16(base, _mm_set1_epi16(128));
    }
    return (size_t)(next - scan->ends);
}

TARGET_AVX2 static size_t scan_avx2(Scan *scan, unsigned uw_bits, size_t window_bits) {
    return uw_bits < 4    ? scan_by_length(scan, uw_bits, window_bits)
           : uw_bits == 4 ? scan_in_nibbles(scan, 4, window_bits)
           : uw_bits == 5 ? scan_in_nibbles(scan, 5, window_bits)
                          : scan_in_nibbles(scan, uw_bits, window_bits);
}

/* Turns a mask of matches into a list of positions with no loop over its bits. No two UWs end
 * within `stride` bits of each other, so a slice of that many bits holds at most one match. Each of
 * sixteen lanes takes one slice and looks up where its match is, and one compress instruction then
 * packs the lanes that had a match side by side. */
TARGET_AVX512 ALWAYS_INLINE size_t scan_in_lanes(Scan *scan, unsigned uw_bits, size_t window_bits) {
    uint64_t masks[MASK_WORDS];
    size_t count = 0;
    fill_masks(masks, scan, uw_bits, window_bits);
    unsigned stride = MIN(uw_bits, 4);
    const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const __m512i end_of_bit = _mm512_setr_epi32(0, 1, 2, 0, 3, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0);
    __m512i bases = _mm512_mullo_epi32(lanes, _mm512_set1_epi32((int)stride));
    const __m512i shifts =
        _mm512_mask_sub_epi32(bases, 0xFF00, bases, _mm512_set1_epi32(8 * (int)stride));
    for (size_t at = 0; 8 * at < window_bits; at += 2 * stride) {
        int low, high;
        memcpy(&low, (const uint8_t *)masks + at, 4);
        memcpy(&high, (const uint8_t *)masks + at + stride, 4);
        __m512i bits = _mm512_mask_set1_epi32(_mm512_set1_epi32(low), 0xFF00, high);
        bits =
            _mm512_and_si512(_mm512_srlv_epi32(bits, shifts), _mm512_set1_epi32((1 << stride) - 1));
        __mmask16 found = _mm512_test_epi32_mask(bits, bits);
        __m512i ends = _mm512_add_epi32(bases, _mm512_permutexvar_epi32(bits, end_of_bit));
        _mm256_storeu_si256((void *)(scan->ends + count),
                            _mm512_cvtepi32_epi16(_mm512_maskz_compress_epi32(found, ends)));
        count += count_ones(found);
        bases = _mm512_add_epi32(bases, _mm512_set1_epi32(16 * (int)stride));
    }
    return count;
}

TARGET_AVX512 static size_t scan_avx512(Scan *scan, unsigned uw_bits, size_t window_bits) {
    return uw_bits == 3   ? scan_in_lanes(scan, 3, window_bits)
           : uw_bits == 4 ? scan_in_lanes(scan, 4, window_bits)
                          : scan_in_lanes(scan, uw_bits, window_bits);
}
#endif

static size_t scan_tuned(Scan *scan, unsigned uw_bits, size_t window_bits, size_t phase) {
    /* No 0...01 can start among ones. */
    for (size_t bit = 0; bit < phase; bit++)
        scan->window[bit / 8] |= (uint8_t)(1u << bit % 8);
#if HAVE_X86_PATHS
    if (cpu_level >= CPU_AVX512)
        return scan_avx512(scan, uw_bits, window_bits);
    if (cpu_level >= CPU_AVX2)
        return scan_avx2(scan, uw_bits, window_bits);
#endif
    return scan_by_length(scan, uw_bits, window_bits);
}

void scan_span(Scan *scan, UniqueWord uw, const uint8_t *payload, size_t payload_bytes,
               uint8_t phase) {
    assert(uw.length >= MIN_UW_BITS && uw.length <= MAX_UW_BITS);
    size_t bytes = MIN(payload_bytes, WINDOW_BYTES);
    memcpy(scan->window, payload, bytes);
    memset(scan->window + bytes, 0, SCAN_SLACK);
    size_t count = is_zeros_then_one(uw) ? scan_tuned(scan, uw.length, 8 * bytes, phase)
                                         : scan_any(scan, uw, 8 * bytes, phase);
    assert(count <= sizeof scan->ends / sizeof *scan->ends);
    scan->codeword_count = count ? count - 1 : 0;
    /* A codeword whose opening UW starts past the span belongs to the next one. */
    while (scan->codeword_count && scan->ends[scan->codeword_count - 1] >= SPAN_BITS + uw.length)
        scan->codeword_count--;
}
