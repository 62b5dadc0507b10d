/* The order in which a table defines its symbols. */
#ifndef UDZ_GRAMMAR_LAYOUT_H
#define UDZ_GRAMMAR_LAYOUT_H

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
    Word *words;                            /* for a table in strips: the literals, in order */
    uint8_t *word_texts;
} Layout;

/* On any outcome the layout is fit for layout_free. */
Status layout_allocate(Layout *layout, const Grammar *grammar);
void layout_free(Layout *layout);

/* `next_rank` has the lowest free rank of each tier. */
void layout_define(Layout *layout, uint32_t id, uint32_t *next_rank);
Status layout_define_phrases(Layout *layout, const uint32_t *references, uint32_t *next_rank);

#endif
