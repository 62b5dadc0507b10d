/* Reads the values of a table, each with the prefix code of its channel and context. */
#ifndef UDZ_COMMON_CHANNEL_READER_H
#define UDZ_COMMON_CHANNEL_READER_H

#include "common/prefix_code.h"

/* Starts zeroed. */
typedef struct {
    PrefixDecoder decoders[MOST_CHANNELS][CONTEXTS];
    uint16_t *entries[MOST_CHANNELS]; /* what the channel's decoders point into */
} ChannelCodes;

/* On any outcome the codes are fit for channel_codes_free. */
Status channel_codes_read(ChannelCodes *codes, BitReader *reader, unsigned channel_count);
void channel_codes_free(ChannelCodes *codes);

ALWAYS_INLINE unsigned take_channel(const ChannelCodes *codes, BitReader *reader, unsigned channel,
                                    unsigned context) {
    assert(channel < MOST_CHANNELS && context < CONTEXTS);
    return take_value(reader, &codes->decoders[channel][context]);
}

/* Takes up to 31 bits. A bad bucket reads as a number past every rank. */
ALWAYS_INLINE uint32_t take_number(const ChannelCodes *codes, BitReader *reader, unsigned channel,
                                   unsigned context) {
    unsigned bucket = take_channel(codes, reader, channel, context);
    if (UNLIKELY(bucket >= NUMBER_BUCKETS))
        return MAX_SYMBOLS;
    unsigned low_bits = (bucket >> 1) - (bucket > 1);
    return (bucket - 2 * low_bits) << low_bits | take_bits(reader, low_bits);
}

#define PAST_WIDE_NUMBERS ((uint64_t)1 << 36)

/* Refills the reader itself. A bad bucket reads as PAST_WIDE_NUMBERS. */
ALWAYS_INLINE uint64_t read_wide_number(const ChannelCodes *codes, BitReader *reader,
                                        unsigned channel, unsigned context) {
    refill(reader);
    unsigned bucket = take_channel(codes, reader, channel, context);
    if (UNLIKELY(bucket >= WIDE_NUMBER_BUCKETS))
        return PAST_WIDE_NUMBERS;
    unsigned low_bits = (bucket >> 1) - (bucket > 1);
    uint64_t low = reader->ahead & low_mask(low_bits);
    take_bits(reader, low_bits);
    return (uint64_t)(bucket - 2 * low_bits) << low_bits | low;
}

#endif
