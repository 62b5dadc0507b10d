/* Choosing what a column's numbers are steps from, and writing them. columns/decode/numbers.c is
 * the other half. */
#include "columns/encode/encoder.h"

#define LONGEST_LAG 8u

/* The numbers without the literals. */
typedef struct {
    const Numbers *all;
    const uint64_t *numbers;
    size_t count;
    const uint32_t *earlier; /* for each value, how many numbers precede it; NULL if all do */
} Present;

ALWAYS_INLINE bool has_number(const Numbers *all, size_t index) {
    return all->has_number[all->shaped.known.ids[index]];
}

/* In scratch memory. */
static Present find_present(Encoder *encoder, const Numbers *all) {
    size_t count = all->shaped.known.count, found = 0;
    if (!memchr(all->has_number, false, all->shapes.count))
        return (Present){all, all->numbers, count, NULL};
    uint64_t *numbers = TAKE(&encoder->scratch, uint64_t, count);
    uint32_t *earlier = TAKE(&encoder->scratch, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        numbers[earlier[i] = (uint32_t)found] = all->numbers[i];
        found += has_number(all, i);
    }
    return (Present){all, numbers, found, earlier};
}

/* Copies the entries that stand beside a number, and drops those beside a literal. */
#define KEEP_PRESENT(to, from, present)                                                            \
    for (size_t i_ = 0, end_ = (present)->all->shaped.known.count; i_ < end_; i_++)                \
    (to)[(present)->earlier[i_]] = (from)[i_]

typedef struct {
    uint64_t *steps;
    uint64_t base, unit;
} Steps;

static uint64_t median_of_some(const uint64_t *numbers, size_t count) {
    int64_t some[9];
    for (size_t i = 0, at; i < 9; i++) {
        int64_t number = (int64_t)numbers[(2 * i + 1) * count / 18];
        for (at = i; at > 0 && some[at - 1] > number; at--)
            some[at] = some[at - 1];
        some[at] = number;
    }
    return (uint64_t)some[4];
}

static uint64_t least_number(const uint64_t *numbers, size_t count) {
    int64_t least = INT64_MAX;
    for (size_t i = 0; i < count; i++)
        least = MIN(least, (int64_t)numbers[i]);
    return (uint64_t)least;
}

/* Euclid's algorithm. It is nearly always down to 1 within a few steps. */
static uint64_t common_factor(const uint64_t *steps, size_t count) {
    uint64_t factor = 0;
    for (size_t i = 0; i < count && factor != 1; i++)
        for (uint64_t rest = magnitude(steps[i]); rest && rest != factor;) {
            uint64_t divisor = factor ? factor : rest;
            factor = rest % divisor ? rest % divisor : divisor;
            rest = factor == divisor ? 0 : divisor;
        }
    return MAX(factor, 1);
}

static void subtract_by_key(Encoder *encoder, const Present *present, const Parent *parent,
                            uint64_t *restrict steps) {
    const Parent *known = &present->all->shaped.known;
    const uint64_t *numbers = present->numbers;
    const uint32_t *keys = keys_beside(parent, known->rows, known->count, &encoder->scratch);
    if (present->earlier) {
        uint32_t *kept = TAKE(&encoder->scratch, uint32_t, known->count);
        KEEP_PRESENT(kept, keys, present);
        keys = kept;
    }
    uint32_t *after =
        TAKE_ZEROED(&encoder->scratch, uint32_t, key_table_size(parent, known->count));
    after[keys[0]] = 1;
    for (uint32_t i = 1; i < present->count; i++) {
        steps[i] = numbers[i] - numbers[(after[keys[i]] ? after[keys[i]] : i) - 1];
        after[keys[i]] = i + 1;
    }
}

