/* Spells each item in two walks. The first follows the registers, and counts what each value could
 * be: text, and the recall or step that its policy offers. The second takes whichever those counts
 * make cheaper, or holes if both are rare. */
#include "fields/encode/spelling.h"
#include "common/machine.h"

#define AHEAD 12u
#define NONE UINT32_MAX
#define LONE (NONE - 1)
#define SHAPE_STORE_BYTES ((size_t)1 << 18)
/* An operation that is used so often costs less than any hole. */
#define COMMON_USES 64u
/* A value that is used so often gets no shape: as text it can join phrases, and holes cannot. */
#define RECURRING_USES 8u

/* The operations that an item's value could be. A lone value has none as text until it needs one.
 */
typedef struct {
    uint32_t as_text, offered;
} Options;

typedef struct {
    uint32_t holder; /* the state whose register last took the string */
    uint32_t kept;   /* how often it is not recalled */
} Usage;

typedef struct {
    Model *model;
    const uint8_t *policies;
    Spelling *spelling;
    Grammar *grammar;
    Keys keys;
    Options *options;   /* by item */
    Usage *usage;       /* by string */
    uint32_t *held;     /* by state that owns a register: the string in it */
    size_t *frame_ends; /* as numbers of items */
    size_t hole_capacity;
    uint32_t texts_left; /* how many more operations may be a text or a shape */
} Speller;

/* An operation is named by `what`, its kind, source and argument, and `where`, its state and the
 * next. One with an argument has either the usual tail or none, which its next state tells apart.
 * In any other the tail stands for the argument. */
#define SOURCE_SHIFT 36u
#define KIND_SHIFT 52u

static Status add_operation(Speller *speller, uint64_t what, uint32_t where, uint32_t tail) {
    Spelling *spelling = speller->spelling;
    uint8_t kind = (uint8_t)(what >> KIND_SHIFT);
    if (!has_source(kind) && speller->texts_left-- == 0)
        return OVER_LIMIT;
    TRY(make_room_for(&spelling->operations, spelling->operation_count, sizeof(Spelled)));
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
    TRY(number_key(&speller->keys, what, where, number));
    return UNLIKELY(*number == speller->spelling->operation_count)
               ? add_operation(speller, what, where, tail)
               : DONE;
}

ALWAYS_INLINE bool has_usual_tail(const Model *model, const Item *item) {
    const StateModel *state = &model->states[item->slot];
    return ((item->text ^ state->usual_text) | (item[1].slot ^ state->usual_next)) == 0;
}

/* An operation with no argument is one of few, so it can afford every tail. */
ALWAYS_INLINE bool takes_any_tail(unsigned kind) { return has_source(kind) && !has_amount(kind); }

ALWAYS_INLINE Status value_operation(Speller *speller, const Item *item, unsigned kind,
                                     uint32_t source, uint64_t argument, uint32_t *number) {
    bool has_tail = takes_any_tail(kind) || has_usual_tail(speller->model, item);
    uint32_t next_state = has_tail ? 2 * item[1].slot : 2 * item->slot + 1;
    uint64_t what = (takes_any_tail(kind) ? item->text : argument) |
                    (uint64_t)(2 * source) << SOURCE_SHIFT | (uint64_t)kind << KIND_SHIFT;
    return number_operation(speller, what, 2 * item->slot << 16 | next_state, item->text, number);
}

/* `source` is the state that owns the register to which the item's policy points. */
ALWAYS_INLINE Status offer(Speller *speller, const Item *item, uint32_t source, uint32_t *offered) {
    unsigned policy = speller->policies[item->slot];
    uint32_t value = item->value, holder = speller->usage[value].holder;
    Step step;
    if (speller->held[source] == value)
        return value_operation(speller, item, OP_RECALL, source, 0, offered);
    if (speller->held[holder] == value && policy_source(policy) <= FROM_SHARED &&
        speller->model->cut.strings.items[value].length >= LEAST_BORROWED_BYTES)
        return value_operation(speller, item, OP_RECALL, holder, 0, offered);
    if (policy_steps(policy) && speller->held[source] != NONE &&
        find_step(speller->model, speller->held[source], value, &step))
        return value_operation(speller, item, step_kind(false, step.down), source, step.amount,
                               offered);
    return DONE;
}

