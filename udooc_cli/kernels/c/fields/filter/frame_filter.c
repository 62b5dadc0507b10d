#include "fields/filter/frame_filter.h"
#include "common/machine.h"
#include "fields/filter/field_effects.h"
#include "fields/values.h"

#define DIGIT_PAIRS (62u * 62u)
#define MOST_SCREENED_HOLES 24u

/* A symbol may hold a needle that its effect does not tell of, but only if `needed` of the digits
 * in these base-62 holes fit some place. Counting them is far quicker than spelling them out. */
typedef struct {
    uint32_t holes : MOST_SCREENED_HOLES; /* a bit for each */
    uint32_t needed : 6;
    uint32_t marks : 2; /* those of all its operations */
} Screen;

typedef struct {
    FieldEffects judged;
    Effects effects;
    Screen *screens; /* by symbol */
    uint8_t fitting_in_pair[DIGIT_PAIRS];
} Filter;

static void list_digit_pairs(Filter *filter) {
    uint8_t fitting[62];
    for (unsigned digit = 0; digit < 62; digit++) {
        unsigned byte = digit < 10 ? '0' + digit : digit < 36 ? 'A' + digit - 10 : 'a' + digit - 36;
        fitting[digit] = filter->judged.chains.fitting[byte] != 0;
    }
    for (unsigned high = 0; high < 62; high++)
        for (unsigned low = 0; low < 62; low++)
            filter->fitting_in_pair[62 * high + low] = fitting[high] + fitting[low];
}

static void judge_symbol(Filter *filter, uint32_t index) {
    const FieldEffects *judged = &filter->judged;
    FieldSymbol symbol = judged->table->symbols[index];
    Effect effect = {0, ~ALWAYS, ALWAYS, 0};
    uint32_t screened = 0, needed = CHAIN_PLACES, marks = 0;
    for (unsigned at = 0, hole = 0; at < symbol.operation_count; at++) {
        uint32_t number = operation_index(judged->table, symbol, at);
        const Operation *operation = &judged->table->operations[number];
        Effect next = judged->of_operation[number];
        unsigned holes = symbol.holes ? holes_of(operation->kind, operation->places) : 0;
        if (holes && judged->digits_needed[number] && hole + holes <= MOST_SCREENED_HOLES) {
            next.completes &= ~ALWAYS;
            screened |= (uint32_t)low_mask(holes) << hole;
            needed = MIN(needed, judged->digits_needed[number]);
        }
        effect = at ? joined_effect(&effect, &next) : next;
        hole += holes;
        marks |= judged->marks[number];
    }
    filter->effects.of_symbol[index] = effect_index(&filter->effects, &effect);
    filter->screens[index] = (Screen){screened, needed, marks};
}

ALWAYS_INLINE bool passes(const Filter *filter, Screen screen, const uint64_t *numbers) {
    const uint8_t *in_pair = filter->fitting_in_pair;
    unsigned count = 0;
    for (uint32_t holes = screen.holes; holes; holes &= holes - 1) {
        uint64_t number = numbers[trailing_zeros(holes)];
        uint32_t upper = (uint32_t)(number / DIGIT_PAIRS);
        count += in_pair[number % DIGIT_PAIRS] + in_pair[upper % DIGIT_PAIRS] +
                 in_pair[MIN(upper / DIGIT_PAIRS, DIGIT_PAIRS - 1)];
    }
    return count >= screen.needed;
}

