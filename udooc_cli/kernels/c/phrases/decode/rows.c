/* Unpacks a table in rows: one bit stream that gives each symbol in turn. It is the smaller of
 * the two layouts, and the slower, since each value must be decoded before the next can be
 * found.
 *
 * The literals are sorted and front-coded: each says how many bytes it shares with the one
 * before, and spells only the rest. A phrase is the ranks of its parts. Phrases are sorted by
 * those ranks, so they are written as differences. */
#include "common/machine.h"
#include "phrases/decode/unpacker.h"

/* Rewrites `text`, which holds the literal before, from the first byte that differs. */
ALWAYS_INLINE Status read_literal(Unpacker *unpacker, BitReader *reader, uint8_t *text,
                                  unsigned *length) {
    refill(reader);
    unsigned at = take_channel(&unpacker->codes, reader, CHANNEL_SHARED, *length);
    if (UNLIKELY(at > *length || at >= unpacker->longest_literal))
        return BAD_LITERAL;
    bool replaces = at < *length;
    unsigned context = replaces ? text[at] : at ? text[at - 1] : 0;
    unsigned byte =
        take_channel(&unpacker->codes, reader, replaces ? CHANNEL_STEP : CHANNEL_BYTE, context);
    byte += replaces ? context + 1 : 0;
    if (UNLIKELY(byte > 255))
        return BAD_LITERAL;
    do {
        text[at++] = (uint8_t)byte;
        refill(reader);
        byte = at < unpacker->longest_literal
                   ? take_channel(&unpacker->codes, reader, CHANNEL_BYTE, byte)
                   : ESCAPE;
    } while (byte < ESCAPE);
    if (UNLIKELY(byte != ESCAPE))
        return BAD_LITERAL;
    *length = at;
    return define(unpacker, text, at,
                  take_channel(&unpacker->codes, reader, CHANNEL_LITERAL_TIER, at));
}

ALWAYS_INLINE Status append_part(const Table *table, uint32_t rank, uint8_t *text,
                                 unsigned *length) {
    if (UNLIKELY(rank >= table->symbol_count || table->entries[rank].length == 0))
        return BAD_PART;
    const Entry *entry = &table->entries[rank];
    if (UNLIKELY(*length + entry->length > MAX_SYMBOL_BYTES))
        return BAD_SYMBOL_SIZE;
    copy_symbol(table, entry, text + *length);
    *length += entry->length;
    return DONE;
}

ALWAYS_INLINE Status read_phrase(Unpacker *unpacker, BitReader *reader, LastPhrase *last) {
    uint8_t text[TEXT_BUFFER_BYTES];
    unsigned length = 0;
    refill(reader);
    last->gap = take_number(&unpacker->codes, reader, CHANNEL_FIRST, bit_length(last->gap));
    last->first += last->gap;
    TRY(append_part(unpacker->table, last->first, text, &length));
    refill(reader);
    uint32_t base = last->gap ? 0 : last->second;
    uint32_t part = last->second =
        base + take_number(&unpacker->codes, reader,
                           last->gap ? CHANNEL_SECOND : CHANNEL_SECOND_STEP,
                           bit_length(last->gap ? last->first : base));
    TRY(append_part(unpacker->table, part, text, &length));
    unsigned tier =
        take_channel(&unpacker->codes, reader, CHANNEL_PAIR_TIER, bit_length(last->first | part));
    if (tier == ESCAPE) {
        unsigned more = take_channel(&unpacker->codes, reader, CHANNEL_MORE_PARTS, 0);
        if (more > MAX_SYMBOL_BYTES)
            return BAD_PART;
        for (more++; more > 0; more--) {
            refill(reader);
            part = take_number(&unpacker->codes, reader, CHANNEL_PART, bit_length(part));
            TRY(append_part(unpacker->table, part, text, &length));
        }
        tier = take_channel(&unpacker->codes, reader, CHANNEL_LONG_TIER, 0);
    }
    return define(unpacker, text, length, tier);
}

ALWAYS_INLINE Status read_symbols(Unpacker *unpacker, BitReader reader) {
    uint8_t text[TEXT_BUFFER_BYTES] = {0};
    unsigned length = 0;
    for (uint32_t i = 0; i < unpacker->literal_count; i++)
        TRY(read_literal(unpacker, &reader, text, &length));
    for (uint32_t left = unpacker->table->symbol_count - unpacker->literal_count; left > 0;) {
        uint32_t run = read_count(&reader) + 1;
        if (run > left)
            return BAD_TABLE_COUNTS;
        LastPhrase last = {0, 0, 0};
        for (left -= run; run > 0; run--)
            TRY(read_phrase(unpacker, &reader, &last));
    }
    if (unpacker->symbol_bytes_left)
        return BAD_SYMBOL_SIZE;
    return (reader.position + 7) / 8 == reader.bytes ? DONE : BAD_TABLE_END;
}

TARGET_AVX2 static Status read_symbols_avx2(Unpacker *unpacker, BitReader reader) {
    return read_symbols(unpacker, reader);
}

Status read_rows(Unpacker *unpacker, BitReader reader) {
    TRY(channel_codes_read(&unpacker->codes, &reader, ROW_CHANNELS));
    return cpu_level >= CPU_AVX2 ? read_symbols_avx2(unpacker, reader)
                                 : read_symbols(unpacker, reader);
}
