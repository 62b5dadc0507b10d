#include "searching/frame_filter.h"
#include "basics/machine.h"
#include "fields/values.h"
#include "searching/field_effects.h"

typedef struct {
    const FieldTable *table;
    const uint8_t *entries;
    size_t frames;
    Chains chains;
    Effect *of_operation;
    Effects effects;
} Filter;

ALWAYS_INLINE size_t symbol_count(const FieldTable *table) {
    return (size_t)table->counts.operations + table->counts.phrases;
}

ALWAYS_INLINE uint32_t operation_index(const FieldTable *table, FieldSymbol symbol, unsigned at) {
    return table->programs[symbol.program + at] / 2;
}

/* One round over all operations. `reached` is by the first symbol of a table's state, and then for
 * the start of a frame, which may follow anything. Returns the places added, or ALWAYS on a needle.
 */
static uint64_t spread(const Filter *filter, uint64_t *reached) {
    const FieldTable *table = filter->table;
    uint64_t added = 0, *anywhere = &reached[symbol_count(table) + 1];
    for (const State *from = table->states; from < table->states + table->counts.states; from++)
        for (uint32_t i = from->first; i < from->first + from->size; i++) {
            FieldSymbol symbol = table->symbols[i];
            if (symbol.operation_count != 1)
                continue;
            const Effect *effect = &filter->of_operation[operation_index(table, symbol, 0)];
            uint64_t before = reached[from->first] | ALWAYS;
            if (before & effect->completes)
                return ALWAYS;
            uint64_t after = after_effect(effect, before) & ~(ALWAYS | filter->chains.lasts);
            added |= after & ~reached[symbol.next_first];
            reached[symbol.next_first] |= after;
            *anywhere |= after;
        }
    for (size_t i = 1; i < filter->frames; i++) {
        unsigned state = frame_at(filter->entries + i * FRAME_ENTRY_BYTES).state;
        if (state >= table->counts.states)
            return ALWAYS;
        added |= *anywhere & ~reached[table->states[state].first];
        reached[table->states[state].first] |= *anywhere;
    }
    return added;
}

/* Whether some chain of operations, in an order that the table allows, may spell a needle. */
static bool can_spell(const Filter *filter) {
    uint64_t *reached = allocate_zeroed((symbol_count(filter->table) + 2) * sizeof *reached);
    uint64_t added = reached ? spread(filter, reached) : ALWAYS;
    for (unsigned round = 0; added && added != ALWAYS && round < CHAIN_PLACES; round++)
        added = spread(filter, reached);
    free(reached);
    return added != 0;
}

static void list_effects(Filter *filter) {
    const FieldTable *table = filter->table;
    for (const State *state = table->states; state < table->states + table->counts.states; state++)
        for (uint32_t i = state->first; i < state->first + state->coded; i++) {
            FieldSymbol symbol = table->symbols[i];
            Effect effect = filter->of_operation[operation_index(table, symbol, 0)];
            for (unsigned at = 1; at < symbol.operation_count; at++)
                effect = joined_effect(&effect,
                                       &filter->of_operation[operation_index(table, symbol, at)]);
            filter->effects.of_symbol[i] = effect_index(&filter->effects, &effect);
        }
}

/* A copy for each radix, which makes its divisions multiplications. */
static Status fill(uint8_t *text, const Operation *shape, const uint64_t *numbers) {
    memcpy(text, shape->string, shape->length);
    if (shape->kind == OP_BASE_62)
        return fill_places(text, shape->string, shape->length, shape->places, OP_BASE_62, numbers);
    if (shape->kind == OP_DECIMAL)
        return fill_places(text, shape->string, shape->length, shape->places, OP_DECIMAL, numbers);
    return shape->kind == OP_LOWER_HEX ? fill_places(text, shape->string, shape->length,
                                                     shape->places, OP_LOWER_HEX, numbers)
                                       : fill_places(text, shape->string, shape->length,
                                                     shape->places, OP_UPPER_HEX, numbers);
}

/* Where a frame's search stands. */
typedef struct {
    uint64_t state;
    bool has_needle;
    size_t allowed; /* the bytes and operations that closer looks may still take */
} Search;

static void follow_text(const Chains *chains, const uint8_t *text, size_t bytes, Search *search) {
    uint64_t state = search->state, seen = 0;
    for (size_t i = 0; i < bytes; i++)
        seen |= state = after_byte(chains, state, text[i]);
    search->state = state | ALWAYS;
    search->has_needle |= (seen & chains->lasts) != 0;
}

/* Holes can spell almost anything, so a symbol that might end a needle has its holes filled. An
 * invalid frame counts as holding one, which leaves refusing it to the decoder. */
