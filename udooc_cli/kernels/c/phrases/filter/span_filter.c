/* Rules out the spans of a phrase block that cannot hold a needle, without writing out their
 * text.
 *
 * Each symbol's text is reduced to a Shift-And transition (text/shift_and.h). The first step
 * needs only the table: if no sequence of its symbols spells a needle, the payload is never
 * read. The second step ranks the codewords of each span and applies their transitions. That
 * saves the copying and the checksum of decoding, as well as the search of the text. */
#include "phrases/filter/span_filter.h"
#include "common/machine.h"

/* More ranks at a time mean fewer calls, but these 8 KiB must share the nearest cache. */
#define RANK_BATCH 2048u

/* `of_symbol` goes on with a second byte for each symbol: whether it can end a needle. */
static void list_transitions(TransitionSet *transitions, const Table *table,
                             const ShiftAnd *automaton) {
    for (uint32_t rank = 0; rank < table->ranker.book.size; rank++) {
        const Entry *entry = &table->entries[rank];
        Transition transition = transition_of(automaton, symbol_text(table, entry), entry->length);
        transitions->of_symbol[rank] = transition_index(transitions, &transition);
        transitions->of_symbol[table->ranker.book.size + rank] = transition.completes != 0;
    }
}

/* Whether some sequence of the symbols spells a needle. It collects every place that can be
 * reached, until no symbol adds another. Transition 0 counts only once the set is full. */
static bool can_spell(const TransitionSet *transitions) {
    uint64_t reached = ALWAYS, before = 0;
    while (reached != before) {
        before = reached;
        for (size_t i = transitions->count < MAX_TRANSITIONS; i < transitions->count; i++) {
            if (reached & transitions->each[i].completes)
                return true;
            reached |= after_transition(&transitions->each[i], reached);
        }
    }
    return false;
}

ALWAYS_INLINE const Transition *transition_at(const TransitionSet *transitions, uint32_t rank) {
    return &transitions->each[transitions->of_symbol[rank]];
}

/* A symbol that carries no place through leaves the same state whatever came before it. So this
 * looks back for the last such symbol, which is seldom far, and starts there. */
ALWAYS_INLINE uint64_t state_after(const TransitionSet *transitions, const uint32_t *ranks,
                                   size_t count, uint64_t state) {
    size_t at = count;
    while (at > 0 && transition_at(transitions, ranks[--at])->carries)
        continue;
    for (; at < count; at++)
        state = after_transition(transition_at(transitions, ranks[at]), state);
    return state;
}

ALWAYS_INLINE Status follow(const Table *table, const TransitionSet *transitions, const Scan *scan,
                            uint64_t *state_so_far, uint8_t *verdict) {
    uint32_t ranks[RANK_BATCH + 16];
    uint64_t state = *state_so_far, completed = 0;
    const uint8_t *can_end = transitions->of_symbol + table->ranker.book.size;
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
                state = state_after(transitions, ranks + known, i - known, state);
                known = i;
                completed = state & transition_at(transitions, ranks[i])->completes;
            }
        }
        state = state_after(transitions, ranks + known, count - known, state);
    }
    const Entry *last = count ? &table->entries[ranks[count - 1]] : NULL;
    assert(!last || last->length > 0);
    bool ends_line = last && symbol_text(table, last)[last->length - 1] == '\n';
    *verdict = (completed ? MAY_HOLD_NEEDLE : 0) | (ends_line ? ENDS_WITH_NEWLINE : 0);
    *state_so_far = state;
    return DONE;
}

TARGET_AVX2 static Status follow_avx2(const Table *table, const TransitionSet *transitions,
                                      const Scan *scan, uint64_t *state, uint8_t *verdict) {
    return follow(table, transitions, scan, state, verdict);
}

static Status follow_spans(const Table *table, const TransitionSet *transitions,
                           const uint8_t *payload, size_t payload_bytes, const uint8_t *extents,
                           size_t count, uint8_t *verdicts) {
    Scan scan;
    uint64_t state = ALWAYS;
    for (size_t span = 0; span < count; span++) {
        size_t start = span * SPAN_BYTES;
        if (start >= payload_bytes)
            return BAD_SPAN_LENGTH;
        scan_span(&scan, table->ranker.book.uw, payload + start, payload_bytes - start,
                  extents[span * EXTENT_BYTES + 3]);
        TRY(HAVE_X86_PATHS && cpu_level >= CPU_AVX2
                ? follow_avx2(table, transitions, &scan, &state, &verdicts[span])
                : follow(table, transitions, &scan, &state, &verdicts[span]));
    }
    return DONE;
}

Status filter_spans(const Table *table, const uint8_t *payload, size_t payload_bytes,
                    const uint8_t *extents, size_t count, const Needles *needles, unsigned steps,
                    uint8_t *verdicts) {
    ShiftAnd automaton;
    shift_and_init(&automaton, needles);
    TransitionSet transitions;
    if (!transition_set_init(&transitions, 2 * (size_t)table->ranker.book.size))
        return NO_MEMORY;
    list_transitions(&transitions, table, &automaton);
    bool possible = !(steps & BY_TABLE) || can_spell(&transitions);
    Status status = DONE;
    if (possible && steps & BY_RANKS)
        status =
            follow_spans(table, &transitions, payload, payload_bytes, extents, count, verdicts);
    else
        memset(verdicts, possible ? MAY_HOLD_NEEDLE : 0, count);
    /* A needle may have begun in the block before. */
    if (count)
        verdicts[0] |= MAY_HOLD_NEEDLE;
    free(transitions.of_symbol);
    return status;
}
