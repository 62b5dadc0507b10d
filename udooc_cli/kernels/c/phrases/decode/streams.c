/* Decodes one strip of a table. A value's prefix code depends on the value before it, so in one
 * bit stream every look-up must wait for the last. A strip is therefore stored as eight
 * streams, which are decoded in step so that the processor overlaps their waits. */
#include "common/machine.h"
#include "phrases/decode/unpacker.h"

/* Codes of up to this many bits take one look-up, and longer ones a slow path. Each further bit
 * would double the table, which has to be filled for every strip. */
#define QUICK_BITS 8u
#define ROW_ENTRIES (1u << QUICK_BITS)
/* So many short codes fit the bits of one refill. */
#define VALUES_PER_REFILL 7u
/* An entry is a value, then a byte with the length of its code or this. */
#define SLOW 128u
#define MARKER ((uint64_t)1 << 63)

/* The short codes, in one table: a row for each value before, indexed by the bits ahead. It is
 * small enough where it is used to stay in the nearest cache. */
typedef struct {
    uint16_t entries[CONTEXTS * ROW_ENTRIES];
    const PrefixDecoder *decoders;
    bool failed;
} QuickCodes;

ALWAYS_INLINE void fill_row(uint16_t *restrict row, const uint16_t *restrict entries, size_t size) {
    for (size_t bits = 0; bits < size; bits++) {
        uint16_t length = entries[bits] & 15, value = entries[bits] >> 4;
        row[bits] = (uint16_t)(value << 8 | length | (length > QUICK_BITS ? SLOW : 0) |
                               (value > 255 ? SLOW : 0));
    }
    for (; size < ROW_ENTRIES; size *= 2)
        memcpy(row + size, row, size * sizeof *row);
}

static void fill_rows(QuickCodes *codes) {
    for (size_t context = 0; context < CONTEXTS; context++) {
        const PrefixDecoder *decoder = &codes->decoders[context];
        uint16_t *row = codes->entries + context * ROW_ENTRIES;
        if (context && decoder->entries == decoder[-1].entries)
            memcpy(row, row - ROW_ENTRIES, ROW_ENTRIES * sizeof *row);
        else
            fill_row(row, decoder->entries, MIN(decoder->mask + 1, ROW_ENTRIES));
    }
}

/* The top bit is set as a marker. Its position shows afterwards how many bits were used, which
 * saves the loop from adding up their lengths. */
ALWAYS_INLINE uint64_t marked_bits(BitReader *reader) {
    refill(reader);
    return reader->ahead | MARKER;
}

ALWAYS_INLINE void advance(BitReader *reader, uint64_t bits) {
    reader->position += leading_zeros(bits);
}

ALWAYS_INLINE unsigned take_slowly(QuickCodes *codes, BitReader *reader, unsigned context) {
    refill(reader);
    unsigned value = take_value(reader, &codes->decoders[context]);
    codes->failed |= value > 255;
    return (value & 255) << 8;
}

/* Takes `steps` values of each stream. */
ALWAYS_INLINE void decode_in_step(QuickCodes *codes, BitReader *readers, size_t *last,
                                  uint8_t *values, size_t each, unsigned steps) {
    assert(steps <= VALUES_PER_REFILL);
    uint64_t bits[STRIP_STREAMS];
    for (unsigned s = 0; s < STRIP_STREAMS; s++)
        bits[s] = marked_bits(&readers[s]);
    UNROLLED
    for (unsigned step = 0; step < steps; step++) {
        UNROLLED
        for (unsigned s = 0; s < STRIP_STREAMS; s++) {
            size_t entry = codes->entries[last[s] * ROW_ENTRIES + bits[s] % ROW_ENTRIES];
            if (UNLIKELY(entry & SLOW)) {
                advance(&readers[s], bits[s]);
                entry = take_slowly(codes, &readers[s], (unsigned)last[s]);
                bits[s] = marked_bits(&readers[s]);
            }
            bits[s] >>= entry & 63;
            values[s * each + step] = (uint8_t)(last[s] = entry >> 8);
        }
    }
    for (unsigned s = 0; s < STRIP_STREAMS; s++)
        advance(&readers[s], bits[s]);
}

/* Each stream has `each` values, which follow those of the stream before. */
ALWAYS_INLINE void decode_streams(QuickCodes *codes, BitReader *readers, size_t each,
                                  uint8_t *values) {
    size_t last[STRIP_STREAMS] = {0}, at = 0;
    for (; at + VALUES_PER_REFILL <= each; at += VALUES_PER_REFILL)
        decode_in_step(codes, readers, last, values + at, each, VALUES_PER_REFILL);
    for (; at < each; at++)
        decode_in_step(codes, readers, last, values + at, each, 1);
}

TARGET_AVX2 static void decode_streams_avx2(QuickCodes *codes, BitReader *readers, size_t each,
                                            uint8_t *values) {
    decode_streams(codes, readers, each, values);
}

Status decode_strip(const PrefixDecoder *decoders, const BitReader *table, const uint32_t *sizes,
                    uint64_t *start, Strip strip) {
    BitReader readers[STRIP_STREAMS];
    uint64_t ends[STRIP_STREAMS];
    for (unsigned s = 0; s < STRIP_STREAMS; s++) {
        readers[s] = (BitReader){table->data, table->bytes, 8 * *start, 0};
        ends[s] = *start += sizes[s];
    }
    QuickCodes *codes = malloc(sizeof *codes);
    if (!codes)
        return NO_MEMORY;
    codes->decoders = decoders, codes->failed = false;
    fill_rows(codes);
    size_t each = (strip.count + STRIP_STREAMS - 1) / STRIP_STREAMS;
    if (cpu_level >= CPU_AVX2)
        decode_streams_avx2(codes, readers, each, strip.values);
    else
        decode_streams(codes, readers, each, strip.values);
    bool failed = codes->failed;
    free(codes);
    for (unsigned s = 0; s < STRIP_STREAMS; s++)
        failed |= (readers[s].position + 7) / 8 != ends[s];
    return failed ? BAD_STRIP : DONE;
}
