#include "common/machine.h"
#include "fields/filter/field_effects.h"

/* One round over all operations. `reached` is by the first symbol of a table's state, and then for
 * the start of a frame, which may follow anything. Returns the places added, or ALWAYS on a needle.
 */
static uint64_t spread(const FieldEffects *judged, const uint8_t *entries, size_t frames,
                       uint64_t *reached) {
    const FieldTable *table = judged->table;
    uint64_t added = 0, *anywhere = &reached[symbol_count(table) + 1];
    for (const State *from = table->states; from < table->states + table->counts.states; from++)
        for (uint32_t i = from->first; i < from->first + from->size; i++) {
            FieldSymbol symbol = table->symbols[i];
            if (symbol.operation_count != 1)
                continue;
            uint32_t number = operation_index(table, symbol, 0);
            const Effect *effect = &judged->of_operation[number];
            uint64_t before = reached[from->first] | ALWAYS;
            if (before & effect->completes || judged->marks[number] == FRESH_STEP)
                return ALWAYS;
            uint64_t after = after_effect(effect, before) & ~(ALWAYS | judged->chains.lasts);
            added |= after & ~reached[symbol.next_first];
            reached[symbol.next_first] |= after;
            *anywhere |= after;
        }
    for (size_t i = 1; i < frames; i++) {
        unsigned state = frame_at(entries + i * FRAME_ENTRY_BYTES).state;
        if (state >= table->counts.states)
            return ALWAYS;
        added |= *anywhere & ~reached[table->states[state].first];
        reached[table->states[state].first] |= *anywhere;
    }
    return added;
}

bool can_spell(const FieldEffects *judged, const uint8_t *entries, size_t frames) {
    uint64_t *reached = allocate_zeroed((symbol_count(judged->table) + 2) * sizeof *reached);
    uint64_t added = reached ? spread(judged, entries, frames, reached) : ALWAYS;
    for (unsigned round = 0; added && added != ALWAYS && round < CHAIN_PLACES; round++)
        added = spread(judged, entries, frames, reached);
    free(reached);
    return added != 0;
}
