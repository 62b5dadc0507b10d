/* Decodes one column of a table from its bit streams. */
#ifndef UDZ_PHRASES_DECODE_STREAMS_H
#define UDZ_PHRASES_DECODE_STREAMS_H

#include "common/prefix_code.h"

/* `values` has room for COLUMN_STREAMS more. */
typedef struct {
    uint8_t *values;
    size_t count;
} Column;

/* `decoders` are by the value before, and `sizes` are the streams' in bytes. `*start` is the byte
 * of the table at which the column's first stream starts, and then the next column's. */
Status decode_column(const PrefixDecoder *decoders, const BitReader *table, const uint32_t *sizes,
                     uint64_t *start, Column column);

#endif
