/* Spells each item as one or two operations, in two walks.
 *
 * A value can be written as text, or as the recall or step that its state's policy offers. Which is
 * cheaper depends on how many other values would share the operation, since a common operation has
 * a short codeword and pays little of its entry in the table. So the first walk follows the
 * registers, and counts both options of every value. Each operation then gets a price, and the
 * second walk takes the cheaper. Where both are rare, the value's digits go into the payload
 * instead, as holes. A register holds the same text whichever is taken, so the choices are
 * independent. */
#include "common/machine.h"
#include "fields/encode/speller.h"

#define AHEAD 12u
#define NOT_HELD UINT32_MAX
#define SHAPE_STORE_BYTES ((size_t)1 << 18)

ALWAYS_INLINE Status list_options(Speller *speller, const Item *item, bool any_is_similar,
                                  Options *options) {
    const Strings *strings = &speller->model->items.strings;
    String *value = &strings->items[item->value];
    Habit *habit = &speller->habits[item->place];
    uint32_t source = habit->source, *held = speller->held;
    if (any_is_similar) {
        uint16_t *like =
            &speller->similar[likeness(speller->model->items.text + item->start, value->length)];
        source = policy_source(habit->policy) == FROM_SIMILAR ? *like : source;
        *like = habit->own;
    }
    uint32_t last = held[source], holder = value->holder;
    bool is_held = held[holder] == item->value;
    held[habit->own] = item->value, value->holder = habit->own;
    *options = (Options){NO_OPTION, NO_OPTION};
    Step step;
    if (habit->policy == PLAIN_POLICY) {
        is_held = false;
    } else if (last == item->value) {
        bool is_usual = source == habit->source && has_usual_tail(habit, item);
        options->offered = habit->usual_recall;
        if (UNLIKELY(!is_usual || !options->offered))
            TRY(value_operation(speller, item, OP_RECALL, source, 0, &options->offered));
        habit->usual_recall = is_usual ? options->offered : habit->usual_recall;
        speller->tallies[options->offered]++;
        return DONE;
    } else if ((is_held &= habit->borrows & (value->length >= LEAST_BORROWED_BYTES))) {
        TRY(value_operation(speller, item, OP_RECALL, holder, 0, &options->offered));
    } else if (policy_steps(habit->policy) && last != NOT_HELD &&
               find_step(strings, last, item->value, &step)) {
        TRY(step_operation(speller, item, source, step, &options->offered));
    }
    speller->tallies[options->offered]++;
    value->kept += !is_held;
    options->as_text = LONE_TEXT;
    if (value->uses > 1)
        TRY(keep_operation(speller, item, &options->as_text));
    speller->tallies[options->as_text]++;
    return DONE;
}

/* Frames are of about one size, and end where a line does unless it goes on for half a frame. */
static size_t frame_end(const Items *items, size_t first, size_t frame_bytes) {
    size_t start = items->items[first].start, left = items->bytes - start, end = first + 1;
    size_t wanted = start + left / MAX((left + frame_bytes / 2) / frame_bytes, 1);
    for (size_t stride = (size_t)1 << 16; stride; stride /= 2)
        while (end + stride < items->count && items->items[end + stride].start < wanted)
            end += stride;
    for (; end < items->count; end++) {
        size_t at = items->items[end].start;
        if (at >= wanted &&
            (items->text[at - 1] == items->newline || at >= wanted + frame_bytes / 2))
            break;
    }
    return end;
}

ALWAYS_INLINE Status list_all_options(Speller *speller, size_t frame_bytes, bool any_is_similar) {
    const Items *items = &speller->model->items;
    Spelling *spelling = speller->spelling;
    for (size_t i = 0; i < items->count;) {
        size_t end = speller->frame_ends[spelling->frame_count] = frame_end(items, i, frame_bytes);
        spelling->frame_sizes[spelling->frame_count++] =
            items->items[end].start - items->items[i].start;
        memset(speller->held, 0xFF, items->state_count * sizeof *speller->held);
        for (; i < end; i++) {
            uint32_t ahead = items->items[MIN(i + AHEAD, end)].value;
            PREFETCH(items->strings.items + (ahead == NO_FIELD ? 0 : ahead));
            if (items->items[i].value != NO_FIELD)
                TRY(list_options(speller, &items->items[i], any_is_similar, &speller->options[i]));
        }
    }
    return DONE;
}