/* `similar` has, by likeness, the owner of the register that took the last such value. */
ALWAYS_INLINE Status list_options(Speller *speller, const Item *item, uint16_t *similar,
                                  Options *options) {
    const String *value = &speller->model->cut.strings.items[item->value];
    unsigned policy = speller->policies[item->slot], from = policy_source(policy);
    uint16_t own = speller->spelling->registers[item->slot] / 2,
             *like = &similar[likeness(speller->model->cut.text + item->start, value->length)];
    uint32_t source =
        from <= FROM_SHARED ? own
        : from == FROM_SIMILAR
            ? *like
            : speller->spelling
                      ->registers[speller->model->states[item->slot].before[from - FROM_BACK_1]] /
                  2u;
    *options = (Options){NONE, NONE};
    if (policy != PLAIN_POLICY)
        TRY(offer(speller, item, source, &options->offered));
    if (options->offered != NONE)
        speller->spelling->operations[options->offered].uses++;
    if (options->offered == NONE || speller->held[source] != item->value) {
        speller->usage[item->value].kept +=
            options->offered == NONE ||
            speller->spelling->operations[options->offered].kind != OP_RECALL;
        if (value->uses > 1) {
            TRY(value_operation(speller, item, OP_KEEP, 0, item->value, &options->as_text));
            speller->spelling->operations[options->as_text].uses++;
        } else {
            options->as_text = LONE;
        }
    }
    speller->held[own] = item->value;
    speller->usage[item->value].holder = own;
    *like = own;
    return DONE;
}

/* Frames are of about one size, and end where a line does unless it goes on for half a frame. */
static Status list_all_options(Speller *speller, size_t frame_bytes) {
    const Cut *cut = &speller->model->cut;
    Spelling *spelling = speller->spelling;
    uint16_t similar[1u << SIMILAR_BITS] = {0};
    for (size_t i = 0, offset = 0; i < cut->item_count;) {
        size_t left = cut->bytes - offset,
               wanted = left / MAX((left + frame_bytes / 2) / frame_bytes, 1), bytes = 0;
        memset(speller->held, 0xFF, cut->state_count * sizeof *speller->held);
        for (; i < cut->item_count; i++) {
            if (UNLIKELY(bytes >= wanted) && bytes < left &&
                (cut->text[offset + bytes - 1] == cut->newline ||
                 bytes >= wanted + frame_bytes / 2))
                break;
            uint32_t ahead = cut->items[MIN(i + AHEAD, cut->item_count)].value;
            PREFETCH(cut->strings.items + (ahead == NO_VALUE_STRING ? 0 : ahead));
            if (cut->items[i].value != NO_VALUE_STRING)
                TRY(list_options(speller, &cut->items[i], similar, &speller->options[i]));
            bytes += item_bytes(&cut->items[i]);
        }
        speller->frame_ends[spelling->frame_count] = i;
        spelling->frame_sizes[spelling->frame_count++] = (uint32_t)bytes;
        offset += bytes;
    }
    return DONE;
}

ALWAYS_INLINE Status add_hole(Speller *speller, uint64_t number) {
    Spelling *spelling = speller->spelling;
    if (UNLIKELY(spelling->hole_count == speller->hole_capacity))
        return OVER_LIMIT;
    spelling->holes[spelling->hole_count++] = number;
    return DONE;
}

/* Lists the numbers of a value's holes, and writes its shape. */
static Status split_into_shape(Speller *speller, const String *value, const StateModel *state,
                               uint8_t *shape) {
    unsigned kind = state->shape_kind, radix = radix_of(kind), room = places_per_hole(kind),
             filled = 0;
    uint64_t number = 0, weight = 1;
    for (unsigned at = value->length; at-- > 0;) {
        unsigned digit =
            at >= state->fixed_bytes ? place_value(value->text[at], kind) : NOT_A_PLACE;
        shape[at] = digit == NOT_A_PLACE ? value->text[at] : 0;
        if (digit == NOT_A_PLACE)
            continue;
        number += weight * digit;
        weight *= radix;
        if (++filled == room) {
            TRY(add_hole(speller, number));
            number = filled = 0, weight = 1;
        }
    }
    return filled ? add_hole(speller, number) : DONE;
}

