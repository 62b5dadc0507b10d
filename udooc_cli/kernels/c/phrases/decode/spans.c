#include "phrases/decode/spans.h"
#include "checks/crc.h"
#include "common/machine.h"

#define BATCH 256u
#define RANK_BATCH 2048u
#define PREFETCH_DISTANCE 32u
/* Symbols are copied so many at a time, which always fit in OUTPUT_AHEAD bytes. */
#define STRIDE 4u
#define OUTPUT_AHEAD (256 * STRIDE)

/* `offsets` are those of slots. `count` is whole strides, and `to` has room for symbols of any
 * length. A branch on the length would mispredict, so every slot is copied as it is, and long
 * symbols are written over later. */
ALWAYS_INLINE uint8_t *copy_unchecked(const Table *table, const uint32_t *offsets, size_t count,
                                      uint8_t *to) {
    const uint8_t *slots = (const uint8_t *)table->slots;
    uint8_t *long_places[BATCH];
    size_t long_count = 0;
    for (size_t i = 0; i < count; i += STRIDE) {
        PREFETCH(to + OUTPUT_AHEAD);
        for (size_t at = i; at < i + STRIDE; at++) {
            const uint8_t *slot = slots + offsets[at];
            size_t length = slot[INLINE_BYTES];
            PREFETCH(slots + offsets[at + PREFETCH_DISTANCE]);
            memcpy(to, slot, sizeof(Slot));
            long_places[long_count] = to;
            long_count += (length + 255 - INLINE_BYTES) >> 8;
            to += length;
        }
    }
    for (size_t i = 0; i < long_count; i++) {
        uint8_t *place = long_places[i];
        const uint8_t *text = table->long_bytes + load_le32(place);
        size_t last = place[INLINE_BYTES] - sizeof(Slot);
        for (size_t at = sizeof(Slot); UNLIKELY(at < last); at += sizeof(Slot))
            memcpy(place + at, text + at, sizeof(Slot));
        memcpy(place, text, sizeof(Slot));
        memcpy(place + last, text + last, sizeof(Slot));
    }
    return to;
}

/* `*out` is at most `out_end`, before and after. */
ALWAYS_INLINE Status copy_symbols(const Table *table, const uint32_t *offsets, size_t count,
                                  uint8_t **out, uint8_t *out_end) {
    while (count > 0) {
        size_t room = (size_t)(out_end - *out);
        size_t safe = MIN(MIN(count, BATCH), room / 256) / STRIDE * STRIDE;
        if (safe) {
            *out = copy_unchecked(table, offsets, safe, *out);
        } else {
            const Slot *slot = &table->slots[offsets[safe++] / sizeof(Slot)];
            if (slot->length > room)
                return BAD_SPAN_LENGTH;
            memcpy(*out, symbol_text(table, slot), slot->length);
            *out += slot->length;
        }
        offsets += safe;
        count -= safe;
    }
    return DONE;
}

ALWAYS_INLINE Status decode_scanned(const Table *table, const Scan *scan, uint8_t **out,
                                    uint8_t *out_end) {
    uint32_t ranks[RANK_BATCH + PREFETCH_DISTANCE], size = table->ranker.book.size;
    for (size_t first = 0; first < scan->codeword_count; first += RANK_BATCH) {
        size_t count = MIN(RANK_BATCH, scan->codeword_count - first);
        rank_codewords(&table->ranker, scan, first, count, ranks);
        uint32_t highest = 0;
        /* As offsets of slots, they cost the copying two instructions less. */
        for (size_t i = 0; i < count; i++) {
            highest = MAX(highest, ranks[i]);
            ranks[i] *= sizeof(Slot);
        }
        if (highest >= size)
            return BAD_CODEWORD;
        memset(ranks + count, 0, PREFETCH_DISTANCE * sizeof *ranks);
        TRY(copy_symbols(table, ranks, count, out, out_end));
    }
    return DONE;
}

TARGET_AVX2 static Status decode_scanned_avx2(const Table *table, const Scan *scan, uint8_t **out,
                                              uint8_t *out_end) {
    return decode_scanned(table, scan, out, out_end);
}

Status decode_spans(const Table *table, const uint8_t *payload, size_t payload_bytes,
                    const uint8_t *extents, size_t count, uint8_t *out, size_t out_bytes,
                    uint32_t *crc) {
    Scan scan;
    uint8_t *out_end = out + out_bytes;
    *crc = 0;
    for (size_t span = 0; span < count; span++) {
        const uint8_t *extent = extents + span * EXTENT_BYTES;
        size_t start = span * SPAN_BYTES, length = extent_length(extent);
        uint8_t *span_out = out;
        if (start >= payload_bytes || length > (size_t)(out_end - out))
            return BAD_SPAN_LENGTH;
        scan_span(&scan, table->ranker.book.uw, payload + start, payload_bytes - start, extent[3]);
        TRY(cpu_level >= CPU_AVX2 ? decode_scanned_avx2(table, &scan, &out, out_end)
                                  : decode_scanned(table, &scan, &out, out_end));
        if (out != span_out + length)
            return BAD_SPAN_LENGTH;
        *crc = crc_update(&data_crc, *crc, span_out, length);
    }
    return out == out_end ? DONE : BAD_SPAN_LENGTH;
}

#define CERTAIN SIZE_MAX

static void suspect(Salvage *salvage, size_t suspicion, size_t *worst) {
    salvage->faults += suspicion == CERTAIN;
    if (suspicion > *worst) {
        *worst = suspicion;
        salvage->suspect_offset = salvage->text_bytes;
    }
}

Status salvage_span(const Table *table, const uint8_t *payload, size_t payload_bytes, uint8_t phase,
                    Salvage *salvage) {
    const Codebook *book = &table->ranker.book;
    Scan scan;
    scan_span(&scan, book->uw, payload, payload_bytes, phase);
    size_t count = scan.codeword_count, worst = 0;
    *salvage = (Salvage){.text = malloc(count * MAX_SYMBOL_BYTES + STRIDE_BYTES)};
    if (!salvage->text)
        return NO_MEMORY;
    size_t longest_gap = book->longest + 2 * book->uw.length + 8;
    if (count && scan.ends[0] > longest_gap)
        suspect(salvage, CERTAIN, &worst);
    uint32_t ranks[BATCH];
    for (size_t i = 0; i < count; i++) {
        if (i % BATCH == 0)
            rank_codewords(&table->ranker, &scan, i, MIN(BATCH, count - i), ranks);
        uint32_t rank = ranks[i % BATCH];
        suspect(salvage, rank < book->size ? (size_t)(scan.ends[i + 1] - scan.ends[i]) : CERTAIN,
                &worst);
        if (rank < book->size) {
            copy_symbol(table, &table->slots[rank], salvage->text + salvage->text_bytes);
            salvage->text_bytes += table->slots[rank].length;
        }
    }
    if (count && scan.ends[count] + longest_gap < 8 * MIN(payload_bytes, SPAN_BYTES))
        suspect(salvage, CERTAIN, &worst);
    return DONE;
}
