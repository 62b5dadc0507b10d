/* Arithmetic in GF(256) with polynomial 0x11D, and the Reed-Solomon generators over it. */
#ifndef UDZ_CHECKS_GALOIS_H
#define UDZ_CHECKS_GALOIS_H

#include "common/base.h"

#define GF_ORDER 255u /* of the non-zero elements; no lane is longer */
#define MAX_PARITY_ROWS 64u

ALWAYS_INLINE uint8_t times_two(uint8_t value) {
    return (uint8_t)(value + value) ^ (value & 0x80 ? 0x1D : 0);
}

/* Every element but 0 is a power of 2, so a product is a sum of logarithms. `power` is listed
 * twice over, so that the sum needs no reduction. Filling the tables takes less time than
 * sharing them between threads would be worth. */
typedef struct {
    uint8_t power[2 * GF_ORDER], logarithm[256];
} Galois;

static inline void galois_init(Galois *gf) {
    uint8_t value = 1;
    gf->logarithm[0] = 0;
    for (unsigned i = 0; i < GF_ORDER; i++, value = times_two(value)) {
        gf->power[i] = gf->power[i + GF_ORDER] = value;
        gf->logarithm[value] = (uint8_t)i;
    }
}

ALWAYS_INLINE uint8_t times(const Galois *gf, uint8_t left, uint8_t right) {
    return left && right ? gf->power[gf->logarithm[left] + gf->logarithm[right]] : 0;
}

/* `right` is 0 only in a lane that is beyond repair, whose result a checksum then refuses. */
ALWAYS_INLINE uint8_t over(const Galois *gf, uint8_t left, uint8_t right) {
    return times(gf, left, gf->power[GF_ORDER - gf->logarithm[right]]);
}

/* (x - 2^0)...(x - 2^(rows - 1)), highest power first. */
static inline void fill_generator(const Galois *gf, uint8_t generator[], unsigned rows) {
    assert(rows <= MAX_PARITY_ROWS);
    memset(generator, 0, rows + 1);
    generator[0] = 1;
    for (unsigned root = 0; root < rows; root++)
        for (unsigned i = root + 1; i > 0; i--)
            generator[i] ^= times(gf, generator[i - 1], gf->power[root]);
}

#endif
