/* Making a column block.
 *
 * The caller names a syntax, which says where the values in a line are. From there on each choice
 * concerns one column, so a mistake is a small one. A sample only nominates: the ways that it
 * favours are then priced on the real counts of the whole column.
 *
 *   syntax.c     finds the values of a record
 *   places.c     says which column each slot of a template belongs to
 *   split.c      makes the templates and gathers the columns
 *   columns.c    chooses each column's form
 *   ids.c, numbers.c, strings.c   choose and write the details of the forms
 *   sampling.c   nominates parents
 *   sequences.c, rankings.c       write integers in the paper's code
 *
 * Prices are integers, and the hash tables' key never decides an order, so the output is the same
 * on every machine. */
#ifndef UDZ_COLUMNS_ENCODE_ENCODE_H
#define UDZ_COLUMNS_ENCODE_ENCODE_H

#include "columns/format.h"

typedef enum {
    RUNNING_TEXT, /* words with digits in them, quoted strings, and whatever follows a key */
    TABLE,        /* the cells between delimiters */
    SPACED,       /* the words between spaces */
    WHOLE_LINES,  /* each line, in records of `detail` lines */
    DIGIT_RUNS,   /* every number, cut after `detail` decimals */
    SYNTAX_COUNT
} SyntaxKind;

typedef struct {
    SyntaxKind kind;
    uint8_t delimiter;
    unsigned detail; /* in a table: if it is not 0, the cells from this one on share a column */
} Syntax;

/* How hard a level works. encoder/tuning.py says what each number trades. */
typedef struct {
    unsigned parents, samples, finalists, nesting, trial_share, margin, priced, distinct, own_uses,
        shared_uses;
} Effort;

/* How one of the root's columns was coded, for people to read. */
typedef struct {
    uint32_t position;   /* among the slots of the first template that has it */
    Cell label, example; /* in `labels`: the fixed text before it there, and a value */
    uint32_t count, distinct, form, word_form, guess, origin;
    uint32_t parent; /* 0 for none, 1 for the order of templates, and then the columns */
    uint32_t tree_end, string_end, list_count, list_end; /* of the block so far: bits, and bytes */
} Note;

typedef struct {
    uint8_t *data;
    size_t bytes;
} Made;

typedef struct {
    size_t text_bytes; /* how much of the text it holds, which ends with a record */
    Made body, strings;
    Made breaks; /* 32-bit offsets at which the strings change in character */
    Made notes, labels;
    int64_t price;      /* in bits, with the strings at a guess; only in a trial */
    bool keeps_letters; /* no run of letters is divided */
    bool has_points;    /* some number may be printed with a decimal point */
    bool is_rfc_4180;   /* it was split as a table, and each template is one row by those rules */
} Encoded;

typedef struct {
    const uint8_t *text; /* escaped already, if it needs to be */
    size_t bytes, most_values;
    Spelling spelling;
    Syntax syntax;
    Effort effort;
    uint64_t hash_key;
    bool is_trial;
} Order;

/* OVER_LIMIT if the format cannot hold it. Call encoded_free whatever the result. */
Status encode_columns(const Order *order, Encoded *encoded);
void encoded_free(Encoded *encoded);

/* About how many bits a coder with copies and prefix codes would spend on it. */
Status estimate_text(const uint8_t *text, size_t bytes, int64_t *bits);

bool needs_escapes(const uint8_t *data, size_t bytes);
/* `out` has room for twice `bytes`, which is even in UTF-16. Returns the size written. */
size_t escape_text(const uint8_t *data, size_t bytes, Spelling spelling, uint8_t *out);

#endif
