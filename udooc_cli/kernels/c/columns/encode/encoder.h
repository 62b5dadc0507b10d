/* What the parts of the encoder share. */
#ifndef UDZ_COLUMNS_ENCODE_ENCODER_H
#define UDZ_COLUMNS_ENCODE_ENCODER_H

#include "columns/arena.h"
#include "columns/codes.h"
#include "columns/encode/encode.h"
#include "columns/parents.h"
#include "common/logarithm.h"

/* In units of 1/LOG_ONE of a bit. */
typedef int64_t Price;
#define BITS(count) ((Price)(count) * LOG_ONE)
#define NO_PRICE (INT64_MAX / 1024)
#define NOWHERE UINT32_MAX

/* A bit stream that grows. */
typedef struct {
    uint8_t *data;
    size_t capacity;
    BitWriter writer;
} Output;

/* A column before it is coded. */
typedef struct {
    const uint8_t *text;
    Cell *cells;
    const uint32_t *rows;
    size_t count;
} Values;

/* A column after it is coded, or while it is. */
typedef struct {
    Parent known;
    const uint32_t *before; /* for each value, the last index with the same key, or NOWHERE */
    uint32_t key_count;
    bool has_every_row;  /* its rows are 0, 1, 2 and so on, to the last of the block */
    uint32_t generation; /* 0 without a parent; otherwise one more than the parent's */
} Coded;

/* All that a trial must take back. */
typedef enum { TREE, LISTS, LIST_SIZES, TEXT, BREAKS, OUTPUT_COUNT } OutputName;

typedef struct {
    size_t values, columns;
    bool divides_letters, has_points;
} Tally;

typedef struct {
    Escape escape;
    Arena kept, scratch;
    Output outputs[OUTPUT_COUNT], notes, labels, head;
    Tally tally;
    Effort effort;
    uint64_t hash_key;
    size_t text_bytes;
    Logs logs;
    const Coded **stack; /* the columns that may be parents, as the decoder will see them */
    size_t stack_size;
    unsigned depth;
    bool is_trial;
    Note note;           /* of the root's column that is being coded */
    uint32_t *by_symbol; /* all zeros between uses */
} Encoder;

ALWAYS_INLINE Price log_price(const Encoder *encoder, uint64_t value) {
    return log2_of(&encoder->logs, value);
}

/* What `count` uses of a symbol cost, among `total`. Near the total, a difference of logarithms
 * would be mostly rounding, so the start of its series stands in. */
ALWAYS_INLINE Price uses_price(const Encoder *encoder, uint64_t count, uint64_t total) {
    uint64_t rest = total - count;
    if (8 * rest < total)
        return (Price)(369 * rest - 184 * rest * rest / MAX(total, 1));
    return count ? (Price)count * (log_price(encoder, total) - log_price(encoder, count)) : 0;
}

/* The top levels try what seldom wins, and write a sequence in several ways to see its real size.
 */
ALWAYS_INLINE bool is_thorough(const Encoder *encoder) { return encoder->effort.finalists > 2; }

/* output.c */
void rewind_to(Output *output, uint64_t bits);
void reserve(Encoder *encoder, Output *output, size_t bytes);
uint64_t bits_in(const Output *output);
void write_bits(Encoder *encoder, Output *output, uint64_t value, unsigned width);
void write_integer(Encoder *encoder, Output *output, uint64_t value, unsigned low_bits);
void write_bytes(Encoder *encoder, Output *output, const void *data, size_t bytes);
void end_byte(Encoder *encoder, Output *output);

typedef struct {
    uint64_t bits[OUTPUT_COUNT];
    Tally tally;
    ArenaMark kept;
    Note note;
    bool was_trial;
} Trial;

/* What is written between these two is priced and taken back. */
Trial begin_trial(Encoder *encoder);
Price end_trial(Encoder *encoder, const Trial *trial);

ALWAYS_INLINE void write_flag(Encoder *encoder, unsigned value, unsigned width) {
    write_bits(encoder, &encoder->outputs[TREE], value, width);
}

ALWAYS_INLINE void write_count(Encoder *encoder, uint64_t value) {
    write_integer(encoder, &encoder->outputs[TREE], value, 0);
}

/* sequences.c */
Price sequence_price(Encoder *encoder, const uint64_t *values, size_t count);
void write_sequence(Encoder *encoder, Output *output, const uint64_t *values, size_t count);
/* A sequence of `count` zeros, but for `others` at these rising positions. It goes into the tree.
 */
void write_sparse_sequence(Encoder *encoder, const uint64_t *others, const uint32_t *positions,
                           size_t other_count, size_t count);

/* sampling.c. The samples are of two strata: where a column's value changes, and where it stays. */
#define MAX_SAMPLES 768u
#define MAX_FINALISTS 8u

typedef struct {
    uint32_t at[MAX_SAMPLES];
    size_t count;
    size_t changes, stays; /* in the whole column */
} Samples;

