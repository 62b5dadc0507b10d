/* What is known of each state of a tokenized block, and what each way to write a value would cost.
 */
#ifndef UDZ_FIELDS_ENCODE_MODEL_H
#define UDZ_FIELDS_ENCODE_MODEL_H

#include "common/logarithm.h"
#include "fields/encode/items.h"

/* Which earlier value a state recalls or steps from. */
typedef enum {
    FROM_OWN,     /* its own last */
    FROM_SHARED,  /* the last of its family, with which it then shares a register */
    FROM_SIMILAR, /* the last that is as long and starts alike */
    FROM_BACK_1,  /* the last of the state that stands one, two or three values before it */
    FROM_BACK_2,
    FROM_BACK_3,
    SOURCE_COUNT
} Source;

/* A policy is 0 for plain text, or else 1, plus twice a source, plus 1 if it steps as well as
 * recalls. encoder/policies.py chooses one for each state. */
#define PLAIN_POLICY 0u
#define POLICY_COUNT (1 + 2 * SOURCE_COUNT)

ALWAYS_INLINE Source policy_source(unsigned policy) { return policy ? (policy - 1) / 2 : FROM_OWN; }
ALWAYS_INLINE unsigned stepping_policy(Source source) { return 2 + 2 * source; }
ALWAYS_INLINE bool policy_steps(unsigned policy) { return policy && policy % 2 == 0; }

/* Boyer and Moore's majority vote: the leader stands until as many others have come. */
typedef struct {
    uint32_t leader, lead;
} Vote;

ALWAYS_INLINE void vote(Vote *vote, uint32_t choice) {
    vote->leader = vote->lead ? vote->leader : choice;
    vote->lead += vote->leader == choice ? 1 : UINT32_MAX;
}

typedef struct {
    uint32_t seen;     /* how many values it has in the windows */
    uint32_t values;   /* how many of its items have one */
    uint32_t distinct; /* about how many of those differ */
    uint32_t
        family; /* the first state whose values look alike and stand as early in their record */
    /* If one text and next state follow most of its values, one operation writes value and text. */
    uint32_t usual_text, usual_next, votes;
    uint32_t before[3];  /* the states of the values one, two and three before one of its own */
    uint32_t example;    /* where in the block one of its values starts */
    uint8_t shape_kind;  /* how a rare value is made of holes; OP_NOTHING if it is not */
    uint8_t fixed_bytes; /* how many of its first bytes stay in the shape */
} StateModel;

typedef struct {
    Items items;
    StateModel *states;
    uint8_t *shapes; /* the text of the strings that are shapes */
    size_t shape_bytes;
    Logs logs;
    uint8_t place_values[KIND_COUNT][256];
} Model;

/* A large block is surveyed and sampled in windows of items, this far apart. */
#define WINDOW_ITEMS 2048u

ALWAYS_INLINE size_t window_stride(const Items *items) {
    return WINDOW_ITEMS * MIN(items->count / 65536 + 1, 7);
}

/* The items have their states. On any outcome the model is fit for model_free. */
Status model_init(Model *model);
void model_free(Model *model);

/* Once items are joined for good. It counts each state's values anew. */
void find_usual_tails(Model *model);

/* For each state: its cost under each policy, in BITs, and then its `values`, `before`, `example`
 * and `shape_kind`. It also settles each state's shape. */
#define PRICE_WORDS (POLICY_COUNT + 6)
Status price_policies(Model *model, uint32_t sample_size, uint32_t *prices);

typedef struct {
    uint64_t amount;
    bool down;
} Step;

/* False if no step leads from one string to the other. */
bool find_step(const Strings *strings, uint32_t from, uint32_t to, Step *step);

/* Values are similar if they agree in this hash of their length and first bytes. */
#define SIMILAR_BITS 10u

ALWAYS_INLINE unsigned likeness(const uint8_t *text, unsigned length) {
    uint64_t start = load_le64(text) & low_mask(8 * MIN(length / 2, 3));
    return (unsigned)((start << 16 | length) * 0x9E3779B97F4A7C15u >> (64 - SIMILAR_BITS));
}

/* A recall from another state's register is considered only for values this long. */
#define LEAST_BORROWED_BYTES 4u

#define NOT_A_PLACE 255u

/* By byte: its value as a digit of a shape's kind, or NOT_A_PLACE. */
ALWAYS_INLINE const uint8_t *place_values(const Model *model, unsigned kind) {
    return model->place_values[kind];
}

/* 0 if the value can have no shape. */
unsigned count_places(const String *value, unsigned kind, unsigned fixed_bytes);

/* The rest are estimates, in BITs. */
#define NO_PRICE (1 << 20)

ALWAYS_INLINE int32_t log_bits(const Logs *logs, uint64_t value) {
    return (int32_t)(log2_of(logs, value) * BIT / LOG_ONE);
}

/* A codeword takes about 8 bits for every 7 of its rank. */
ALWAYS_INLINE int32_t in_codeword(int32_t bits) { return bits + bits / 7; }

/* One use of an operation that `count` of a state's `values` share, and its part of the entry. */
ALWAYS_INLINE int32_t use_price(const Logs *logs, uint32_t values, uint32_t count, int32_t entry) {
    return in_codeword(MAX(log_bits(logs, values) - log_bits(logs, count), 0)) +
           (int32_t)((uint32_t)entry / count);
}

ALWAYS_INLINE int32_t hole_price(const Logs *logs, uint64_t amount) {
    return in_codeword(log_bits(logs, amount + 2)) + 3 * BIT;
}

ALWAYS_INLINE int32_t place_bits(unsigned kind) {
    return kind == OP_DECIMAL ? 53 : kind == OP_BASE_62 ? 95 : 64;
}

ALWAYS_INLINE int32_t shape_price(unsigned kind, unsigned places) {
    return places ? in_codeword((int32_t)places * place_bits(kind)) +
                        (int32_t)holes_of(kind, places) * BIT + 2 * BIT
                  : NO_PRICE;
}

/* About what each byte of a string costs in the table. In a long string that is judged by how often
 * a byte repeats the one before, which shows a small alphabet such as that of DNA. */
ALWAYS_INLINE int32_t spelled_byte_price(const Logs *logs, const uint8_t *text, size_t length) {
    enum { JUDGED = 64, USUAL_PRICE = 5 * BIT };
    if (length <= JUDGED)
        return USUAL_PRICE;
    uint8_t repeats = 1;
    for (unsigned at = 0; at < JUDGED; at++)
        repeats += text[length - 1 - at] == text[length - 2 - at] && text[length - 1 - at] != ' ';
    return MIN(MAX(log_bits(logs, JUDGED) - log_bits(logs, repeats), BIT) + BIT / 2, USUAL_PRICE);
}

/* Spelling a value in the table, where sorting pays for the bits that tell it from the others. */
ALWAYS_INLINE int32_t string_price(const Model *model, const StateModel *state, const String *value,
                                   unsigned places) {
    int32_t spelled = places ? in_codeword((int32_t)places * place_bits(state->shape_kind))
                             : 4 * BIT * value->length;
    return MAX(spelled - log_bits(&model->logs, state->distinct + 1), 0) +
           model->items.tuning.string_entry;
}

#endif
