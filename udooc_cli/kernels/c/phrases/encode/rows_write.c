/* Packs the ranking table of a block of groups or phrases. */
#include "common/channel_writer.h"
#include "phrases/encode/encode.h"

static void put_literal(Packer *packer, const Layout *layout, unsigned longest, uint32_t id,
                        const uint32_t *previous) {
    const Grammar *grammar = layout->grammar;
    const uint8_t *text = text_of(grammar, id);
    unsigned length = grammar->symbols[id].length;
    unsigned previous_length = previous ? grammar->symbols[*previous].length : 0;
    unsigned at = previous ? shared_bytes(grammar, *previous, id) : 0;
    put_channel(packer, CHANNEL_SHARED, previous_length, at);
    if (at < previous_length) {
        unsigned replaced = text_of(grammar, *previous)[at];
        put_channel(packer, CHANNEL_STEP, replaced, text[at++] - replaced - 1);
    }
    for (; at < length; at++)
        put_channel(packer, CHANNEL_BYTE, at ? text[at - 1] : 0, text[at]);
    if (length < longest)
        put_channel(packer, CHANNEL_BYTE, text[length - 1], ESCAPE);
    put_channel(packer, CHANNEL_LITERAL_TIER, length, layout->tiers[id]);
}

static void put_phrase(Packer *packer, const Layout *layout, uint32_t id, LastPhrase *last) {
    const uint32_t *parts = parts_of(layout->grammar, id), *ranks = layout->ranks;
    unsigned part_count = layout->grammar->symbols[id].part_count;
    uint32_t first = ranks[parts[0]], second = ranks[parts[1]], gap = first - last->first;
    put_number(packer, CHANNEL_FIRST, bit_length(last->gap), gap);
    if (gap)
        put_number(packer, CHANNEL_SECOND, bit_length(first), second);
    else
        put_number(packer, CHANNEL_SECOND_STEP, bit_length(last->second), second - last->second);
    *last = (LastPhrase){first, gap, second};
    put_channel(packer, CHANNEL_PAIR_TIER, bit_length(first | second),
                part_count == 2 ? layout->tiers[id] : ESCAPE);
    if (part_count == 2)
        return;
    put_channel(packer, CHANNEL_MORE_PARTS, 0, part_count - 3);
    for (unsigned i = 2; i < part_count; i++)
        put_number(packer, CHANNEL_PART, bit_length(ranks[parts[i - 1]]), ranks[parts[i]]);
    put_channel(packer, CHANNEL_LONG_TIER, 0, layout->tiers[id]);
}

static void put_symbols(Packer *packer, const Layout *layout, unsigned longest_literal) {
    const uint32_t *id = layout->defined;
    for (uint32_t i = 0; i < layout->literal_count; i++, id++)
        put_literal(packer, layout, longest_literal, *id, i ? id - 1 : NULL);
    for (const uint32_t *run = layout->run_lengths; *run; run++) {
        put_plain_count(packer, *run - 1);
        LastPhrase last = {0, 0, 0};
        for (uint32_t i = 0; i < *run; i++)
            put_phrase(packer, layout, *id++, &last);
    }
}

static Status pack(Packer *packer, const Layout *layout, uint8_t **table, size_t *table_bytes) {
    uint64_t symbol_bytes = 0;
    unsigned longest_literal = 0;
    for (uint32_t i = 0; i < layout->count; i++) {
        unsigned length = layout->grammar->symbols[layout->defined[i]].length;
        symbol_bytes += length;
        if (i < layout->literal_count)
            longest_literal = MAX(longest_literal, length);
    }
    size_t data_bytes = layout->grammar->data_bytes;
    if (!table_within_limits(layout->count, symbol_bytes, MAX_SYMBOLS, data_bytes))
        return OVER_LIMIT;
    put_symbols(packer, layout, longest_literal);
    uint32_t counts[] = {layout->book->size, layout->count - layout->book->size,
                         layout->literal_count, longest_literal, (uint32_t)symbol_bytes};
    TRY(packer_start(packer, counts, sizeof counts / sizeof *counts, ROW_CHANNELS, table));
    put_symbols(packer, layout, longest_literal);
    *table_bytes = packed_bytes(packer, *table);
    return table_within_limits(layout->count, symbol_bytes, *table_bytes, data_bytes) ? DONE
                                                                                      : OVER_LIMIT;
}

Status table_write(const Layout *layout, uint8_t **table, size_t *table_bytes) {
    Packer *packer = packer_new();
    Status status = packer ? pack(packer, layout, table, table_bytes) : NO_MEMORY;
    free(packer);
    return status;
}
