#include "phrases/filter/span_filter.h"
#include "common/machine.h"

#define RANK_BATCH 2048u

/* `of_symbol` goes on with a second byte for each symbol: whether it can end a needle. */
static void list_effects(Effects *effects, const Table *table, const Chains *chains) {
    for (uint32_t rank = 0; rank < table->ranker.book.size; rank++) {
        const Slot *slot = &table->slots[rank];
        Effect effect = effect_of(chains, symbol_text(table, slot), slot->length);
        effects->of_symbol[rank] = effect_index(effects, &effect);
        effects->of_symbol[table->ranker.book.size + rank] = effect.completes != 0;
    }
}

/* Whether some chain of the symbols spells a needle. */
static bool can_spell(const Effects *effects) {
    uint64_t reached = ALWAYS, before = 0;
    while (reached != before) {
        before = reached;
        for (size_t i = effects->count < MAX_EFFECTS; i < effects->count; i++) {
            if (reached & effects->each[i].completes)
                return true;
            reached |= after_effect(&effects->each[i], reached);
        }
    }
    return false;
}

ALWAYS_INLINE const Effect *effect_at(const Effects *effects, uint32_t rank) {
    return &effects->each[effects->of_symbol[rank]];
}

/* Nothing counts before the last symbol that carries no place through. */
ALWAYS_INLINE uint64_t state_after(const Effects *effects, const uint32_t *ranks, size_t count,
                                   uint64_t state) {
    size_t at = count;
    while (at > 0 && effect_at(effects, ranks[--at])->carries)
        continue;
    for (; at < count; at++)
        state = after_effect(effect_at(effects, ranks[at]), state);
    return state;
}

ALWAYS_INLINE Status follow(const Table *table, const Effects *effects, const Scan *scan,
                            uint64_t *state_so_far, uint8_t *verdict) {
    uint32_t ranks[RANK_BATCH + 16];
    uint64_t state = *state_so_far, completed = 0;
    const uint8_t *can_end = effects->of_symbol + table->ranker.book.size;
    size_t count = 0;
    for (size_t first = 0; first < scan->codeword_count; first += RANK_BATCH) {
        count = MIN(RANK_BATCH, scan->codeword_count - first);
        rank_codewords(&table->ranker, scan, first, count, ranks);
        uint32_t highest = 0;
        for (size_t i = 0; i < count; i++)
            highest = MAX(highest, ranks[i]);
        if (highest >= table->ranker.book.size)
            return BAD_CODEWORD;
        /* Few symbols can end a needle, and only before those is the state worked out. */
        size_t known = 0;
        for (size_t i = 0; i < count && !completed; i++) {
            while (i + 4 < count && !(can_end[ranks[i]] | can_end[ranks[i + 1]] |
                                      can_end[ranks[i + 2]] | can_end[ranks[i + 3]]))
                i += 4;
            if (can_end[ranks[i]]) {
                state = state_after(effects, ranks + known, i - known, state);
                known = i;
                completed = state & effect_at(effects, ranks[i])->completes;
            }
        }
        state = state_after(effects, ranks + known, count - known, state);
    }
    const Slot *last = count ? &table->slots[ranks[count - 1]] : NULL;
    bool ends_line = last && symbol_text(table, last)[last->length - 1] == '\n';
    *verdict = (completed ? MAY_HOLD_NEEDLE : 0) | (ends_line ? ENDS_WITH_NEWLINE : 0);
    *state_so_far = state;
    return DONE;
}

TARGET_AVX2 static Status follow_avx2(const Table *table, const Effects *effects, const Scan *scan,
                                      uint64_t *state, uint8_t *verdict) {
    return follow(table, effects, scan, state, verdict);
}

static Status follow_spans(const Table *table, const Effects *effects, const uint8_t *payload,
                           size_t payload_bytes, const uint8_t *extents, size_t count,
                           uint8_t *verdicts) {
    Scan scan;
    uint64_t state = ALWAYS;
    for (size_t span = 0; span < count; span++) {
        size_t start = span * SPAN_BYTES;
        if (start >= payload_bytes)
            return BAD_SPAN_LENGTH;
        scan_span(&scan, table->ranker.book.uw, payload + start, payload_bytes - start,
                  extents[span * EXTENT_BYTES + 3]);
        TRY(HAVE_X86_PATHS && cpu_level >= CPU_AVX2
                ? follow_avx2(table, effects, &scan, &state, &verdicts[span])
                : follow(table, effects, &scan, &state, &verdicts[span]));
    }
    return DONE;
}

Status filter_spans(const Table *table, const uint8_t *payload, size_t payload_bytes,
                    const uint8_t *extents, size_t count, const Needles *needles, unsigned steps,
                    uint8_t *verdicts) {
    Chains chains;
    chains_init(&chains, needles);
    Effects effects;
    if (!effects_init(&effects, 2 * (size_t)table->ranker.book.size))
        return NO_MEMORY;
    list_effects(&effects, table, &chains);
    bool possible = !(steps & BY_TABLE) || can_spell(&effects);
    Status status = DONE;
    if (possible && steps & BY_RANKS)
        status = follow_spans(table, &effects, payload, payload_bytes, extents, count, verdicts);
    else
        memset(verdicts, possible ? MAY_HOLD_NEEDLE : 0, count);
    /* A needle may have begun in the block before. */
    if (count)
        verdicts[0] |= MAY_HOLD_NEEDLE;
    free(effects.of_symbol);
    return status;
}
