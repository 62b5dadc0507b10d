/* Short strings to look for, in which each place stands for a byte or for a range of them. */
#ifndef UDZ_TEXT_NEEDLES_H
#define UDZ_TEXT_NEEDLES_H

#include "text/runs.h"

#define MAX_NEEDLES 16u
#define MAX_NEEDLE_PLACES 255u

/* A byte fits if, ORed with the mask, it is from `low` to `high`. A newline never does. */
typedef struct {
    uint8_t mask, low, high;
} NeedlePlace;

typedef struct {
    const uint8_t *places; /* the three bytes of each */
    size_t length;
} Needle;

typedef struct {
    Needle each[MAX_NEEDLES];
    size_t count;
} Needles;

ALWAYS_INLINE NeedlePlace place_of(const Needle *needle, size_t at) {
    return (NeedlePlace){needle->places[3 * at], needle->places[3 * at + 1],
                         needle->places[3 * at + 2]};
}

ALWAYS_INLINE bool fits(NeedlePlace place, uint8_t byte) {
    return (uint8_t)((byte | place.mask) - place.low) <= (uint8_t)(place.high - place.low);
}

/* Each needle is a byte for its length, which is not 0, and then its places. */
bool unpack_needles(Needles *needles, const uint8_t *packed, size_t bytes);

/* The lines that hold a needle. */
Status find_lines(const uint8_t *text, size_t bytes, const Needles *needles, Runs *runs);

#endif
