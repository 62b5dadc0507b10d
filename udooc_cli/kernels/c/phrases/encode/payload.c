/* Writes the payload: a UW before each codeword, and one after the last. */
#include "common/machine.h"
#include "phrases/encode/encode.h"

/* A unit packs a UW with the codeword after it, their width, and the symbol's length. */
#define UNIT_BITS 48u

static unsigned codeword_length(const Layout *layout, uint32_t id) {
    return layout->book->longest + 1 - layout->tiers[id];
}

/* Every codeword of 0...01, by rank, if each fits 32 bits; else NULL. Those of one length are all
 * zeros, and then, from most zeros to fewest, a short run of zeros, a 1 and any shorter codeword.
 * So each length is copied together from those before it. The caller frees the list. */
static uint32_t *list_codewords(const Codebook *book) {
    bool fits = is_zeros_then_one(book->uw) && book->longest <= 32;
    uint32_t *codewords = fits ? allocate(book->size * sizeof *codewords) : NULL;
    for (unsigned length = 0; codewords && length <= book->longest; length++) {
        uint32_t *next = codewords + book->first_rank[length],
                 *end = codewords + book->first_rank[length + 1];
        *next++ = 0;
        for (unsigned opening = MIN(length, book->uw.length - 1); opening > 0; opening--) {
            const uint32_t *rest = codewords + book->first_rank[length - opening];
            size_t count = MIN((size_t)(end - next), book->first_rank[length - opening + 1] -
                                                         book->first_rank[length - opening]);
            for (size_t i = 0; i < count; i++)
                next[i] = (rest[i] << 1 | 1) << (opening - 1);
            next += count;
        }
    }
    return codewords;
}

static void fill_units(const Layout *layout, uint64_t *units) {
    UniqueWord uw = layout->book->uw;
    uint32_t *codewords = list_codewords(layout->book);
    for (uint32_t i = 0; i < layout->count; i++) {
        uint32_t id = layout->defined[i], words[CODEWORD_WORDS];
        if (layout->tiers[id] == 0)
            continue;
        unsigned length = codeword_length(layout, id);
        units[id] = layout->grammar->symbols[id].length;
        if (length + uw.length > UNIT_BITS)
            continue;
        if (!codewords)
            codebook_codeword(layout->book, layout->ranks[id], length, words);
        uint64_t bits =
            codewords ? codewords[layout->ranks[id]] : words[0] | (uint64_t)words[1] << 32;
        units[id] |= (bits << uw.length | uw.bits) << 16 | (length + uw.length) << 8;
    }
    free(codewords);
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

ALWAYS_INLINE void put_spans(const Layout *layout, const uint64_t *units, uint8_t *payload,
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

TARGET_AVX2 static void put_spans_avx2(const Layout *layout, const uint64_t *units,
                                       uint8_t *payload, size_t payload_bytes, uint8_t *extents) {
    put_spans(layout, units, payload, payload_bytes, extents);
}

Status pack_payload(const Layout *layout, uint8_t *payload, size_t payload_bytes,
                    uint8_t *extents) {
    uint64_t *units = allocate(layout->grammar->symbol_count * sizeof *units);
    if (!units)
        return NO_MEMORY;
    fill_units(layout, units);
    if (cpu_level >= CPU_AVX2)
        put_spans_avx2(layout, units, payload, payload_bytes, extents);
    else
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
