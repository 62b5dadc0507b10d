/* Unpacks a ranking table. Every number in it is untrusted. */
#include "basics/machine.h"
#include "unpacking/table.h"
#include "unpacking/values.h"

typedef struct {
    Table *table;
    uint32_t literal_count, longest_literal;
    uint32_t symbol_bytes_left, long_bytes_used;
    /* By tier. Tier 0 has no codewords; tier 1 has the longest. */
    uint32_t next_rank[NO_VALUE + 1], end_rank[NO_VALUE + 1];
    FieldCodes codes;
} Unpacker;

#define TEXT_BUFFER_BYTES (MAX_SYMBOL_BYTES + COPY_SLACK_BYTES)

static Status read_counts(Unpacker *unpacker, BitReader *reader, UniqueWord uw, size_t data_bytes) {
    Table *table = unpacker->table;
    uint32_t coded = read_count(reader);
    table->symbol_count = coded + read_count(reader);
    unpacker->literal_count = read_count(reader);
    unpacker->longest_literal = read_count(reader);
    uint32_t symbol_bytes = unpacker->symbol_bytes_left = read_count(reader);
    if (coded == 0 || unpacker->literal_count > table->symbol_count ||
        unpacker->longest_literal > MAX_SYMBOL_BYTES ||
        !table_within_limits(table->symbol_count, symbol_bytes, reader->bytes, data_bytes) ||
        !ranker_init(&table->ranker, uw, coded))
        return BAD_TABLE_COUNTS;
    table->slots = allocate_zeroed(table->symbol_count * sizeof(Slot));
    table->long_bytes = malloc(symbol_bytes + COPY_SLACK_BYTES);
    return table->slots && table->long_bytes ? DONE : NO_MEMORY;
}

static void lay_out_tiers(Unpacker *unpacker) {
    const Codebook *book = &unpacker->table->ranker.book;
    unpacker->next_rank[0] = book->size;
    unpacker->end_rank[0] = unpacker->table->symbol_count;
    for (unsigned length = 0; length <= book->longest; length++) {
        unpacker->next_rank[book->longest + 1 - length] = book->first_rank[length];
        unpacker->end_rank[book->longest + 1 - length] = book->first_rank[length + 1];
    }
}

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

/* Rewrites `text`, which holds the literal before, from the first byte that differs. */
ALWAYS_INLINE Status read_literal(Unpacker *unpacker, BitReader *reader, uint8_t *text,
                                  unsigned *length) {
    refill(reader);
    unsigned at = take_field(&unpacker->codes, reader, FIELD_SHARED, *length);
    if (UNLIKELY(at > *length || at >= unpacker->longest_literal))
        return BAD_LITERAL;
    bool replaces = at < *length;
    unsigned context = replaces ? text[at] : at ? text[at - 1] : 0;
    unsigned byte =
        take_field(&unpacker->codes, reader, replaces ? FIELD_STEP : FIELD_BYTE, context);
    byte += replaces ? context + 1 : 0;
    if (UNLIKELY(byte > 255))
        return BAD_LITERAL;
    do {
        text[at++] = (uint8_t)byte;
        refill(reader);
        byte = at < unpacker->longest_literal
                   ? take_field(&unpacker->codes, reader, FIELD_BYTE, byte)
                   : ESCAPE;
    } while (byte < ESCAPE);
    if (UNLIKELY(byte != ESCAPE))
        return BAD_LITERAL;
    *length = at;
    return define(unpacker, text, at, take_field(&unpacker->codes, reader, FIELD_LITERAL_TIER, at));
}

ALWAYS_INLINE Status append_part(const Table *table, uint32_t rank, uint8_t *text,
                                 unsigned *length) {
    if (UNLIKELY(rank >= table->symbol_count || table->slots[rank].length == 0))
        return BAD_PART;
    const Slot *slot = &table->slots[rank];
    if (UNLIKELY(*length + slot->length > MAX_SYMBOL_BYTES))
        return BAD_SYMBOL_SIZE;
    copy_symbol(table, slot, text + *length);
    *length += slot->length;
    return DONE;
}

ALWAYS_INLINE Status read_phrase(Unpacker *unpacker, BitReader *reader, LastPhrase *last) {
    uint8_t text[TEXT_BUFFER_BYTES];
    unsigned length = 0;
    refill(reader);
    last->gap = take_number(&unpacker->codes, reader, FIELD_FIRST, bit_length(last->gap));
    last->first += last->gap;
    TRY(append_part(unpacker->table, last->first, text, &length));
    refill(reader);
    uint32_t base = last->gap ? 0 : last->second;
    uint32_t part = last->second =
        base + take_number(&unpacker->codes, reader, last->gap ? FIELD_SECOND : FIELD_SECOND_STEP,
                           bit_length(last->gap ? last->first : base));
    TRY(append_part(unpacker->table, part, text, &length));
    unsigned tier =
        take_field(&unpacker->codes, reader, FIELD_PAIR_TIER, bit_length(last->first | part));
    if (tier == ESCAPE) {
        unsigned more = take_field(&unpacker->codes, reader, FIELD_MORE_PARTS, 0);
        if (more > MAX_SYMBOL_BYTES)
            return BAD_PART;
        for (more++; more > 0; more--) {
            refill(reader);
            part = take_number(&unpacker->codes, reader, FIELD_PART, bit_length(part));
            TRY(append_part(unpacker->table, part, text, &length));
        }
        tier = take_field(&unpacker->codes, reader, FIELD_LONG_TIER, 0);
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

static Status unpack(Unpacker *unpacker, BitReader reader, UniqueWord uw, size_t data_bytes) {
    TRY(read_counts(unpacker, &reader, uw, data_bytes));
    lay_out_tiers(unpacker);
    TRY(field_codes_read(&unpacker->codes, &reader, FIELD_COUNT));
    return cpu_level >= CPU_AVX2 ? read_symbols_avx2(unpacker, reader)
                                 : read_symbols(unpacker, reader);
}

Status table_read(Table *table, const uint8_t *packed, size_t packed_bytes, UniqueWord uw,
                  size_t data_bytes) {
    table->slots = NULL;
    table->long_bytes = NULL;
    Unpacker *unpacker = calloc(1, sizeof *unpacker);
    if (!unpacker)
        return NO_MEMORY;
    unpacker->table = table;
    Status status = unpack(unpacker, (BitReader){packed, packed_bytes, 0, 0}, uw, data_bytes);
    field_codes_free(&unpacker->codes);
    free(unpacker);
    return status;
}

void table_free(Table *table) {
    free(table->slots);
    free(table->long_bytes);
}
