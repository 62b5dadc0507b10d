/* Order among codewords of one length is free, so ranks follow the order that packs best: literals
 * sorted by text, then phrases by depth, each run sorted by the ranks of its first two parts. */
#include "grammar/layout.h"
#include "common/machine.h"
#include "common/table_format.h"

void layout_define(Layout *layout, uint32_t id, uint32_t *next_rank) {
    layout->defined[layout->count++] = id;
    layout->ranks[id] = next_rank[layout->tiers[id]]++;
}

/* Lists the needed phrases, keyed by depth: one more than that of their deepest part. */
static size_t list_phrases(const Grammar *grammar, const uint32_t *references,
                           const uint32_t *ids_by_length, uint8_t *depths, Keyed *phrases) {
    size_t count = 0;
    for (uint32_t i = 0; i < grammar->symbol_count; i++) {
        uint32_t id = ids_by_length[i];
        unsigned depth = 0;
        for (unsigned part = 0; part < grammar->symbols[id].part_count; part++)
            depth = MAX(depth, depths[parts_of(grammar, id)[part]] + 1u);
        depths[id] = (uint8_t)depth;
        if (depth && (grammar->uses[id] || references[id]))
            phrases[count++] = (Keyed){depth, id};
    }
    return count;
}

static void define_runs(Layout *layout, Keyed *phrases, size_t count, uint32_t *next_rank) {
    uint32_t *run_length = layout->run_lengths;
    sort_by_key(phrases, phrases + count, count);
    for (size_t first = 0, end = 0; first < count; first = end) {
        for (uint64_t depth = phrases[first].key; end < count && phrases[end].key == depth; end++) {
            const uint32_t *parts = parts_of(layout->grammar, phrases[end].id);
            phrases[end].key = (uint64_t)layout->ranks[parts[0]] << 24 | layout->ranks[parts[1]];
        }
        sort_by_key(phrases + first, phrases + count, end - first);
        for (size_t i = first; i < end; i++)
            layout_define(layout, phrases[i].id, next_rank);
        *run_length++ = (uint32_t)(end - first);
    }
}

Status layout_define_phrases(Layout *layout, const uint32_t *references, uint32_t *next_rank) {
    const Grammar *grammar = layout->grammar;
    uint32_t *ids = grammar_ids_by_length(grammar);
    Keyed *phrases = allocate(2 * grammar->symbol_count * sizeof *phrases);
    uint8_t *depths = allocate(grammar->symbol_count);
    bool allocated = ids && phrases && depths;
    if (allocated)
        define_runs(layout, phrases, list_phrases(grammar, references, ids, depths, phrases),
                    next_rank);
    free(ids);
    free(phrases);
    free(depths);
    return allocated ? DONE : NO_MEMORY;
}

Status layout_allocate(Layout *layout, const Grammar *grammar) {
    *layout = (Layout){
        .grammar = grammar,
        .defined = allocate(grammar->symbol_count * sizeof(uint32_t)),
        .tiers = allocate_zeroed(grammar->symbol_count),
        .ranks = allocate(grammar->symbol_count * sizeof(uint32_t)),
    };
    return layout->defined && layout->tiers && layout->ranks ? DONE : NO_MEMORY;
}

void layout_free(Layout *layout) {
    free(layout->defined);
    free(layout->tiers);
    free(layout->ranks);
    free(layout->words);
    free(layout->word_texts);
}
