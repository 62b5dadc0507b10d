/* The kinds of operation in a field block, described once.
 *
 * An operation writes a value and then its tail of fixed text, and its kind says where the value
 * comes from. The decoder asks the table below what a kind does, and
 * never compares kinds by their numbers. The enum is made from the same rows (an "X macro"), so no
 * kind can exist without a description. */
#ifndef UDZ_FIELDS_KINDS_H
#define UDZ_FIELDS_KINDS_H

#include "common/base.h"

/* What a kind may do. */
enum {
    SETS_REGISTER = 1,   /* It has a value, which it keeps in its state's register. */
    READS_REGISTER = 2,  /* The value starts as that of a register, its source. */
    READS_STRING = 4,    /* The value starts as a string of the table. */
    STEPS_BY_AMOUNT = 8, /* A number in the table is then added to the value. */
    STEPS_BY_HOLE = 16,  /* A number in the payload is then added to the value. */
    STEPS_DOWN = 32,     /* That number is subtracted instead. */
    FILLS_SHAPE = 64,    /* Numbers in the payload then fill the value's zero bytes, its places. */
    /* These are combinations of the above. */
    STEPS = STEPS_BY_AMOUNT | STEPS_BY_HOLE,
    CHANGES_VALUE = STEPS | FILLS_SHAPE,
    FROM_REGISTER = SETS_REGISTER | READS_REGISTER,
    FROM_STRING = SETS_REGISTER | READS_STRING,
};

#define DIGITS "0123456789"
#define BASE_62_DIGITS DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

/* Each row has a kind's name, its number in the format and its traits. A shape also has the number
 * of places that one hole fills, which is as many as stay below NUMBER_LIMIT, and its digits. */
/* clang-format off */
#define FOR_EACH_KIND(ROW) \
    ROW(OP_NOTHING,    0, 0,                                             0, "") \
    ROW(OP_KEEP,       1, FROM_STRING,                                   0, "") \
    ROW(OP_RECALL,     2, FROM_REGISTER,                                 0, "") \
    ROW(OP_STEP_UP,    3, FROM_REGISTER | STEPS_BY_AMOUNT,               0, "") \
    ROW(OP_STEP_DOWN,  4, FROM_REGISTER | STEPS_BY_AMOUNT | STEPS_DOWN,  0, "") \
    ROW(OP_HOLE_UP,    5, FROM_REGISTER | STEPS_BY_HOLE,                 0, "") \
    ROW(OP_HOLE_DOWN,  6, FROM_REGISTER | STEPS_BY_HOLE | STEPS_DOWN,    0, "") \
    ROW(OP_DECIMAL,    7, FROM_STRING | FILLS_SHAPE,                    10, DIGITS) \
    ROW(OP_LOWER_HEX,  8, FROM_STRING | FILLS_SHAPE,                     9, DIGITS "abcdef") \
    ROW(OP_UPPER_HEX,  9, FROM_STRING | FILLS_SHAPE,                     9, DIGITS "ABCDEF") \
    ROW(OP_BASE_62,   10, FROM_STRING | FILLS_SHAPE,                     6, BASE_62_DIGITS)

#define AS_ENUMERATOR(name, number, ...) name = number,
typedef enum { FOR_EACH_KIND(AS_ENUMERATOR) KIND_COUNT } Kind;
/* clang-format on */

/* In a packed table, these two stand where a kind does. */
enum { NEW_TAIL = 11, END_OF_STATE = 12 };

typedef struct {
    uint8_t traits, places_per_hole, radix;
    const char *digits;
} KindDescription;

#define AS_DESCRIPTION(name, number, traits, places, digits)                                       \
    {traits, places, sizeof(digits) - 1, digits},
static const KindDescription kind_table[] = {FOR_EACH_KIND(AS_DESCRIPTION)};

_Static_assert(sizeof kind_table / sizeof *kind_table == KIND_COUNT &&
                   (int)KIND_COUNT == (int)NEW_TAIL,
               "Every number below NEW_TAIL is read as a kind, and needs a row.");
#define AS_ROW_NUMBER(name, ...) ROW_OF_##name,
enum { FOR_EACH_KIND(AS_ROW_NUMBER) };
#define AS_CHECK(name, number, traits, places, digits)                                             \
    _Static_assert(ROW_OF_##name == number, #name " is out of order.");                            \
    _Static_assert(!((traits) & FILLS_SHAPE) == !(places) &&                                       \
                       (places == 0) == (sizeof(digits) == 1),                                     \
                   #name " needs places and digits if, and only if, it is a shape.");
FOR_EACH_KIND(AS_CHECK)

/* Given a constant, this and all that follow are constants too. */
ALWAYS_INLINE const KindDescription *describe_kind(unsigned kind) {
    assert(kind < KIND_COUNT);
    return &kind_table[kind];
}

ALWAYS_INLINE unsigned traits_of(unsigned kind) { return describe_kind(kind)->traits; }
ALWAYS_INLINE bool has_source(unsigned kind) { return traits_of(kind) & READS_REGISTER; }
ALWAYS_INLINE bool has_string(unsigned kind) { return traits_of(kind) & READS_STRING; }
ALWAYS_INLINE bool has_amount(unsigned kind) { return traits_of(kind) & STEPS_BY_AMOUNT; }
ALWAYS_INLINE bool has_shape(unsigned kind) { return traits_of(kind) & FILLS_SHAPE; }
ALWAYS_INLINE unsigned radix_of(unsigned kind) { return describe_kind(kind)->radix; }
ALWAYS_INLINE unsigned places_per_hole(unsigned kind) {
    return describe_kind(kind)->places_per_hole;
}

/* How many numbers an operation takes from the payload. Only a shape has `places`. */
ALWAYS_INLINE unsigned holes_of(unsigned kind, unsigned places) {
    return has_shape(kind) ? (places + places_per_hole(kind) - 1) / places_per_hole(kind)
                           : (traits_of(kind) & STEPS_BY_HOLE) != 0;
}

#endif
