#include "fields/filter/field_effects.h"
#include "common/machine.h"
#include "fields/values.h"

/* Values that pass through more registers than this are taken to be anything. */
#define MOST_HANDOVERS 16u

typedef struct {
    const FieldTable *table;
    const Chains *chains;
    /* For each kind of shape: the same, but a zero byte fits wherever one of its digits would. */
    Chains for_shapes[KIND_COUNT];
    uint64_t digit_places;
    /* For the needles that steps can make: where their leading digits end, and their last places.
     * A needle of digits alone has no such end. */
    uint64_t after_digits, stepped_lasts;
    bool has_number;
    /* By register: the places that any byte of its values fits, and ALWAYS if steps could turn one
     * of them into a text that holds a needle. */
    uint64_t *held;
} Judge;

static uint64_t fitting_any(const Chains *chains, const char *bytes) {
    uint64_t places = 0;
    for (; *bytes; bytes++)
        places |= chains->fitting[(uint8_t)*bytes];
    return places;
}

static void list_shape_chains(Judge *judge) {
    judge->digit_places = fitting_any(judge->chains, DIGITS);
    for (unsigned kind = 0; kind < KIND_COUNT; kind++)
        if (has_shape(kind)) {
            judge->for_shapes[kind] = *judge->chains;
            judge->for_shapes[kind].fitting[0] =
                fitting_any(judge->chains, describe_kind(kind)->digits);
        }
}

static void list_stepped_needles(Judge *judge) {
    for (uint64_t firsts = judge->chains->firsts, lasts = judge->chains->lasts; firsts;
         firsts &= firsts - 1, lasts &= lasts - 1) {
        uint64_t last = lasts & (0 - lasts), places = 2 * last - (firsts & (0 - firsts));
        uint64_t others = places & ~judge->digit_places;
        judge->has_number |= !others;
        judge->after_digits |= others & (0 - others);
        judge->stepped_lasts |= others == places ? 0 : last;
    }
}

static const Chains *chains_for(const Judge *judge, unsigned kind) {
    return has_shape(kind) ? &judge->for_shapes[kind] : judge->chains;
}

/* Steps keep every other character in its place among the digits, but for those at the front. */
static bool steps_may_make_needle(const Judge *judge, const Operation *origin) {
    const Chains *chains = chains_for(judge, origin->kind);
    uint64_t state = 0, seen = 0;
    for (size_t at = 0; at < origin->length; at++) {
        uint8_t byte = origin->string[at];
        uint64_t fitting = is_decimal_digit(byte) ? judge->digit_places : chains->fitting[byte];
        seen |= state = (state << 1 | judge->after_digits) & fitting;
    }
    return judge->has_number || seen & judge->stepped_lasts;
}

static uint64_t places_recalled(const Judge *judge, const Operation *operation) {
    return judge->held[operation->source] | (operation->traits & STEPS ? judge->digit_places : 0);
}

/* Passes on what each register holds to those that take values from it. */
static void hand_over(Judge *judge) {
    const FieldTable *table = judge->table;
    const Operation *end = table->operations + table->counts.operations;
    for (unsigned round = 0; round < MOST_HANDOVERS; round++) {
        uint64_t added = 0;
        for (const Operation *operation = table->operations; operation < end; operation++) {
            uint64_t places = has_source(operation->kind) ? places_recalled(judge, operation) : 0;
            added |= places & ~judge->held[operation->target];
            judge->held[operation->target] |= places;
        }
        if (!added)
            return;
    }
    for (uint32_t i = 0; i <= table->counts.states; i++)
        judge->held[i] = UINT64_MAX;
}

/* Of any text, even none, whose bytes fit only `places`. A needle wholly within it counts only if
 * it has one of the places `fresh`. */
static Effect effect_of_unknown(const Chains *chains, uint64_t places, uint64_t fresh) {
    Effect effect = {0, ~ALWAYS, places | ALWAYS, 0};
    for (uint64_t lasts = chains->lasts; lasts; lasts &= lasts - 1) {
        uint64_t place = lasts & (0 - lasts), passed = 0;
        for (; place & places & ~chains->firsts; place >>= 1)
            passed |= place;
        effect.completes |= passed >> 1;
        if (place & places && (passed | place) & fresh)
            effect.completes |= ALWAYS;
    }
    return effect;
}