/* In scratch memory. */
static Steps make_steps(Encoder *encoder, const Present *present, Origin origin, uint32_t detail) {
    const Parent *known = &present->all->shaped.known;
    const Parent *parent = origin >= FROM_KEY ? &parent_at(encoder, detail)->known : NULL;
    const uint64_t *numbers = present->numbers;
    size_t count = present->count, lag = origin == FROM_EARLIER ? detail : 1;
    uint64_t *restrict steps = TAKE(&encoder->scratch, uint64_t, count);
    ArenaMark mark = encoder->scratch.top;
    if (origin >= FROM_PARENT) {
        uint64_t *beside = numbers_beside(parent, known->rows, known->count, &encoder->scratch);
        if (present->earlier)
            KEEP_PRESENT(beside, beside, present);
        for (size_t i = 0; i < count; i++)
            beside[i] = numbers[i] - beside[i];
        numbers = beside;
    }
    uint64_t base = origin == FROM_BASE     ? least_number(numbers, count)
                    : origin == FROM_PARENT ? median_of_some(numbers, count)
                                            : numbers[0];
    steps[0] = 0;
    if (origin == FROM_BASE || origin == FROM_PARENT)
        for (size_t i = 0; i < count; i++)
            steps[i] = numbers[i] - base;
    else if (origin == FROM_KEY)
        subtract_by_key(encoder, present, parent, steps);
    else {
        for (size_t i = 1; i < lag; i++)
            steps[i] = numbers[i] - numbers[i - 1];
        for (size_t i = lag; i < count; i++)
            steps[i] = numbers[i] - numbers[i - lag];
    }
    release_to(&encoder->scratch, mark);
    /* A number has at most 18 digits, so no step comes near to wrapping. */
    uint64_t unit = common_factor(steps, count);
    for (size_t i = 0; unit > 1 && i < count; i++)
        steps[i] = steps[i] ? (uint64_t)((int64_t)steps[i] / (int64_t)unit) : 0;
    for (size_t i = 0; origin != FROM_BASE && i < count; i++)
        steps[i] = zigzag(steps[i]);
    return (Steps){steps, base, unit};
}

static void try_origin(Encoder *encoder, const Present *present, Origin origin, uint32_t detail,
                       NumberPlan *best) {
    ArenaMark mark = encoder->scratch.top;
    Steps made = make_steps(encoder, present, origin, detail);
    Price price =
        sequence_price(encoder, made.steps, present->count) + BITS(width_of(zigzag(made.base)));
    price += origin >= FROM_KEY ? parent_toll(encoder, detail, price) : 0;
    if (price < best->price)
        best->origin = origin, best->detail = detail, best->price = price;
    release_to(&encoder->scratch, mark);
}

/* What a step costs, roughly, in a column whose steps vary in size. */
ALWAYS_INLINE Price step_price(uint64_t step) {
    return step ? BITS(width_of(magnitude(step)) + 2) : 0;
}

ALWAYS_INLINE size_t present_index(const Present *present, size_t index) {
    return present->earlier ? present->earlier[index] : index;
}

enum { BY_KEY_WAY, FROM_PARENT_WAY, WITH_PARENT_WAY };

static void judge_origins(const void *argument, const Coded *parent, const Sighting *sightings,
                          size_t count, const Samples *samples, Price prices[MAX_WAYS]) {
    const Present *present = argument;
    const Parent *known = &parent->known;
    const uint64_t *numbers = present->numbers;
    bool is_even = known->count == present->all->shaped.known.count;
    Price totals[MAX_WAYS][2] = {{0}};
    for (size_t i = 0; i < count; i++) {
        Sighting seen = sightings[i];
        size_t at = present_index(present, seen.at), stratum = samples_a_stay(samples, i);
        if (at == 0 || !has_number(present->all, seen.at))
            continue;
        size_t keyed = seen.keyed == NOWHERE ? at : present_index(present, seen.keyed);
        totals[BY_KEY_WAY][stratum] += step_price(numbers[at] - numbers[MIN(keyed, at - 1)]);
        if (!known->numbers)
            continue;
        uint64_t gap = numbers[at] - number_at(known, seen.beside);
        totals[FROM_PARENT_WAY][stratum] += step_price(gap);
        if (is_even)
            totals[WITH_PARENT_WAY][stratum] +=
                step_price(gap - numbers[at - 1] + number_at(known, seen.beside - 1));
    }
    bool is_usable[MAX_WAYS] = {parent->before, known->numbers, known->numbers && is_even};
    for (unsigned way = 0; way < MAX_WAYS; way++)
        prices[way] = is_usable[way] ? extrapolate(samples, count, totals[way]) : NO_PRICE;
}

/* The samples' price for steps from so many numbers back, or from their least if that is 0. */
static Price lag_price(const Present *present, const Samples *samples, size_t lag) {
    const uint64_t *numbers = present->numbers;
    uint64_t least = numbers[0];
    Price totals[2] = {0, 0};
    for (size_t i = 0; lag == 0 && i < samples->count; i++) {
        uint64_t number = numbers[MIN(present_index(present, samples->at[i]), present->count - 1)];
        least = (int64_t)number < (int64_t)least ? number : least;
    }
    for (size_t i = 0; i < samples->count; i++) {
        size_t at = present_index(present, samples->at[i]);
        if (at > 0 && has_number(present->all, samples->at[i]))
            totals[samples_a_stay(samples, i)] +=
                lag ? step_price(numbers[at] - numbers[at - (at < lag ? 1 : lag)])
                    : BITS(width_of(numbers[at] - least));
    }
    return extrapolate(samples, samples->count, totals);
}

