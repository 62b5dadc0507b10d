/* The limits and contexts of field blocks, which only udz 2 wrote. docs/format.md defines
 * each name.
 *
 * A field block is for text that repeats its shape and not its bytes, such as a log or a table.
 * Its symbols are short programs of operations (kinds.h), which can repeat the last value of a
 * field or add to it. Each place in a record is a *state* with a ranking of its own, so a
 * codeword chooses only among what can stand there. The block is divided into *frames*, which
 * decode independently. */
#ifndef UDZ_FIELDS_FORMAT_H
#define UDZ_FIELDS_FORMAT_H

#include "common/table_format.h"
#include "fields/kinds.h"

#define MIN_FIELD_UW_BITS 3u
#define MAX_FIELD_UW_BITS 6u
#define MAX_STATES 16384u
#define MAX_STRING_BYTES 4096u
#define MAX_STEPPED_BYTES 64u
#define MAX_SHAPE_BYTES 255u
#define MAX_SYMBOL_OPERATIONS 255u
#define MAX_FIELD_SYMBOLS ((uint32_t)1 << 20)
#define MAX_FRAME_BYTES ((size_t)1 << 20)
/* Under every UW allowed, such a number's codeword and its UW fit in 56 bits. */
#define NUMBER_LIMIT ((uint64_t)1 << 36)

/* The tens of minutes and seconds carry at six. They are the digits below 6 that follow a colon. */
ALWAYS_INLINE bool counts_to_six(const uint8_t *text, size_t at) {
    return at > 0 && text[at - 1] == ':' && text[at] < '6';
}

typedef enum {
    STRING_SHARED,
    STRING_STEP,
    STRING_BYTE,
    STRING_MOVE,
    STRING_LENGTH,
    STRING_DISTANCE,
    STATE_SIZE,
    OPERATION_REGISTER,
    OPERATION_KIND,
    OPERATION_TAIL,
    OPERATION_ARGUMENT,
    OPERATION_TIER,
    PHRASE_FIRST,
    PHRASE_PART,
    PHRASE_PART_STEP,
    PHRASE_MORE,
    PHRASE_TIER,
    FIELD_TABLE_CHANNELS
} FieldTableChannel;

_Static_assert(FIELD_TABLE_CHANNELS <= MOST_CHANNELS, "Too many channels.");

/* How a string goes on. MOVE_END is also what its first move follows. */
typedef enum { MOVE_END, MOVE_BYTES, MOVE_COPY, MOVE_ENDING } Move;

ALWAYS_INLINE unsigned move_context(unsigned last_move, size_t length, size_t previous_length) {
    return 3 * last_move + (length >= previous_length) + (length > previous_length);
}

/* `gap_width` is 0 for the first argument of a list, and otherwise one more than the last gap's. */
ALWAYS_INLINE unsigned argument_context(unsigned kind, unsigned gap_width) {
    return 16 * kind + MIN(gap_width, 15);
}

ALWAYS_INLINE unsigned tier_context(unsigned longest, unsigned tier) {
    return 16 * MIN(longest, 15) + MIN(tier, 15);
}

typedef struct {
    uint32_t strings, string_bytes, states, operations, phrases, total_operations;
} FieldCounts;

/* These bound a reader's time and memory by the sizes in the block's header. */
ALWAYS_INLINE bool field_table_within_limits(FieldCounts counts, size_t table_bytes,
                                             size_t data_bytes) {
    uint64_t most = MIN(MIN(MAX_FIELD_SYMBOLS, 32 * (uint64_t)table_bytes), 2 * data_bytes + 256);
    return counts.strings <= most && counts.string_bytes <= data_bytes + 4096 &&
           counts.states >= 1 && counts.states <= MIN(MAX_STATES, most) &&
           (uint64_t)counts.operations + counts.phrases <= most &&
           counts.total_operations >= counts.operations &&
           counts.total_operations <= MIN(8 * MAX_FIELD_SYMBOLS, 2 * data_bytes + 4096);
}

/* A frame's entry: its first bit, size, newlines and CRC-32, four bytes each, then its state. */
#define FRAME_ENTRY_BYTES 18u

#endif
