/* What the readers of a table in rows and of one in strips share. Every number is untrusted. */
#ifndef UDZ_PHRASES_DECODE_UNPACKER_H
#define UDZ_PHRASES_DECODE_UNPACKER_H

#include "common/channel_reader.h"
#include "phrases/decode/table.h"

typedef struct {
    Table *table;
    uint32_t literal_count;
    uint32_t longest_literal; /* in strips, this is the byte that ends a word */
    uint32_t symbol_bytes_left, long_bytes_used;
    /* By tier. Tier 0 has no codewords; tier 1 has the longest. */
    uint32_t next_rank[NO_VALUE + 1], end_rank[NO_VALUE + 1];
    ChannelCodes codes;
} Unpacker;

#define TEXT_BUFFER_BYTES (MAX_SYMBOL_BYTES + STRIDE_BYTES)

/* Each starts after the five counts, and defines every symbol. */
Status read_rows(Unpacker *unpacker, BitReader reader);
Status read_strips(Unpacker *unpacker, BitReader reader);

/* Takes the lowest free rank of a tier. */
ALWAYS_INLINE Status claim_entry(Unpacker *unpacker, unsigned tier, Entry **entry) {
    assert(tier <= NO_VALUE);
    if (UNLIKELY(unpacker->next_rank[tier] == unpacker->end_rank[tier]))
        return BAD_TIER;
    *entry = &unpacker->table->entries[unpacker->next_rank[tier]++];
    return DONE;
}

ALWAYS_INLINE Status fill_entry(Unpacker *unpacker, Entry *entry, const uint8_t *text,
                                unsigned length) {
    assert(length >= 1 && length <= MAX_SYMBOL_BYTES && entry->length == 0);
    if (UNLIKELY(length > unpacker->symbol_bytes_left))
        return BAD_SYMBOL_SIZE;
    unpacker->symbol_bytes_left -= length;
    memcpy(entry, text, sizeof *entry);
    entry->length = (uint8_t)length;
    if (UNLIKELY(length > INLINE_BYTES)) {
        store_le32(entry->bytes, unpacker->long_bytes_used);
        copy_in_strides(unpacker->table->long_bytes + unpacker->long_bytes_used, text, length);
        unpacker->long_bytes_used += length;
    }
    return DONE;
}

ALWAYS_INLINE Status define(Unpacker *unpacker, const uint8_t *text, unsigned length,
                            unsigned tier) {
    Entry *entry;
    TRY(claim_entry(unpacker, tier, &entry));
    return fill_entry(unpacker, entry, text, length);
}

/* `values` has room for STRIP_STREAMS more. */
typedef struct {
    uint8_t *values;
    size_t count;
} Strip;

/* Decodes one strip from its bit streams. `decoders` are by the value before, and `sizes` are the
 * streams' in bytes. `*start` is the byte of the table at which the strip's first stream starts,
 * and then the next strip's. */
Status decode_strip(const PrefixDecoder *decoders, const BitReader *table, const uint32_t *sizes,
                    uint64_t *start, Strip strip);

#endif
