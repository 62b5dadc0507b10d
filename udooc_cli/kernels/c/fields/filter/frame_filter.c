/* Rules out the frames of a field block that cannot hold a needle, without running their
 * operations.
 *
 * It takes the same two steps as the filter for phrases: first the table alone, then the ranks
 * of each frame. But a symbol's text now depends on registers and holes, so its transition
 * covers every text that it could write (operations.h). Where that says that a needle may end, a
 * closer look fills in the symbol's holes and reads the real digits. Registers are never
 * followed, because that would cost as much as decoding. Every doubt is settled as a possible
 * match. */
#include "fields/filter/frame_filter.h"
#include "common/machine.h"
#include "fields/filter/operations.h"
#include "fields/values.h"

/* Base-62 digits are looked up two at a time, in a table of under 4 KiB. */
#define DIGIT_PAIRS (62u * 62u)
/* This many keep a DigitCheck within 32 bits. A shape in later holes always gets a closer look. */
#define MOST_COUNTED_HOLES 24u

/* A symbol may hold a needle that its transition does not tell of, but only if `needed` of the
 * digits in these base-62 holes fit some place. Counting them is far quicker than spelling them
 * out. */
typedef struct {
    uint32_t holes : MOST_COUNTED_HOLES; /* a bit for each */
    uint32_t needed : 6;
    uint32_t marks : 2; /* those of all its operations */
} DigitCheck;

typedef struct {
    Analysis analysis;
    TransitionSet transitions;
    DigitCheck *checks;                   /* by symbol */
    uint8_t fitting_in_pair[DIGIT_PAIRS]; /* how many of the two digits fit some place */
} Filter;

static void list_digit_pairs(Filter *filter) {
    uint8_t fitting[62];
    for (unsigned digit = 0; digit < 62; digit++)
        fitting[digit] = filter->analysis.automaton.fitting[(uint8_t)BASE_62_DIGITS[digit]] != 0;
    for (unsigned high = 0; high < 62; high++)
        for (unsigned low = 0; low < 62; low++)
            filter->fitting_in_pair[62 * high + low] = fitting[high] + fitting[low];
}

/* Joins the transitions of a symbol's operations. A match that the DigitCheck can tell of is
 * left out of the transition, or every use of the symbol would need a closer look. */
static void analyze_symbol(Filter *filter, uint32_t index) {
    const Analysis *analysis = &filter->analysis;
    FieldSymbol symbol = analysis->table->symbols[index];
    Transition transition = {0, ~ALWAYS, ALWAYS, 0};
    uint32_t counted = 0, needed = MOST_PLACES, marks = 0;
    for (unsigned at = 0, hole = 0; at < symbol.operation_count; at++) {
        uint32_t number = operation_index(analysis->table, symbol, at);
        const Operation *operation = &analysis->table->operations[number];
        Transition next = analysis->of_operation[number];
        unsigned holes = symbol.holes ? holes_of(operation->kind, operation->places) : 0;
        if (holes && analysis->digits_needed[number] && hole + holes <= MOST_COUNTED_HOLES) {
            next.completes &= ~ALWAYS;
            counted |= (uint32_t)low_mask(holes) << hole;
            needed = MIN(needed, analysis->digits_needed[number]);
        }
        transition = at ? joined_transition(&transition, &next) : next;
        hole += holes;
        marks |= analysis->marks[number];
    }
    filter->transitions.of_symbol[index] = transition_index(&filter->transitions, &transition);
    assert(needed <= MOST_PLACES && marks <= (WRITES_NEAR_MATCH | STEPS_NEAR_MATCH));
    filter->checks[index] = (DigitCheck){counted, needed, marks};
}

/* A hole has six digits, so three look-ups count them. A number that is too large for its hole
 * is held within the table, and left for the decoder to refuse. */
ALWAYS_INLINE bool has_enough_digits(const Filter *filter, DigitCheck check,
                                     const uint64_t *numbers) {
    const uint8_t *in_pair = filter->fitting_in_pair;
    unsigned count = 0;
    for (uint32_t holes = check.holes; holes; holes &= holes - 1) {
        uint64_t number = numbers[trailing_zeros(holes)];
        uint32_t upper = (uint32_t)(number / DIGIT_PAIRS);
        count += in_pair[number % DIGIT_PAIRS] + in_pair[upper % DIGIT_PAIRS] +
                 in_pair[MIN(upper / DIGIT_PAIRS, DIGIT_PAIRS - 1)];
    }
    return count >= check.needed;
}

