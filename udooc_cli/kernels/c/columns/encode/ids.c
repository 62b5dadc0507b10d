/* Choosing how to guess a dictionary's ids, and writing their codes. columns/decode/ids.c is the
 * other half. */
#include "columns/encode/encoder.h"

/* What a miss costs besides naming the value, as samples are priced. */
#define MISS_BITS 2
#define NAMING_SAMPLES 1024u

void link_ids(Encoder *encoder, Coded *column) {
    const Parent *known = &column->known;
    column->key_count = known->distinct;
    if (known->distinct == 1 || known->distinct == known->count)
        return;
    uint32_t *restrict before = TAKE(&encoder->kept, uint32_t, known->count);
    ArenaMark mark = encoder->scratch.top;
    uint32_t *restrict last = TAKE(&encoder->scratch, uint32_t, known->distinct);
    memset(last, 255, known->distinct * sizeof *last);
    for (uint32_t i = 0, count = (uint32_t)known->count; i < count; i++) {
        before[i] = last[known->ids[i]];
        last[known->ids[i]] = i;
    }
    column->before = before;
    release_to(&encoder->scratch, mark);
}

/* The sure codes fill the array from its start, and the unsure ones from its end. */
typedef struct {
    uint64_t *codes;
    size_t sure;
} Codes;

ALWAYS_INLINE size_t fill_codes(const Coded *column, Guess guess, Naming naming,
                                const uint32_t *keys, uint32_t *restrict memory,
                                uint64_t *restrict codes) {
    const uint32_t *ids = column->known.ids, *before = column->before;
    const uint32_t count = (uint32_t)column->known.count;
    uint32_t seen = 0, last = 0, lag = 1, sure = 0;
    bool was_hit = false;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t id = ids[i], key = guess == GUESS_BY_KEY ? keys[i] : last;
        uint32_t guessed = guess == GUESS_NONE || (guess <= GUESS_ECHO && i == 0) ? NOWHERE
                           : guess == GUESS_LAST                                  ? last
                           : guess == GUESS_ECHO                                  ? ids[i - lag]
                                                                                  : memory[key];
        uint32_t old = naming == FROM_OLDEST   ? id
                       : naming == FROM_NEWEST ? seen - 1 - id
                                               : i - 1 - before[i];
        uint32_t is_new = id == seen;
        uint32_t code = (NEW_ID + ((old + 1) & (is_new - 1))) & (0u - (id != guessed));
        bool is_sure = guess == GUESS_ECHO ? was_hit : guess < GUESS_ECHO || guessed != NOWHERE;
        codes[sure + ((count - 1 - i) & (is_sure - 1u))] = code;
        sure += is_sure;
        seen += is_new;
        if (guess == GUESS_ECHO) {
            uint32_t old_mask = 0u - (code >= FIRST_OLD);
            was_hit = code == HIT;
            lag = ((i - before[i]) & old_mask) | (lag & ~old_mask);
        } else if (guess > GUESS_ECHO)
            memory[key] = id;
        last = id;
    }
    return sure;
}

ALWAYS_INLINE size_t fill_named(const Coded *column, Guess guess, Naming naming,
                                const uint32_t *keys, uint32_t *memory, uint64_t *codes) {
    return naming == FROM_OLDEST   ? fill_codes(column, guess, FROM_OLDEST, keys, memory, codes)
           : naming == FROM_NEWEST ? fill_codes(column, guess, FROM_NEWEST, keys, memory, codes)
                                   : fill_codes(column, guess, BY_DISTANCE, keys, memory, codes);
}

/* In scratch memory. */
static Codes make_codes(Encoder *encoder, const Coded *column, IdPlan plan) {
    size_t count = column->known.count, size = column->known.distinct;
    uint64_t *codes = TAKE(&encoder->scratch, uint64_t, count);
    ArenaMark mark = encoder->scratch.top;
    uint32_t *keys = NULL, *memory = NULL;
    if (plan.guess == GUESS_BY_KEY) {
        const Parent *parent = &parent_at(encoder, plan.back)->known;
        keys = TAKE(&encoder->scratch, uint32_t, count);
        keys_beside(parent, column->known.rows, count, keys);
        size = key_table_size(parent, count);
    }
    if (plan.guess > GUESS_ECHO)
        memory = memset(TAKE(&encoder->scratch, uint32_t, size), 255, 4 * size);
    Naming naming = plan.naming;
    size_t sure =
        plan.guess == GUESS_NONE   ? fill_named(column, GUESS_NONE, naming, keys, memory, codes)
        : plan.guess == GUESS_LAST ? fill_named(column, GUESS_LAST, naming, keys, memory, codes)
        : plan.guess == GUESS_ECHO ? fill_named(column, GUESS_ECHO, naming, keys, memory, codes)
        : plan.guess == GUESS_BY_OWN
            ? fill_named(column, GUESS_BY_OWN, naming, keys, memory, codes)
            : fill_named(column, GUESS_BY_KEY, naming, keys, memory, codes);
    release_to(&encoder->scratch, mark);
    return (Codes){codes, sure};
}

