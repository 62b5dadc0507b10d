/* What the writer and the reader of a field block share. docs/format.md defines each name. */
#ifndef UDZ_FIELDS_FORMAT_H
#define UDZ_FIELDS_FORMAT_H

#include "common/table_format.h"

#define MIN_FIELD_UW_BITS 3u
#define MAX_FIELD_UW_BITS 6u
#define MAX_STATES 16384u
#define MAX_STRING_BYTES 4096u
#define MAX_STEPPED_BYTES 64u
#define MAX_SHAPE_BYTES 255u
#define MAX_SYMBOL_OPERATIONS 255u
#define MAX_FIELD_SYMBOLS ((uint32_t)1 << 20)
/* Enough for MAX_FIELD_SYMBOLS codewords under the shortest UW. */
#define MOST_TIERS 30u
#define MAX_FRAME_BYTES ((size_t)1 << 20)
/* Under every UW allowed, such a number's codeword and its UW fit in 56 bits. */
#define NUMBER_LIMIT ((uint64_t)1 << 36)

typedef enum {
    OP_NOTHING,
    OP_KEEP,
    OP_RECALL,
    OP_STEP_UP,
    OP_STEP_DOWN,
    OP_HOLE_UP,
    OP_HOLE_DOWN,
    OP_DECIMAL,
    OP_LOWER_HEX,
    OP_UPPER_HEX,
    OP_BASE_62,
    /* In the table these stand where a kind does. */
    NEW_TAIL,
    END_OF_STATE,
} Kind;

ALWAYS_INLINE bool has_source(unsigned kind) { return kind >= OP_RECALL && kind <= OP_HOLE_DOWN; }
ALWAYS_INLINE bool has_shape(unsigned kind) { return kind >= OP_DECIMAL; }
ALWAYS_INLINE bool has_string(unsigned kind) { return kind == OP_KEEP || has_shape(kind); }
ALWAYS_INLINE bool has_amount(unsigned kind) { return kind == OP_STEP_UP || kind == OP_STEP_DOWN; }

ALWAYS_INLINE unsigned radix_of(unsigned kind) {
    return kind == OP_DECIMAL ? 10 : kind == OP_BASE_62 ? 62 : 16;
}

/* The zero bytes of a shape are its places. One hole fills so many of them. */
ALWAYS_INLINE unsigned places_per_hole(unsigned kind) {
    return kind == OP_DECIMAL ? 10 : kind == OP_BASE_62 ? 6 : 9;
}

ALWAYS_INLINE unsigned holes_of(unsigned kind, unsigned places) {
    return has_shape(kind) ? (places + places_per_hole(kind) - 1) / places_per_hole(kind)
                           : kind >= OP_HOLE_UP;
}

/* The tens of minutes and seconds carry at six. */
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
    FIELD_TABLE_FIELDS
} FieldTableField;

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