/* The price of a value as text, or in a shape if that is cheaper. A value that recurs gets no
 * shape, because as text it can join phrases and holes cannot. */
ALWAYS_INLINE uint32_t text_price(const Model *model, const StateModel *state, const String *value,
                                  uint32_t uses) {
    const Tuning *tuning = &model->items.tuning;
    unsigned places = uses <= (uint32_t)tuning->rare_uses
                          ? count_places(value, state->shape_kind, state->fixed_bytes)
                          : 0;
    int32_t as_shape = shape_price(state->shape_kind, places);
    int32_t as_text = use_price(&model->logs, state->values, uses, tuning->keep_entry) +
                      string_price(model, state, value, places) / (int32_t)MAX(value->kept, 1);
    return 2 * (uint32_t)MIN(as_text, as_shape) + (as_shape < as_text);
}

static void price_operations(Speller *speller) {
    const Model *model = speller->model;
    const Tuning *tuning = &model->items.tuning;
    for (uint32_t i = FIRST_OPERATION; i < speller->spelling->operation_count; i++) {
        const Spelled *operation = &speller->spelling->operations[i];
        const StateModel *state = &model->states[operation->state / 2];
        uint32_t *tally = &speller->tallies[i];
        if (has_string(operation->kind)) {
            *tally =
                text_price(model, state, &model->items.strings.items[operation->argument], *tally);
            continue;
        }
        bool steps = has_amount(operation->kind);
        int32_t as_hole = steps ? hole_price(&model->logs, operation->argument) : NO_PRICE;
        int32_t as_is = use_price(&model->logs, state->values, *tally, tuning->step_entry);
        *tally = 2 * (uint32_t)MIN(as_is, as_hole) + (as_hole < as_is);
    }
    speller->tallies[NO_OPTION] = speller->tallies[LONE_TEXT] = 2 * NO_PRICE;
}

ALWAYS_INLINE Status add_hole(Speller *speller, uint64_t number) {
    Spelling *spelling = speller->spelling;
    if (UNLIKELY(spelling->hole_count == speller->hole_capacity))
        return OVER_LIMIT;
    spelling->holes[spelling->hole_count++] = number;
    return DONE;
}

/* Lists the numbers of a value's holes, and finds the operation of its shape. */
static Status shape_operation(Speller *speller, const Item *item, uint32_t *number) {
    Model *model = speller->model;
    const StateModel *state = &model->states[item->place];
    const String *value = &model->items.strings.items[item->value];
    if (model->shape_bytes + MAX_SHAPE_BYTES + 8 > SHAPE_STORE_BYTES)
        return keep_operation(speller, item, number);
    const uint8_t *text = value->text, *digits = place_values(model, state->shape_kind);
    uint8_t *shape = memcpy(model->shapes + model->shape_bytes, text, value->length);
    unsigned kind = state->shape_kind, radix = radix_of(kind), length = value->length;
    size_t first_hole = speller->spelling->hole_count;
    for (unsigned at = length, first = MIN(state->fixed_bytes, length); at > first;) {
        uint64_t hole = 0, weight = 1;
        for (unsigned room = places_per_hole(kind); room && at > first;) {
            unsigned digit = digits[text[--at]];
            if (digit != NOT_A_PLACE)
                hole += weight * digit, weight *= radix, shape[at] = 0, room--;
        }
        if (weight > 1)
            TRY(add_hole(speller, hole));
    }
    uint32_t string, known = model->items.strings.count;
    TRY(number_string(&model->items.strings, shape, length, &string));
    model->shape_bytes += string == known ? length : 0;
    TRY(value_operation(speller, item, kind, 0, string, number));
    speller->spelling->operations[*number].holes =
        (uint8_t)(speller->spelling->hole_count - first_hole);
    return DONE;
}

