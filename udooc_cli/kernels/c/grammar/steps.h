/* The steps that build and improve a grammar. Which to take, and when to stop, is Python's. */
#ifndef UDZ_GRAMMAR_STEPS_H
#define UDZ_GRAMMAR_STEPS_H

#include "grammar/grammar.h"

/* Joins every adjacent pair that occurs `min_count` times (2 or more) and pays for its entry. If
 * `first_new` is not 0, only pairs with a symbol of that id or a later one are looked at. */
Status merge_pairs(Grammar *grammar, uint32_t min_count, uint32_t first_new, uint64_t *saved_bits);

/* Puts one part in `stride` of the sequence in its place. Only merging may follow, and then
 * `parse_whole`, which spells the whole sequence in the phrases that the sample has taught. */
Status start_sample(Grammar *grammar, uint32_t stride);
Status parse_whole(Grammar *grammar);

/* Dissolves the symbols that cost more than they save. With `respell`, each is first spelled anew
 * in the cheapest other symbols, and literals may go too. A UW of no bits means the cheapest. */
Status prune_symbols(Grammar *grammar, UniqueWord uw, bool respell);

/* Spells the block anew, by the shortest path over its bytes. */
Status reparse(Grammar *grammar, const uint8_t *data, UniqueWord uw);

#endif
