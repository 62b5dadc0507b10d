/* Decodes the spans of a payload: strictly, or for whatever a damaged one still holds. */
#ifndef UDZ_PHRASES_DECODE_SPANS_H
#define UDZ_PHRASES_DECODE_SPANS_H

#include "phrases/decode/table.h"

/* Decodes `count` spans from the start of `payload`. `out_bytes` is the sum of their lengths, and
 * nothing past it is written. `crc` gets the checksum of the output. */
Status decode_spans(const Table *table, const uint8_t *payload, size_t payload_bytes,
                    const uint8_t *extents, size_t count, uint8_t *out, size_t out_bytes,
                    uint32_t *crc);

typedef struct {
    uint8_t *text; /* the symbols of the good codewords; the caller frees it */
    size_t text_bytes;
    size_t faults; /* bad codewords, and stretches at either end too long to be one */
    /* Where in `text` damage most likely is: at the first fault, or else the longest codeword. */
    size_t suspect_offset;
} Salvage;

Status salvage_span(const Table *table, const uint8_t *payload, size_t payload_bytes, uint8_t phase,
                    Salvage *salvage);

#endif