ALWAYS_INLINE Status choose_operation(Speller *speller, const Item *item, Options options,
                                      uint32_t *number) {
    const Model *model = speller->model;
    uint32_t as_offered = speller->tallies[options.offered],
             as_text = speller->tallies[options.as_text];
    if (options.as_text == LONE_TEXT) {
        const String *value = &model->items.strings.items[item->value];
        /* A short step beats any text, and pricing the text takes time. */
        if (as_offered > 2u * BIT * (value->length + 8u))
            as_text = text_price(model, &model->states[item->place], value, 1);
    }
    bool is_offered = as_offered <= as_text;
    *number = is_offered ? options.offered : options.as_text;
    if (!(MIN(as_offered, as_text) & WITH_HOLES))
        return *number == LONE_TEXT ? keep_operation(speller, item, number) : DONE;
    if (!is_offered)
        return shape_operation(speller, item, number);
    Spelled step = speller->spelling->operations[options.offered];
    TRY(add_hole(speller, step.argument));
    return value_operation(speller, item, step_kind(true, traits_of(step.kind) & STEPS_DOWN),
                           step.source / 2, 0, number);
}

/* A symbol's id is its operation's number, until `add_symbols`. NO_OPTION ends a frame. */
ALWAYS_INLINE Status write_sequence(Speller *speller) {
    const Item *items = speller->model->items.items;
    uint32_t *next = speller->grammar->sequence;
    for (size_t frame = 0, i = 0; frame < speller->spelling->frame_count;
         frame++, *next++ = NO_OPTION)
        for (; i < speller->frame_ends[frame]; i++) {
            const Item *item = &items[i];
            if (item->value != NO_FIELD) {
                TRY(choose_operation(speller, item, speller->options[i], next++));
                if (has_usual_tail(&speller->habits[item->place], item) ||
                    speller->spelling->operations[next[-1]].next_state % 2 == 0)
                    continue;
            }
            TRY(text_operation(speller, item, next++));
        }
    speller->grammar->sequence_length = (size_t)(next - speller->grammar->sequence);
    return DONE;
}

/* Many operations were only ever an option. Only those that were taken become symbols. */
static Status add_symbols(const Spelling *spelling, uint32_t *by_operation, Grammar *grammar) {
    uint32_t *sequence = grammar->sequence;
    memset(by_operation, 0, spelling->operation_count * sizeof *by_operation);
    for (size_t i = 0; i < grammar->sequence_length; i++)
        by_operation[sequence[i]]++;
    Symbol end = {.parts = FRAME_END, .length = MAX_SYMBOL_OPERATIONS};
    end.state = end.next_state = (uint16_t)(grammar->state_count - 1);
    for (uint32_t i = 0; i < spelling->operation_count; i++) {
        if (by_operation[i] == 0)
            continue;
        Symbol symbol = {.parts = i, .length = 1};
        symbol.state = spelling->operations[i].state;
        symbol.next_state = spelling->operations[i].next_state;
        TRY(grammar_add_symbol(grammar, i == NO_OPTION ? end : symbol));
        grammar->uses[grammar->symbol_count - 1] = by_operation[i];
        by_operation[i] = grammar->symbol_count - 1;
    }
    for (size_t i = 0; i < grammar->sequence_length; i++)
        sequence[i] = by_operation[sequence[i]];
    return DONE;
}

/* The first state of a family to ask for a shared register owns it. Returns whether any state reads
 * the register of a similar value. */
