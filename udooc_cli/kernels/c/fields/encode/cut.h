/* A block cut into fields and the fixed text between them: the first step to a field block. */
#ifndef UDZ_FIELDS_ENCODE_CUT_H
#define UDZ_FIELDS_ENCODE_CUT_H

#include "fields/encode/numbering.h"
#include "fields/encode/syntax.h"

#define NO_VALUE_STRING UINT32_MAX
#define MAX_TEXT_BYTES 1024u

/* A field's value, if it has one, and the fixed text after it. Both are numbers of strings. */
typedef struct {
    uint32_t value, text;
    uint32_t slot;  /* its kind of place in a record; after `settle_slots`, its state */
    uint32_t start; /* in the block */
} Item;

typedef struct {
    uint32_t uses;
    uint32_t ending; /* a key for the last bytes of fixed text before it; 0 in a table */
    bool opened;     /* its cell or quoted text is cut into fields of its own */
    bool starts_record;
    /* In running text: what came after its last value, and whether a quoted value followed that. */
    bool then_quoted;
    uint32_t then_text;
} FieldSlot;

typedef struct {
    uint8_t *padded;     /* the block, with TEXT_MARGIN zeros on either side */
    const uint8_t *text; /* the block, in that */
    size_t bytes;
    uint8_t newline;
    Strings strings;
    Keys slot_keys;
    FieldSlot *slots;
    Item *items; /* and one more, which starts at the end and whose slot is 0 */
    size_t item_count;
    uint32_t state_count;
    bool *starts_record; /* by state */
} Cut;

/* OVER_LIMIT if the fields are too many or too short. On any outcome it is fit for cut_free. */
Status cut_block(Cut *cut, const uint8_t *data, size_t bytes, uint64_t hash_key);
void cut_free(Cut *cut);

/* Marks the slots whose values are mostly new, and hold several fields. */
Status open_novel_slots(Cut *cut, bool *any);

/* Makes a state of each slot that is used `least_uses` times. Rarer ones share the state of their
 * ending, and where that is rare too, their fields become fixed text. */
Status settle_slots(Cut *cut, uint32_t least_uses);

/* The bytes in distinct strings of fixed text, and in distinct values that have a space. */
size_t wordy_bytes(const Cut *cut);

#define STAYS 255u

typedef struct {
    uint8_t bits, room;
} Joining;

/* Joins items to the text of the one before, as long as the `bits` of a row of them add up to no
 * more than the `room` of the last. An item whose bits are STAYS, or that starts a record, stays.
 */
Status join_items(Cut *cut, const Joining *by_state);

ALWAYS_INLINE size_t item_bytes(const Item *item) { return item[1].start - item->start; }

#endif
