/* Ranks a grammar's symbols by frequency and prices them under a unique word. */
#ifndef UDZ_GRAMMAR_RANKING_H
#define UDZ_GRAMMAR_RANKING_H

#include "common/sort.h"
#include "grammar/grammar.h"

typedef struct {
    Codebook book;
    Keyed *order; /* the book.size symbols that have a weight, heaviest first */
    uint64_t payload_bits;
} Ranking;

/* A UW of no bits asks for the cheapest 0...01. OVER_LIMIT if the codewords would be too long.
 * On any outcome the caller frees `order`. */
Status rank_symbols(Ranking *ranking, const Grammar *grammar, UniqueWord uw);

/* What one more use of each symbol would cost, UW included, in BITs. The caller frees it. */
uint16_t *price_symbols(const Grammar *grammar, const uint32_t *references, UniqueWord uw);

#endif
