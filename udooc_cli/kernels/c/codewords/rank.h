/* Turns the codewords of a scanned span into ranks. */
#ifndef UDZ_CODEWORDS_RANK_H
#define UDZ_CODEWORDS_RANK_H

#include "codewords/scan.h"
#include "common/machine.h"

/* The portable path ranks a codeword with two look-ups of this many bits. Wider tables would
 * take longer codewords, but these 24 KiB already fill most of the nearest cache. */
#define HALF_BITS 12u

/* A codeword's rank is the number of codewords before it. Each of its 1 bits passes over all those
 * that have a 0 there, and under 0...01 that number depends only on how many bits follow. So the
 * rank is a sum of one fixed weight for each 1 bit, with a correction for the zeros that end the
 * codeword; the last bit of the opening UW stands in for all the shorter codewords. A sum can be
 * taken in parts, so the tables hold it for every value of a few bits, indexed in stream order with
 * the codeword's last bit on top. */
typedef struct {
    Codebook book;
    uint16_t last_half[1u << HALF_BITS];
    uint32_t first_half[1u << HALF_BITS];
    uint32_t by_five_bits[5][32];
    uint32_t by_trailing_zeros[32];
    /* For shuffles of bytes: the correction plus one, the last two nibbles, and the other four in
     * digits of six bits. */
    uint8_t by_last_zeros[16], by_last_nibbles[2][16], by_nibble[4][4][16];
} Ranker;

bool ranker_init(Ranker *ranker, UniqueWord uw, uint32_t size);

/* Ranks codewords `first` to `first + count`; a bad one gets a rank of book.size or more.
 * May write up to 15 more `ranks`. */
void rank_codewords(const Ranker *ranker, const Scan *scan, size_t first, size_t count,
                    uint32_t *ranks);

/* The tables have weights for so many bits: what a 32-bit load gives at any bit of a byte. */
#define WEIGHTED_BITS 25u

/* These are the ways among which rank_codewords chooses. All but the first need a UW of 0...01,
 * and each hands the codewords that are too long for it to a slower one. */
uint32_t rank_bit_by_bit(const Ranker *ranker, const Scan *scan, size_t index);

typedef void RankPath(const Ranker *ranker, const Scan *scan, size_t first, size_t count,
                      uint32_t *ranks);

RankPath rank_by_halves;
#if HAVE_X86_PATHS
TARGET_AVX2 RankPath rank_avx2;
TARGET_AVX512 RankPath rank_avx512;
#endif

#endif
