/* A block as a row of items, which is the first step to a field block.
 *
 * An item is a field's value and the fixed text after it, and it stands in a place: a column of a
 * table, or the spot after some words in a log's message. The values of one place resemble each
 * other, so a busy place becomes a state with a ranking of its own. The steps are these, and
 * encoder/fields.py makes the choices between them:
 *
 *   tokenize.c   finds the items and their places, under the syntax that the plan names
 *   estimate.c   says what such items would cost, so that plans can be compared on a sample
 *   divide.c     divides the rare values of some places further, into fields or words
 *   states.c     makes states of places, and joins dull items to the text before them
 *   pricing.c    says what each way to write a state's values would cost
 *   spelling.c   turns items into operations, which grammar/ then merges into phrases
 *   layout.c     numbers everything, for table_write.c, strings_write.c and payload.c */
#ifndef UDZ_FIELDS_ENCODE_ITEMS_H
#define UDZ_FIELDS_ENCODE_ITEMS_H

#include "fields/encode/numbering.h"
#include "fields/encode/syntax.h"

#define NO_FIELD UINT32_MAX
/* A longer value or text is split. Even in UTF-16 it then fits a string of the table. */
#define MAX_ITEM_TEXT (MAX_STRING_BYTES / 2)
/* A label is taken to repeat at most so often. The rest of a long list shares one place. */
#define MOST_REPEATS 63u

typedef struct {
    uint32_t value, text; /* numbers of strings */
    uint32_t place;       /* after `assign_states`, its state */
    uint32_t start;       /* in the block */
} Item;

typedef struct {
    uint32_t ending; /* a key for the last bytes of fixed text before it; 0 in a table */
    /* How running text got here. tokenizer.h explains these. */
    uint32_t anchor, label, label_before;
    uint8_t repeats;
    bool starts_record;
    /* What followed its last value. Most often the same follows the next. */
    uint8_t then_value; /* a ValueStart */
    uint32_t then_text;
    uint32_t last_label, last_place; /* the place that the last short label led to */
    uint32_t last_value, streak;     /* and how often in a row it has come again */
} Place;

/* A fixed text, with each run of spaces taken as one, so that padding does not make a new place. */
typedef struct {
    uint32_t ending;
    bool is_telling;
    uint32_t record, occurrences;  /* the last record that had it, and how often */
    uint32_t last_key, last_place; /* a shortcut to its place; a key is never 0 */
} Label;

typedef struct {
    Tuning tuning;
    uint8_t *padded;     /* the block, with TEXT_MARGIN zeros on either side */
    const uint8_t *text; /* the block, in that */
    size_t bytes;
    uint8_t newline;
    Strings strings;
    Keys place_keys, label_keys;
    Place *places;
    Label *labels;
    Item *items; /* and one more, which starts at the end and whose place is 0 */
    size_t count, most_items;
    uint32_t state_count; /* 0 until `assign_states` */
    bool *starts_record;  /* by state */
} Items;

typedef enum {
    AS_VALUES, /* each line is one value, and all have one place */
    AS_FIELDS, /* numbers, ids and quoted strings are values, in running text */
    AS_WORDS,  /* each word is a value */
    AS_TABLE,  /* each cell is a value, and lines that are no rows are running text */
} Syntax;

typedef struct {
    Syntax syntax;
    uint8_t newline, delimiter;
    bool strips_quotes; /* the quotes around a cell are fixed text, not part of its value */
} Reading;

/* `items` is zeros but for `tuning` and `most_items`, past which the result is OVER_LIMIT. On any
 * outcome it is fit for items_free. */
Status tokenize_block(Items *items, const uint8_t *data, size_t bytes, Reading reading,
                      uint64_t hash_key);
void items_free(Items *items);

/* What the last `bytes` of a sample cost, in BITs. Those before them only warm the model up. */
typedef struct {
    uint64_t choices; /* among the strings that are known, and of steps */
    /* Spelling new strings, by how soon a longer text would run out of new ones. */
    uint64_t words, names, sentences;
    size_t bytes;
} Estimate;

Status estimate_bits(const Items *items, Estimate *estimate);

/* Adds up the bytes that each place has in distinct rare values. */
void measure_rare_values(const Items *items, uint32_t *by_place);

typedef struct {
    uint32_t share; /* it takes about so many values in 2 to the 32 */
    uint32_t left;  /* in the run that it is taking */
    uint32_t bytes;
    uint8_t *text; /* the values, a line each */
} RareSample;

/* Fills a sample for each place, with at most `room` bytes. */
void sample_rare_values(const Items *items, RareSample *by_place, size_t room);

/* Reads the rare values of each place anew, under its Syntax. AS_VALUES leaves them whole. */
Status divide_rare_values(Items *items, const uint8_t *by_place);

/* For UTF-16, which is tokenized with one byte standing in for each unit of `data`. */
Status widen_items(Items *items, const uint8_t *data);

#define ODD_STATE 0u

/* Makes a state of each place that is used often enough. Rarer ones share the state of their
 * ending, and where that is rare too, ODD_STATE. */
Status assign_states(Items *items);

#define STAYS 255u

typedef struct {
    uint8_t bits, room;
} Joining;

/* Joins items to the text of the one before, as long as the `bits` of a row of them add up to no
 * more than the `room` of the last. An item whose bits are STAYS, or that starts a record, stays.
 */
Status join_items(Items *items, const Joining *by_state);

ALWAYS_INLINE size_t item_bytes(const Item *item) { return item[1].start - item->start; }

#endif
