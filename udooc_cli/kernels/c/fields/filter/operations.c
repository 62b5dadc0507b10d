#include "fields/filter/operations.h"
#include "common/machine.h"
#include "fields/values.h"

/* Each round costs a pass over all operations. If the registers have not settled after so many,
 * they are taken to hold anything, which only makes the filter rule out less. */
#define MOST_PROPAGATIONS 16u

typedef struct {
    const FieldTable *table;
    const ShiftAnd *automaton;
    /* For each kind of shape: the same, but a zero byte fits wherever one of its digits would. */
    ShiftAnd for_shapes[KIND_COUNT];
    uint64_t digit_places; /* the places that some decimal digit fits */
    /* For the needles that steps can make: where their leading digits end, and their last places.
     * A needle of digits alone has no such end. */
    uint64_t after_digits, stepped_lasts;
    bool has_number;
    /* By register: the places that any byte of its values fits, and ALWAYS if steps could turn one
     * of them into a text that holds a needle. */
    uint64_t *held;
} Analyzer;

/* The reasoning in operations.h was made for these kinds. They are listed by name, so that a new
 * kind counts as a possible match until someone has extended that reasoning to it. */
static bool is_known(unsigned kind) {
    switch (kind) {
    case OP_NOTHING:
    case OP_KEEP:
    case OP_RECALL:
    case OP_STEP_UP:
    case OP_STEP_DOWN:
    case OP_HOLE_UP:
    case OP_HOLE_DOWN:
    case OP_DECIMAL:
    case OP_LOWER_HEX:
    case OP_UPPER_HEX:
    case OP_BASE_62:
        return true;
    default:
        return false;
    }
}

static uint64_t fitting_any(const ShiftAnd *automaton, const char *bytes) {
    uint64_t places = 0;
    for (; *bytes; bytes++)
        places |= automaton->fitting[(uint8_t)*bytes];
    return places;
}

static void make_shape_automata(Analyzer *analyzer) {
    analyzer->digit_places = fitting_any(analyzer->automaton, DIGITS);
    for (unsigned kind = 0; kind < KIND_COUNT; kind++)
        if (has_shape(kind)) {
            analyzer->for_shapes[kind] = *analyzer->automaton;
            analyzer->for_shapes[kind].fitting[0] =
                fitting_any(analyzer->automaton, describe_kind(kind)->digits);
        }
}

/* Goes through the needles by the lowest bits of `firsts` and `lasts`. For a word x, `x & (0 -
 * x)` is its lowest set bit, and `x & (x - 1)` is x without that bit. */
static void list_stepped_needles(Analyzer *analyzer) {
    for (uint64_t firsts = analyzer->automaton->firsts, lasts = analyzer->automaton->lasts; firsts;
         firsts &= firsts - 1, lasts &= lasts - 1) {
        /* The subtraction sets every bit from the first place to the last. */
        uint64_t last = lasts & (0 - lasts), places = 2 * last - (firsts & (0 - firsts));
        uint64_t others = places & ~analyzer->digit_places;
        analyzer->has_number |= !others;
        analyzer->after_digits |= others & (0 - others);
        analyzer->stepped_lasts |= others == places ? 0 : last;
    }
}

static const ShiftAnd *automaton_for(const Analyzer *analyzer, unsigned kind) {
    return has_shape(kind) ? &analyzer->for_shapes[kind] : analyzer->automaton;
}

/* Whether the operation writes a near match. A step changes digits, and may add or drop some at
 * the front, but every other byte keeps its distance from the end. So this runs Shift-And with
 * each digit standing for any digit, and lets a needle start after its own leading digits, which
 * a carry could supply. A needle of digits alone can be made from anything. */
static bool steps_may_make_needle(const Analyzer *analyzer, const Operation *operation) {
    const ShiftAnd *automaton = automaton_for(analyzer, operation->kind);
    uint64_t state = 0, seen = 0;
    for (size_t at = 0; at < operation->length; at++) {
        uint8_t byte = operation->string[at];
        uint64_t fitting =
            is_decimal_digit(byte) ? analyzer->digit_places : automaton->fitting[byte];
        seen |= state = (state << 1 | analyzer->after_digits) & fitting;
    }
    return analyzer->has_number || seen & analyzer->stepped_lasts;
}

