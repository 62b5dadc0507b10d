/* Turns a grammar into the sections of a block. */
#ifndef UDZ_ENCODE_H
#define UDZ_ENCODE_H

#include "grammar/ranking.h"

/* A literal without the space before it and its capital, which `form` has. */
typedef struct {
    uint32_t id, text;
    uint8_t length, form;
} Word;

/* The order in which the table defines its symbols, which fixes their ranks. */
typedef struct {
    const Grammar *grammar;
    const Codebook *book;
    uint32_t *defined; /* ids: the literals, then the phrases run by run */
    uint32_t count, literal_count;
    uint32_t run_lengths[MAX_SYMBOL_BYTES]; /* ended by a zero */
    uint8_t *tiers;                         /* by id */
    uint32_t *ranks;                        /* by id */
    Word *words;                            /* for a table in columns: the literals, in order */
    uint8_t *word_texts;
} Layout;

/* On any outcome the layout is fit for layout_free. */
Status layout_init(Layout *layout, const Grammar *grammar, const Ranking *ranking, bool in_columns);
void layout_free(Layout *layout);

/* The steps of layout_init, for a field block to take in its own way. `next_rank` has the lowest
 * free rank of each tier; in a field block, MOST_TIERS of them for each state. */
Status layout_allocate(Layout *layout, const Grammar *grammar);
void layout_define(Layout *layout, uint32_t id, uint32_t *next_rank);
Status layout_define_phrases(Layout *layout, const uint32_t *references, uint32_t *next_rank);

/* Fills `words`, and returns their ids, which the caller frees. */
uint32_t *sort_into_words(Layout *layout, const uint32_t *references);

/* OVER_LIMIT if a reader would refuse the table, or columns cannot hold it. The caller frees it. */
Status table_write(const Layout *layout, uint8_t **table, size_t *table_bytes);
Status columns_write(const Layout *layout, uint8_t **table, size_t *table_bytes);

/* The sizes are those that Ranking.payload_bits implies; `payload` has WRITER_SLACK_BYTES more. */
Status pack_payload(const Layout *layout, uint8_t *payload, size_t payload_bytes, uint8_t *extents);

/* Writes the newlines in each span's data to `counts`, four bytes each, and returns their sum. */
size_t count_span_lines(const uint8_t *data, size_t bytes, const uint8_t *extents, size_t spans,
                        uint8_t *counts);

#endif
