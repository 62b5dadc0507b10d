/* A phrase block's symbol table, unpacked for decoding. It never changes, so threads share it. */
#ifndef UDZ_PHRASES_DECODE_TABLE_H
#define UDZ_PHRASES_DECODE_TABLE_H

#include "codewords/rank.h"

/* With its length, an entry is then 16 bytes, which one instruction copies. Wider entries would
 * hold more phrases whole, but fewer of them would stay in the cache. */
#define INLINE_BYTES 15u

/* A symbol longer than INLINE_BYTES keeps its offset in `long_bytes` in place of its text. */
typedef struct {
    uint8_t bytes[INLINE_BYTES];
    uint8_t length; /* 0 until the symbol is defined */
} Entry;

typedef struct {
    Ranker ranker;
    uint32_t symbol_count; /* those with codewords, then those that are only parts of others */
    Entry *entries;        /* by rank */
    uint8_t *long_bytes;
} Table;

/* On any outcome the table is fit for table_free. */
Status table_read(Table *table, const uint8_t *packed, size_t packed_bytes, UniqueWord uw,
                  size_t data_bytes, bool in_strips);
void table_free(Table *table);

ALWAYS_INLINE const uint8_t *symbol_text(const Table *table, const Entry *entry) {
    return entry->length > INLINE_BYTES ? table->long_bytes + load_le32(entry->bytes)
                                        : entry->bytes;
}

ALWAYS_INLINE void copy_in_strides(uint8_t *to, const uint8_t *from, unsigned length) {
    for (unsigned at = 0; at < length; at += STRIDE_BYTES)
        memcpy(to + at, from + at, STRIDE_BYTES);
}

/* `to` has room for the symbol and STRIDE_BYTES more. */
ALWAYS_INLINE void copy_symbol(const Table *table, const Entry *entry, uint8_t *to) {
    if (UNLIKELY(entry->length > INLINE_BYTES))
        copy_in_strides(to, symbol_text(table, entry), entry->length);
    else
        memcpy(to, entry, sizeof *entry);
}

#endif
