/* A block's ranking table, unpacked for decoding. Read-only once built, so threads share it. */
#ifndef UDZ_PHRASES_DECODE_TABLE_H
#define UDZ_PHRASES_DECODE_TABLE_H

#include "codewords/rank.h"

#define INLINE_BYTES 15u

/* A symbol longer than INLINE_BYTES keeps its offset in `long_bytes` in place of its text. */
typedef struct {
    uint8_t bytes[INLINE_BYTES];
    uint8_t length; /* 0 until the symbol is defined */
} Slot;

typedef struct {
    Ranker ranker;
    uint32_t symbol_count; /* those with codewords, then those that are only parts of others */
    Slot *slots;           /* by rank */
    uint8_t *long_bytes;
} Table;

/* On any outcome the table is fit for table_free. */
Status table_read(Table *table, const uint8_t *packed, size_t packed_bytes, UniqueWord uw,
                  size_t data_bytes, bool in_columns);
void table_free(Table *table);

ALWAYS_INLINE const uint8_t *symbol_text(const Table *table, const Slot *slot) {
    return slot->length > INLINE_BYTES ? table->long_bytes + load_le32(slot->bytes) : slot->bytes;
}

ALWAYS_INLINE void copy_in_strides(uint8_t *to, const uint8_t *from, unsigned length) {
    for (unsigned at = 0; at < length; at += STRIDE_BYTES)
        memcpy(to + at, from + at, STRIDE_BYTES);
}

/* `to` has room for the symbol and STRIDE_BYTES more. */
ALWAYS_INLINE void copy_symbol(const Table *table, const Slot *slot, uint8_t *to) {
    if (UNLIKELY(slot->length > INLINE_BYTES))
        copy_in_strides(to, symbol_text(table, slot), slot->length);
    else
        memcpy(to, slot, sizeof *slot);
}

#endif
