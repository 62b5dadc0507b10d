/* Canonical Huffman codes, which pack the channels of a symbol table. They never touch the
 * payload.
 *
 * In a canonical code the bits of each value follow from the lengths alone, so a table stores
 * only those. Lengths are limited to MAX_PREFIX_BITS, so that one look-up decodes any value. */
#ifndef UDZ_COMMON_PREFIX_CODE_H
#define UDZ_COMMON_PREFIX_CODE_H

#include "common/bitstream.h"
#include "common/table_format.h"

/* A code is complete, which means that every string of bits starts with some value, or else it
 * is empty. A lone value takes no bits. */
typedef struct {
    unsigned size;
    uint16_t values[CHANNEL_VALUES]; /* ascending */
    uint8_t lengths[CHANNEL_VALUES]; /* by value */
    uint16_t bits[CHANNEL_VALUES];   /* by value, in stream order */
} PrefixCode;

void prefix_code_design(PrefixCode *code, const uint32_t counts[CHANNEL_VALUES]);
unsigned prefix_code_description_bits(const PrefixCode *code);
void prefix_code_write(const PrefixCode *code, BitWriter *writer);
Status prefix_code_read(PrefixCode *code, BitReader *reader);

/* What an empty code decodes to; every channel refuses it. */
#define NO_VALUE 511u

typedef struct {
    const uint16_t *entries; /* value << 4 | length, by the bits ahead */
    uint32_t mask;
} PrefixDecoder;

/* Uses decoder.mask + 1 of the 2^MAX_PREFIX_BITS `entries` that the caller provides. */
PrefixDecoder prefix_decoder(const PrefixCode *code, uint16_t *entries);

ALWAYS_INLINE unsigned take_value(BitReader *reader, const PrefixDecoder *decoder) {
    unsigned entry = decoder->entries[reader->ahead & decoder->mask];
    take_bits(reader, entry & 15);
    return entry >> 4;
}

#endif