static bool form_habits(Speller *speller, const uint8_t *policies) {
    const Model *model = speller->model;
    uint32_t *owners = memset(speller->held, 0xFF, model->items.state_count * sizeof *owners);
    uint16_t *registers = speller->spelling->registers;
    bool any_is_similar = false;
    for (uint32_t i = 0; i < model->items.state_count; i++) {
        uint32_t *owner = &owners[model->states[i].family];
        bool shares = policy_source(policies[i]) == FROM_SHARED && model->states[i].values;
        *owner = shares && *owner == NOT_HELD ? i : *owner;
        registers[i] = (uint16_t)(2 * (shares ? *owner : i));
    }
    for (uint32_t i = 0; i < model->items.state_count; i++) {
        const StateModel *state = &model->states[i];
        Source from = policy_source(policies[i]);
        speller->habits[i] = (Habit){
            .usual_text = state->usual_text,
            .usual_next = state->usual_next,
            .own = registers[i] / 2,
            .source = registers[from >= FROM_BACK_1 ? state->before[from - FROM_BACK_1] : i] / 2,
            .policy = policies[i],
            .borrows = from <= FROM_SHARED,
        };
        any_is_similar |= from == FROM_SIMILAR;
    }
    return any_is_similar;
}

ALWAYS_INLINE Status spell(Speller *speller, const uint8_t *policies, size_t frame_bytes) {
    Strings *strings = &speller->model->items.strings;
    TRY(keys_init(&speller->keys, strings->hash_key));
    for (uint32_t reserved, i = 0; i < FIRST_OPERATION; i++)
        TRY(number_operation(speller, (uint64_t)(i + 1) << 32, 0, EMPTY_STRING, &reserved));
    for (String *string = strings->items; string < strings->items + strings->count; string++)
        string->kept = string->operation = string->holder = 0;
    find_usual_tails(speller->model);
    TRY(list_all_options(speller, frame_bytes, form_habits(speller, policies)));
    price_operations(speller);
    TRY(write_sequence(speller));
    return add_symbols(speller->spelling, speller->tallies, speller->grammar);
}

TARGET_AVX2 static Status spell_avx2(Speller *speller, const uint8_t *policies,
                                     size_t frame_bytes) {
    return spell(speller, policies, frame_bytes);
}

Status spell_fields(Model *model, const uint8_t *policies, size_t frame_bytes, Spelling *spelling,
                    Grammar *grammar) {
    const Items *items = &model->items;
    size_t most_frames = 2 * items->bytes / frame_bytes + 2,
           most_holes = items->count + items->bytes / 6;
    *spelling = (Spelling){.holes = malloc(most_holes * sizeof(uint64_t)),
                           .frame_sizes = malloc(most_frames * sizeof(uint32_t)),
                           .registers = malloc(items->state_count * sizeof(uint16_t))};
    TRY(grammar_init_fields(grammar, items->bytes, 2 * items->count + most_frames,
                            2 * items->state_count + 1));
    grammar->hash_key = items->strings.hash_key, grammar->tuning = items->tuning;
    if (!model->shapes)
        model->shapes = calloc(SHAPE_STORE_BYTES, 1);
    Speller speller = {
        .model = model,
        .spelling = spelling,
        .grammar = grammar,
        .habits = malloc(items->state_count * sizeof(Habit)),
        .options = allocate(items->count * sizeof(Options)),
        .held = malloc(items->state_count * sizeof(uint32_t)),
        .frame_ends = malloc(most_frames * sizeof(size_t)),
        .hole_capacity = most_holes,
    };
    Status status = NO_MEMORY;
    if (speller.habits && speller.options && speller.held && speller.frame_ends && model->shapes &&
        spelling->holes && spelling->frame_sizes && spelling->registers)
        status = cpu_level >= CPU_AVX2 ? spell_avx2(&speller, policies, frame_bytes)
                                       : spell(&speller, policies, frame_bytes);
    free(speller.keys.slots);
    free(speller.habits);
    free(speller.options);
    free(speller.tallies);
    free(speller.held);
    free(speller.frame_ends);
    return status;
}

void spelling_free(Spelling *spelling) {
    free(spelling->operations);
    free(spelling->holes);
    free(spelling->frame_sizes);
    free(spelling->registers);
}