/* Sample s of a column, as a parent sees it. */
typedef struct {
    uint32_t at, beside;
    uint32_t keyed; /* the column's own index when the parent last had this key, or NOWHERE */
} Sighting;

typedef struct {
    Price price;
    uint32_t back; /* how far down the stack the parent is */
    unsigned way;
} Nominee;

/* Prices the sightings in each of up to three ways. A way that cannot be used gets NO_PRICE. */
#define MAX_WAYS 3u
typedef void Judge(const void *column, const Coded *parent, const Sighting *sightings, size_t count,
                   const Samples *samples, Price prices[MAX_WAYS]);

ALWAYS_INLINE bool samples_a_stay(const Samples *samples, size_t number) {
    return samples->stays && number % 3 == 2;
}

/* A whole column's price, from the totals of `count` samples in each stratum. */
Price extrapolate(const Samples *samples, size_t count, const Price totals[2]);
void choose_samples(const Encoder *encoder, const uint32_t *changes, size_t change_count,
                    size_t count, Price at_stake, Samples *samples);
/* The best ways to use a parent that are priced below `bar`, cheapest first. */
size_t nominate_parents(Encoder *encoder, const Parent *child, const Samples *samples, Judge *judge,
                        const void *column, Price bar, Nominee nominees[MAX_FINALISTS]);

ALWAYS_INLINE const Coded *parent_at(const Encoder *encoder, uint32_t back) {
    return encoder->stack[encoder->stack_size - 1 - back];
}

/* What a parent costs besides the codes: its name, and time when the column is read. */
Price parent_toll(const Encoder *encoder, uint32_t back, Price price);
void write_parent(Encoder *encoder, uint32_t back, Coded *child);

/* ids.c */

/* A column's codes. Most of the sure ones are hits, so only their misses are listed. */
typedef struct {
    uint64_t *misses, *unsure;
    uint32_t *positions; /* of the misses among the sure codes */
    size_t miss_count, unsure_count;
} Codes;

typedef struct {
    Guess guess;
    Naming naming;
    uint32_t back;
    Price price;
    Codes codes; /* in scratch memory, if they were made to find the price */
} IdPlan;

/* Sets `before` and `key_count`, in kept memory. */
void link_ids(Encoder *encoder, Coded *column);
/* A column with no rows has no parent. What it takes of scratch memory is the caller's to release.
 */
IdPlan plan_ids(Encoder *encoder, const Coded *column);
void write_ids(Encoder *encoder, Coded *column, IdPlan plan);

/* parsing.c */
typedef struct {
    bool is_masked, is_padded;
    unsigned scale, least_decimals;
    bool is_doubtful;    /* splitting the values may do better */
    unsigned noisy_from; /* if it is not 0: the decimals after which a double's rounding shows */
} NumberStyle;

typedef struct {
    Coded shaped; /* the shape of each value, as ids */
    Values shapes;
    const uint8_t *has_number; /* by shape */
    const uint64_t *numbers;   /* 0 where there is none */
} Numbers;

bool look_like_numbers(const Values *values, NumberStyle *style);
/* False if there are too many shapes. The numbers are in kept memory, and the rest in scratch. */
bool parse_numbers(Encoder *encoder, const Values *values, NumberStyle style, Numbers *numbers);

/* numbers.c */
typedef struct {
    IdPlan shapes;
    Origin origin;
    uint32_t detail; /* the lag, or how far back the parent is */
    Price price;
} NumberPlan;

/* It gives up, with NO_PRICE, once it is sure not to get below `bar`. */
NumberPlan plan_numbers(Encoder *encoder, Numbers *numbers, Price bar);
void write_numbers(Encoder *encoder, Numbers *numbers, NumberPlan plan, Coded *column);

/* strings.c */
void write_strings(Encoder *encoder, const Values *values);
Price text_price(Encoder *encoder, const uint8_t *text, size_t bytes);
void write_prefixed(Encoder *encoder, const Values *values, bool anywhere);
bool are_sorted(const Values *values);

typedef struct {
    unsigned sign_bits, pattern_bytes;
    uint8_t signs[1 << MAX_SIGN_BITS], pattern[MAX_PATTERN_BYTES];
} Packing;

bool find_packing(const Values *sample, Packing *packing);
void write_packed(Encoder *encoder, const Values *values, const Packing *packing);

/* columns.c */
void write_column(Encoder *encoder, const Values *values, Coded *column);

/* split.c. The root is one text with lines in it. Any other has STRING_END after each record. */
typedef struct {
    const uint8_t *text;
    size_t bytes, most_values;
    const uint32_t *rows; /* NULL at the root */
    Syntax syntax;
} Splitting;

typedef struct {
    size_t bytes, records;
    bool is_rfc_4180;
} Split;

Split write_parts(Encoder *encoder, const Splitting *splitting);

#endif
