/* Appends seeds to a grammar's sequence, and makes a literal of each new text. */
#ifndef UDZ_PHRASES_ENCODE_INTERNER_H
#define UDZ_PHRASES_ENCODE_INTERNER_H

#include "grammar/grammar.h"

#define KEY_TEXT_BYTES 15u
#define MOST_SEEDS_AT_ONCE 4200u

/* A text's first bytes and its length: all there is to know of a short one. */
typedef struct {
    uint64_t low, high;
} Key;

typedef struct {
    Grammar *grammar;
    const uint8_t *data;
    uint32_t *slots; /* id + 1, or 0; at most half full */
    unsigned slot_bits;
    Key *keys; /* by id */
    Key masks[KEY_TEXT_BYTES + 1];
    /* The last short text with each hash, and its id. Most seeds are found here with no branch. */
    Key *recent;
    unsigned recent_bits;
} Interner;

/* On any outcome the interner is fit for interner_free. */
Status interner_init(Interner *interner, Grammar *grammar, const uint8_t *data);
void interner_free(Interner *interner);

/* Seed i is the data from edges[i] to edges[i + 1], of 1 to MAX_SYMBOL_BYTES. */
Status append_seeds(Interner *interner, const uint32_t *edges, size_t count);

#endif
