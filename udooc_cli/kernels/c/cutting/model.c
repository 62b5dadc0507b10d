#include "cutting/model.h"
#include "basics/machine.h"

/* So many digits make a number that fits 63 bits. Any before them count as fixed. */
#define MOST_STEPPED_DIGITS 18u
#define NO_PATTERN 1u
#define PUNCTUATION_KINDS 256u

/* The leading digits leave no mark on the pattern, since a step may change how many they are. */
static Digits digits_of(const String *value) {
    const uint8_t *text = value->text;
    uint64_t pattern = 0, number = 0, weight = 1;
    unsigned count = 0, leading = 0;
    if (value->length > MAX_STEPPED_BYTES)
        return (Digits){NO_PATTERN, 0};
    while (leading < value->length && is_decimal_digit(text[leading]))
        leading++;
    for (unsigned at = value->length; at-- > 0;) {
        unsigned mark = text[at];
        if (is_decimal_digit(text[at]) && count++ < MOST_STEPPED_DIGITS) {
            unsigned radix = counts_to_six(text, at) ? 6 : 10;
            number += weight * (text[at] - '0');
            weight *= radix;
            mark = 256 + radix;
            if (at + 1 < leading)
                continue;
        }
        pattern = ((pattern << 23 | pattern >> 41) + mark + 1) * 0x9E3779B97F4A7C15u;
    }
    pattern += count > MOST_STEPPED_DIGITS ? value->length : 0;
    return (Digits){count ? pattern << 2 | 2 : NO_PATTERN, number};
}

ALWAYS_INLINE Digits digits_for(Model *model, uint32_t string) {
    if (model->digits[string].pattern == 0)
        model->digits[string] = digits_of(&model->cut.strings.items[string]);
    return model->digits[string];
}

ALWAYS_INLINE bool is_padded(const String *value) {
    return value->text[0] == '0' && value->length > 1 && is_decimal_digit(value->text[1]);
}

/* Patterns are hashes. The encoder decodes what it wrote, so a collision loses only the fields. */
bool find_step(Model *model, uint32_t from, uint32_t to, Step *step) {
    Digits old = digits_for(model, from), new = digits_for(model, to);
    if (old.pattern != new.pattern || old.pattern == NO_PATTERN)
        return false;
    step->down = new.number < old.number;
    step->amount = step->down ? old.number - new.number : new.number - old.number;
    const String *before = &model->cut.strings.items[from], *after = &model->cut.strings.items[to];
    /* A step keeps the width of a text that starts with a zero, and otherwise writes no padding. */
    bool width_follows = before->text[0] == '0'
                             ? after->length == before->length ||
                                   (after->length > before->length && after->text[0] != '0')
                             : !is_padded(after);
    return width_follows && step->amount < NUMBER_LIMIT;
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
    for (const Item *item = cut->items; item < cut->items + cut->item_count; item++) {
        record += cut->starts_record[item->slot];
        if (item->value == NO_VALUE_STRING)
            continue;
        StateModel *state = &model->states[item->slot];
        if (UNLIKELY(state->values == 0))
            punctuation[item->slot] = (uint8_t)punctuation_of(&cut->strings.items[item->value]);
        uint32_t kind = punctuation[item->slot];
        seen[kind] = seen_in[kind] == record ? seen[kind] + 1 : 1;
        seen_in[kind] = record;
        if (UNLIKELY(state->values++ == 0)) {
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
    model->digits = allocate_zeroed(model->cut_strings * sizeof(Digits));
    uint8_t *punctuation = allocate(states);
    uint32_t *leaders = allocate(states * sizeof *leaders);
    Keys groups;
    Status status = keys_init(&groups, model->cut.slot_keys.hash_key);
    if (status == DONE)
        status = model->states && model->digits && punctuation && leaders
                     ? survey_states(model, punctuation, &groups, leaders)
                     : NO_MEMORY;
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
    free(model->digits);
    free(model->shapes);
}