static Status shape_operation(Speller *speller, const Item *item, unsigned places,
                              uint32_t *number) {
    Model *model = speller->model;
    const StateModel *state = &model->states[item->slot];
    String value = model->cut.strings.items[item->value];
    uint8_t *shape = model->shapes + model->shape_bytes;
    uint32_t string, known = model->cut.strings.count;
    TRY(split_into_shape(speller, &value, state, shape));
    TRY(number_string(&model->cut.strings, shape, value.length, &string));
    model->shape_bytes += string == known ? value.length : 0;
    TRY(value_operation(speller, item, state->shape_kind, 0, string, number));
    speller->spelling->operations[*number].holes = (uint8_t)holes_of(state->shape_kind, places);
    return DONE;
}

static Status weigh_options(Speller *speller, const Item *item, Options options, uint32_t *number) {
    const Model *model = speller->model;
    const StateModel *state = &model->states[item->slot];
    const Spelled *operations = speller->spelling->operations;
    const String *value = &model->cut.strings.items[item->value];
    Spelled offered =
        options.offered == NONE ? (Spelled){.kind = OP_NOTHING} : operations[options.offered];
    bool steps = has_amount(offered.kind), lone = options.as_text == LONE;
    int32_t as_offered = offered.uses ? use_price(model, state->values, offered.uses,
                                                  steps ? STEP_ENTRY : RECALL_ENTRY)
                                      : NO_PRICE;
    int32_t as_hole = steps ? hole_price(model, offered.argument) : NO_PRICE;
    bool may_shape = model->shape_bytes + MAX_SHAPE_BYTES + 8 <= SHAPE_STORE_BYTES;
    /* A short step to a value that stands alone beats any shape, and counting places takes time. */
    may_shape &= !(lone && steps && bit_length(offered.argument) <= value->length);
    may_shape &= lone || operations[options.as_text].uses < RECURRING_USES;
    unsigned places = may_shape ? count_places(value, state->shape_kind, state->fixed_bytes) : 0;
    int32_t as_shape = shape_price(state->shape_kind, places);
    int32_t as_text =
        use_price(model, state->values, lone ? 1 : operations[options.as_text].uses, KEEP_ENTRY) +
        string_price(model, state, value, places) /
            (int32_t)MAX(speller->usage[item->value].kept, 1);
    int32_t best = MIN(MIN(as_offered, as_hole), MIN(as_shape, as_text));
    *number = best == as_offered ? options.offered : options.as_text;
    if (best == as_offered)
        return DONE;
    if (best == as_text)
        return lone ? value_operation(speller, item, OP_KEEP, 0, item->value, number) : DONE;
    if (best == as_shape)
        return shape_operation(speller, item, places, number);
    TRY(add_hole(speller, offered.argument));
    return value_operation(speller, item, step_kind(true, traits_of(offered.kind) & STEPS_DOWN),
                           offered.source / 2, 0, number);
}

ALWAYS_INLINE Status choose_operation(Speller *speller, const Item *item, Options options,
                                      uint32_t *number) {
    const Spelled *operations = speller->spelling->operations;
    *number = options.offered;
    if (options.as_text == NONE)
        return DONE;
    uint32_t as_text = options.as_text == LONE ? 0 : operations[options.as_text].uses;
    uint32_t offered = options.offered == NONE ? 0 : operations[options.offered].uses;
    if (MAX(as_text, offered) < COMMON_USES)
        return weigh_options(speller, item, options, number);
    *number = as_text > offered ? options.as_text : options.offered;
    return DONE;
}

