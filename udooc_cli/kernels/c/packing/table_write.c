/* Packs a ranking table in two passes over its symbols: one counts values, the other writes them.
 */
#include "basics/prefix_code.h"
#include "packing/encode.h"

typedef struct {
    uint32_t counts[FIELD_VALUES];
    PrefixCode code;
} Context;

typedef struct {
    const Layout *layout;
    unsigned longest_literal;
    bool counting;
    uint64_t most_bits; /* an upper bound, found while counting */
    BitWriter writer;
    bool used[FIELD_COUNT][CONTEXTS];
    const PrefixCode *codes[FIELD_COUNT][CONTEXTS];
    Context shared[FIELD_COUNT];
    Context contexts[FIELD_COUNT][CONTEXTS]; /* each cleared on first use */
} Packer;

ALWAYS_INLINE void put_field(Packer *packer, Field field, unsigned context, unsigned value) {
    if (!packer->counting) {
        const PrefixCode *code = packer->codes[field][context];
        put_bits(&packer->writer, code->bits[value], code->lengths[value]);
        return;
    }
    uint32_t *counts = packer->contexts[field][context].counts;
    if (UNLIKELY(!packer->used[field][context]))
        memset(counts, 0, FIELD_VALUES * sizeof *counts);
    packer->used[field][context] = true;
    counts[value]++;
    packer->most_bits += MAX_PREFIX_BITS;
}

ALWAYS_INLINE void put_number(Packer *packer, Field field, unsigned context, uint32_t number) {
    unsigned low_bits = low_bits_of_number(number);
    put_field(packer, field, context, bucket_of_number(number));
    if (packer->counting)
        packer->most_bits += low_bits;
    else
        put_bits(&packer->writer, number & low_mask(low_bits), low_bits);
}

static void put_literal(Packer *packer, uint32_t id, const uint32_t *previous) {
    const Grammar *grammar = packer->layout->grammar;
    const uint8_t *text = text_of(grammar, id);
    unsigned length = grammar->symbols[id].length;
    unsigned previous_length = previous ? grammar->symbols[*previous].length : 0;
    unsigned at = previous ? shared_bytes(grammar, *previous, id) : 0;
    put_field(packer, FIELD_SHARED, previous_length, at);
    if (at < previous_length) {
        unsigned replaced = text_of(grammar, *previous)[at];
        put_field(packer, FIELD_STEP, replaced, text[at++] - replaced - 1);
    }
    for (; at < length; at++)
        put_field(packer, FIELD_BYTE, at ? text[at - 1] : 0, text[at]);
    if (length < packer->longest_literal)
        put_field(packer, FIELD_BYTE, text[length - 1], ESCAPE);
    put_field(packer, FIELD_LITERAL_TIER, length, packer->layout->tiers[id]);
}

static void put_phrase(Packer *packer, uint32_t id, LastPhrase *last) {
    const Layout *layout = packer->layout;
    const uint32_t *parts = parts_of(layout->grammar, id), *ranks = layout->ranks;
    unsigned part_count = layout->grammar->symbols[id].part_count;
    uint32_t first = ranks[parts[0]], second = ranks[parts[1]], gap = first - last->first;
    put_number(packer, FIELD_FIRST, bit_length(last->gap), gap);
    if (gap)
        put_number(packer, FIELD_SECOND, bit_length(first), second);
    else
        put_number(packer, FIELD_SECOND_STEP, bit_length(last->second), second - last->second);
    *last = (LastPhrase){first, gap, second};
    put_field(packer, FIELD_PAIR_TIER, bit_length(first | second),
              part_count == 2 ? layout->tiers[id] : ESCAPE);
    if (part_count == 2)
        return;
    put_field(packer, FIELD_MORE_PARTS, 0, part_count - 3);
    for (unsigned i = 2; i < part_count; i++)
        put_number(packer, FIELD_PART, bit_length(ranks[parts[i - 1]]), ranks[parts[i]]);
    put_field(packer, FIELD_LONG_TIER, 0, layout->tiers[id]);
}

static void put_symbols(Packer *packer) {
    const Layout *layout = packer->layout;
    const uint32_t *id = layout->defined;
    for (uint32_t i = 0; i < layout->literal_count; i++, id++)
        put_literal(packer, *id, i ? id - 1 : NULL);
    for (const uint32_t *run = layout->run_lengths; *run; run++) {
        if (packer->counting)
            packer->most_bits += count_bits(*run - 1);
        else
            put_count(&packer->writer, *run - 1);
        LastPhrase last = {0, 0, 0};
        for (uint32_t i = 0; i < *run; i++)
            put_phrase(packer, *id++, &last);
    }
}

