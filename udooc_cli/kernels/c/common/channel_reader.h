/* Reads the values of a table, each with the prefix code of its field and context. */
#ifndef UDZ_UNPACKING_VALUES_H
#define UDZ_UNPACKING_VALUES_H

#include "common/prefix_code.h"

/* Starts zeroed. */
typedef struct {
    PrefixDecoder decoders[MOST_FIELDS][CONTEXTS];
    uint16_t *entries[MOST_FIELDS]; /* what the field's decoders point into */
} FieldCodes;

/* On any outcome the codes are fit for field_codes_free. */
Status field_codes_read(FieldCodes *codes, BitReader *reader, unsigned field_count);
void field_codes_free(FieldCodes *codes);

ALWAYS_INLINE unsigned take_field(const FieldCodes *codes, BitReader *reader, unsigned field,
                                  unsigned context) {
    return take_value(reader, &codes->decoders[field][context]);
}

/* Takes up to 31 bits. A bad bucket reads as a number past every rank. */
ALWAYS_INLINE uint32_t take_number(const FieldCodes *codes, BitReader *reader, unsigned field,
                                   unsigned context) {
    unsigned bucket = take_field(codes, reader, field, context);
    if (UNLIKELY(bucket >= NUMBER_BUCKETS))
        return MAX_SYMBOLS;
    unsigned low_bits = (bucket >> 1) - (bucket > 1);
    return (bucket - 2 * low_bits) << low_bits | take_bits(reader, low_bits);
}

#define PAST_WIDE_NUMBERS ((uint64_t)1 << 36)

/* Refills the reader itself. A bad bucket reads as PAST_WIDE_NUMBERS. */
ALWAYS_INLINE uint64_t read_wide_number(const FieldCodes *codes, BitReader *reader, unsigned field,
                                        unsigned context) {
    refill(reader);
    unsigned bucket = take_field(codes, reader, field, context);
    if (UNLIKELY(bucket >= WIDE_NUMBER_BUCKETS))
        return PAST_WIDE_NUMBERS;
    unsigned low_bits = (bucket >> 1) - (bucket > 1);
    uint64_t low = reader->ahead & low_mask(low_bits);
    take_bits(reader, low_bits);
    return (uint64_t)(bucket - 2 * low_bits) << low_bits | low;
}

#endif