/* Symbol 0 ends a frame, and symbol n + 1 is operation n. */
static Status write_sequence(Speller *speller) {
    const Model *model = speller->model;
    uint32_t *next = speller->grammar->sequence, number;
    for (size_t frame = 0, i = 0; frame < speller->spelling->frame_count; frame++, *next++ = 0)
        for (; i < speller->frame_ends[frame]; i++) {
            const Item *item = &model->cut.items[i];
            bool has_value = item->value != NO_VALUE_STRING;
            if (has_value) {
                TRY(choose_operation(speller, item, speller->options[i], &number));
                *next++ = number + 1;
            }
            if (has_value && speller->spelling->operations[number].next_state % 2 == 0)
                continue;
            TRY(number_operation(speller, item->text,
                                 (2 * item->slot + has_value) << 16 | 2 * item[1].slot, item->text,
                                 &number));
            *next++ = number + 1;
        }
    speller->grammar->sequence_length = (size_t)(next - speller->grammar->sequence);
    return DONE;
}

static Status add_symbols(const Spelling *spelling, Grammar *grammar) {
    Symbol symbol = {.parts = FRAME_END, .length = MAX_SYMBOL_OPERATIONS};
    symbol.state = symbol.next_state = (uint16_t)(grammar->state_count - 1);
    TRY(grammar_add_symbol(grammar, symbol));
    for (uint32_t i = 0; i < spelling->operation_count; i++) {
        symbol = (Symbol){.parts = i, .length = 1};
        symbol.state = spelling->operations[i].state;
        symbol.next_state = spelling->operations[i].next_state;
        TRY(grammar_add_symbol(grammar, symbol));
    }
    grammar_count_uses(grammar);
    return DONE;
}

/* The first state of a group to ask for a shared register owns it. */
static void assign_registers(const Model *model, const uint8_t *policies, uint32_t *owners,
                             uint16_t *registers) {
    memset(owners, 0xFF, model->cut.state_count * sizeof *owners);
    for (uint32_t state = 0; state < model->cut.state_count; state++) {
        uint32_t *owner = &owners[model->states[state].group];
        bool shares = policy_source(policies[state]) == FROM_SHARED && model->states[state].values;
        if (shares && *owner == NONE)
            *owner = state;
        registers[state] = (uint16_t)(2 * (shares ? *owner : state));
    }
}

static Status spell(Speller *speller, size_t frame_bytes) {
    Spelling *spelling = speller->spelling;
    if (!speller->options || !speller->usage || !speller->held || !speller->frame_ends ||
        !spelling->holes || !spelling->frame_sizes || !spelling->registers ||
        !speller->model->shapes)
        return NO_MEMORY;
    TRY(keys_init(&speller->keys, speller->model->cut.slot_keys.hash_key));
    find_usual_tails(speller->model);
    assign_registers(speller->model, speller->policies, speller->held, spelling->registers);
    TRY(list_all_options(speller, frame_bytes));
    TRY(write_sequence(speller));
    return add_symbols(spelling, speller->grammar);
}

Status spell_fields(Model *model, const uint8_t *policies, size_t frame_bytes, uint32_t most_texts,
                    Spelling *spelling, Grammar *grammar) {
    const Cut *cut = &model->cut;
    size_t most_frames = 2 * cut->bytes / frame_bytes + 2,
           most_holes = cut->item_count + cut->bytes / 6;
    *spelling = (Spelling){.holes = malloc(most_holes * sizeof(uint64_t)),
                           .frame_sizes = malloc(most_frames * sizeof(uint32_t)),
                           .registers = malloc(cut->state_count * sizeof(uint16_t))};
    TRY(grammar_init_fields(grammar, cut->bytes, 2 * cut->item_count + most_frames,
                            2 * cut->state_count + 1));
    grammar->hash_key = cut->slot_keys.hash_key;
    if (!model->shapes)
        model->shapes = calloc(SHAPE_STORE_BYTES, 1);
    Speller speller = {
        .model = model,
        .policies = policies,
        .spelling = spelling,
        .grammar = grammar,
        .options = allocate(cut->item_count * sizeof(Options)),
        .usage = allocate_zeroed(model->cut_strings * sizeof(Usage)),
        .held = malloc(cut->state_count * sizeof(uint32_t)),
        .frame_ends = malloc(most_frames * sizeof(size_t)),
        .hole_capacity = most_holes,
        .texts_left = most_texts,
    };
    Status status = spell(&speller, frame_bytes);
    free(speller.keys.slots);
    free(speller.options);
    free(speller.usage);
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
