/* Finds the cheapest spelling of a text in a grammar's symbols, with an Aho-Corasick automaton. */
#ifndef UDZ_GRAMMAR_MATCHER_H
#define UDZ_GRAMMAR_MATCHER_H

#include "grammar/grammar.h"

/* A node of the trie is its slot in the hash table of edges, so a step costs one cache miss.
 * Slots 0 to 255 are the single bytes. */
typedef struct {
    uint32_t edge;     /* parent << 8 | byte, plus one; 0 in a free slot */
    uint32_t fallback; /* the node of the longest proper suffix */
    uint32_t longest;  /* the longest symbol that ends here */
} Node;

typedef struct {
    uint32_t shorter; /* the longest symbol that is a proper suffix of this one */
    uint16_t price;
    uint8_t length;
} Match;

typedef struct {
    Node *nodes;
    uint32_t node_slots;
    uint64_t hash_key;
    Match *matches; /* by symbol */
} Matcher;

/* OVER_LIMIT if the trie would be too large. On any outcome it is fit for matcher_free. */
Status matcher_init(Matcher *matcher, Grammar *grammar, const uint16_t *prices);
void matcher_free(Matcher *matcher);

/* For a prefix of the text: the price of its cheapest spelling, above its last symbol. */
typedef uint64_t PathStep;

/* Writes the spelling to `ids` and returns its length. With `proper`, the text is two or more bytes
 * and is not spelled as one symbol. `path` has room for bytes + 1 steps. */
size_t cheapest_spelling(const Matcher *matcher, const uint8_t *text, size_t bytes, bool proper,
                         PathStep *path, uint32_t *ids);

#endif
