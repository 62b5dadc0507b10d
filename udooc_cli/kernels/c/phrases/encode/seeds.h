/* The first symbols of a phrase block, and the places where a block is better split. */
#ifndef UDZ_PHRASES_ENCODE_SEEDS_H
#define UDZ_PHRASES_ENCODE_SEEDS_H

#include "grammar/grammar.h"

/* How a block is tokenized into words. */
typedef struct {
    unsigned unit_bytes;      /* 2 for UTF-16, else 1 */
    unsigned high_byte_index; /* within a UTF-16 unit */
    bool wide_letters;        /* else a character of three or more UTF-8 bytes starts a word */
    unsigned most_digits;
} WordRules;

/* Either starts a fresh grammar; `data` holds its data_bytes. */
Status seed_groups(Grammar *grammar, const uint8_t *data, unsigned group_bytes);
Status seed_words(Grammar *grammar, const uint8_t *data, WordRules rules);

/* Each piece is split again, to this depth. */
#define SPLIT_DEPTH 7u

typedef struct {
    size_t count;
    size_t offsets[1u << SPLIT_DEPTH],
        places[1u << SPLIT_DEPTH]; /* in the data and in the sequence, ascending */
} Splits;

Status find_splits(const Grammar *grammar, Splits *splits);

/* Fills a fresh grammar with the seeds of `whole` from place `first` to `end`, which saves
 * tokenizing that piece anew. OVER_LIMIT unless they are literals that spell its data_bytes. */
Status copy_piece(Grammar *piece, const Grammar *whole, size_t first, size_t end);

/* For each `segment_bytes` of data, 1 if a sample of it looks incompressible, else 0. */
Status find_noise(const uint8_t *data, size_t bytes, size_t segment_bytes, uint8_t *marks);

#endif