static void look_closer(const Filter *filter, FieldSymbol symbol, const uint64_t *numbers,
                        Search *search) {
    const FieldTable *table = filter->table;
    for (unsigned at = 0; at < symbol.operation_count; at++) {
        const Operation *operation = &table->operations[operation_index(table, symbol, at)];
        const Effect *effect = &filter->of_operation[operation_index(table, symbol, at)];
        bool is_suspect = (search->state & effect->completes) != 0;
        size_t cost = 1 + (is_suspect ? (size_t)operation->length + operation->tail_length : 0);
        uint8_t text[MAX_SHAPE_BYTES];
        if (is_suspect && has_shape(operation->kind) && cost <= search->allowed &&
            fill(text, operation, numbers) == DONE) {
            follow_text(&filter->chains, text, operation->length, search);
            follow_text(&filter->chains, table->text + operation->tail, operation->tail_length,
                        search);
        } else {
            search->has_needle |= is_suspect || cost > search->allowed;
            search->state = after_effect(effect, search->state);
        }
        search->allowed -= MIN(cost, search->allowed);
        numbers += holes_of(operation->kind, operation->places);
    }
}

static bool ends_with_newline(const FieldTable *table, FieldSymbol symbol) {
    const Operation *last =
        &table->operations[operation_index(table, symbol, symbol.operation_count - 1u)];
    return last->tail_length && table->text[last->tail + last->tail_length - 1] == '\n';
}

static Status follow(const Filter *filter, Frame frame, const FrameRanks *found,
                     uint64_t *state_so_far, uint8_t *verdict) {
    const FieldTable *table = filter->table;
    uint32_t first = table->states[frame.state].first, coded = table->states[frame.state].coded;
    Search search = {0, false, 4 * frame.bytes};
    uint64_t state = *state_so_far;
    size_t index = 0;
    for (size_t at = 0; at < found->count;) {
        if (UNLIKELY(found->ranks[at] >= coded))
            return BAD_CODEWORD;
        index = first + (size_t)found->ranks[at++];
        const FieldSymbol *symbol = &table->symbols[index];
        const Effect *effect = &filter->effects.each[filter->effects.of_symbol[index]];
        if (UNLIKELY(symbol->holes > found->count - at))
            return BAD_HOLE;
        if (UNLIKELY(state & effect->completes) && !search.has_needle) {
            search.state = state;
            look_closer(filter, *symbol, found->ranks + at, &search);
            state = search.state;
        } else {
            state = after_effect(effect, state);
        }
        at += symbol->holes;
        first = symbol->next_first, coded = symbol->next_coded;
    }
    *state_so_far = state;
    *verdict = (search.has_needle ? MAY_HOLD_NEEDLE : 0) |
               (ends_with_newline(table, table->symbols[index]) ? ENDS_WITH_NEWLINE : 0);
    return DONE;
}

static Status follow_frames(Filter *filter, Stretch payload, uint8_t *verdicts) {
    if (!effects_init(&filter->effects, symbol_count(filter->table)))
        return NO_MEMORY;
    list_effects(filter);
    FrameRanks found = {0};
    uint64_t state = ALWAYS;
    Status status = DONE;
    for (size_t i = 0; i < filter->frames && status == DONE; i++) {
        Frame frame = frame_at(filter->entries + i * FRAME_ENTRY_BYTES);
        if ((status = rank_frame(filter->table, frame, payload, &found)) == DONE)
            status = follow(filter, frame, &found, &state, &verdicts[i]);
    }
    free(found.ranks);
    free(filter->effects.of_symbol);
    return status;
}

Status filter_frames(const FieldTable *table, const uint8_t *entries, size_t count, Stretch payload,
                     const Needles *needles, unsigned steps, uint8_t *verdicts) {
    Filter filter = {.table = table, .entries = entries, .frames = count};
    filter.of_operation = allocate(table->counts.operations * sizeof(Effect));
    if (!filter.of_operation)
        return NO_MEMORY;
    chains_init(&filter.chains, needles);
    size_t data_bytes = 0;
    for (size_t i = 0; i < count; i++)
        data_bytes += MIN(frame_at(entries + i * FRAME_ENTRY_BYTES).bytes, MAX_FRAME_BYTES);
    memset(verdicts, MAY_HOLD_NEEDLE, count);
    Status status = operation_effects(table, &filter.chains, data_bytes, filter.of_operation);
    if (status == DONE && steps & BY_TABLE && !can_spell(&filter))
        memset(verdicts, 0, count);
    else if (status == DONE && steps & BY_RANKS)
        status = follow_frames(&filter, payload, verdicts);
    free(filter.of_operation);
    return status == OVER_LIMIT ? DONE : status;
}
