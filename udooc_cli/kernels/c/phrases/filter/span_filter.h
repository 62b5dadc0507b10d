/* Which spans of a phrase or group block may hold a needle, found without decoding them. */
#ifndef UDZ_PHRASES_FILTER_SPAN_FILTER_H
#define UDZ_PHRASES_FILTER_SPAN_FILTER_H

#include "phrases/decode/table.h"
#include "text/shift_and.h"

/* Sets a byte of `verdicts` for each extent. A needle belongs to the span in which it ends; that
 * is its last place that fits in the automaton. One may have begun in the block before. `payload`
 * is the whole block's. */
Status filter_spans(const Table *table, const uint8_t *payload, size_t payload_bytes,
                    const uint8_t *extents, size_t count, const Needles *needles, unsigned steps,
                    uint8_t *verdicts);

#endif