static void try_plan(Encoder *encoder, const Coded *column, IdPlan plan, IdPlan *best) {
    ArenaMark mark = encoder->scratch.top;
    Codes made = make_codes(encoder, column, plan);
    plan.price = sequence_price(encoder, made.codes, made.sure) +
                 sequence_price(encoder, made.codes + made.sure, column->known.count - made.sure);
    plan.price += plan.guess == GUESS_BY_KEY ? parent_toll(encoder, plan.back, plan.price)
                  : plan.guess >= GUESS_ECHO ? BITS(16)
                                             : 0;
    if (plan.price < best->price)
        *best = plan;
    release_to(&encoder->scratch, mark);
}

/* What one pass over a column shows, before any guess is tried. */
typedef struct {
    const Coded *column;
    uint32_t *changes; /* the indexes at which the id differs from the one before */
    size_t change_count;
    Naming naming;
    Price old_price;  /* of naming one old id that way */
    Price none_price; /* of the whole column, with no guess */
    Price last_price; /* and with the last id as the guess */
} Survey;

static Price counts_price(const Encoder *encoder, const uint32_t *counts, size_t size,
                          size_t total) {
    Price price = 0;
    for (size_t i = 0; i < size; i++)
        price += uses_price(encoder, counts[i], total);
    return price;
}

static void survey_namings(Encoder *encoder, Survey *survey) {
    const Coded *column = survey->column;
    const uint32_t *ids = column->known.ids, distinct = column->known.distinct;
    size_t old_count = survey->change_count + 1 - distinct, count = column->known.count;
    uint32_t *arrivals = TAKE_ZEROED(&encoder->scratch, uint32_t, distinct);
    uint32_t *uses = TAKE_ZEROED(&encoder->scratch, uint32_t, distinct);
    uint64_t *named[2] = {TAKE(&encoder->scratch, uint64_t, NAMING_SAMPLES),
                          TAKE(&encoder->scratch, uint64_t, NAMING_SAMPLES)};
    size_t stride = (survey->change_count / NAMING_SAMPLES + 1) | 1, taken = 0, due = 0;
    uint32_t newest = 0, last_at = 0, last = 0;
    for (size_t i = 0; i < survey->change_count; i++) {
        uint32_t at = survey->changes[i], id = ids[at];
        uses[last] += at - last_at;
        arrivals[id] += id <= newest;
        if (UNLIKELY(i >= due) && id <= newest) {
            named[0][taken] = newest - id;
            named[1][taken++] = at - column->before[at];
            due = i + stride;
        }
        newest = MAX(newest, id);
        last = id, last_at = at;
    }
    uses[last] += (uint32_t)count - last_at;
    for (size_t i = 0; i < distinct; i++)
        uses[i]--;
    /* A rare id shares a size class with its neighbours, which is dearer than its count says. */
    Price table = MIN(BITS(4 * (size_t)distinct), BITS(2 * old_count));
    Price prices[NAMING_COUNT] = {counts_price(encoder, arrivals, distinct, old_count) + table};
    for (unsigned i = 0; i < 2; i++)
        prices[i + 1] = sequence_price(encoder, named[i], taken) * (Price)old_count /
                        (Price)MAX(taken, 1) * (taken < old_count ? 15 : 16) / 16;
    for (Naming naming = FROM_OLDEST; naming < NAMING_COUNT; naming++)
        survey->naming = prices[naming] < prices[survey->naming] ? naming : survey->naming;
    survey->old_price = old_count ? prices[survey->naming] / (Price)old_count : BITS(4);
    Price fresh = uses_price(encoder, distinct, count);
    survey->last_price = prices[survey->naming] + fresh + uses_price(encoder, old_count, count) +
                         uses_price(encoder, count - old_count - distinct, count);
    survey->none_price = counts_price(encoder, uses, distinct, count) + fresh + table;
}

static Survey make_survey(Encoder *encoder, const Coded *column) {
    const uint32_t *ids = column->known.ids;
    uint32_t *restrict changes = TAKE(&encoder->scratch, uint32_t, column->known.count);
    size_t change_count = 0;
    for (uint32_t i = 1, count = (uint32_t)column->known.count; i < count; i++) {
        changes[change_count] = i;
        change_count += ids[i] != ids[i - 1];
    }
    Survey survey = {.column = column, .changes = changes, .change_count = change_count};
    ArenaMark mark = encoder->scratch.top;
    survey_namings(encoder, &survey);
    release_to(&encoder->scratch, mark);
    return survey;
}

/* The price of one sample, whose guess is the id at `keyed`. */
static Price sample_price(const Survey *survey, uint32_t at, uint32_t keyed) {
    const Coded *column = survey->column;
    if (column->before[at] == NOWHERE)
        return keyed == NOWHERE ? 0 : BITS(2 * MISS_BITS);
    if (keyed == NOWHERE)
        return survey->old_price + BITS(1);
    return column->known.ids[keyed] == column->known.ids[at] ? 0
                                                             : survey->old_price + BITS(MISS_BITS);
}