/* A copy for each radix, which makes its divisions multiplications. */
static Status fill(uint8_t *text, const Operation *shape, const uint64_t *numbers) {
    assert(shape->length <= MAX_SHAPE_BYTES);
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

static void follow_text(const ShiftAnd *automaton, const uint8_t *text, size_t bytes,
                        Search *search) {
    uint64_t state = search->state, seen = 0;
    for (size_t i = 0; i < bytes; i++)
        seen |= state = after_byte(automaton, state, text[i]);
    search->state = state | ALWAYS;
    search->has_needle |= (seen & automaton->lasts) != 0;
}

/* Holes can spell almost anything, so a symbol that might end a needle has its holes filled. An
 * invalid frame counts as holding one, which leaves refusing it to the decoder. */
static void look_closer(const Filter *filter, FieldSymbol symbol, const uint64_t *numbers,
                        Search *search) {
    const FieldTable *table = filter->analysis.table;
    for (unsigned at = 0; at < symbol.operation_count; at++) {
        const Operation *operation = &table->operations[operation_index(table, symbol, at)];
        const Transition *transition =
            &filter->analysis.of_operation[operation_index(table, symbol, at)];
        bool is_suspect = (search->state & transition->completes) != 0;
        size_t cost = 1 + (is_suspect ? (size_t)operation->length + operation->tail_length : 0);
        uint8_t text[MAX_SHAPE_BYTES];
        if (is_suspect && has_shape(operation->kind) && cost <= search->allowed &&
            fill(text, operation, numbers) == DONE) {
            follow_text(&filter->analysis.automaton, text, operation->length, search);
            follow_text(&filter->analysis.automaton, table->text + operation->tail,
                        operation->tail_length, search);
        } else {
            search->has_needle |= is_suspect || cost > search->allowed;
            search->state = after_transition(transition, search->state);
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
    const FieldTable *table = filter->analysis.table;
    uint32_t first = table->states[frame.state].first, coded = table->states[frame.state].coded;
    /* Closer looks may cost a few times what decoding would. Past that, the frame counts as a
     * match, so that a hostile table cannot make the search slow. */
    Search search = {0, false, 4 * frame.bytes};
    uint64_t state = *state_so_far;
    size_t index = 0;
    unsigned marks = 0;
    for (size_t at = 0; at < found->count;) {
        if (UNLIKELY(found->ranks[at] >= coded))
            return BAD_CODEWORD;
        index = first + (size_t)found->ranks[at++];
        const FieldSymbol *symbol = &table->symbols[index];
        const Transition *transition =
            &filter->transitions.each[filter->transitions.of_symbol[index]];
        if (UNLIKELY(symbol->holes > found->count - at))
            return BAD_HOLE;
        bool is_suspect = state & transition->completes ||
                          has_enough_digits(filter, filter->checks[index], found->ranks + at);
        if (UNLIKELY(is_suspect) && !search.has_needle) {
            search.state = state;
            look_closer(filter, *symbol, found->ranks + at, &search);
            state = search.state;
        } else {
            state = after_transition(transition, state);
        }
        marks |= filter->checks[index].marks;
        at += symbol->holes;
        first = symbol->next_first, coded = symbol->next_coded;
    }
    *state_so_far = state;
    search.has_needle |= marks == (WRITES_NEAR_MATCH | STEPS_NEAR_MATCH);
    *verdict = (search.has_needle ? MAY_HOLD_NEEDLE : 0) |
               (ends_with_newline(table, table->symbols[index]) ? ENDS_WITH_NEWLINE : 0);
    return DONE;
}

/* The block before may have left any state. */
static Status follow_frames(Filter *filter, const uint8_t *entries, size_t count, Stretch payload,
                            uint8_t *verdicts) {
    const FieldTable *table = filter->analysis.table;
    for (const State *state = table->states; state < table->states + table->counts.states; state++)
        for (uint32_t i = state->first; i < state->first + state->coded; i++)
            analyze_symbol(filter, i);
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
    size_t symbols = symbol_count(filter->analysis.table);
    list_digit_pairs(filter);
    filter->checks = allocate(symbols * sizeof(DigitCheck));
    Status status = transition_set_init(&filter->transitions, symbols) && filter->checks
                        ? follow_frames(filter, entries, count, payload, verdicts)
                        : NO_MEMORY;
    free(filter->checks);
    free(filter->transitions.of_symbol);
    return status;
}

/* Whether a needle that began in the block before may end in this one. That is within the first few
 * symbols, so they are followed operation by operation. */
static bool may_continue(const Filter *filter, Frame frame, Stretch payload) {
    const FieldTable *table = filter->analysis.table;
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
    Status status = analyze_operations(&filter.analysis, table, needles, data_bytes);
    bool possible = true;
    if (status == DONE && count && steps & BY_TABLE)
        status = can_spell(&filter.analysis, entries, count, &possible);
    if (!possible) {
        memset(verdicts, 0, count);
        verdicts[0] = may_continue(&filter, frame_at(entries), payload) ? MAY_HOLD_NEEDLE : 0;
    } else if (status == DONE && steps & BY_RANKS) {
        status = by_ranks(&filter, entries, count, payload, verdicts);
    }
    free(filter.analysis.of_operation);
    free(filter.analysis.digits_needed);
    free(filter.analysis.marks);
    return status == OVER_LIMIT ? DONE : status;
}
