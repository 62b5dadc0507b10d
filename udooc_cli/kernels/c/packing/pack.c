/* Writes the payload: a UW before each codeword, and one after the last. */
#include "basics/machine.h"
#include "packing/encode.h"

/* A unit packs a UW with the codeword after it, their width, and the symbol's length. */
#define UNIT_BITS 48u

static unsigned codeword_length(const Layout *layout, uint32_t id) {
    return layout->book->longest + 1 - layout->tiers[id];
}

static void fill_units(const Layout *layout, uint64_t *units) {
    UniqueWord uw = layout->book->uw;
    for (uint32_t i = 0; i < layout->count; i++) {
        uint32_t id = layout->defined[i], words[CODEWORD_WORDS];
        if (layout->tiers[id] == 0)
            continue;
        unsigned length = codeword_length(layout, id);
        units[id] = layout->grammar->symbols[id].length;
        if (length + uw.length <= UNIT_BITS) {
            codebook_codeword(layout->book, layout->ranks[id], length, words);
            uint64_t bits = (words[0] | (uint64_t)words[1] << 32) << uw.length | uw.bits;
            units[id] |= bits << 16 | (length + uw.length) << 8;
        }
    }
}

static BitWriter put_wide_unit(const Layout *layout, uint32_t id, BitWriter writer) {
    uint32_t words[CODEWORD_WORDS];
    unsigned length = codeword_length(layout, id);
    codebook_codeword(layout->book, layout->ranks[id], length, words);
    put_bits(&writer, layout->book->uw.bits, layout->book->uw.length);
    for (unsigned at = 0; at < length; at += 32)
        put_bits(&writer, words[at / 32], MIN(32, length - at));
    return writer;
}

static void put_spans(const Layout *layout, const uint64_t *units, uint8_t *payload,
                      size_t payload_bytes, uint8_t *extents) {
    const uint32_t *id = layout->grammar->sequence, *end = id + layout->grammar->sequence_length;
    UniqueWord uw = layout->book->uw;
    BitWriter writer = {payload, 0, 0};
    for (size_t start = 0; start < payload_bytes; start += SPAN_BYTES, extents += EXTENT_BYTES) {
        size_t position = 8 * (size_t)(writer.next - payload) + writer.pending_bits;
        /* Only a UW that straddles the span's start can put a scan out of phase. */
        size_t phase = position - 8 * start < uw.length ? position - 8 * start : 0, length = 0;
        for (const uint8_t *limit = payload + MIN(start + SPAN_BYTES, payload_bytes);
             id < end && writer.next < limit; id++) {
            uint64_t unit = units[*id];
            length += unit & 255;
            if (UNLIKELY((unit >> 8 & 255) == 0))
                writer = put_wide_unit(layout, *id, writer);
            else
                put_bits(&writer, unit >> 16, unit >> 8 & 255);
        }
        store_le32(extents, (uint32_t)(length | phase << 24));
    }
    put_bits(&writer, uw.bits, uw.length);
    /* Padding with the opposite of the UW's last bit cannot complete another. */
    unsigned padding = (8 - writer.pending_bits) % 8;
    put_bits(&writer, uw.bits >> (uw.length - 1) ? 0 : low_mask(padding), padding);
}

Status pack_payload(const Layout *layout, uint8_t *payload, size_t payload_bytes,
                    uint8_t *extents) {
    uint64_t *units = allocate(layout->grammar->symbol_count * sizeof *units);
    if (!units)
        return NO_MEMORY;
    fill_units(layout, units);
    put_spans(layout, units, payload, payload_bytes, extents);
    free(units);
    return DONE;
}

size_t count_span_lines(const uint8_t *data, size_t bytes, const uint8_t *extents, size_t spans,
                        uint8_t *counts) {
    size_t total = 0;
    for (size_t span = 0, at = 0; span < spans; span++) {
        size_t length = MIN(extent_length(extents + span * EXTENT_BYTES), bytes - at);
        size_t count = count_newlines(data + at, length);
        store_le32(counts + 4 * span, (uint32_t)count);
        total += count;
        at += length;
    }
    return total;
}