static void judge_keys(const void *argument, const Coded *parent, const Sighting *sightings,
                       size_t count, const Samples *samples, Price prices[MAX_WAYS]) {
    const Survey *survey = argument;
    const Parent *known = &survey->column->known;
    /* Beside a parent of the same length, how many keys are new is known, and is not sampled. */
    bool is_even = parent->known.count == known->count;
    Price totals[2] = {0, 0};
    prices[0] = prices[1] = prices[2] = NO_PRICE;
    if (!parent->before)
        return;
    for (size_t i = 0; i < count; i++)
        if (!is_even || sightings[i].keyed != NOWHERE)
            totals[samples_a_stay(samples, i)] +=
                sample_price(survey, sightings[i].at, sightings[i].keyed);
    prices[0] = extrapolate(samples, count, totals);
    if (is_even && parent->key_count > known->distinct)
        prices[0] += (parent->key_count - known->distinct) * (survey->old_price + BITS(1));
}

/* What the samples say of guessing that which followed the last id before. */
static Price own_price(const Survey *survey, const Samples *samples) {
    Price totals[2] = {0, 0};
    for (size_t i = 0; i < samples->count; i++) {
        uint32_t at = samples->at[i], earlier = survey->column->before[at - 1];
        totals[samples_a_stay(samples, i)] +=
            sample_price(survey, at, earlier == NOWHERE ? NOWHERE : earlier + 1);
    }
    return extrapolate(samples, samples->count, totals);
}

static bool is_close(const Encoder *encoder, Price estimate, Price best) {
    return estimate < best + best / 100 * encoder->effort.margin;
}

IdPlan plan_ids(Encoder *encoder, const Coded *column) {
    if (!column->before)
        return (IdPlan){0};
    ArenaMark mark = encoder->scratch.top;
    Survey survey = make_survey(encoder, column);
    Naming naming = survey.naming;
    /* These two are priced on all the counts already. */
    IdPlan best = {GUESS_LAST, naming, 0, survey.last_price};
    if (survey.none_price < best.price)
        best = (IdPlan){GUESS_NONE, FROM_OLDEST, 0, survey.none_price};
    best.price += best.price / 20 + BITS(16);
    if (best.price > BITS(64)) {
        Samples samples;
        Nominee nominees[MAX_FINALISTS];
        choose_samples(encoder, survey.changes, survey.change_count, column->known.count,
                       best.price, &samples);
        Price own = own_price(&survey, &samples), bar = best.price + best.price / 8;
        size_t count =
            nominate_parents(encoder, &column->known, &samples, judge_keys, &survey, bar, nominees);
        Price least = MIN(own, count ? nominees[0].price : NO_PRICE);
        for (size_t i = 0; i < count && is_close(encoder, nominees[i].price, least + BITS(8)); i++)
            try_plan(encoder, column, (IdPlan){GUESS_BY_KEY, naming, nominees[i].back, 0}, &best);
        /* An echo holds its place through a common id, so it may do far better than the sample. */
        if (own < bar && is_close(encoder, own / 2, best.price))
            try_plan(encoder, column, (IdPlan){GUESS_ECHO, naming, 0, 0}, &best);
        if (own < bar && is_close(encoder, own, best.price))
            try_plan(encoder, column, (IdPlan){GUESS_BY_OWN, naming, 0, 0}, &best);
        /* A good guess leaves other values to be named than the survey saw. */
        bool is_in_doubt = best.guess >= GUESS_ECHO && encoder->effort.finalists > 1;
        Naming last = is_thorough(encoder) ? BY_DISTANCE : FROM_OLDEST, tried = best.naming;
        for (Naming other = FROM_OLDEST; other <= last && !encoder->is_trial; other++)
            if (other != tried && (is_in_doubt || is_thorough(encoder)))
                try_plan(encoder, column, (IdPlan){best.guess, other, best.back, 0}, &best);
    }
    release_to(&encoder->scratch, mark);
    return best;
}

void write_ids(Encoder *encoder, Coded *column, IdPlan plan) {
    if (!column->before)
        return;
    ArenaMark mark = encoder->scratch.top;
    Codes made = make_codes(encoder, column, plan);
    uint64_t *unsure = made.codes + made.sure;
    size_t unsure_count = column->known.count - made.sure;
    for (size_t i = 0; i < unsure_count / 2; i++) {
        uint64_t code = unsure[i];
        unsure[i] = unsure[unsure_count - 1 - i];
        unsure[unsure_count - 1 - i] = code;
    }
    write_flag(encoder, plan.guess | plan.naming << 3, 5);
    if (plan.guess == GUESS_BY_KEY)
        write_parent(encoder, plan.back, column);
    if (plan.guess >= GUESS_ECHO)
        write_count(encoder, unsure_count);
    write_sequence(encoder, &encoder->outputs[TREE], made.codes, made.sure);
    write_sequence(encoder, &encoder->outputs[TREE], unsure, unsure_count);
    release_to(&encoder->scratch, mark);
}