static Status judge_strings(Judge *judge, size_t *bytes_left, FieldEffects *judged) {
    Effect *effects = judged->of_operation;
    for (uint32_t i = 0; i < judge->table->counts.operations; i++) {
        const Operation *operation = &judge->table->operations[i];
        if (has_source(operation->kind))
            continue;
        if (operation->length > *bytes_left)
            return OVER_LIMIT;
        *bytes_left -= operation->length;
        const Chains *chains = chains_for(judge, operation->kind);
        uint64_t places = 0;
        for (size_t at = 0; at < operation->length; at++)
            places |= chains->fitting[operation->string[at]];
        bool is_origin = judge->digit_places && steps_may_make_needle(judge, operation);
        judge->held[operation->target] |= places | (is_origin ? ALWAYS : 0);
        judged->marks[i] = is_origin ? ORIGIN : 0;
        /* Most values are numbers, which have nothing in common with a word. */
        bool is_inert = !places && operation->length;
        effects[i] = is_inert ? (Effect){0, 0, ALWAYS, 0}
                              : effect_of(chains, operation->string, operation->length);
    }
    return DONE;
}

/* The length of the shortest needle that the shape has any part in, less what its own text adds. */
static uint8_t digits_needed(const Judge *judge, const Operation *shape) {
    const Chains *chains = chains_for(judge, shape->kind);
    uint64_t places = 0;
    unsigned fixed = 0, shortest = CHAIN_PLACES;
    for (size_t at = 0; at < shape->length; at++) {
        places |= chains->fitting[shape->string[at]];
        fixed += shape->string[at] && chains->fitting[shape->string[at]];
    }
    for (uint64_t firsts = chains->firsts, lasts = chains->lasts; firsts;
         firsts &= firsts - 1, lasts &= lasts - 1)
        if (places & firsts & (0 - firsts))
            shortest = MIN(shortest, trailing_zeros(lasts) - trailing_zeros(firsts) + 1);
    return (uint8_t)(shortest - MIN(fixed, shortest));
}

static Status judge_the_rest(const Judge *judge, size_t *bytes_left, FieldEffects *judged) {
    Effect *effects = judged->of_operation;
    const FieldTable *table = judge->table;
    Effect tail = effect_of(judge->chains, table->text, 0);
    for (uint32_t i = 0; i < table->counts.operations; i++) {
        const Operation *operation = &table->operations[i];
        if (!i || operation->tail != operation[-1].tail ||
            operation->tail_length != operation[-1].tail_length) {
            if (operation->tail_length > *bytes_left)
                return OVER_LIMIT;
            *bytes_left -= operation->tail_length;
            tail = effect_of(judge->chains, table->text + operation->tail, operation->tail_length);
        }
        if (has_source(operation->kind)) {
            uint64_t places = places_recalled(judge, operation);
            bool is_fresh = operation->traits & STEPS && places & ALWAYS;
            effects[i] =
                effect_of_unknown(judge->chains, places, is_fresh ? judge->digit_places : 0);
            judged->marks[i] = effects[i].completes & ALWAYS ? FRESH_STEP : 0;
            effects[i].completes &= ~ALWAYS;
        }
        bool is_alone = effects[i].completes & ALWAYS && !(effects[i].leaves & tail.completes);
        if (operation->kind == OP_BASE_62 && is_alone)
            judged->digits_needed[i] = digits_needed(judge, operation);
        effects[i] = joined_effect(&effects[i], &tail);
    }
    return DONE;
}

Status judge_operations(FieldEffects *judged, const FieldTable *table, const Needles *needles,
                        size_t most_bytes) {
    judged->table = table;
    chains_init(&judged->chains, needles);
    judged->of_operation = allocate(table->counts.operations * sizeof(Effect));
    judged->digits_needed = allocate_zeroed(table->counts.operations);
    judged->marks = allocate(table->counts.operations);
    Judge judge = {.table = table, .chains = &judged->chains};
    judge.held = allocate_zeroed((table->counts.states + 1) * sizeof *judge.held);
    list_shape_chains(&judge);
    list_stepped_needles(&judge);
    Status status = judged->of_operation && judged->digits_needed && judged->marks && judge.held
                        ? judge_strings(&judge, &most_bytes, judged)
                        : NO_MEMORY;
    if (status == DONE) {
        hand_over(&judge);
        status = judge_the_rest(&judge, &most_bytes, judged);
    }
    free(judge.held);
    return status;
}
