/* What choosing a sequence's mode and writing it in the paper's code both need. */
#ifndef UDZ_COLUMNS_ENCODE_RANKINGS_H
#define UDZ_COLUMNS_ENCODE_RANKINGS_H

#include "columns/encode/encoder.h"
#include "common/sort.h"

/* What an entry of a ranking costs in the table, and what a ranking costs before its entries. */
#define ENTRY_BITS 7
#define RANKING_BITS 30
/* Groups grow while each that is likely to occur would occur about 2 to this power times. */
#define SPARE_BITS 4

typedef struct {
    Keyed *symbols; /* the key is how often each is used */
    size_t size;
    Price entropy, price;
    uint64_t low_bits;
} Histogram;

ALWAYS_INLINE unsigned finest_symbol(uint64_t value) {
    return value < EXACT_LIMIT ? CLASS_COUNT + (unsigned)value : size_class(value);
}

/* Each integer by itself, in an exponential Golomb code. */
void write_short(Encoder *encoder, Output *output, const uint64_t *values, size_t count);
void write_ranked(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                  const Histogram *histogram, int spare_bits);

#endif
