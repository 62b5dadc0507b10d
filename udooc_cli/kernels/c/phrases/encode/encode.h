/* Turns a grammar into the sections of a phrase block.
 *
 * A decoder needs each symbol's codeword, but not its exact count, and symbols whose codewords are
 * equally long may stand in any order. So the table gives only that length, and lists the symbols
 * in the order that is cheapest to write: words sorted, and phrases after their parts. */
#ifndef UDZ_PHRASES_ENCODE_ENCODE_H
#define UDZ_PHRASES_ENCODE_ENCODE_H

#include "grammar/layout.h"

/* On any outcome the layout is fit for layout_free. */
Status layout_init(Layout *layout, const Grammar *grammar, const Ranking *ranking, bool in_strips);

/* Fills `words`, and returns their ids, which the caller frees. */
uint32_t *sort_into_words(Layout *layout, const uint32_t *references);

/* OVER_LIMIT if a reader would refuse the table, or strips cannot hold it. The caller frees it. */
Status table_write(const Layout *layout, uint8_t **table, size_t *table_bytes);
Status strips_write(const Layout *layout, uint8_t **table, size_t *table_bytes);

/* The sizes are those that Ranking.payload_bits implies; `payload` has WRITER_SLACK_BYTES more. */
Status pack_payload(const Layout *layout, uint8_t *payload, size_t payload_bytes, uint8_t *extents);

/* Writes the newlines in each span's data to `counts`, four bytes each, and returns their sum. */
size_t count_span_lines(const uint8_t *data, size_t bytes, const uint8_t *extents, size_t spans,
                        uint8_t *counts);

#endif
