/* Decides, longest symbol first, which are worth their table entry, and dissolves the rest. */
#include "common/machine.h"
#include "grammar/matcher.h"
#include "grammar/ranking.h"
#include "grammar/steps.h"

#define DISSOLVED UINT32_MAX

typedef struct {
    Grammar *grammar;
    uint32_t *ids_by_length;
    uint32_t *references;
    uint16_t *prices;
    uint8_t *new_bytes; /* of a literal: those it would not share with a sorted neighbour */
    uint32_t *new_ids;
} Pruner;

static Status count_new_bytes(Pruner *pruner) {
    const Grammar *grammar = pruner->grammar;
    uint32_t count, *literals = grammar_sorted_literals(grammar, pruner->references, &count);
    if (!literals)
        return NO_MEMORY;
    for (uint32_t i = 0, with_previous = 0; i < count; i++) {
        unsigned with_next =
            i + 1 < count ? shared_bytes(grammar, literals[i], literals[i + 1]) : 0;
        pruner->new_bytes[literals[i]] =
            (uint8_t)(grammar->symbols[literals[i]].length - MAX(with_previous, with_next));
        with_previous = with_next;
    }
    free(literals);
    return DONE;
}

typedef enum { KEEP_LITERAL, KEEP_PHRASE, DISSOLVE } Fate;

static Fate fate_of(const Pruner *pruner, uint32_t id, const uint32_t *parts, unsigned count) {
    const Tuning *tuning = &pruner->grammar->tuning;
    int64_t spelled = 0;
    for (unsigned i = 0; i < count; i++)
        spelled += pruner->prices[parts[i]];
    int64_t as_phrase = tuning->phrase_entry + spelled - pruner->prices[parts[0]];
    int64_t as_literal = pruner->grammar->symbols[id].part_count
                             ? INT64_MAX
                             : tuning->literal_entry + tuning->literal_byte * pruner->new_bytes[id];
    int64_t saved_by_use = spelled - pruner->prices[id] - tuning->crowding;
    int64_t saved = ((int64_t)pruner->grammar->uses[id] + pruner->references[id]) * saved_by_use;
    if (saved <= MIN(as_phrase, as_literal))
        return DISSOLVE;
    return as_literal <= as_phrase ? KEEP_LITERAL : KEEP_PHRASE;
}

/* Longer symbols are settled already, so this one's uses and references are final. */
static Status settle(Pruner *pruner, uint32_t id, const Matcher *matcher) {
    Grammar *grammar = pruner->grammar;
    uint32_t parts[MAX_SYMBOL_BYTES], uses = grammar->uses[id], references = pruner->references[id];
    PathStep path[MAX_SYMBOL_BYTES + 1];
    unsigned count = grammar->symbols[id].part_count;
    pruner->new_ids[id] = uses || references ? id : DISSOLVED;
    if (pruner->new_ids[id] == DISSOLVED || (count == 0 && !matcher))
        return DONE;
    if (matcher)
        count = (unsigned)cheapest_spelling(matcher, text_of(grammar, id),
                                            grammar->symbols[id].length, true, path, parts);
    else
        memcpy(parts, parts_of(grammar, id), count * sizeof *parts);
    Fate fate = fate_of(pruner, id, parts, count);
    if (fate == KEEP_LITERAL)
        return DONE;
    for (unsigned i = 0; i < count; i++) {
        grammar->uses[parts[i]] += fate == DISSOLVE ? uses : 0;
        pruner->references[parts[i]] += fate == DISSOLVE ? references : 1;
    }
    if (fate == DISSOLVE)
        pruner->new_ids[id] = DISSOLVED;
    return grammar_set_parts(grammar, id, parts, count);
}

