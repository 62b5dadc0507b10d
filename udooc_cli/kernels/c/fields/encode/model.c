#include "fields/encode/model.h"
#include "common/machine.h"

/* Below this a weight times a digit cannot overflow, whatever has been added up so far. */
#define MOST_WEIGHT ((int64_t)1 << 56)
#define PUNCTUATION_KINDS 256u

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

bool find_step(const Model *model, uint32_t from, uint32_t to, Step *step) {
    const String *old = &model->cut.strings.items[from], *new = &model->cut.strings.items[to];
    size_t count = MIN(old->length, new->length), old_front = old->length - count,
           new_front = new->length - count;
    if (count == 0 || old->length > MAX_STEPPED_BYTES || !width_follows(old, new))
        return false;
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

/* Each state's first value settles its group. */
static Status survey_states(Model *model, uint8_t *punctuation, Keys *groups, uint32_t *leaders) {
    const Cut *cut = &model->cut;
    uint32_t seen[PUNCTUATION_KINDS] = {0}, seen_in[PUNCTUATION_KINDS] = {0}, record = 0;
    for (size_t first = 0; first < cut->item_count; first += window_stride(cut))
        for (const Item *item = cut->items + first,
                        *end = cut->items + MIN(first + WINDOW_ITEMS, cut->item_count);
             item < end; item++) {
            record += cut->starts_record[item->slot];
            if (item->value == NO_VALUE_STRING)
                continue;
            StateModel *state = &model->states[item->slot];
            if (UNLIKELY(state->seen == 0))
                punctuation[item->slot] = (uint8_t)punctuation_of(&cut->strings.items[item->value]);
            uint32_t kind = punctuation[item->slot];
            seen[kind] = seen_in[kind] == record ? seen[kind] + 1 : 1;
            seen_in[kind] = record;
            if (UNLIKELY(state->seen++ == 0)) {
                uint32_t group, known = groups->count;
                TRY(number_key(groups, seen[kind], kind, &group));
                state->group = leaders[group] = group == known ? item->slot : leaders[group];
            }
        }
    return DONE;
}

Status model_init(Model *model) {
    uint32_t states = model->cut.state_count;
    logs_init(&model->logs);
    model->cut_strings = model->cut.strings.count;
    model->states = allocate_zeroed(states * sizeof(StateModel));
    uint8_t *punctuation = allocate(states);
    uint32_t *leaders = allocate(states * sizeof *leaders);
    Keys groups;
    Status status = keys_init(&groups, model->cut.slot_keys.hash_key);
    if (status == DONE)
        status = model->states && punctuation && leaders
                     ? survey_states(model, punctuation, &groups, leaders)
                     : NO_MEMORY;
    for (uint32_t i = 0; status == DONE && i < states; i++)
        model->states[i].values =
            (uint32_t)(model->states[i].seen * (window_stride(&model->cut) / WINDOW_ITEMS));
    free(groups.slots);
    free(leaders);
    free(punctuation);
    return status;
}

/* A vote: the tail that is in the lead stands until as many others have come. */
void find_usual_tails(Model *model) {
    const Cut *cut = &model->cut;
    for (StateModel *state = model->states; state < model->states + cut->state_count; state++)
        state->values = state->votes = 0;
    for (const Item *item = cut->items; item < cut->items + cut->item_count; item++) {
        StateModel *state = &model->states[item->slot];
        if (item->value == NO_VALUE_STRING)
            continue;
        if (state->votes == 0)
            state->usual_text = item->text, state->usual_next = item[1].slot;
        state->votes += ((state->usual_text ^ item->text) | (state->usual_next ^ item[1].slot)) == 0
                            ? 1
                            : UINT32_MAX;
        state->values++;
    }
    /* A lead of half the votes means that the winner follows at least half of the values. */
    for (StateModel *state = model->states; state < model->states + cut->state_count; state++)
        if (2 * state->votes < state->values)
            state->usual_text = NO_VALUE_STRING;
}

void model_free(Model *model) {
    cut_free(&model->cut);
    free(model->states);
    free(model->shapes);
}
