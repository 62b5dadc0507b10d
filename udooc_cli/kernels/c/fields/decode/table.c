/* Unpacks a field block's table, and compiles each symbol to a flat list of operations, so that
 * decoding never follows a phrase into its parts. Every number in the table is untrusted. All
 * strings, states and registers that it names are checked here, once, and the loops that run
 * frames rely on that. */
#include "fields/decode/table.h"
#include "common/machine.h"

typedef struct {
    uint32_t taken[MOST_TIERS];
    unsigned longest;
} Tiers;

/* What only the unpacking needs to know of a symbol. */
typedef struct {
    uint16_t state, next_state;
    uint8_t tier;
} Links;

typedef struct {
    FieldTable *table;
    uint64_t first_rank[MAX_NUMBER_BITS + 2];
    Tiers *tiers; /* by state */
    Links *links; /* by symbol */
    uint32_t symbol_count, operations_used, programs_used;
    uint32_t newest_state; /* the highest that has been named */
    ChannelCodes codes;
} Unpacker;

ALWAYS_INLINE uint64_t number(Unpacker *unpacker, BitReader *reader, unsigned channel,
                              unsigned context) {
    return read_wide_number(&unpacker->codes, reader, channel, context);
}

ALWAYS_INLINE unsigned value(Unpacker *unpacker, BitReader *reader, unsigned channel,
                             unsigned context) {
    refill(reader);
    return take_channel(&unpacker->codes, reader, channel, context);
}

static Status read_sizes(Unpacker *unpacker, BitReader *reader) {
    FieldTable *table = unpacker->table;
    uint64_t total = 0;
    for (uint32_t i = 0; i < table->counts.states; i++) {
        uint64_t coded = number(unpacker, reader, STATE_SIZE, 0);
        uint64_t size = coded + number(unpacker, reader, STATE_SIZE, 1 + bit_length(coded));
        if (total + size > unpacker->symbol_count)
            return BAD_TABLE_COUNTS;
        table->states[i] = (State){(uint32_t)total, (uint32_t)coded, (uint32_t)size};
        unpacker->tiers[i].longest = coded ? codeword_bits(unpacker->first_rank, coded - 1) : 0;
        total += size;
    }
    return total == unpacker->symbol_count ? DONE : BAD_TABLE_COUNTS;
}

/* Gives the program that ends at `programs_used` the lowest free rank of its tier. */
ALWAYS_INLINE Status define(Unpacker *unpacker, unsigned state_number, unsigned tier,
                            FieldSymbol symbol, unsigned next_state) {
    assert(state_number < unpacker->table->counts.states &&
           next_state < unpacker->table->counts.states);
    FieldTable *table = unpacker->table;
    const State *state = &table->states[state_number];
    Tiers *tiers = &unpacker->tiers[state_number];
    if (UNLIKELY(tier > tiers->longest + 1))
        return BAD_TIER;
    assert(tier < MOST_TIERS);
    const uint64_t *ranks = unpacker->first_rank + tiers->longest + 1 - tier;
    uint64_t rank = (tier ? ranks[0] : state->coded) + tiers->taken[tier]++;
    if (UNLIKELY(rank >= (tier ? MIN(ranks[1], state->coded) : state->size)))
        return BAD_TIER;
    symbol.next_first = table->states[next_state].first;
    symbol.next_coded = table->states[next_state].coded;
    table->symbols[state->first + rank] = symbol;
    unpacker->links[state->first + rank] =
        (Links){(uint16_t)state_number, (uint16_t)next_state, (uint8_t)tier};
    return DONE;
}

/* What the next operation of a state is coded against. */
typedef struct {
    unsigned state, target, next_state;
    uint64_t tail, argument;
    unsigned kind, source, gap_width, tier;
} Last;

/* 0 stands for `own`. The result counts from 1, and is past the last state if it is bad. */
ALWAYS_INLINE unsigned read_register(Unpacker *unpacker, BitReader *reader, unsigned context,
                                     unsigned own) {
    uint64_t stated = number(unpacker, reader, OPERATION_REGISTER, context);
    return stated ? (unsigned)MIN(stated, MAX_STATES + 1) : own;
}

