/* Bit streams. The first bit of a stream is the lowest bit of its first byte. */
#ifndef UDZ_COMMON_BITSTREAM_H
#define UDZ_COMMON_BITSTREAM_H

#include "common/base.h"

/* A writer stores whole words, so its buffer is this much longer than what it writes. */
#define WRITER_SLACK_BYTES 8u

typedef struct {
    uint8_t *next;
    uint64_t pending;
    unsigned pending_bits; /* below 8 between calls */
} BitWriter;

/* It stores a whole word every time, and then moves on by the bytes that are complete. That is
 * quicker than testing whether a word is full. */
ALWAYS_INLINE void put_bits(BitWriter *writer, uint64_t value, unsigned width) {
    assert(width <= 56 && value >> width == 0 && writer->pending_bits < 8);
    writer->pending |= value << writer->pending_bits;
    writer->pending_bits += width;
    store_le64(writer->next, writer->pending);
    writer->next += writer->pending_bits >> 3;
    writer->pending >>= writer->pending_bits & ~7u;
    writer->pending_bits &= 7;
}

/* A "count" is the Elias gamma code of value + 1, with its low bits last. */
#define MAX_COUNT_WIDTH 27u

ALWAYS_INLINE unsigned count_bits(uint32_t value) { return 2 * bit_length(value + 1) - 1; }

ALWAYS_INLINE void put_count(BitWriter *writer, uint32_t value) {
    assert(bit_length(value + 1) <= MAX_COUNT_WIDTH + 1);
    unsigned width = bit_length(value + 1) - 1;
    put_bits(writer, (((value + 1) & low_mask(width)) << 1 | 1) << width, 2 * width + 1);
}

/* Reads past the end give zeros, so no single read needs a check. The caller compares `position`
 * with the size once it has finished. */
typedef struct {
    const uint8_t *data;
    size_t bytes;
    uint64_t position;
    uint64_t ahead; /* the bits at `position`: 57 after a refill, less what was taken since */
} BitReader;

ALWAYS_INLINE void refill(BitReader *reader) {
    uint64_t at = reader->position >> 3, word = 0;
    if (UNLIKELY(at + 8 > reader->bytes))
        for (unsigned i = 0; at + i < reader->bytes; i++)
            word |= (uint64_t)reader->data[at + i] << 8 * i;
    else
        word = load_le64(reader->data + at);
    reader->ahead = word >> (reader->position & 7);
}

ALWAYS_INLINE uint32_t take_bits(BitReader *reader, unsigned width) {
    uint32_t value = (uint32_t)(reader->ahead & low_mask(width));
    reader->ahead >>= width;
    reader->position += width;
    return value;
}

/* An overlong count reads as 2^28 - 1 or more, which is past every limit. */
ALWAYS_INLINE uint32_t read_count(BitReader *reader) {
    refill(reader);
    unsigned width = trailing_zeros(reader->ahead | (uint64_t)1 << (MAX_COUNT_WIDTH + 1));
    take_bits(reader, width + 1);
    return (1u << width | take_bits(reader, width)) - 1;
}

ALWAYS_INLINE bool overran(const BitReader *reader) {
    return reader->position > (uint64_t)reader->bytes * 8;
}

#endif