/* About what it costs to name a context that has a code of its own. */
#define CONTEXT_BITS 3u

static bool deserves_own_code(Context *context, const PrefixCode *shared) {
    PrefixCode *own = &context->code;
    prefix_code_design(own, context->counts);
    int64_t saved = 0;
    for (unsigned i = 0; i < own->size; i++) {
        unsigned value = own->values[i];
        saved += (int64_t)context->counts[value] * (shared->lengths[value] - own->lengths[value]);
    }
    return saved > prefix_code_description_bits(own) + CONTEXT_BITS;
}

static void design_shared_code(Packer *packer, Field field) {
    Context *shared = &packer->shared[field];
    memset(shared->counts, 0, sizeof shared->counts);
    for (unsigned context = 0; context < CONTEXTS; context++)
        if (packer->used[field][context] && packer->codes[field][context] == &shared->code)
            for (unsigned value = 0; value < FIELD_VALUES; value++)
                shared->counts[value] += packer->contexts[field][context].counts[value];
    prefix_code_design(&shared->code, shared->counts);
}

static void put_field_codes(Packer *packer, Field field) {
    const PrefixCode **codes = packer->codes[field], *shared = &packer->shared[field].code;
    uint32_t own_count = 0;
    for (unsigned context = 0; context < CONTEXTS; context++)
        codes[context] = shared;
    design_shared_code(packer, field);
    for (unsigned context = 0; context < CONTEXTS; context++)
        if (packer->used[field][context] &&
            deserves_own_code(&packer->contexts[field][context], shared)) {
            codes[context] = &packer->contexts[field][context].code;
            own_count++;
        }
    design_shared_code(packer, field);
    prefix_code_write(shared, &packer->writer);
    put_count(&packer->writer, own_count);
    for (unsigned context = 0, next = 0; context < CONTEXTS; context++)
        if (codes[context] != shared) {
            put_count(&packer->writer, context - next);
            prefix_code_write(codes[context], &packer->writer);
            next = context + 1;
        }
}

/* A context has its own code only where that saves bits, so the bound for values covers those. */
#define MOST_PREAMBLE_BYTES (FIELD_COUNT * 2048u)

static Status pack(Packer *packer, uint8_t **table, size_t *table_bytes) {
    const Layout *layout = packer->layout;
    uint64_t symbol_bytes = 0;
    for (uint32_t i = 0; i < layout->count; i++) {
        unsigned length = layout->grammar->symbols[layout->defined[i]].length;
        symbol_bytes += length;
        if (i < layout->literal_count)
            packer->longest_literal = MAX(packer->longest_literal, length);
    }
    size_t data_bytes = layout->grammar->data_bytes;
    if (!table_within_limits(layout->count, symbol_bytes, MAX_SYMBOLS, data_bytes))
        return OVER_LIMIT;
    put_symbols(packer);
    packer->counting = false;
    packer->writer.next = *table = malloc((size_t)(packer->most_bits / 8) + MOST_PREAMBLE_BYTES);
    if (!*table)
        return NO_MEMORY;
    uint32_t counts[] = {layout->book->size, layout->count - layout->book->size,
                         layout->literal_count, packer->longest_literal, (uint32_t)symbol_bytes};
    for (unsigned i = 0; i < sizeof counts / sizeof *counts; i++)
        put_count(&packer->writer, counts[i]);
    for (Field field = 0; field < FIELD_COUNT; field++)
        put_field_codes(packer, field);
    put_symbols(packer);
    *table_bytes = (size_t)(packer->writer.next - *table) + (packer->writer.pending_bits > 0);
    return table_within_limits(layout->count, symbol_bytes, *table_bytes, data_bytes) ? DONE
                                                                                      : OVER_LIMIT;
}

Status table_write(const Layout *layout, uint8_t **table, size_t *table_bytes) {
    Packer *packer = malloc(sizeof *packer);
    if (!packer)
        return NO_MEMORY;
    memset(packer, 0, offsetof(Packer, contexts));
    packer->layout = layout;
    packer->counting = true;
    Status status = pack(packer, table, table_bytes);
    free(packer);
    return status;
}
