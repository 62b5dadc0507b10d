/* A *shape* is a number's text without its digits. A value such as "NA" is a shape alone. */
#ifndef UDZ_COLUMNS_DECODE_SHAPES_H
#define UDZ_COLUMNS_DECODE_SHAPES_H

#include "columns/decode/decoder.h"

typedef enum { LITERAL, DECIMAL, MASK } ShapeKind;

typedef struct {
    unsigned scale, least_decimals, width;
} Decimal;

typedef struct {
    ShapeKind kind;
    Cell before, after; /* the text around a decimal; `before` is all of any other shape */
    Decimal decimal;
    uint64_t limit;                      /* what a mask's integer is below */
    uint64_t six_units[MAX_MASK_DIGITS]; /* what a 1 is worth in each digit that stops at 5 */
    unsigned sixes;
    /* For each byte of a mask: which of sixteen digits it is, or 128 and the fixed byte. */
    uint8_t picks[MAX_SHAPE_BYTES], fixed[MAX_SHAPE_BYTES];
} Shape;

/* The most that a number is printed to: its shape, padding, a sign, 24 digits and a point. */
#define MAX_PRINTED_BYTES (2 * MAX_SHAPE_BYTES + 26)

typedef struct {
    const Shape *shapes;
    const uint8_t *has_number; /* by shape */
    const uint32_t *shape_ids;
    const uint64_t *numbers;
    size_t count, shape_count;
} Printing;

void read_shape(Decoder *decoder, Shape *shape);
/* Gives the column its text and words, in at most `most` bytes. Returns how many they took. */
size_t print_words(Decoder *decoder, Column *column, Printing printing, size_t most);

#endif
