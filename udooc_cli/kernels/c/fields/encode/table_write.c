/* Packs the table of a field block. fields/decode/table.c reads it, step for step. */
#include "fields/encode/encode.h"

/* What the next operation of a state is coded against. */
typedef struct {
    const Spelled *operation;
    uint64_t tail, argument;
    unsigned kind, gap_width, tier;
} Last;

static void put_register(Packer *packer, const FieldLayout *layout, unsigned context,
                         unsigned owner, unsigned usual) {
    put_number(packer, OPERATION_REGISTER, context,
               owner == usual ? 0 : layout->states[owner].number + 1);
}

static void put_tail(Packer *packer, const FieldLayout *layout, const Spelled *operation,
                     Last *last, uint32_t *newest_state) {
    uint32_t tail = layout->string_numbers[operation->tail],
             next = layout->states[operation->next_state].number;
    if (last->operation)
        put_channel(packer, OPERATION_KIND, last->kind, NEW_TAIL);
    put_number(packer, OPERATION_TAIL, last->tail > 0, tail - last->tail);
    put_number(packer, OPERATION_TAIL, 2 + (tail > 0), next == *newest_state + 1 ? 0 : next + 1);
    *newest_state = MAX(*newest_state, next);
    last->tail = tail;
    last->kind = NEW_TAIL;
}

static void put_argument(Packer *packer, const FieldLayout *layout, const Spelled *operation,
                         Last *last) {
    uint64_t argument = has_string(operation->kind) ? layout->string_numbers[operation->argument]
                                                    : operation->argument;
    if (operation->kind != last->kind || operation->source != last->operation->source)
        last->argument = last->gap_width = 0;
    put_number(packer, OPERATION_ARGUMENT, argument_context(operation->kind, last->gap_width),
               argument - last->argument);
    last->gap_width = bit_length(argument - last->argument) + 1;
    last->argument = argument;
}

/* Returns the id after the state's last operation. */
static const uint32_t *put_state(Packer *packer, const FieldLayout *layout, const uint32_t *id,
                                 uint32_t *newest_state) {
    unsigned state = operation_of(layout, *id)->state;
    unsigned target = state % 2 ? state : layout->spelling->registers[state / 2];
    const uint32_t *end = layout->symbols.defined + layout->symbols.literal_count;
    Last last = {.operation = NULL};
    put_register(packer, layout, 0, target, state);
    *newest_state = MAX(*newest_state, layout->states[state].number);
    for (const Spelled *operation;
         id < end && (operation = operation_of(layout, *id))->state == state; id++) {
        if (!last.operation || operation->tail != last.operation->tail ||
            operation->next_state != last.operation->next_state)
            put_tail(packer, layout, operation, &last, newest_state);
        put_channel(packer, OPERATION_KIND, last.kind, operation->kind);
        if (has_source(operation->kind))
            put_register(packer, layout, 1 + (operation->kind == last.kind), operation->source,
                         target);
        if (has_string(operation->kind) || has_amount(operation->kind))
            put_argument(packer, layout, operation, &last);
        put_channel(packer, OPERATION_TIER, tier_context(layout->states[state].longest, last.tier),
                    layout->symbols.tiers[*id]);
        last.operation = operation, last.kind = operation->kind,
        last.tier = layout->symbols.tiers[*id];
    }
    put_channel(packer, OPERATION_KIND, last.kind, END_OF_STATE);
    return id;
}

static const LaidState *laid_state(const FieldLayout *layout, uint32_t id) {
    return &layout->states[layout->symbols.grammar->symbols[id].state];
}

/* Returns the part's rank in its state. */
static uint32_t put_part(Packer *packer, const FieldLayout *layout, unsigned channel, uint32_t id,
                         uint32_t base) {
    const LaidState *state = laid_state(layout, id);
    uint32_t rank = layout->symbols.ranks[id] - state->first;
    put_number(packer, channel, bit_length(state->size), rank - base);
    return rank;
}

static void put_phrase(Packer *packer, const FieldLayout *layout, uint32_t id, LastPhrase *last) {
    const Layout *symbols = &layout->symbols;
    const uint32_t *parts = parts_of(symbols->grammar, id);
    uint32_t count = symbols->grammar->symbols[id].part_count, first = symbols->ranks[parts[0]],
             gap = first - last->first;
    put_number(packer, PHRASE_FIRST, bit_length(last->gap), gap);
    uint32_t second = put_part(packer, layout, gap ? PHRASE_PART : PHRASE_PART_STEP, parts[1],
                               gap ? 0 : last->second);
    *last = (LastPhrase){first, gap, second};
    put_channel(packer, PHRASE_MORE, 0, count - 2);
    for (unsigned i = 2; i < count; i++)
        put_part(packer, layout, PHRASE_PART, parts[i], 0);
    put_channel(packer, PHRASE_TIER,
                tier_context(laid_state(layout, id)->longest, symbols->tiers[parts[0]]),
                symbols->tiers[id]);
}

static void put_everything(Packer *packer, const FieldLayout *layout, const StringPlan *plan) {
    const uint32_t *id = layout->symbols.defined;
    put_strings(packer, layout, plan);
    for (uint32_t i = 0; i < layout->counts.states; i++) {
        const LaidState *state = &layout->states[layout->states_in_order[i]];
        put_number(packer, STATE_SIZE, 0, state->coded);
        put_number(packer, STATE_SIZE, 1 + bit_length(state->coded), state->size - state->coded);
    }
    for (uint32_t i = 0, newest_state = 0; i < layout->counts.states; i++)
        id = put_state(packer, layout, id, &newest_state);
    for (const uint32_t *run = layout->symbols.run_lengths; *run; run++) {
        put_plain_count(packer, *run - 1);
        LastPhrase last = {0, 0, 0};
        for (uint32_t i = 0; i < *run; i++)
            put_phrase(packer, layout, *id++, &last);
    }
}

static Status pack(Packer *packer, const FieldLayout *layout, const StringPlan *plan,
                   uint8_t **table, size_t *table_bytes) {
    FieldCounts counts = layout->counts;
    uint32_t in_order[] = {counts.strings,    counts.string_bytes, counts.states,
                           counts.operations, counts.phrases,      counts.total_operations};
    put_everything(packer, layout, plan);
    TRY(packer_start(packer, in_order, sizeof in_order / sizeof *in_order, FIELD_TABLE_CHANNELS,
                     table));
    put_everything(packer, layout, plan);
    *table_bytes = packed_bytes(packer, *table);
    return field_table_within_limits(counts, *table_bytes, layout->items->bytes) ? DONE
                                                                                 : OVER_LIMIT;
}

Status field_table_write(const FieldLayout *layout, unsigned copies_tried, uint8_t **table,
                         size_t *table_bytes) {
    if (!field_table_within_limits(layout->counts, MAX_FIELD_SYMBOLS, layout->items->bytes))
        return OVER_LIMIT;
    StringPlan plan;
    Packer *packer = packer_new();
    Status status = plan_strings(layout, copies_tried, &plan);
    if (status == DONE)
        status = packer ? pack(packer, layout, &plan, table, table_bytes) : NO_MEMORY;
    free(plan.text);
    free(plan.copies);
    free(packer);
    return status;
}
