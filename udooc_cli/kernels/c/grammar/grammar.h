/* A block while its alphabet is being learned: the symbols, and the block spelled in them.
 * Every step keeps the two consistent, so the block can be encoded after any of them. */
#ifndef UDZ_GRAMMAR_GRAMMAR_H
#define UDZ_GRAMMAR_GRAMMAR_H

#include "codewords/codebook.h"
#include "grammar/tuning.h"

/* Symbols 0 to 255 are the single bytes, used or not, so that any text can be spelled. */
#define BYTE_SYMBOLS 256u
/* Most phrases never need their text, so they get it only from grammar_write_out_phrases. */
#define NO_TEXT UINT32_MAX
/* So much can be read past any text. */
#define TEXT_SLACK_BYTES 16u

typedef struct {
    uint32_t text;  /* offset in Grammar.texts, or NO_TEXT */
    uint32_t parts; /* offset in Grammar.parts; each part is shorter than the whole */
    uint8_t length;
    uint8_t part_count; /* 0 for a literal, which the table spells byte by byte */
} Symbol;

/* The block's own sequence, while a sample stands in for it. */
typedef struct {
    uint32_t *sequence; /* NULL at other times */
    size_t length;
    uint32_t seed_count, stride;
} Whole;

typedef struct {
    Tuning tuning; /* set by the caller, after grammar_init */
    size_t data_bytes;
    uint32_t *sequence; /* with room for a symbol per byte */
    size_t sequence_length;
    Whole whole;
    Symbol *symbols;
    uint32_t *uses; /* how often each symbol stands in the sequence */
    uint32_t symbol_count, symbol_capacity;
    uint8_t *texts;
    size_t texts_used, texts_capacity;
    uint32_t *parts;
    size_t parts_used, parts_capacity;
    /* Random, so that no input can be made to collide. The output does not depend on it. */
    uint64_t hash_key;
} Grammar;

/* On any outcome the grammar is fit for grammar_free. */
Status grammar_init(Grammar *grammar, size_t data_bytes, uint64_t hash_key);
void grammar_free(Grammar *grammar);

/* The new symbol's id is symbol_count - 1. OVER_LIMIT past MAX_SYMBOLS. */
Status grammar_add_literal(Grammar *grammar, const uint8_t *text, unsigned length);
Status grammar_add_pair(Grammar *grammar, uint32_t left, uint32_t right);
Status grammar_set_parts(Grammar *grammar, uint32_t id, const uint32_t *parts, unsigned count);
Status grammar_write_out_phrases(Grammar *grammar);
void grammar_count_uses(Grammar *grammar);

/* All ids, shortest first, so that parts come before what they form. The caller frees it. */
uint32_t *grammar_ids_by_length(const Grammar *grammar);

/* How often each symbol is a part of one that is needed. The caller frees it. */
uint32_t *grammar_count_references(const Grammar *grammar);

/* The needed literals in the order of their text. The caller frees it. */
uint32_t *grammar_sorted_literals(const Grammar *grammar, const uint32_t *references,
                                  uint32_t *count);

ALWAYS_INLINE const uint8_t *text_of(const Grammar *grammar, uint32_t id) {
    return grammar->texts + grammar->symbols[id].text;
}

ALWAYS_INLINE const uint32_t *parts_of(const Grammar *grammar, uint32_t id) {
    return grammar->parts + grammar->symbols[id].parts;
}

ALWAYS_INLINE unsigned shared_bytes(const Grammar *grammar, uint32_t left, uint32_t right) {
    const uint8_t *left_text = text_of(grammar, left), *right_text = text_of(grammar, right);
    unsigned shared = 0, most = MIN(grammar->symbols[left].length, grammar->symbols[right].length);
    while (shared < most && left_text[shared] == right_text[shared])
        shared++;
    return shared;
}

/* The top bits are the best mixed. */
ALWAYS_INLINE uint64_t mix(uint64_t value) {
    value *= 0x9E3779B97F4A7C15u;
    return (value ^ value >> 32) * 0xD6E8FEB86659FD93u;
}

#endif
