/* Decodes the payload of a phrase block or a group block. table.h has by then unpacked each symbol
 * into a 16-byte entry, so a span takes three passes: find its UWs, rank the codewords between
 * them, and copy the entry of each rank to the output.
 *
 * The passes are kept apart because each is then a short loop with no branch that depends on the
 * data. A span is small enough that they all work within the cache, as does the CRC of its
 * output. Spans do not depend on one another, so threads and range reads can start at any of
 * them. */
#include "phrases/decode/spans.h"
#include "checks/crc.h"
#include "common/machine.h"

/* So many symbols are copied before the long ones among them are finished, while their places in
 * the output are still in the nearest cache. */
#define BATCH 256u
/* More ranks at a time mean fewer calls, but these 8 KiB must share the nearest cache. */
#define RANK_BATCH 2048u
/* A large table does not fit the cache, so entries are fetched this many symbols ahead. Too few
 * would not hide the wait, and too many would leave more of each batch unfetched. */
#define PREFETCH_DISTANCE 32u
/* Symbols are copied so many at a time, which always fit in OUTPUT_AHEAD bytes. */
#define STRIDE 4u
#define OUTPUT_AHEAD (256 * STRIDE)

/* `offsets` are those of entries. `count` is whole strides, and `to` has room for symbols of any
 * length. A branch on the length would mispredict, so every entry is copied as it is, and long
 * symbols are written over later. */
ALWAYS_INLINE uint8_t *copy_unchecked(const Table *table, const uint32_t *offsets, size_t count,
                                      uint8_t *to) {
    assert(count <= BATCH && count % STRIDE == 0);
    const uint8_t *entries = (const uint8_t *)table->entries;
    uint8_t *long_places[BATCH];
    size_t long_count = 0;
    for (size_t i = 0; i < count; i += STRIDE) {
        PREFETCH(to + OUTPUT_AHEAD);
        for (size_t at = i; at < i + STRIDE; at++) {
            const uint8_t *entry = entries + offsets[at];
            size_t length = entry[INLINE_BYTES];
            PREFETCH(entries + offsets[at + PREFETCH_DISTANCE]);
            memcpy(to, entry, sizeof(Entry));
            /* Every place is noted, but the count moves on only if the symbol is long. */
            long_places[long_count] = to;
            long_count += (length + 255 - INLINE_BYTES) >> 8;
            to += length;
        }
    }
    for (size_t i = 0; i < long_count; i++) {
        /* The entry that was copied here says where the text is and how long. The last copy ends
         * exactly with the text, so it spares the symbol that follows. */
        uint8_t *place = long_places[i];
        const uint8_t *text = table->long_bytes + load_le32(place);
        size_t last = place[INLINE_BYTES] - sizeof(Entry);
        for (size_t at = sizeof(Entry); UNLIKELY(at < last); at += sizeof(Entry))
            memcpy(place + at, text + at, sizeof(Entry));
        memcpy(place, text, sizeof(Entry));
        memcpy(place + last, text + last, sizeof(Entry));
    }
    return to;
}

/* Copies in batches while even the longest symbols would fit, and one by one near the end of the
 * output. */
ALWAYS_INLINE Status copy_symbols(const Table *table, const uint32_t *offsets, size_t count,
                                  uint8_t **out, uint8_t *out_end) {
    assert(*out <= out_end);
    while (count > 0) {
        size_t room = (size_t)(out_end - *out);
        size_t safe = MIN(MIN(count, BATCH), room / 256) / STRIDE * STRIDE;
        if (safe) {
            *out = copy_unchecked(table, offsets, safe, *out);
        } else {
            const Entry *entry = &table->entries[offsets[safe++] / sizeof(Entry)];
            if (entry->length > room)
                return BAD_SPAN_LENGTH;
            memcpy(*out, symbol_text(table, entry), entry->length);
            *out += entry->length;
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
        /* As offsets of entries, they cost the copying two instructions less. */
        for (size_t i = 0; i < count; i++) {
            highest = MAX(highest, ranks[i]);
            ranks[i] *= sizeof(Entry);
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

/* Damage often destroys a UW and so joins two codewords. A codeword's suspicion is therefore its
 * length, and this is the suspicion of one that is not in the table at all. */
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
    /* An intact span has no longer stretch without a UW: a codeword, two UWs and a byte of
     * padding. */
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
            copy_symbol(table, &table->entries[rank], salvage->text + salvage->text_bytes);
            salvage->text_bytes += table->entries[rank].length;
        }
    }
    if (count && scan.ends[count] + longest_gap < 8 * MIN(payload_bytes, SPAN_BYTES))
        suspect(salvage, CERTAIN, &worst);
    return DONE;
}
