/* The steps that build and improve a grammar. Which to take, and when to stop, is Python's. */
#ifndef UDZ_GRAMMAR_STEPS_H
#define UDZ_GRAMMAR_STEPS_H

#include "grammar/grammar.h"

/* Joins every adjacent pair that occurs `min_count` times (2 or more) and pays for its entry. */
Status merge_pairs(Grammar *grammar, uint32_t min_count, uint64_t *saved_bits);

/* Dissolves the symbols that cost more than they save. With `respell`, each is first spelled anew
 * in the cheapest other symbols, and literals may go too. A UW of no bits means the cheapest. */
Status prune_symbols(Grammar *grammar, UniqueWord uw, bool respell);

/* Spells the block anew, by the shortest path over its bytes. */
Status reparse(Grammar *grammar, const uint8_t *data, UniqueWord uw);

#endif
