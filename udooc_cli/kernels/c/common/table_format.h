/* The fields of the ranking table, shared by its writer and its reader. See docs/format.md. */
#ifndef UDZ_TABLE_FORMAT_H
#define UDZ_TABLE_FORMAT_H

#include "common/base.h"

typedef enum {
    FIELD_SHARED,
    FIELD_STEP,
    FIELD_BYTE,
    FIELD_LITERAL_TIER,
    FIELD_FIRST,
    FIELD_SECOND,
    FIELD_SECOND_STEP,
    FIELD_PAIR_TIER,
    FIELD_MORE_PARTS,
    FIELD_PART,
    FIELD_LONG_TIER,
    FIELD_COUNT
} Field;

/* No kind of table has more. */
#define MOST_FIELDS 20u
#define CONTEXTS 256u
#define FIELD_VALUES 257u
/* In FIELD_BYTE it ends the literal; in FIELD_PAIR_TIER it says that more parts follow. */
#define ESCAPE 256u
#define MAX_PREFIX_BITS 11u

/* A number is its bucket, prefix-coded, then the bits below its top two. */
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

/* A table in columns lists each of its fields by itself, as bytes, in this many bit streams. */
#define COLUMN_STREAMS 8u

typedef enum {
    COLUMN_FORMS,
    COLUMN_SHARED,
    COLUMN_BYTES,
    COLUMN_GAPS,
    COLUMN_PARTS,
    COLUMN_TIERS,
    COLUMN_COUNT
} ColumnName;

/* A value of COLUMN_FORMS is a tier and these. */
#define FORM_TIERS 32u
#define FORM_SPACED 32u
#define FORM_CAPITAL 64u
#define FORM_SAME_WORD 128u

/* A value of COLUMN_PARTS is a bucket and one of these. */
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