/* A copy for each radix, which makes its divisions multiplications. */
static Status fill(uint8_t *text, const Operation *shape, const uint64_t *numbers) {
    memcpy(text, shape->string, shape->length);
#define AS_CASE(kind, ...)                                                                         \
    case kind:                                                                                     \
        return has_shape(kind)                                                                     \
                   ? fill_places(text, shape->string, shape->length, shape->places, kind, numbers) \
                   : BAD_OPERATION;
    switch (shape->kind) { FOR_EACH_KIND(AS_CASE) }
    return BAD_OPERATION;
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
    const FieldTable *table = filter->judged.table;
    for (unsigned at = 0; at < symbol.operation_count; at++) {
        const Operation *operation = &table->operations[operation_index(table, symbol, at)];
        const Effect *effect = &filter->judged.of_operation[operation_index(table, symbol, at)];
        bool is_suspect = (search->state & effect->completes) != 0;
        size_t cost = 1 + (is_suspect ? (size_t)operation->length + operation->tail_length : 0);
        uint8_t text[MAX_SHAPE_BYTES];
        if (is_suspect && has_shape(operation->kind) && cost <= search->allowed &&
            fill(text, operation, numbers) == DONE) {
            follow_text(&filter->judged.chains, text, operation->length, search);
            follow_text(&filter->judged.chains, table->text + operation->tail,
                        operation->tail_length, search);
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
    const FieldTable *table = filter->judged.table;
    uint32_t first = table->states[frame.state].first, coded = table->states[frame.state].coded;
    Search search = {0, false, 4 * frame.bytes};
    uint64_t state = *state_so_far;
    size_t index = 0;
    unsigned marks = 0;
    for (size_t at = 0; at < found->count;) {
        if (UNLIKELY(found->ranks[at] >= coded))
            return BAD_CODEWORD;
        index = first + (size_t)found->ranks[at++];
        const FieldSymbol *symbol = &table->symbols[index];
        const Effect *effect = &filter->effects.each[filter->effects.of_symbol[index]];
        if (UNLIKELY(symbol->holes > found->count - at))
            return BAD_HOLE;
        bool is_suspect =
            state & effect->completes || passes(filter, filter->screens[index], found->ranks + at);
        if (UNLIKELY(is_suspect) && !search.has_needle) {
            search.state = state;
            look_closer(filter, *symbol, found->ranks + at, &search);
            state = search.state;
        } else {
            state = after_effect(effect, state);
        }
        marks |= filter->screens[index].marks;
        at += symbol->holes;
        first = symbol->next_first, coded = symbol->next_coded;
    }
    *state_so_far = state;
    search.has_needle |= marks == (ORIGIN | FRESH_STEP);
    *verdict = (search.has_needle ? MAY_HOLD_NEEDLE : 0) |
               (ends_with_newline(table, table->symbols[index]) ? ENDS_WITH_NEWLINE : 0);
    return DONE;
}

/* The block before may have left any state. */
static Status follow_frames(Filter *filter, const uint8_t *entries, size_t count, Stretch payload,
                            uint8_t *verdicts) {
    const FieldTable *table = filter->judged.table;
    for (const State *state = table->states; state < table->states + table->counts.states; state++)
        for (uint32_t i = state->first; i < state->first + state->coded; i++)
            judge_symbol(filter, i);
    FrameRanks found = {0};
    uint64_t state = UINT64_MAX;
    Status status = DONE;
    for (size_t i = 0; i < count && status == DONE; i++) {
        Frame frame = frame_at(entries + i * FRAME_ENTRY_BYTES);
        if ((status = rank_frame(table, frame, payload, &found)) == DONE)
            status = follow(filter, frame, &found, &state, &verdicts[i]);
    }
    free(found.ranks);
    return status;
}

static Status by_ranks(Filter *filter, const uint8_t *entries, size_t count, Stretch payload,
                       uint8_t *verdicts) {
    size_t symbols = symbol_count(filter->judged.table);
    list_digit_pairs(filter);
    filter->screens = allocate(symbols * sizeof(Screen));
    Status status = effects_init(&filter->effects, symbols) && filter->screens
                        ? follow_frames(filter, entries, count, payload, verdicts)
                        : NO_MEMORY;
    free(filter->screens);
    free(filter->effects.of_symbol);
    return status;
}

/* Whether a needle that began in the block before may end in this one. That is within the first few
 * symbols, so they are followed operation by operation. */
static bool may_continue(const Filter *filter, Frame frame, Stretch payload) {
    const FieldTable *table = filter->judged.table;
    FrameRanks found = {0};
    Search search = {UINT64_MAX, rank_frame(table, frame, payload, &found) != DONE, frame.bytes};
    uint32_t first = search.has_needle ? 0 : table->states[frame.state].first;
    uint32_t coded = search.has_needle ? 0 : table->states[frame.state].coded;
    for (size_t at = 0; !search.has_needle && search.state != ALWAYS;) {
        bool is_symbol = at < found.count && found.ranks[at] < coded;
        const FieldSymbol *symbol = is_symbol ? &table->symbols[first + found.ranks[at++]] : NULL;
        if (!symbol || symbol->holes > found.count - at) {
            search.has_needle = true;
            break;
        }
        look_closer(filter, *symbol, found.ranks + at, &search);
        at += symbol->holes;
        first = symbol->next_first, coded = symbol->next_coded;
    }
    free(found.ranks);
    return search.has_needle;
}

Status filter_frames(const FieldTable *table, const uint8_t *entries, size_t count, Stretch payload,
                     const Needles *needles, unsigned steps, uint8_t *verdicts) {
    size_t data_bytes = 0;
    for (size_t i = 0; i < count; i++)
        data_bytes += MIN(frame_at(entries + i * FRAME_ENTRY_BYTES).bytes, MAX_FRAME_BYTES);
    memset(verdicts, MAY_HOLD_NEEDLE, count);
    Filter filter;
    Status status = judge_operations(&filter.judged, table, needles, data_bytes);
    if (status == DONE && count && steps & BY_TABLE && !can_spell(&filter.judged, entries, count)) {
        memset(verdicts, 0, count);
        verdicts[0] = may_continue(&filter, frame_at(entries), payload) ? MAY_HOLD_NEEDLE : 0;
    } else if (status == DONE && steps & BY_RANKS) {
        status = by_ranks(&filter, entries, count, payload, verdicts);
    }
    free(filter.judged.of_operation);
    free(filter.judged.digits_needed);
    free(filter.judged.marks);
    return status == OVER_LIMIT ? DONE : status;
}
