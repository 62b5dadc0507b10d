#include "fields/encode/model.h"
#include "common/machine.h"

/* Below this a weight times a digit cannot overflow, whatever has been added up so far. */
#define MOST_WEIGHT ((int64_t)1 << 56)
#define PUNCTUATION_KINDS 256u
/* So many of a state's first values say what its punctuation is. */
#define PUNCTUATED_VALUES 24u

ALWAYS_INLINE bool is_padded(const String *value) {
    return value->text[0] == '0' && value->length > 1 && is_decimal_digit(value->text[1]);
}

/* The digits that only the longer text has, in front; false if they are not all digits. */
static bool add_front(const uint8_t *text, size_t count, int64_t weight, int64_t *sum) {
    for (; count-- > 0; weight *= 10) {
        if (!is_decimal_digit(text[count]) || weight > MOST_WEIGHT || weight < -MOST_WEIGHT)
            return false;
        *sum += weight * (text[count] - '0');
    }
    return true;
}

/* A step keeps the width of a text that starts with a zero, and otherwise writes no padding. */
ALWAYS_INLINE bool width_follows(const String *old, const String *new) {
    if (old->text[0] != '0')
        return !is_padded(new);
    return new->length == old->length || (new->length > old->length && new->text[0] != '0');
}

#define EACH_BYTE 0x0101010101010101u

/* The last eight bytes of a text, with zeros in front of a shorter one. */
ALWAYS_INLINE uint64_t last_eight(const String *string) {
    if (string->length >= 8)
        return load_le64(string->text + string->length - 8);
    unsigned missing = 64 - 8 * string->length;
    return string->head << missing | ('0' * EACH_BYTE & low_mask(missing));
}

/* Eight digits, each in a byte of its own, as one number. Pairs are joined, then fours. */
ALWAYS_INLINE int64_t number_of(uint64_t digits) {
    digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FFu;
    digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFFu;
    return (int64_t)(uint32_t)(digits * 10000 + (digits >> 32));
}

/* The usual case, eight bytes at a time (SWAR): only the last eight bytes differ, and they are
 * digits with at most one decimal point. False if it is not that case. */
ALWAYS_INLINE bool subtract_ends(const String *old, const String *new, int64_t *sum) {
    uint64_t before = last_eight(old) ^ '0' * EACH_BYTE, after = last_eight(new) ^ '0' * EACH_BYTE;
    uint64_t either = before | after, high = 0x80 * EACH_BYTE;
    uint64_t others =
        (((before & ~high) + 0x76 * EACH_BYTE) | ((after & ~high) + 0x76 * EACH_BYTE) | either) &
        high;
    if (MAX(old->length, new->length) > 8 &&
        (old->length != new->length || old->text[old->length - 9] == ':' ||
         common_bytes(old->text, new->text, old->length - 8u) != old->length - 8u))
        return false;
    if (others) {
        unsigned point = trailing_zeros(others) - 7;
        uint64_t front = low_mask(point), back = ~(front << 8 | 255);
        if ((others & (others - 1)) || (uint8_t)(before >> point) != ('.' ^ '0') ||
            (uint8_t)(after >> point) != ('.' ^ '0') || old->text[0] == '.' || new->text[0] == '.')
            return false;
        before = (before & front) << 8 | (before & back);
        after = (after & front) << 8 | (after & back);
    }
    *sum = number_of(after) - number_of(before);
    return true;
}

/* Any case, a digit at a time. False if the texts differ in more than their digits. */
static bool subtract_digits(const String *old, const String *new, int64_t *difference) {
    size_t count = MIN(old->length, new->length), old_front = old->length - count,
           new_front = new->length - count;
    /* Aligned at their ends, they are compared from the right up to what they share at the start.
     */
    const uint8_t *before = old->text + old_front, *after = new->text + new_front;
    size_t shared = old_front + new_front ? 0 : common_bytes(before, after, (uint32_t)count);
    int64_t sum = 0, weight = 1;
    for (size_t at = count; at-- > shared;) {
        if (!is_decimal_digit(before[at])) {
            if (before[at] != after[at])
                return false;
            continue;
        }
        unsigned radix = counts_to_six(before, at) ? 6 : 10;
        if ((uint8_t)(after[at] - '0') >= radix || weight > MOST_WEIGHT)
            return false;
        sum += weight * (after[at] - before[at]);
        weight *= radix;
    }
    if (old_front + new_front &&
        !(is_decimal_digit(before[0]) && add_front(new->text, new_front, weight, &sum) &&
          add_front(old->text, old_front, -weight, &sum)))
        return false;
    *difference = sum;
    return true;
}

bool find_step(const Strings *strings, uint32_t from, uint32_t to, Step *step) {
    const String *old = &strings->items[from], *new = &strings->items[to];
    int64_t sum;
    if (old->length - 1u >= MAX_STEPPED_BYTES || new->length == 0 || !width_follows(old, new) ||
        !(subtract_ends(old, new, &sum) || subtract_digits(old, new, &sum)))
        return false;
    *step = (Step){(uint64_t)(sum < 0 ? -sum : sum), sum < 0};
    return step->amount < NUMBER_LIMIT;
}

