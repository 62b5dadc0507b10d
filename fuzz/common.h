/* What the C fuzzers share. */
#ifndef UDZ_FUZZ_COMMON_H
#define UDZ_FUZZ_COMMON_H

#include "grammar/tuning.h"
#include "text/shift_and.h"

#define LONGEST_NEEDLE 9u

static void require(bool condition) {
    if (!condition)
        abort();
}

/* At its exact size, so that the sanitizer sees any access past it. */
static uint8_t *copy_of(const uint8_t *data, size_t bytes) {
    return memcpy(malloc(bytes), data, bytes);
}

/* No tuning may make a block unreadable. Most numbers come out small, as the real ones are. */
static inline Tuning any_tuning(uint32_t choice) {
    Tuning tuning;
#define AS_CHOICE(member, name, unit, most)                                                        \
    choice = choice * 1664525u + 1013904223u;                                                      \
    tuning.member = (int32_t)((choice >> 8) % (unit * (choice >> 29 ? MIN(most, 16) : most) + 1));
    FOR_EACH_TUNING(AS_CHOICE)
    return tuning;
}

/* One needle from a line of `text`, which no filter may then rule out. False if `choice` finds
 * none.
 */
static bool needle_from(const uint8_t *text, size_t bytes, unsigned choice,
                        uint8_t places[3 * LONGEST_NEEDLE], Needles *needles) {
    size_t length = 0;
    for (size_t at = bytes ? choice % bytes : 0;
         at < bytes && text[at] != '\n' && length <= choice % LONGEST_NEEDLE; at++, length++)
        places[3 * length] = 0, places[3 * length + 1] = places[3 * length + 2] = text[at];
    *needles = (Needles){{{places, length}}, 1};
    return length > 0;
}

#endif
