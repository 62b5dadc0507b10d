/* The passes of a merging round that touch every symbol. */
#ifndef UDZ_GRAMMAR_MERGING_H
#define UDZ_GRAMMAR_MERGING_H

#include "common/machine.h"
#include "grammar/grammar.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

/* A verdict is 0 for "leave it", or else the pair's priority above its number in this round. Where
 * two pairs overlap, one comparison of their verdicts tells which gains more. */
#define NUMBER_BITS 22u
#define NUMBER_MASK ((1u << NUMBER_BITS) - 1)

typedef struct {
    uint32_t left, right;
    uint32_t verdict;
    uint32_t wins; /* the places where no neighbour beat it */
    uint32_t id;   /* 0 unless it became a symbol */
} Pair;

/* The top bits are the best mixed. */
ALWAYS_INLINE uint32_t hash_pair(uint32_t left, uint32_t right, uint32_t left_factor,
                                 uint32_t right_factor) {
    uint32_t mixed = left * left_factor;
    return ((mixed ^ mixed >> 15) + right) * right_factor;
}

/* Looks at one run of places in every `stride`. It lists each where a pair starts that occurs
 * `min_count` times among them, and some where a rarer one does. It may write 16 more `places`. */
Status list_likely_pairs(const Grammar *grammar, uint32_t min_count, size_t stride,
                         uint32_t *places, size_t *count);

/* Lists each place where a pair starts that has a symbol of id `first_new` or later. Returns how
 * many there are. It may write 16 more `places`. */
size_t list_new_pairs(const Grammar *grammar, uint32_t first_new, uint32_t *places);

/* Returns the new length. */
size_t drop_from_sequence(uint32_t *sequence, size_t length, uint32_t unwanted);

/* Makes symbols of the pairs, numbered from 1, and merges them throughout the sequence. */
Status merge_everywhere(Grammar *grammar, const Pair *pairs, uint32_t count);

#if HAVE_X86_PATHS
TARGET_AVX2 ALWAYS_INLINE uint32_t lanes_set(__m256i lanes) {
    return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(lanes));
}

/* Writes eight lanes, of which the chosen ones come first. Returns how many those are. */
TARGET_AVX2 ALWAYS_INLINE unsigned pack_eight(uint32_t *to, __m256i lanes, uint32_t chosen) {
    __m256i order = _mm256_cvtepu16_epi32(_mm_load_si128((const void *)packing_shuffles[chosen]));
    _mm256_storeu_si256((void *)to, _mm256_permutevar8x32_epi32(lanes, order));
    return count_ones(chosen);
}
#endif

#endif