ALWAYS_INLINE Status read_tail(Unpacker *unpacker, BitReader *reader, Last *last) {
    const FieldCounts *counts = &unpacker->table->counts;
    last->tail += number(unpacker, reader, OPERATION_TAIL, last->tail > 0);
    uint64_t stated = number(unpacker, reader, OPERATION_TAIL, 2 + (last->tail > 0));
    uint64_t next_state = stated ? stated - 1 : unpacker->newest_state + 1;
    if (UNLIKELY(last->tail > counts->strings || next_state >= counts->states))
        return BAD_OPERATION;
    last->next_state = (unsigned)next_state;
    unpacker->newest_state = MAX(unpacker->newest_state, last->next_state);
    return DONE;
}

ALWAYS_INLINE Status read_argument(Unpacker *unpacker, BitReader *reader, Last *last, unsigned kind,
                                   unsigned source) {
    if (kind != last->kind || source != last->source)
        last->argument = last->gap_width = 0;
    uint64_t gap =
        number(unpacker, reader, OPERATION_ARGUMENT, argument_context(kind, last->gap_width));
    last->argument += gap;
    last->gap_width = bit_length(gap) + 1;
    uint64_t most = has_amount(kind) ? NUMBER_LIMIT - 1 : unpacker->table->counts.strings;
    return last->argument <= most ? DONE : BAD_OPERATION;
}

ALWAYS_INLINE Operation compile(const FieldTable *table, const Last *last) {
    assert(last->tail <= table->counts.strings);
    const uint32_t *tail = table->string_starts + last->tail;
    const uint32_t *string = table->string_starts + (has_string(last->kind) ? last->argument : 0);
    Operation operation = {
        .string = table->text + string[0],
        .amount = last->argument,
        .tail = tail[0],
        .length = (uint16_t)(string[1] - string[0]),
        .tail_length = (uint16_t)(tail[1] - tail[0]),
        .source = (uint16_t)last->source,
        .target = (uint16_t)(traits_of(last->kind) & SETS_REGISTER ? last->target : 0),
        .kind = (uint8_t)last->kind,
        .traits = (uint8_t)traits_of(last->kind),
    };
    if (has_shape(last->kind)) {
        unsigned length = MIN(operation.length, MAX_SHAPE_BYTES), first = length;
        for (unsigned at = length; at-- > 0;)
            if (operation.string[at] == 0)
                operation.places++, first = at;
        operation.is_dense = first + operation.places == length;
    }
    return operation;
}

ALWAYS_INLINE Status read_operation(Unpacker *unpacker, BitReader *reader, Last *last,
                                    unsigned kind) {
    FieldTable *table = unpacker->table;
    unsigned source = has_source(kind)
                          ? read_register(unpacker, reader, 1 + (kind == last->kind), last->target)
                          : 0;
    if (UNLIKELY(source > table->counts.states))
        return BAD_OPERATION;
    if (has_string(kind) || has_amount(kind))
        TRY(read_argument(unpacker, reader, last, kind, source));
    if (UNLIKELY(unpacker->operations_used == table->counts.operations))
        return BAD_TABLE_COUNTS;
    last->kind = kind;
    last->source = source;
    Operation *operation = &table->operations[unpacker->operations_used];
    *operation = compile(table, last);
    if (UNLIKELY(has_shape(kind) && operation->length > MAX_SHAPE_BYTES))
        return BAD_OPERATION;
    FieldSymbol symbol = {.program = unpacker->programs_used,
                          .operation_count = 1,
                          .holes = holes_of(kind, operation->places)};
    table->programs[unpacker->programs_used++] = 2 * unpacker->operations_used++ + OPENS_SYMBOL;
    last->tier = value(unpacker, reader, OPERATION_TIER,
                       tier_context(unpacker->tiers[last->state].longest, last->tier));
    return define(unpacker, last->state, last->tier, symbol, last->next_state);
}