unsigned count_places(const String *value, unsigned kind, unsigned fixed_bytes) {
    unsigned places = 0, zeros = 0;
    if (kind == OP_NOTHING || value->length > MAX_SHAPE_BYTES)
        return 0;
    /* The kind's letters, as one range of folded bytes, so that the loop has no branch. */
    uint8_t fold = kind == OP_BASE_62 ? 0x20 : 0, first = kind == OP_UPPER_HEX ? 'A' : 'a';
    uint8_t letters = kind == OP_DECIMAL ? 0 : kind == OP_BASE_62 ? 26 : 6;
    for (unsigned at = 0; at < value->length; at++) {
        uint8_t byte = value->text[at];
        places += (at >= fixed_bytes) &
                  (is_decimal_digit(byte) | ((uint8_t)((byte | fold) - first) < letters));
        zeros += byte == 0;
    }
    return zeros ? 0 : places;
}

/* The same for all integers, for all dotted quads, for all times of day, and so on. */
static unsigned punctuation_of(const String *value) {
    uint64_t marks = value->length && is_decimal_digit(value->text[0]);
    for (unsigned at = 0; at < MIN(value->length, 32); at++)
        if (!is_decimal_digit(value->text[at]) && !is_ascii_letter(value->text[at]))
            marks = marks * 131 + value->text[at];
    return (unsigned)(mix(marks) >> 56);
}

typedef struct {
    Vote punctuation;
    Vote ordinal; /* how many values with that punctuation its record has had, itself included */
} Looks;

static void survey_states(Model *model, Looks *looks) {
    const Items *items = &model->items;
    uint32_t seen[PUNCTUATION_KINDS] = {0}, seen_in[PUNCTUATION_KINDS] = {0}, record = 0;
    for (size_t first = 0; first < items->count; first += window_stride(items))
        for (const Item *item = items->items + first,
                        *end = items->items + MIN(first + WINDOW_ITEMS, items->count);
             item < end; item++) {
            record += items->starts_record[item->place];
            if (item->value == NO_FIELD)
                continue;
            StateModel *state = &model->states[item->place];
            Looks *own = &looks[item->place];
            if (UNLIKELY(state->seen++ < PUNCTUATED_VALUES)) {
                vote(&own->punctuation, punctuation_of(&items->strings.items[item->value]));
                state->example = item->start;
            }
            uint32_t kind = own->punctuation.leader;
            seen[kind] = seen_in[kind] == record ? seen[kind] + 1 : 1;
            seen_in[kind] = record;
            vote(&own->ordinal, seen[kind]);
        }
}

static Status find_families(Model *model, const Looks *looks, Keys *families, uint32_t *leaders) {
    for (uint32_t i = 0; i < model->items.state_count; i++) {
        uint32_t family, known = families->count;
        TRY(number_key(families, looks[i].ordinal.leader, looks[i].punctuation.leader, &family));
        model->states[i].family = leaders[family] = family == known ? i : leaders[family];
    }
    return DONE;
}

Status model_init(Model *model) {
    uint32_t states = model->items.state_count;
    logs_init(&model->logs);
    memset(model->place_values, NOT_A_PLACE, sizeof model->place_values);
    for (unsigned kind = 0; kind < KIND_COUNT; kind++)
        for (unsigned digit = 0; digit < radix_of(kind); digit++)
            model->place_values[kind][(uint8_t)describe_kind(kind)->digits[digit]] = (uint8_t)digit;
    model->states = allocate_zeroed(states * sizeof(StateModel));
    Looks *looks = allocate_zeroed(states * sizeof *looks);
    uint32_t *leaders = allocate(states * sizeof *leaders);
    Keys families;
    Status status = keys_init(&families, model->items.place_keys.hash_key);
    if (!model->states || !looks || !leaders)
        status = NO_MEMORY;
    if (status == DONE) {
        survey_states(model, looks);
        status = find_families(model, looks, &families, leaders);
    }
    for (uint32_t i = 0; status == DONE && i < states; i++)
        model->states[i].values =
            (uint32_t)(model->states[i].seen * (window_stride(&model->items) / WINDOW_ITEMS));
    free(families.slots);
    free(leaders);
    free(looks);
    return status;
}

/* A vote: the tail that is in the lead stands until as many others have come. */
void find_usual_tails(Model *model) {
    const Items *items = &model->items;
    for (StateModel *state = model->states; state < model->states + items->state_count; state++)
        state->values = state->votes = 0;
    for (const Item *item = items->items; item < items->items + items->count; item++) {
        StateModel *state = &model->states[item->place];
        if (item->value == NO_FIELD)
            continue;
        if (state->votes == 0)
            state->usual_text = item->text, state->usual_next = item[1].place;
        state->votes +=
            ((state->usual_text ^ item->text) | (state->usual_next ^ item[1].place)) == 0
                ? 1
                : UINT32_MAX;
        state->values++;
    }
    /* A lead of half the votes means that the winner follows at least half of the values. */
    for (StateModel *state = model->states; state < model->states + items->state_count; state++)
        if (2 * state->votes < state->values)
            state->usual_text = NO_FIELD;
}

void model_free(Model *model) {
    items_free(&model->items);
    free(model->states);
    free(model->shapes);
}
