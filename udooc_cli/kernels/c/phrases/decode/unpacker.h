/* What the readers of a table in rows and of one in columns share. Every number is untrusted. */
#ifndef UDZ_PHRASES_DECODE_UNPACKER_H
#define UDZ_PHRASES_DECODE_UNPACKER_H

#include "common/channel_reader.h"
#include "phrases/decode/table.h"

typedef struct {
    Table *table;
    uint32_t literal_count,
        longest_literal; /* in columns, the latter is the byte that ends a word */
    uint32_t symbol_bytes_left, long_bytes_used;
    /* By tier. Tier 0 has no codewords; tier 1 has the longest. */
    uint32_t next_rank[NO_VALUE + 1], end_rank[NO_VALUE + 1];
    ChannelCodes codes;
} Unpacker;

#define TEXT_BUFFER_BYTES (MAX_SYMBOL_BYTES + STRIDE_BYTES)

/* Each starts after the five counts, and defines every symbol. */
Status read_rows(Unpacker *unpacker, BitReader reader);
Status read_columns(Unpacker *unpacker, BitReader reader);

ALWAYS_INLINE Status claim_slot(Unpacker *unpacker, unsigned tier, Slot **slot) {
    if (UNLIKELY(unpacker->next_rank[tier] == unpacker->end_rank[tier]))
        return BAD_TIER;
    *slot = &unpacker->table->slots[unpacker->next_rank[tier]++];
    return DONE;
}

ALWAYS_INLINE Status fill_slot(Unpacker *unpacker, Slot *slot, const uint8_t *text,
                               unsigned length) {
    if (UNLIKELY(length > unpacker->symbol_bytes_left))
        return BAD_SYMBOL_SIZE;
    unpacker->symbol_bytes_left -= length;
    memcpy(slot, text, sizeof *slot);
    slot->length = (uint8_t)length;
    if (UNLIKELY(length > INLINE_BYTES)) {
        store_le32(slot->bytes, unpacker->long_bytes_used);
        copy_in_strides(unpacker->table->long_bytes + unpacker->long_bytes_used, text, length);
        unpacker->long_bytes_used += length;
    }
    return DONE;
}

ALWAYS_INLINE Status define(Unpacker *unpacker, const uint8_t *text, unsigned length,
                            unsigned tier) {
    Slot *slot;
    TRY(claim_slot(unpacker, tier, &slot));
    return fill_slot(unpacker, slot, text, length);
}

#endif
