/* The code of the paper, for one unique word (UW). A codeword is a string of bits that can stand
 * between two UWs without making a third. Codewords are ordered by length and then as numbers,
 * and a *rank* is a position in that order, from 0.
 *
 * No codeword is ever listed. A Knuth-Morris-Pratt automaton follows how much of the UW has just
 * been seen, and a table counts the ways to finish a codeword from each of its states. The rank
 * of a codeword is then the number of those that it passes over, which is enumerative coding.
 *
 * This file works for any UW, a bit at a time. The rest of the folder is the fast path of the
 * decoders: scan.h finds the UWs, and rank.h and long_ranks.h rank what lies between them. */
#ifndef UDZ_CODEWORDS_CODEBOOK_H
#define UDZ_CODEWORDS_CODEBOOK_H

#include "common/bitstream.h"

#define NO_RANK UINT32_MAX

typedef struct {
    uint32_t bits; /* in stream order: the first is the lowest */
    unsigned length;
} UniqueWord;

ALWAYS_INLINE UniqueWord zeros_then_one(unsigned length) {
    return (UniqueWord){1u << (length - 1), length};
}

ALWAYS_INLINE bool is_zeros_then_one(UniqueWord uw) { return uw.bits == 1u << (uw.length - 1); }

/* A state is the number of UW bits just seen; state uw.length, a whole UW, is a dead end. */
typedef struct {
    UniqueWord uw;
    uint32_t size;    /* codewords in use */
    unsigned longest; /* bits in the last of them */
    uint8_t start_state;
    uint8_t next_state[MAX_UW_BITS + 1][2];
    /* ways[n][s]: how many n-bit endings complete a codeword from state s; saturating. */
    uint32_t ways[MAX_CODEWORD_BITS + 1][MAX_UW_BITS + 1];
    /* The rank of the first codeword of each length; first_rank[longest + 1] is `size`. */
    uint32_t first_rank[MAX_CODEWORD_BITS + 2];
} Codebook;

/* False if `size` codewords, 1 to MAX_SYMBOLS, would need more than MAX_CODEWORD_BITS. */
bool codebook_init(Codebook *book, UniqueWord uw, uint32_t size);

/* The rank of `length` bits of `stream`, or NO_RANK if they are no codeword in use. */
uint32_t codebook_rank(const Codebook *book, const uint8_t *stream, size_t first_bit,
                       size_t length);

#define CODEWORD_WORDS ((MAX_CODEWORD_BITS + 31) / 32)

/* The codeword of `rank`, which has `length` bits, in stream order and 32 bits to a word. */
void codebook_codeword(const Codebook *book, uint32_t rank, unsigned length,
                       uint32_t words[CODEWORD_WORDS]);

#endif
