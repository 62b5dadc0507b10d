/* Short strings to look for. A byte fits a place of one if, ORed with the mask, it is the value. */
#ifndef UDZ_NEEDLES_H
#define UDZ_NEEDLES_H

#include "searching/runs.h"

#define MAX_NEEDLES 16u

typedef struct {
    const uint8_t *places; /* a value and a mask for each */
    size_t length;
} Needle;

typedef struct {
    Needle each[MAX_NEEDLES];
    size_t count;
} Needles;

ALWAYS_INLINE bool fits_place(const Needle *needle, size_t place, uint8_t byte) {
    return (byte | needle->places[2 * place + 1]) == needle->places[2 * place];
}

/* Each needle is a byte for its length, which is not 0, and then its places. */
bool unpack_needles(Needles *needles, const uint8_t *packed, size_t bytes);

/* The lines that hold a needle. No needle fits a newline. */
Status find_lines(const uint8_t *text, size_t bytes, const Needles *needles, Runs *runs);

#endif