ALWAYS_INLINE Status read_state(Unpacker *unpacker, BitReader *reader, unsigned state) {
    Last last = {.state = state, .target = read_register(unpacker, reader, 0, state + 1)};
    if (last.target > unpacker->table->counts.states)
        return BAD_OPERATION;
    unpacker->newest_state = MAX(unpacker->newest_state, state);
    for (unsigned kind = NEW_TAIL; kind != END_OF_STATE;) {
        if (kind == NEW_TAIL) {
            TRY(read_tail(unpacker, reader, &last));
            last.kind = NEW_TAIL;
        } else {
            TRY(read_operation(unpacker, reader, &last, kind));
        }
        kind = value(unpacker, reader, OPERATION_KIND, last.kind);
        if (UNLIKELY(kind >= KIND_COUNT && (kind > END_OF_STATE || last.kind == NEW_TAIL)))
            return BAD_OPERATION;
    }
    return DONE;
}

ALWAYS_INLINE Status append_part(Unpacker *unpacker, FieldSymbol *phrase, uint64_t index) {
    FieldTable *table = unpacker->table;
    if (UNLIKELY(index >= unpacker->symbol_count || table->symbols[index].operation_count == 0))
        return BAD_PART;
    FieldSymbol part = table->symbols[index];
    unsigned count = part.operation_count;
    if (UNLIKELY(phrase->operation_count + count > MAX_SYMBOL_OPERATIONS ||
                 count > table->counts.total_operations - unpacker->programs_used))
        return BAD_SYMBOL_SIZE;
    uint32_t *to = table->programs + unpacker->programs_used;
    for (unsigned at = 0; at < count; at += PROGRAM_STRIDE)
        copy_stride(to + at, table->programs + part.program + at);
    /* Only the first part opens the symbol, and so steps over its codeword. */
    *to -= phrase->operation_count ? OPENS_SYMBOL : 0;
    unpacker->programs_used += count;
    phrase->operation_count += count;
    phrase->holes += part.holes;
    return DONE;
}

/* A part after the first is a rank in the state that the part before it leads to. */
ALWAYS_INLINE Status append_rank(Unpacker *unpacker, FieldSymbol *phrase, unsigned *state_number,
                                 uint64_t rank) {
    const State *state = &unpacker->table->states[*state_number];
    if (UNLIKELY(rank >= state->size))
        return BAD_PART;
    TRY(append_part(unpacker, phrase, state->first + rank));
    *state_number = unpacker->links[state->first + rank].next_state;
    return DONE;
}

ALWAYS_INLINE uint64_t read_rank(Unpacker *unpacker, BitReader *reader, unsigned channel,
                                 unsigned state) {
    return number(unpacker, reader, channel, bit_length(unpacker->table->states[state].size));
}

ALWAYS_INLINE Status read_phrase(Unpacker *unpacker, BitReader *reader, LastPhrase *last) {
    FieldSymbol phrase = {.program = unpacker->programs_used};
    uint64_t gap = number(unpacker, reader, PHRASE_FIRST, bit_length(last->gap));
    TRY(append_part(unpacker, &phrase, last->first + gap));
    Links first = unpacker->links[last->first + gap];
    unsigned state = first.next_state;
    uint64_t second = (gap ? 0 : last->second) +
                      read_rank(unpacker, reader, gap ? PHRASE_PART : PHRASE_PART_STEP, state);
    TRY(append_rank(unpacker, &phrase, &state, second));
    *last = (LastPhrase){(uint32_t)(last->first + gap), (uint32_t)gap, (uint32_t)second};
    for (unsigned more = value(unpacker, reader, PHRASE_MORE, 0); more > 0; more--)
        TRY(append_rank(unpacker, &phrase, &state,
                        read_rank(unpacker, reader, PHRASE_PART, state)));
    unsigned context = tier_context(unpacker->tiers[first.state].longest, first.tier);
    return define(unpacker, first.state, value(unpacker, reader, PHRASE_TIER, context), phrase,
                  state);
}