/* How many values back the same position of the record before is, if records have several. */
static size_t row_lag(const Parent *known) {
    size_t middle = known->count / 2, start = middle, end = middle;
    while (start > 0 && known->rows[start - 1] == known->rows[middle])
        start--;
    while (end < known->count && known->rows[end] == known->rows[middle])
        end++;
    return end - start;
}

static void choose_origin(Encoder *encoder, const Present *present, NumberPlan *best) {
    const Parent *known = &present->all->shaped.known;
    try_origin(encoder, present, FROM_EARLIER, 1, best);
    if (best->price < BITS(64))
        return;
    Samples samples;
    ArenaMark mark = encoder->scratch.top;
    uint32_t *changes = TAKE(&encoder->scratch, uint32_t, known->count);
    size_t change_count = 0;
    for (uint32_t i = 1; i < known->count; i++) {
        changes[change_count] = i;
        change_count += present->all->numbers[i] != present->all->numbers[i - 1];
    }
    choose_samples(encoder, changes, change_count, known->count, best->price, &samples);
    release_to(&encoder->scratch, mark);
    if (samples.count == 0)
        return;
    Price last = lag_price(present, &samples, 1), least = last - last / 8;
    size_t best_lag = 1;
    for (size_t lag = 2, row = row_lag(known); lag < present->count;
         lag = lag < LONGEST_LAG ? lag + 1 : row) {
        Price price = lag_price(present, &samples, lag);
        if (price < least - least / 16)
            least = price, best_lag = lag;
        if (lag >= MAX(row, LONGEST_LAG))
            break;
    }
    if (best_lag > 1)
        try_origin(encoder, present, FROM_EARLIER, (uint32_t)best_lag, best);
    Nominee nominees[MAX_FINALISTS];
    size_t count = nominate_parents(encoder, known, &samples, judge_origins, present,
                                    MIN(last - last / 32, least + least / 8), nominees);
    for (size_t i = 0; i < count; i++) {
        if (100 * nominees[i].price > (100 + encoder->effort.margin) * nominees[0].price)
            break;
        try_origin(encoder, present, FROM_KEY + nominees[i].way, nominees[i].back, best);
    }
    least = MIN(MIN(last, least + least / 8), count ? nominees[0].price : NO_PRICE);
    if (lag_price(present, &samples, 0) < least + BITS(present->count))
        try_origin(encoder, present, FROM_BASE, 0, best);
}

NumberPlan plan_numbers(Encoder *encoder, Numbers *numbers, Price bar) {
    ArenaMark mark = encoder->scratch.top;
    Present present = find_present(encoder, numbers);
    NumberPlan plan = {.price = NO_PRICE};
    choose_origin(encoder, &present, &plan);
    release_to(&encoder->scratch, mark);
    if (plan.price >= bar)
        return (NumberPlan){.price = NO_PRICE};
    link_ids(encoder, &numbers->shaped);
    plan.shapes = plan_ids(encoder, &numbers->shaped);
    plan.price += plan.shapes.price;
    return plan;
}

void write_numbers(Encoder *encoder, Numbers *numbers, NumberPlan plan, Coded *column) {
    write_flag(encoder, NUMBERS, 3);
    write_count(encoder, numbers->shapes.count - 1);
    write_strings(encoder, &numbers->shapes);
    for (size_t i = 0; i < numbers->shapes.count; i++) {
        Cell shape = numbers->shapes.cells[i];
        const uint8_t *mark = memchr(numbers->shapes.text + shape.at, SLOT_MARK, shape.size);
        encoder->tally.has_points |= mark && mark[1] != DECIMAL_ZERO;
    }
    write_ids(encoder, &numbers->shaped, plan.shapes);
    column->generation = MAX(column->generation, numbers->shaped.generation);
    ArenaMark mark = encoder->scratch.top;
    Present present = find_present(encoder, numbers);
    Steps made = make_steps(encoder, &present, plan.origin, plan.detail);
    write_flag(encoder, plan.origin, 3);
    if (plan.origin >= FROM_KEY)
        write_parent(encoder, plan.detail, column);
    else if (plan.origin == FROM_EARLIER)
        write_count(encoder, plan.detail - 1);
    bool is_large = zigzag(made.base) >> 12;
    write_flag(encoder, is_large, 1);
    write_integer(encoder, &encoder->outputs[TREE], zigzag(made.base), is_large ? 24 : 0);
    write_count(encoder, made.unit - 1);
    write_sequence(encoder, &encoder->outputs[TREE], made.steps, present.count);
    release_to(&encoder->scratch, mark);
}
