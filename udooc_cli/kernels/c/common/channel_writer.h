/* Writes the values of a table in prefix codes made for them. The caller puts them all twice: once
 * to be counted, and again after `packer_start`. */
#ifndef UDZ_COMMON_CHANNEL_WRITER_H
#define UDZ_COMMON_CHANNEL_WRITER_H

#include "common/prefix_code.h"

typedef struct {
    uint32_t counts[CHANNEL_VALUES];
    PrefixCode code;
} Context;

typedef struct {
    bool counting;
    uint64_t most_bits; /* an upper bound, found while counting */
    BitWriter writer;
    bool used[MOST_CHANNELS][CONTEXTS];
    const PrefixCode *codes[MOST_CHANNELS][CONTEXTS];
    Context shared[MOST_CHANNELS];
    Context contexts[MOST_CHANNELS][CONTEXTS]; /* each cleared on first use */
} Packer;

/* NULL for want of memory. The caller frees it. */
Packer *packer_new(void);

/* Ends the counting, and opens `*table`, which the caller frees, with `counts` and the codes. */
Status packer_start(Packer *packer, const uint32_t *counts, unsigned count_count,
                    unsigned channel_count, uint8_t **table);

ALWAYS_INLINE size_t packed_bytes(const Packer *packer, const uint8_t *table) {
    return (size_t)(packer->writer.next - table) + (packer->writer.pending_bits > 0);
}

ALWAYS_INLINE void count_value(Packer *packer, unsigned channel, unsigned context, unsigned value) {
    uint32_t *counts = packer->contexts[channel][context].counts;
    if (UNLIKELY(!packer->used[channel][context])) {
        memset(counts, 0, CHANNEL_VALUES * sizeof *counts);
        packer->used[channel][context] = true;
    }
    counts[value]++;
}

ALWAYS_INLINE void put_channel(Packer *packer, unsigned channel, unsigned context, unsigned value) {
    assert(channel < MOST_CHANNELS && context < CONTEXTS && value < CHANNEL_VALUES);
    if (!packer->counting) {
        assert(packer->used[channel][context] && packer->contexts[channel][context].counts[value]);
        const PrefixCode *code = packer->codes[channel][context];
        put_bits(&packer->writer, code->bits[value], code->lengths[value]);
        return;
    }
    count_value(packer, channel, context, value);
    packer->most_bits += MAX_PREFIX_BITS;
}

/* Each byte has the one before it as its context. The writer is copied, to stay in registers. */
ALWAYS_INLINE void put_text(Packer *packer, unsigned channel, const uint8_t *text, size_t bytes) {
    if (packer->counting) {
        for (size_t at = 0; at < bytes; at++)
            count_value(packer, channel, (text - 1)[at], text[at]);
        packer->most_bits += bytes * MAX_PREFIX_BITS;
        return;
    }
    BitWriter writer = packer->writer;
    for (size_t at = 0; at < bytes; at++) {
        const PrefixCode *code = packer->codes[channel][(text - 1)[at]];
        put_bits(&writer, code->bits[text[at]], code->lengths[text[at]]);
    }
    packer->writer = writer;
}

ALWAYS_INLINE void put_number(Packer *packer, unsigned channel, unsigned context, uint64_t number) {
    unsigned low_bits = low_bits_of_number(number);
    put_channel(packer, channel, context, bucket_of_number(number));
    if (packer->counting)
        packer->most_bits += low_bits;
    else
        put_bits(&packer->writer, number & low_mask(low_bits), low_bits);
}

ALWAYS_INLINE void put_plain_count(Packer *packer, uint32_t count) {
    if (packer->counting)
        packer->most_bits += count_bits(count);
    else
        put_count(&packer->writer, count);
}

#endif
