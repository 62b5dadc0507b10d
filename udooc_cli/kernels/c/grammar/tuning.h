/* The numbers that steer the encoder's loops. They come from encoder/tuning.py, which gives each
 * its value and says what it trades. */
#ifndef UDZ_GRAMMAR_TUNING_H
#define UDZ_GRAMMAR_TUNING_H

#include "common/base.h"

/* Prices are fixed-point, so that every machine makes the same choices. */
#define BIT 16

/* A row has a number's name here, its name in Python, its unit, and the most that it may be. */
/* clang-format off */
#define FOR_EACH_TUNING(ROW) \
    ROW(pair_entry,          PAIR_ENTRY_BITS,     BIT, 255) \
    ROW(least_symbol,        LEAST_SYMBOL_BITS,   BIT, 255) \
    ROW(phrase_entry,        PHRASE_ENTRY_BITS,   BIT, 255) \
    ROW(literal_entry,       LITERAL_ENTRY_BITS,  BIT, 255) \
    ROW(literal_byte,        LITERAL_BYTE_BITS,   BIT, 255) \
    ROW(crowding,            CROWDING_BITS,       BIT, 255) \
    ROW(shared_symbol,       SHARED_SYMBOL_BITS,  BIT, 255) \
    ROW(block_price,         BLOCK_BITS,          BIT, 1 << 20) \
    ROW(least_split_gain,    LEAST_SPLIT_GAIN,    1024, 1)

#define AS_MEMBER(name, ...) int32_t name;
typedef struct { FOR_EACH_TUNING(AS_MEMBER) } Tuning;
/* clang-format on */

#endif
