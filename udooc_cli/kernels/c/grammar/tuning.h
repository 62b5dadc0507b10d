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
    ROW(literal_byte,        LITERAL_BYTE_BITS,   BIT, 255) \
    ROW(crowding,            CROWDING_BITS,       BIT, 255) \
    ROW(shared_symbol,       SHARED_SYMBOL_BITS,  BIT, 255) \
    ROW(block_price,         BLOCK_BITS,          BIT, 1 << 20) \
    ROW(least_split_gain,    LEAST_SPLIT_GAIN,    1024, 1) \
    ROW(telling_bytes,       TELLING_BYTES,       1, 255) \
    ROW(longest_record,      LONGEST_RECORD,      1, 255) \
    ROW(rows_to_start_table, ROWS_TO_START_TABLE, 1, 255) \
    ROW(rare_uses,           RARE_USES,           1, 1 << 20) \
    ROW(state_uses,          STATE_USES,          1, 1 << 20) \
    ROW(string_entry,        STRING_ENTRY_BITS,   BIT, 255) \
    ROW(keep_entry,          KEEP_ENTRY_BITS,     BIT, 255) \
    ROW(step_entry,          STEP_ENTRY_BITS,     BIT, 255) \
    ROW(spelled_byte,        SPELLED_BYTE_BITS,   BIT, 255) \
    ROW(copy_price,          COPY_BITS,           BIT, 255) \
    ROW(unjoined_price,      UNJOINED_BITS,       BIT, 255)

#define AS_MEMBER(name, ...) int32_t name;
typedef struct { FOR_EACH_TUNING(AS_MEMBER) } Tuning;
/* clang-format on */

#endif
