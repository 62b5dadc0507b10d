/* Arithmetic in GF(256) with polynomial 0x11D, and the Reed-Solomon generators over it. */
#ifndef UDZ_CHECKS_GALOIS_H
#define UDZ_CHECKS_GALOIS_H

#include "common/base.h"

#define FIELD_ORDER 255u /* of the non-zero elements; no lane is longer */
#define MAX_PARITY_ROWS 64u

ALWAYS_INLINE uint8_t times_two(uint8_t value) {
    return (uint8_t)(value + value) ^ (value & 0x80 ? 0x1D : 0);
}

/* Filling these takes less time than sharing them between threads would be worth. */
typedef struct {
    uint8_t power[2 * FIELD_ORDER], logarithm[256];
} Galois;

static inline void galois_init(Galois *field) {
    uint8_t value = 1;
    field->logarithm[0] = 0;
    for (unsigned i = 0; i < FIELD_ORDER; i++, value = times_two(value)) {
        field->power[i] = field->power[i + FIELD_ORDER] = value;
        field->logarithm[value] = (uint8_t)i;
    }
}

ALWAYS_INLINE uint8_t times(const Galois *field, uint8_t left, uint8_t right) {
    return left && right ? field->power[field->logarithm[left] + field->logarithm[right]] : 0;
}

/* `right` is not 0. */
ALWAYS_INLINE uint8_t over(const Galois *field, uint8_t left, uint8_t right) {
    return times(field, left, field->power[FIELD_ORDER - field->logarithm[right]]);
}

/* (x - 2^0)...(x - 2^(rows - 1)), highest power first. */
static inline void fill_generator(const Galois *field, uint8_t generator[], unsigned rows) {
    memset(generator, 0, rows + 1);
    generator[0] = 1;
    for (unsigned root = 0; root < rows; root++)
        for (unsigned i = root + 1; i > 0; i--)
            generator[i] ^= times(field, generator[i - 1], field->power[root]);
}

#endif
