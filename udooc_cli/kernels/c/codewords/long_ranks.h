/* Ranks up to 2^36 and their codewords, under a UW of the form 0...01. A field block needs them
 * because a hole writes a number as the codeword of that rank. */
#ifndef UDZ_CODEWORDS_LONG_RANKS_H
#define UDZ_CODEWORDS_LONG_RANKS_H

#include "common/base.h"

/* A codeword and the bit before it then fit the 57 bits that one unaligned load is sure to give. */
#define MAX_NUMBER_BITS 55u

/* first_rank[n] is the rank of the first codeword of n bits. Each codeword can be extended by
 * either bit, except where that would complete the UW, which gives the recurrence. */
ALWAYS_INLINE void fill_first_ranks(uint64_t first_rank[MAX_NUMBER_BITS + 2], unsigned uw_bits) {
    uint64_t counts[MAX_NUMBER_BITS + 1];
    first_rank[0] = 0;
    for (unsigned n = 0; n <= MAX_NUMBER_BITS; n++) {
        counts[n] = n ? 2 * counts[n - 1] - (n >= uw_bits ? counts[n - uw_bits] : 0) : 1;
        first_rank[n + 1] = first_rank[n] + counts[n];
    }
}

/* The bits in the codeword of `rank`. It has at least as many as the rank, less one. */
ALWAYS_INLINE unsigned codeword_bits(const uint64_t *first_rank, uint64_t rank) {
    unsigned length = bit_length(rank + 1) - 1;
    while (first_rank[length + 1] <= rank)
        length++;
    return length;
}

/* A rank is a sum of look-ups, as codewords/rank.h explains; here each takes eight bits. */
typedef struct {
    uint64_t by_byte[7][256];
    uint64_t by_trailing_zeros[MAX_NUMBER_BITS + 1];
} NumberRanker;

ALWAYS_INLINE void number_ranker_init(NumberRanker *ranker, unsigned uw_bits) {
    uint64_t first_rank[MAX_NUMBER_BITS + 2];
    fill_first_ranks(first_rank, uw_bits);
    for (unsigned zeros = 0; zeros <= MAX_NUMBER_BITS; zeros++)
        ranker->by_trailing_zeros[zeros] =
            (zeros < uw_bits ? 0 : first_rank[zeros + 1 - uw_bits]) - 1;
    for (unsigned byte = 0; byte < 7; byte++) {
        uint64_t *sums = ranker->by_byte[byte];
        sums[0] = 0;
        for (unsigned bit = 0; bit < 8; bit++) {
            unsigned after = 8 * byte + 7 - bit;
            for (unsigned low = 0; low < 1u << bit; low++)
                sums[1u << bit | low] = sums[low] + first_rank[after + 1] - first_rank[after];
        }
    }
}

/* `bits` holds the last bit of the opening UW and the codeword, whose last bit is on top. */
ALWAYS_INLINE uint64_t rank_of_number(const NumberRanker *ranker, uint64_t bits) {
    uint64_t rank = ranker->by_trailing_zeros[63 - bit_length(bits >> 1)];
    for (unsigned byte = 0; byte < 3; byte++)
        rank += ranker->by_byte[byte][bits >> (56 - 8 * byte) & 255];
    /* Most codewords are short, and have nothing in these bytes. */
    if (bits << 24)
        for (unsigned byte = 3; byte < 7; byte++)
            rank += ranker->by_byte[byte][bits >> (56 - 8 * byte) & 255];
    return rank;
}

#endif
