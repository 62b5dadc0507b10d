/* Finds the places that a merging round need look at, and closes the gaps that it leaves.
 *
 * Pairs are first counted by their hash alone. A cell is shared, so it never counts too few: a pair
 * whose cell stays low is rare for certain, and need not be looked at again. The hash key is
 * random, and decides only how many rare pairs slip through. */
#include "common/machine.h"
#include "grammar/merging.h"

#define BATCH 128u
#define MOST_CELL_BITS 19u

typedef struct {
    uint8_t *cells; /* they stop at 255 */
    uint32_t left_factor, right_factor;
    unsigned shift;
    uint32_t least;
    size_t stride;
} Filter;

ALWAYS_INLINE void hash_pairs(const Filter *filter, const uint32_t *restrict ids, size_t count,
                              uint32_t *restrict cells) {
    uint32_t left_factor = filter->left_factor, right_factor = filter->right_factor;
    unsigned shift = filter->shift;
    for (size_t i = 0; i < count; i++)
        cells[i] = hash_pair(ids[i], ids[i + 1], left_factor, right_factor) >> shift;
}

#if HAVE_X86_PATHS
TARGET_AVX512 static size_t list_avx512(const Filter *filter, const uint32_t *cells, size_t first,
                                        size_t count, uint32_t *places) {
    __m512i at =
        _mm512_add_epi32(_mm512_set1_epi32((int)first),
                         _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    const __m512i least = _mm512_set1_epi32((int)filter->least), low_byte = _mm512_set1_epi32(255);
    size_t found = 0;
    for (size_t i = 0; i < count; i += 16, at = _mm512_add_epi32(at, _mm512_set1_epi32(16))) {
        __m512i counts = _mm512_i32gather_epi32(_mm512_loadu_si512(cells + i), filter->cells, 1);
        __mmask16 likely = _mm512_cmpge_epu32_mask(_mm512_and_si512(counts, low_byte), least);
        _mm512_storeu_si512(places + found, _mm512_maskz_compress_epi32(likely, at));
        found += count_ones(likely);
    }
    return found;
}

/* `length` is whole vectors. */
TARGET_AVX512 static size_t drop_avx512(uint32_t *sequence, size_t length, uint32_t unwanted) {
    size_t kept = 0;
    for (size_t i = 0; i < length; i += 16) {
        __m512i ids = _mm512_loadu_si512(sequence + i);
        __mmask16 wanted = _mm512_cmpneq_epu32_mask(ids, _mm512_set1_epi32((int)unwanted));
        _mm512_storeu_si512(sequence + kept, _mm512_maskz_compress_epi32(wanted, ids));
        kept += count_ones(wanted);
    }
    return kept;
}

/* Likewise. */
TARGET_AVX2 static size_t drop_avx2(uint32_t *sequence, size_t length, uint32_t unwanted) {
    size_t kept = 0;
    for (size_t i = 0; i < length; i += 8) {
        __m256i ids = _mm256_loadu_si256((const void *)(sequence + i));
        uint32_t dropped = lanes_set(_mm256_cmpeq_epi32(ids, _mm256_set1_epi32((int)unwanted)));
        kept += pack_eight(sequence + kept, ids, dropped ^ 255);
    }
    return kept;
}
#endif

ALWAYS_INLINE size_t list_batch(const Filter *filter, const uint32_t *cells, size_t first,
                                size_t count, uint32_t *places) {
#if HAVE_X86_PATHS
    if (cpu_level >= CPU_AVX512 && count == BATCH)
        return list_avx512(filter, cells, first, count, places);
#endif
    const uint8_t *counts = filter->cells;
    size_t found = 0;
    UNROLLED
    for (size_t i = 0, least = filter->least; i < count; i++) {
        places[found] = (uint32_t)(first + i);
        found += counts[cells[i]] >= least;
    }
    return found;
}

ALWAYS_INLINE size_t filter_pairs(const Filter *filter, const uint32_t *sequence, size_t pairs,
                                  uint32_t *places) {
    uint32_t cells[BATCH];
    uint8_t *counts = filter->cells;
    size_t found = 0;
    for (size_t first = 0; first < pairs; first += BATCH * filter->stride) {
        size_t count = MIN(BATCH, pairs - first);
        hash_pairs(filter, sequence + first, count, cells);
        UNROLLED
        for (size_t i = 0; i < count; i++)
            counts[cells[i]] += counts[cells[i]] < 255;
    }
    for (size_t first = 0; first < pairs; first += BATCH * filter->stride) {
        size_t count = MIN(BATCH, pairs - first);
        hash_pairs(filter, sequence + first, count, cells);
        found += list_batch(filter, cells, first, count, places + found);
    }
    return found;
}

TARGET_AVX2 static size_t filter_pairs_avx2(const Filter *filter, const uint32_t *sequence,
                                            size_t pairs, uint32_t *places) {
    return filter_pairs(filter, sequence, pairs, places);
}

Status list_likely_pairs(const Grammar *grammar, uint32_t min_count, size_t stride,
                         uint32_t *places, size_t *count) {
    size_t pairs = MAX(grammar->sequence_length, 1) - 1;
    uint64_t key = mix(grammar->hash_key + min_count + pairs);
    Filter filter = {NULL, (uint32_t)key | 1,   (uint32_t)(key >> 32) | 1,
                     0,    MIN(min_count, 255), stride};
    /* So many cells that one seldom reaches the threshold by sharing, if that fits the cache. */
    unsigned cell_bits = MIN(bit_length(8 * pairs / stride / filter.least + 1),
                             MAX(MOST_CELL_BITS, bit_length(pairs / stride / filter.least)));
    filter.shift = 32 - cell_bits;
    filter.cells = allocate_zeroed(((size_t)1 << cell_bits) + 3);
    if (!filter.cells)
        return NO_MEMORY;
    *count = cpu_level >= CPU_AVX2 ? filter_pairs_avx2(&filter, grammar->sequence, pairs, places)
                                   : filter_pairs(&filter, grammar->sequence, pairs, places);
    free(filter.cells);
    return DONE;
}

#if HAVE_X86_PATHS
/* `pairs` is whole vectors. Ids are far below 2^31, so a signed comparison does. */
TARGET_AVX2 static size_t list_new_avx2(const uint32_t *sequence, size_t pairs, uint32_t first_new,
                                        uint32_t *places) {
    __m256i at = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
            old = _mm256_set1_epi32((int)first_new - 1);
    size_t found = 0;
    for (size_t i = 0; i < pairs; i += 8, at = _mm256_add_epi32(at, _mm256_set1_epi32(8))) {
        __m256i later = _mm256_max_epu32(_mm256_loadu_si256((const void *)(sequence + i)),
                                         _mm256_loadu_si256((const void *)(sequence + i + 1)));
        found += pack_eight(places + found, at, lanes_set(_mm256_cmpgt_epi32(later, old)));
    }
    return found;
}
#endif

size_t list_new_pairs(const Grammar *grammar, uint32_t first_new, uint32_t *places) {
    const uint32_t *sequence = grammar->sequence;
    size_t pairs = MAX(grammar->sequence_length, 1) - 1, found = 0, at = 0;
#if HAVE_X86_PATHS
    if (cpu_level >= CPU_AVX2)
        found = list_new_avx2(sequence, at = pairs / 8 * 8, first_new, places);
#endif
    for (; at < pairs; at++) {
        places[found] = (uint32_t)at;
        found += MAX(sequence[at], sequence[at + 1]) >= first_new;
    }
    return found;
}

size_t drop_from_sequence(uint32_t *sequence, size_t length, uint32_t unwanted) {
    size_t kept = 0, at = 0;
#if HAVE_X86_PATHS
    if (cpu_level >= CPU_AVX2)
        kept = (cpu_level >= CPU_AVX512 ? drop_avx512 : drop_avx2)(sequence, at = length / 16 * 16,
                                                                   unwanted);
#endif
    for (; at < length; at++) {
        uint32_t id = sequence[kept] = sequence[at];
        kept += id != unwanted;
    }
    return kept;
}
