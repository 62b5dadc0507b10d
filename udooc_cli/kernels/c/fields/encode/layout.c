/* Chooses a field block's UW, and numbers its strings, states and symbols. */
#include "common/machine.h"
#include "fields/encode/encode.h"

#define UNNUMBERED UINT32_MAX
#define MOST_HOLES_PRICED 4096u

static uint64_t payload_bits(const FieldLayout *layout, const uint32_t *uses_by_rank,
                             uint32_t ranks) {
    const Spelling *spelling = layout->spelling;
    size_t stride = spelling->hole_count / MOST_HOLES_PRICED | 1;
    uint64_t bits = 0;
    for (uint32_t rank = 0, length = 0; rank < ranks; rank++) {
        length += rank == layout->first_rank[length + 1];
        bits += (uint64_t)uses_by_rank[rank] * (length + layout->uw_bits);
    }
    for (size_t i = 0; i < spelling->hole_count; i += stride)
        bits += stride * (codeword_bits(layout->first_rank, spelling->holes[i]) + layout->uw_bits);
    return bits;
}

static void use_uw(FieldLayout *layout, unsigned uw_bits) {
    layout->uw_bits = uw_bits;
    fill_first_ranks(layout->first_rank, uw_bits);
}

/* It also counts each state's coded symbols. */
static Status choose_uw(FieldLayout *layout, const Keyed *order, uint32_t count) {
    const Grammar *grammar = layout->symbols.grammar;
    uint32_t *uses_by_rank = allocate_zeroed(count * sizeof *uses_by_rank), ranks = 0;
    if (!uses_by_rank)
        return NO_MEMORY;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t rank = layout->states[grammar->symbols[order[i].id].state].coded++;
        uses_by_rank[rank] += grammar->uses[order[i].id];
        ranks = MAX(ranks, rank + 1);
    }
    uint64_t best_bits = UINT64_MAX;
    unsigned best = 0;
    for (unsigned uw_bits = MIN_FIELD_UW_BITS; uw_bits <= MAX_FIELD_UW_BITS; uw_bits++) {
        use_uw(layout, uw_bits);
        uint64_t bits = payload_bits(layout, uses_by_rank, ranks);
        if (bits < best_bits)
            best_bits = bits, best = uw_bits;
    }
    use_uw(layout, best);
    free(uses_by_rank);
    return DONE;
}

static Status assign_tiers(FieldLayout *layout) {
    const Grammar *grammar = layout->symbols.grammar;
    uint32_t count;
    Keyed *order = order_in_states(grammar, grammar->uses, &count);
    /* The last is the end of a frame. */
    Status status = order ? choose_uw(layout, order, --count) : NO_MEMORY;
    for (uint32_t i = 0; status == DONE && i < count;) {
        LaidState *state = &layout->states[grammar->symbols[order[i].id].state];
        state->longest = codeword_bits(layout->first_rank, state->coded - 1);
        for (uint32_t rank = 0; rank < state->coded; rank++)
            layout->symbols.tiers[order[i++].id] =
                (uint8_t)(state->longest + 1 - codeword_bits(layout->first_rank, rank));
    }
    free(order);
    return status;
}

static const uint8_t *string_text(const void *strings, uint32_t id, unsigned *length) {
    *length = ((const String *)strings)[id].length;
    return ((const String *)strings)[id].text;
}

static Status number_strings(FieldLayout *layout, const Keyed *operations) {
    const Strings *strings = &layout->items->strings;
    uint32_t *numbers = layout->string_numbers = allocate_zeroed(strings->count * sizeof *numbers),
             count = 0;
    layout->strings = allocate(4 * (size_t)layout->counts.operations * sizeof(Keyed));
    if (!numbers || !layout->strings)
        return NO_MEMORY;
    for (uint32_t i = 0; i < layout->counts.operations; i++) {
        const Spelled *operation = operation_of(layout, operations[i].id);
        numbers[operation->tail] = 1;
        numbers[has_string(operation->kind) ? operation->argument : EMPTY_STRING] = 1;
    }
    numbers[EMPTY_STRING] = 0;
    for (uint32_t id = 0; id < strings->count; id++)
        if (numbers[id]) {
            layout->strings[count++].id = id;
            layout->counts.string_bytes += strings->items[id].length;
        }
    sort_by_text(layout->strings, layout->strings + count, count, string_text, strings->items);
    for (uint32_t i = 0; i < count; i++)
        numbers[layout->strings[i].id] = i + 1;
    layout->counts.strings = count;
    return DONE;
}