static uint64_t places_recalled(const Analyzer *analyzer, const Operation *operation) {
    return analyzer->held[operation->source] |
           (operation->traits & STEPS ? analyzer->digit_places : 0);
}

/* Passes on what each register can hold to those that take values from it, up to a fixed point. */
static void propagate_registers(Analyzer *analyzer) {
    const FieldTable *table = analyzer->table;
    const Operation *end = table->operations + table->counts.operations;
    for (unsigned round = 0; round < MOST_PROPAGATIONS; round++) {
        uint64_t added = 0;
        for (const Operation *operation = table->operations; operation < end; operation++) {
            uint64_t places =
                has_source(operation->kind) ? places_recalled(analyzer, operation) : 0;
            added |= places & ~analyzer->held[operation->target];
            analyzer->held[operation->target] |= places;
        }
        if (!added)
            return;
    }
    for (uint32_t i = 0; i <= table->counts.states; i++)
        analyzer->held[i] = UINT64_MAX;
}

/* The transition of any text, even an empty one, whose bytes fit only `places`. It may keep
 * every place that was reached, and reach any of `places`. It completes a needle from each place
 * after which all the rest are among `places`, which the inner loop finds by walking back from
 * the last. A needle wholly within the text counts only if it has one of the places `fresh`. */
static Transition transition_of_unknown(const ShiftAnd *automaton, uint64_t places,
                                        uint64_t fresh) {
    Transition transition = {0, ~ALWAYS, places | ALWAYS, 0};
    for (uint64_t lasts = automaton->lasts; lasts; lasts &= lasts - 1) {
        uint64_t place = lasts & (0 - lasts), passed = 0;
        for (; place & places & ~automaton->firsts; place >>= 1)
            passed |= place;
        transition.completes |= passed >> 1;
        if (place & places && (passed | place) & fresh)
            transition.completes |= ALWAYS;
    }
    return transition;
}

/* The first pass: the values that come from the table, and what they put into each register. */
static Status analyze_strings(Analyzer *analyzer, size_t *bytes_left, Analysis *analysis) {
    Transition *transitions = analysis->of_operation;
    for (uint32_t i = 0; i < analyzer->table->counts.operations; i++) {
        const Operation *operation = &analyzer->table->operations[i];
        if (!is_known(operation->kind))
            return OVER_LIMIT;
        if (has_source(operation->kind))
            continue;
        if (operation->length > *bytes_left)
            return OVER_LIMIT;
        *bytes_left -= operation->length;
        const ShiftAnd *automaton = automaton_for(analyzer, operation->kind);
        uint64_t places = 0;
        for (size_t at = 0; at < operation->length; at++)
            places |= automaton->fitting[operation->string[at]];
        bool is_near_match = analyzer->digit_places && steps_may_make_needle(analyzer, operation);
        analyzer->held[operation->target] |= places | (is_near_match ? ALWAYS : 0);
        analysis->marks[i] = is_near_match ? WRITES_NEAR_MATCH : 0;
        /* Most values are numbers, which have nothing in common with a word. */
        bool is_inert = !places && operation->length;
        transitions[i] = is_inert ? (Transition){0, 0, ALWAYS, 0}
                                  : transition_of(automaton, operation->string, operation->length);
    }
    return DONE;
}

/* The length of the shortest needle that the shape has any part in, less what its own text adds. */
static uint8_t digits_needed(const Analyzer *analyzer, const Operation *shape) {
    const ShiftAnd *automaton = automaton_for(analyzer, shape->kind);
    uint64_t places = 0;
    unsigned fixed = 0, shortest = MOST_PLACES;
    for (size_t at = 0; at < shape->length; at++) {
        places |= automaton->fitting[shape->string[at]];
        fixed += shape->string[at] && automaton->fitting[shape->string[at]];
    }
    for (uint64_t firsts = automaton->firsts, lasts = automaton->lasts; firsts;
         firsts &= firsts - 1, lasts &= lasts - 1)
        if (places & firsts & (0 - firsts))
            shortest = MIN(shortest, trailing_zeros(lasts) - trailing_zeros(firsts) + 1);
    return (uint8_t)(shortest - MIN(fixed, shortest));
}

/* The second pass: the values that come from registers, and then each operation's tail.
 * Operations with the same tail are neighbours in the table, so its transition is made once. */
