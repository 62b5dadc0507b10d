/* Binary logarithms in fixed point, so that every machine makes the same choices. */
#ifndef UDZ_COMMON_LOGARITHM_H
#define UDZ_COMMON_LOGARITHM_H

#include "common/base.h"

#define LOG_ONE 256

typedef struct {
    uint8_t fractions[256];
} Logs;

/* Squaring a number doubles its logarithm, so each squaring yields one more bit of it. */
ALWAYS_INLINE void logs_init(Logs *logs) {
    for (uint64_t i = 0; i < 256; i++) {
        uint64_t value = (256 + i) << 22; /* 1 to 2, with 30 bits after the point */
        unsigned fraction = 0;
        for (unsigned bit = 0; bit < 8; bit++) {
            value = value * value >> 30;
            fraction = fraction << 1 | (unsigned)(value >> 31);
            value >>= value >> 31;
        }
        logs->fractions[i] = (uint8_t)fraction;
    }
}

/* The result is in units of 1/LOG_ONE. The eight bits after the leading one choose the fraction. */
ALWAYS_INLINE int64_t log2_of(const Logs *logs, uint64_t value) {
    assert(value != 0);
    unsigned whole = bit_length(value) - 1;
    return whole * LOG_ONE + logs->fractions[value << 8 >> whole & 255];
}

#endif