/* By state, then by tail, then so that the arguments of one kind and source rise. */
static void sort_operations(const FieldLayout *layout, Keyed *operations) {
    uint32_t count = layout->counts.operations;
    for (uint32_t i = 0; i < count; i++) {
        const Spelled *operation = operation_of(layout, operations[i].id);
        uint64_t argument = has_string(operation->kind)
                                ? layout->string_numbers[operation->argument]
                                : operation->argument;
        operations[i].key =
            (uint64_t)operation->kind << 56 | (uint64_t)operation->source << 40 | argument;
    }
    sort_by_key(operations, operations + count, count);
    for (uint32_t i = 0; i < count; i++) {
        const Spelled *operation = operation_of(layout, operations[i].id);
        operations[i].key = (uint64_t)operation->state << 40 |
                            (uint64_t)layout->string_numbers[operation->tail] << 16 |
                            operation->next_state;
    }
    sort_by_key(operations, operations + count, count);
}

static void number_state(FieldLayout *layout, uint32_t state_of_grammar, uint32_t *next_rank) {
    LaidState *state = &layout->states[state_of_grammar];
    if (state->number != UNNUMBERED || state->size == 0)
        return;
    state->number = layout->counts.states++;
    if (state->number) {
        const LaidState *before = &layout->states[layout->states_in_order[state->number - 1]];
        state->first = before->first + before->size;
    }
    layout->states_in_order[state->number] = state_of_grammar;
    next_rank += state_of_grammar * MOST_TIERS;
    next_rank[0] = state->first + state->coded;
    for (unsigned length = 0; length <= state->longest; length++)
        next_rank[state->longest + 1 - length] =
            state->first + (uint32_t)layout->first_rank[length];
}

/* States are numbered as their tails first name them, which the table can say in a bit or two. */
static void define_operations(FieldLayout *layout, const Keyed *operations, uint32_t *starts,
                              uint32_t *next_rank) {
    uint32_t count = layout->counts.operations, states = layout->symbols.grammar->state_count;
    for (uint32_t i = count; i-- > 0;)
        starts[operations[i].key >> 40] = i;
    for (uint32_t root = 0, done = 0; root < states; root++)
        for (number_state(layout, root, next_rank); done < layout->counts.states; done++) {
            uint32_t state = layout->states_in_order[done];
            for (uint32_t i = starts[state]; i < count && operations[i].key >> 40 == state; i++) {
                number_state(layout, operations[i].key & 0xFFFF, next_rank);
                layout_define(&layout->symbols, operations[i].id, next_rank);
            }
        }
    layout->symbols.literal_count = count;
    /* Only the block's last operation can lead to a state that has none. */
    for (uint32_t state = 0; state < states; state++)
        if (layout->states[state].number == UNNUMBERED)
            layout->states[state].number = 0;
}

static void list_needed(FieldLayout *layout, const uint32_t *references, Keyed *operations) {
    const Grammar *grammar = layout->symbols.grammar;
    for (uint32_t state = 0; state < grammar->state_count; state++)
        layout->states[state].number = UNNUMBERED;
    for (uint32_t id = 1; id < grammar->symbol_count; id++) {
        if (!grammar->uses[id] && !references[id])
            continue;
        layout->states[grammar->symbols[id].state].size++;
        layout->counts.total_operations += grammar->symbols[id].length;
        if (grammar->symbols[id].part_count)
            layout->counts.phrases++;
        else
            operations[layout->counts.operations++].id = id;
    }
}

static Status lay_out(FieldLayout *layout, const uint32_t *references, Keyed *operations,
                      uint32_t *starts, uint32_t *next_rank) {
    list_needed(layout, references, operations);
    if (layout->counts.operations + layout->counts.phrases > MAX_FIELD_SYMBOLS)
        return OVER_LIMIT;
    TRY(assign_tiers(layout));
    TRY(number_strings(layout, operations));
    sort_operations(layout, operations);
    define_operations(layout, operations, starts, next_rank);
    return layout_define_phrases(&layout->symbols, references, next_rank);
}

Status field_layout_init(FieldLayout *layout, const Grammar *grammar, const Spelling *spelling,
                         const Items *items) {
    size_t states = grammar->state_count;
    *layout = (FieldLayout){.spelling = spelling,
                            .items = items,
                            .states = allocate_zeroed(states * sizeof(LaidState)),
                            .states_in_order = allocate(states * sizeof(uint32_t))};
    TRY(layout_allocate(&layout->symbols, grammar));
    uint32_t *references = grammar_count_references(grammar),
             *starts = allocate(states * sizeof *starts);
    uint32_t *next_rank = allocate(states * MOST_TIERS * sizeof *next_rank);
    Keyed *operations = allocate(2 * (size_t)grammar->symbol_count * sizeof *operations);
    bool allocated = layout->states && layout->states_in_order && references && starts &&
                     next_rank && operations;
    Status status =
        allocated ? lay_out(layout, references, operations, starts, next_rank) : NO_MEMORY;
    free(references);
    free(starts);
    free(next_rank);
    free(operations);
    return status;
}

void field_layout_free(FieldLayout *layout) {
    layout_free(&layout->symbols);
    free(layout->states);
    free(layout->states_in_order);
    free(layout->strings);
    free(layout->string_numbers);
}
