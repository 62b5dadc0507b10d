/* Turns a grammar into the sections of a block. */
#ifndef UDZ_ENCODE_H
#define UDZ_ENCODE_H

#include "learning/ranking.h"

/* The order in which the table defines its symbols, which fixes their ranks. */
typedef struct {
    const Grammar *grammar;
    const Codebook *book;
    uint32_t *defined; /* ids: the literals, then the phrases run by run */
    uint32_t count, literal_count;
    uint32_t run_lengths[MAX_SYMBOL_BYTES]; /* ended by a zero */
    uint8_t *tiers;                         /* by id */
    uint32_t *ranks;                        /* by id */
} Layout;

/* On any outcome the layout is fit for layout_free. */
Status layout_init(Layout *layout, const Grammar *grammar, const Ranking *ranking);
void layout_free(Layout *layout);

/* OVER_LIMIT if a reader would refuse the table. The caller frees `*table`. */
Status table_write(const Layout *layout, uint8_t **table, size_t *table_bytes);

/* The sizes are those that Ranking.payload_bits implies; `payload` has WRITER_SLACK_BYTES more. */
Status pack_payload(const Layout *layout, uint8_t *payload, size_t payload_bytes, uint8_t *extents);

/* Writes the newlines in each span's data to `counts`, four bytes each, and returns their sum. */
size_t count_span_lines(const uint8_t *data, size_t bytes, const uint8_t *extents, size_t spans,
                        uint8_t *counts);

#endif
