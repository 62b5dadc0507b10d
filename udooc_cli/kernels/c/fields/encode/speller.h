/* The state of spelling.c's two walks, and how they number each distinct operation. */
#ifndef UDZ_FIELDS_ENCODE_SPELLER_H
#define UDZ_FIELDS_ENCODE_SPELLER_H

#include "fields/encode/spelling.h"

/* Operation 0 stands for an option that a value does not have. Operation 1 stands for the text of a
 * value that occurs once, which gets an operation of its own only if it turns out to need one. */
enum { NO_OPTION, LONE_TEXT, FIRST_OPERATION };

typedef struct {
    uint32_t as_text, offered;
} Options;

/* What the first walk needs of a state, in one cache line. */
typedef struct {
    uint32_t usual_text, usual_next;
    uint32_t usual_recall; /* the operation that recalls `source` and has the usual tail, or 0 */
    uint16_t own, source;  /* the states that own its register, and the one that it reads */
    uint8_t policy;
    bool borrows; /* it may recall any register that happens to hold its value */
} Habit;

/* A price is in BITs, times two, plus this if the operation is to be replaced by one with holes. */
#define WITH_HOLES 1u

typedef struct {
    Model *model;
    Spelling *spelling;
    Grammar *grammar;
    Keys keys;
    Habit *habits;      /* by state */
    Options *options;   /* by item */
    uint32_t *tallies;  /* by operation: its uses after the first walk, and then its price */
    uint32_t *held;     /* by state that owns a register: the string in it */
    size_t *frame_ends; /* as numbers of items */
    size_t hole_capacity;
    uint16_t similar[1u << SIMILAR_BITS]; /* by likeness: the register that took the last such */
} Speller;

/* An operation is named by `what`, its kind, source and argument, and `where`, its state and the
 * next. One with an argument has either the usual tail or none, which its next state tells apart.
 * In any other the tail stands for the argument. */
#define SOURCE_SHIFT 36u
#define KIND_SHIFT 52u

static inline Status add_operation(Speller *speller, uint64_t what, uint32_t where, uint32_t tail) {
    Spelling *spelling = speller->spelling;
    uint8_t kind = (uint8_t)(what >> KIND_SHIFT);
    TRY(make_room_for(&spelling->operations, spelling->operation_count, sizeof(Spelled)));
    TRY(make_room_for(&speller->tallies, spelling->operation_count, sizeof(uint32_t)));
    speller->tallies[spelling->operation_count] = 0;
    spelling->operations[spelling->operation_count++] = (Spelled){
        .argument = has_string(kind) || has_amount(kind) ? what & low_mask(SOURCE_SHIFT) : 0,
        .tail = where % 2 ? EMPTY_STRING : tail,
        .state = (uint16_t)(where >> 16),
        .next_state = (uint16_t)where,
        .source = (uint16_t)(what >> SOURCE_SHIFT),
        .kind = kind,
        .holes = (uint8_t)holes_of(kind, 0),
    };
    return DONE;
}

ALWAYS_INLINE Status number_operation(Speller *speller, uint64_t what, uint32_t where,
                                      uint32_t tail, uint32_t *number) {
    uint32_t fresh = speller->spelling->operation_count;
    TRY(number_key_as(&speller->keys, what, where, fresh, number));
    return UNLIKELY(*number == fresh) ? add_operation(speller, what, where, tail) : DONE;
}

ALWAYS_INLINE bool has_usual_tail(const Habit *habit, const Item *item) {
    return ((item->text ^ habit->usual_text) | (item[1].place ^ habit->usual_next)) == 0;
}

/* An operation with no argument is one of few, so it can afford every tail. */
ALWAYS_INLINE bool takes_any_tail(unsigned kind) { return has_source(kind) && !has_amount(kind); }

ALWAYS_INLINE Status value_operation(Speller *speller, const Item *item, unsigned kind,
                                     uint32_t source, uint64_t argument, uint32_t *number) {
    bool has_tail = takes_any_tail(kind) || has_usual_tail(&speller->habits[item->place], item);
    uint32_t next_state = has_tail ? 2 * item[1].place : 2 * item->place + 1;
    uint64_t what = (takes_any_tail(kind) ? item->text : argument) ^
                    (uint64_t)(2 * source) << SOURCE_SHIFT ^ (uint64_t)kind << KIND_SHIFT;
    return number_operation(speller, what, 2 * item->place << 16 | next_state, item->text, number);
}

/* The same for the operation that writes the value as text. */
ALWAYS_INLINE Status keep_operation(Speller *speller, const Item *item, uint32_t *number) {
    String *value = &speller->model->items.strings.items[item->value];
    bool has_tail = has_usual_tail(&speller->habits[item->place], item);
    uint32_t where = 2 * item->place << 16 | (has_tail ? 2 * item[1].place : 2 * item->place + 1);
    uint64_t what = item->value | (uint64_t)OP_KEEP << KIND_SHIFT;
    if (value->operation == NO_OPTION) {
        value->operation = speller->spelling->operation_count, value->where = where;
        TRY(add_operation(speller, what, where, item->text));
    }
    *number = value->operation;
    return value->where == where ? DONE
                                 : number_operation(speller, what, where, item->text, number);
}

/* The same for a step, with no branch on its direction, which no processor could foresee. */
ALWAYS_INLINE Status step_operation(Speller *speller, const Item *item, uint32_t source, Step step,
                                    uint32_t *number) {
    uint64_t change_of_kind = (uint64_t)(step_kind(false, step.down) ^ OP_STEP_UP) << KIND_SHIFT;
    return value_operation(speller, item, OP_STEP_UP, source, step.amount | change_of_kind, number);
}

/* The operation that writes an item's text. It is in the odd state if a value came before. */
ALWAYS_INLINE Status text_operation(Speller *speller, const Item *item, uint32_t *number) {
    uint32_t state = 2 * item->place + (item->value != NO_FIELD);
    return number_operation(speller, item->text, state << 16 | 2 * item[1].place, item->text,
                            number);
}

#endif