static Status settle_all(Pruner *pruner, bool respell) {
    Grammar *grammar = pruner->grammar;
    Matcher matcher = {.nodes = NULL};
    Status status = respell ? matcher_init(&matcher, grammar, pruner->prices) : DONE;
    if (status == OVER_LIMIT)
        respell = false, status = DONE;
    if (respell && status == DONE)
        status = count_new_bytes(pruner);
    memset(pruner->references, 0, grammar->symbol_count * sizeof(uint32_t));
    for (uint32_t i = grammar->symbol_count; status == DONE && i-- > BYTE_SYMBOLS;)
        status = settle(pruner, pruner->ids_by_length[i], respell ? &matcher : NULL);
    matcher_free(&matcher);
    return status;
}

/* Writes the new ids that `id` stands for, backwards from `end`. Parts are shorter than their
 * whole, so the depth is at most MAX_SYMBOL_BYTES. */
static uint32_t *expand_before(const Pruner *pruner, uint32_t id, uint32_t *end) {
    if (pruner->new_ids[id] != DISSOLVED) {
        *--end = pruner->new_ids[id];
        return end;
    }
    for (unsigned i = pruner->grammar->symbols[id].part_count; i-- > 0;)
        end = expand_before(pruner, parts_of(pruner->grammar, id)[i], end);
    return end;
}

/* From the back, since the sequence can only grow. */
static void rewrite_sequence(const Pruner *pruner, size_t new_length) {
    uint32_t *sequence = pruner->grammar->sequence, *end = sequence + new_length;
    for (size_t i = pruner->grammar->sequence_length; i-- > 0;) {
        uint32_t new_id = pruner->new_ids[sequence[i]];
        if (UNLIKELY(new_id == DISSOLVED))
            end = expand_before(pruner, sequence[i], end);
        else
            *--end = new_id;
    }
    pruner->grammar->sequence_length = new_length;
}

static Status renumber(Pruner *pruner) {
    Grammar *grammar = pruner->grammar;
    uint32_t kept = 0, *new_ids = pruner->new_ids, parts[MAX_SYMBOL_BYTES];
    size_t new_length = 0;
    for (uint32_t id = 0; id < grammar->symbol_count; id++)
        if (id < BYTE_SYMBOLS || new_ids[id] != DISSOLVED) {
            new_ids[id] = kept++;
            new_length += grammar->uses[id];
        }
    rewrite_sequence(pruner, new_length);
    for (uint32_t id = BYTE_SYMBOLS; id < grammar->symbol_count; id++) {
        if (new_ids[id] == DISSOLVED)
            continue;
        uint32_t *end = parts + MAX_SYMBOL_BYTES, *first = end;
        for (unsigned i = grammar->symbols[id].part_count; i-- > 0;)
            first = expand_before(pruner, parts_of(grammar, id)[i], first);
        TRY(grammar_set_parts(grammar, id, first, (unsigned)(end - first)));
    }
    for (uint32_t id = BYTE_SYMBOLS; id < grammar->symbol_count; id++)
        if (new_ids[id] != DISSOLVED) {
            grammar->symbols[new_ids[id]] = grammar->symbols[id];
            grammar->uses[new_ids[id]] = grammar->uses[id];
        }
    grammar->symbol_count = kept;
    return DONE;
}

Status prune_symbols(Grammar *grammar, UniqueWord uw, bool respell) {
    Pruner pruner = {
        .grammar = grammar,
        .ids_by_length = grammar_ids_by_length(grammar),
        .references = grammar_count_references(grammar),
        .new_bytes = allocate_zeroed(grammar->symbol_count),
        .new_ids = allocate(grammar->symbol_count * sizeof(uint32_t)),
    };
    if (pruner.references)
        pruner.prices = price_symbols(grammar, pruner.references, uw);
    bool allocated = pruner.ids_by_length && pruner.prices && pruner.new_bytes && pruner.new_ids;
    Status status = allocated ? settle_all(&pruner, respell) : NO_MEMORY;
    if (status == DONE)
        status = renumber(&pruner);
    free(pruner.ids_by_length);
    free(pruner.references);
    free(pruner.prices);
    free(pruner.new_bytes);
    free(pruner.new_ids);
    return status;
}