ALWAYS_INLINE Status read_symbols(Unpacker *unpacker, BitReader reader) {
    const FieldCounts *counts = &unpacker->table->counts;
    for (unsigned state = 0; state < counts->states; state++)
        TRY(read_state(unpacker, &reader, state));
    if (unpacker->operations_used != counts->operations)
        return BAD_TABLE_COUNTS;
    for (uint32_t left = counts->phrases; left > 0;) {
        uint32_t run = read_count(&reader) + 1;
        if (run > left)
            return BAD_TABLE_COUNTS;
        LastPhrase last = {0, 0, 0};
        for (left -= run; run > 0; run--)
            TRY(read_phrase(unpacker, &reader, &last));
    }
    if (unpacker->programs_used != counts->total_operations)
        return BAD_SYMBOL_SIZE;
    return (reader.position + 7) / 8 == reader.bytes ? DONE : BAD_TABLE_END;
}

TARGET_AVX2 static Status read_symbols_avx2(Unpacker *unpacker, BitReader reader) {
    return read_symbols(unpacker, reader);
}

static Status read_counts(Unpacker *unpacker, BitReader *reader, size_t data_bytes) {
    FieldTable *table = unpacker->table;
    FieldCounts *counts = &table->counts;
    uint32_t *in_order[] = {&counts->strings,    &counts->string_bytes, &counts->states,
                            &counts->operations, &counts->phrases,      &counts->total_operations};
    for (unsigned i = 0; i < sizeof in_order / sizeof *in_order; i++)
        *in_order[i] = read_count(reader);
    if (!field_table_within_limits(*counts, reader->bytes, data_bytes))
        return BAD_TABLE_COUNTS;
    size_t symbols = unpacker->symbol_count = counts->operations + counts->phrases;
    table->states = allocate(counts->states * sizeof(State));
    table->operations = allocate(counts->operations * sizeof(Operation));
    table->symbols = allocate_zeroed(symbols * sizeof(FieldSymbol));
    table->programs = allocate((counts->total_operations + PROGRAM_STRIDE) * sizeof(uint32_t));
    unpacker->tiers = allocate_zeroed(counts->states * sizeof(Tiers));
    unpacker->links = allocate(symbols * sizeof(Links));
    bool allocated = table->states && table->operations && table->symbols && table->programs &&
                     unpacker->tiers && unpacker->links;
    return allocated ? DONE : NO_MEMORY;
}

static Status unpack(Unpacker *unpacker, BitReader reader, size_t data_bytes) {
    TRY(read_counts(unpacker, &reader, data_bytes));
    TRY(channel_codes_read(&unpacker->codes, &reader, FIELD_TABLE_CHANNELS));
    TRY(strings_read(unpacker->table, &unpacker->codes, &reader));
    TRY(read_sizes(unpacker, &reader));
    return cpu_level >= CPU_AVX2 ? read_symbols_avx2(unpacker, reader)
                                 : read_symbols(unpacker, reader);
}

Status field_table_read(FieldTable *table, const uint8_t *packed, size_t packed_bytes,
                        unsigned uw_bits, size_t data_bytes) {
    *table = (FieldTable){.uw_bits = uw_bits};
    Unpacker *unpacker = calloc(1, sizeof *unpacker);
    if (!unpacker)
        return NO_MEMORY;
    unpacker->table = table;
    fill_first_ranks(unpacker->first_rank, uw_bits);
    number_ranker_init(&table->ranker, uw_bits);
    Status status = unpack(unpacker, (BitReader){packed, packed_bytes, 0, 0}, data_bytes);
    channel_codes_free(&unpacker->codes);
    free(unpacker->tiers);
    free(unpacker->links);
    free(unpacker);
    return status;
}

void field_table_free(FieldTable *table) {
    free(table->text);
    free(table->string_starts);
    free(table->states);
    free(table->operations);
    free(table->symbols);
    free(table->programs);
}
