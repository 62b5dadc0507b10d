/* What the writers and the readers of symbol tables share. A table is a sequence of values of
 * several kinds, such as bytes of text and ranks of parts. Each kind is a *channel* with prefix
 * codes of its own, and a *context*, such as the byte before, picks one of them. docs/format.md
 * defines each name. */
#ifndef UDZ_COMMON_TABLE_FORMAT_H
#define UDZ_COMMON_TABLE_FORMAT_H

#include "common/base.h"

typedef enum {
    CHANNEL_SHARED,
    CHANNEL_STEP,
    CHANNEL_BYTE,
    CHANNEL_LITERAL_TIER,
    CHANNEL_FIRST,
    CHANNEL_SECOND,
    CHANNEL_SECOND_STEP,
    CHANNEL_PAIR_TIER,
    CHANNEL_MORE_PARTS,
    CHANNEL_PART,
    CHANNEL_LONG_TIER,
    ROW_CHANNELS
} RowChannel;

/* No kind of table has more. */
#define MOST_CHANNELS 20u
#define CONTEXTS 256u
#define CHANNEL_VALUES 257u
/* In CHANNEL_BYTE it ends the literal; in CHANNEL_PAIR_TIER it says that more parts follow. */
#define ESCAPE 256u
#define MAX_PREFIX_BITS 11u

/* Enough for the most symbols that a field block may have, under its shortest UW. */
#define MOST_TIERS 30u

/* A number is written as its bucket, which is prefix-coded and gives its width and top two bits,
 * and then as its other bits. Those are close to random, so a code would not shorten them. */
#define NUMBER_BUCKETS 44u
/* The table of a field block has numbers up to 2^36. */
#define WIDE_NUMBER_BUCKETS 72u

ALWAYS_INLINE unsigned low_bits_of_number(uint64_t number) { return bit_length(number >> 2); }

ALWAYS_INLINE unsigned bucket_of_number(uint64_t number) {
    unsigned low_bits = low_bits_of_number(number);
    return 2 * low_bits + (unsigned)(number >> low_bits);
}

/* What the next phrase of a run is coded against. */
typedef struct {
    uint32_t first, gap, second;
} LastPhrase;

/* A table in strips lists each of its channels by itself, as bytes, in this many bit streams. */
#define STRIP_STREAMS 8u

typedef enum {
    STRIP_FORMS,
    STRIP_SHARED,
    STRIP_BYTES,
    STRIP_GAPS,
    STRIP_PARTS,
    STRIP_TIERS,
    STRIP_COUNT
} StripName;

_Static_assert(ROW_CHANNELS <= MOST_CHANNELS && STRIP_COUNT <= MOST_CHANNELS, "Too many channels.");

/* A value of STRIP_FORMS is a tier and these. */
#define FORM_TIERS 32u
#define FORM_SPACED 32u
#define FORM_CAPITAL 64u
#define FORM_SAME_WORD 128u

/* A value of STRIP_PARTS is a bucket and one of these. */
#define PART_BUCKETS 64u
#define PART_AFTER_NEW_FIRST 0u
#define PART_AFTER_SAME_FIRST 64u
#define PART_FURTHER 128u

/* These bound a reader's time and memory by the sizes in the block's header. */
ALWAYS_INLINE bool table_within_limits(uint32_t symbols, uint64_t symbol_bytes, size_t table_bytes,
                                       size_t data_bytes) {
    return symbols <= MAX_SYMBOLS && symbols <= 32 * (uint64_t)table_bytes &&
           symbols <= data_bytes + 256 && symbol_bytes <= 2 * (uint64_t)data_bytes + 4096;
}

#endif