static Status analyze_recalls_and_tails(const Analyzer *analyzer, size_t *bytes_left,
                                        Analysis *analysis) {
    Transition *transitions = analysis->of_operation;
    const FieldTable *table = analyzer->table;
    Transition tail = transition_of(analyzer->automaton, table->text, 0);
    for (uint32_t i = 0; i < table->counts.operations; i++) {
        const Operation *operation = &table->operations[i];
        if (!i || operation->tail != operation[-1].tail ||
            operation->tail_length != operation[-1].tail_length) {
            if (operation->tail_length > *bytes_left)
                return OVER_LIMIT;
            *bytes_left -= operation->tail_length;
            tail = transition_of(analyzer->automaton, table->text + operation->tail,
                                 operation->tail_length);
        }
        if (has_source(operation->kind)) {
            uint64_t places = places_recalled(analyzer, operation);
            bool is_fresh = operation->traits & STEPS && places & ALWAYS;
            transitions[i] = transition_of_unknown(analyzer->automaton, places,
                                                   is_fresh ? analyzer->digit_places : 0);
            analysis->marks[i] = transitions[i].completes & ALWAYS ? STEPS_NEAR_MATCH : 0;
            transitions[i].completes &= ~ALWAYS;
        }
        bool is_alone =
            transitions[i].completes & ALWAYS && !(transitions[i].leaves & tail.completes);
        if (operation->kind == OP_BASE_62 && is_alone)
            analysis->digits_needed[i] = digits_needed(analyzer, operation);
        transitions[i] = joined_transition(&transitions[i], &tail);
    }
    return DONE;
}

Status analyze_operations(Analysis *analysis, const FieldTable *table, const Needles *needles,
                          size_t most_bytes) {
    analysis->table = table;
    shift_and_init(&analysis->automaton, needles);
    analysis->of_operation = allocate(table->counts.operations * sizeof(Transition));
    analysis->digits_needed = allocate_zeroed(table->counts.operations);
    analysis->marks = allocate(table->counts.operations);
    Analyzer analyzer = {.table = table, .automaton = &analysis->automaton};
    analyzer.held = allocate_zeroed((table->counts.states + 1) * sizeof *analyzer.held);
    make_shape_automata(&analyzer);
    list_stepped_needles(&analyzer);
    Status status =
        analysis->of_operation && analysis->digits_needed && analysis->marks && analyzer.held
            ? analyze_strings(&analyzer, &most_bytes, analysis)
            : NO_MEMORY;
    if (status == DONE) {
        propagate_registers(&analyzer);
        status = analyze_recalls_and_tails(&analyzer, &most_bytes, analysis);
    }
    free(analyzer.held);
    return status;
}

/* One round of a reachability search: applies every operation to the places reached in its
 * state, and adds the result to those of its next state. `reached` is indexed by the first
 * symbol of a state. Its last element collects the places reached anywhere, because a frame may
 * start after any operation. Returns the places added, or ALWAYS if a needle can end. */
static uint64_t spread(const Analysis *analysis, const uint8_t *entries, size_t frames,
                       uint64_t *reached) {
    const FieldTable *table = analysis->table;
    uint64_t added = 0, *anywhere = &reached[symbol_count(table) + 1];
    for (const State *from = table->states; from < table->states + table->counts.states; from++)
        for (uint32_t i = from->first; i < from->first + from->size; i++) {
            FieldSymbol symbol = table->symbols[i];
            if (symbol.operation_count != 1)
                continue;
            uint32_t number = operation_index(table, symbol, 0);
            const Transition *transition = &analysis->of_operation[number];
            uint64_t before = reached[from->first] | ALWAYS;
            if (before & transition->completes || analysis->marks[number] == STEPS_NEAR_MATCH)
                return ALWAYS;
            uint64_t after =
                after_transition(transition, before) & ~(ALWAYS | analysis->automaton.lasts);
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

Status can_spell(const Analysis *analysis, const uint8_t *entries, size_t frames, bool *possible) {
    uint64_t *reached = allocate_zeroed((symbol_count(analysis->table) + 2) * sizeof *reached);
    if (!reached)
        return NO_MEMORY;
    /* If the rounds run out, the answer is the safe one. */
    uint64_t added = spread(analysis, entries, frames, reached);
    for (unsigned round = 0; added && added != ALWAYS && round < MOST_PLACES; round++)
        added = spread(analysis, entries, frames, reached);
    free(reached);
    *possible = added != 0;
    return DONE;
}
