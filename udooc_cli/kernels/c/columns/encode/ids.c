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

/* Marks, in a list of the indexes at which the guess is wrong, a code that is unsure. */
#define UNSURE (1u << 31)

ALWAYS_INLINE size_t list_wrong_keyed(const Parent *known, const uint32_t *keys,
                                      uint32_t *restrict memory, uint32_t *restrict wrong) {
    const uint32_t *ids = known->ids;
    size_t found = 0;
    for (uint32_t i = 0, last = 0, count = (uint32_t)known->count; i < count; i++) {
        uint32_t *remembered = &memory[keys ? keys[i] : last], guessed = *remembered;
        *remembered = last = ids[i];
        wrong[found] = i | (guessed & UNSURE);
        found += guessed != last;
    }
    return found;
}

/* Here the code after a miss is unsure, and is listed even if it is a hit. */
#define UNSURE_HIT (1u << 30)

static size_t list_wrong_echoes(const Coded *column, uint32_t *restrict wrong) {
    const uint32_t *ids = column->known.ids, *before = column->before;
    size_t found = 1;
    wrong[0] = UNSURE;
    for (uint32_t i = 1, lag = 1, was_hit = 0, count = (uint32_t)column->known.count; i < count;
         i++) {
        uint32_t is_hit = ids[i] == ids[i - lag];
        wrong[found] = i | (was_hit ? 0 : UNSURE) | (is_hit ? UNSURE_HIT : 0);
        found += !(is_hit & was_hit);
        was_hit = is_hit;
        if (!is_hit && before[i] != NOWHERE)
            lag = i - before[i];
    }
    return found;
}

static size_t list_wrong(Encoder *encoder, const Coded *column, IdPlan plan,
                         uint32_t *restrict wrong) {
    const Parent *known = &column->known;
    if (plan.guess == GUESS_ECHO)
        return list_wrong_echoes(column, wrong);
    if (plan.guess < GUESS_ECHO) {
        const uint32_t *ids = known->ids, always = plan.guess == GUESS_NONE;
        size_t found = 1;
        wrong[0] = 0;
        for (uint32_t i = 1, count = (uint32_t)known->count; i < count; i++) {
            wrong[found] = i;
            found += always | (ids[i] != ids[i - 1]);
        }
        return found;
    }
    ArenaMark mark = encoder->scratch.top;
    const Parent *parent =
        plan.guess == GUESS_BY_KEY ? &parent_at(encoder, plan.back)->known : NULL;
    size_t size = parent ? key_table_size(parent, known->count) : known->distinct;
    uint32_t *memory = memset(TAKE(&encoder->scratch, uint32_t, size), 255, 4 * size);
    const uint32_t *keys =
        parent ? keys_beside(parent, known->rows, known->count, &encoder->scratch) : NULL;
    size_t found = keys ? list_wrong_keyed(known, keys, memory, wrong)
                        : list_wrong_keyed(known, NULL, memory, wrong);
    release_to(&encoder->scratch, mark);
    return found;
}

ALWAYS_INLINE void name_wrong(const Coded *column, Naming naming, size_t count, Codes *codes) {
    const uint32_t *ids = column->known.ids, *before = column->before;
    uint64_t *restrict misses = codes->misses, *restrict unsure = codes->unsure;
    uint32_t *positions = codes->positions, seen = 0, unsure_count = 0;
    for (uint32_t k = 0; k < count; k++) {
        uint32_t entry = positions[k], at = entry & (UNSURE_HIT - 1), id = ids[at];
        uint32_t old = naming == FROM_OLDEST   ? id
                       : naming == FROM_NEWEST ? seen - 1 - id
                                               : at - 1 - before[at];
        uint32_t is_new = id == seen, code = NEW_ID + ((old + 1) & (is_new - 1));
        misses[k - unsure_count] = unsure[unsure_count] = entry & UNSURE_HIT ? HIT : code;
        positions[k - unsure_count] = at - unsure_count;
        unsure_count += entry / UNSURE;
        seen += is_new;
    }
    codes->miss_count = count - unsure_count;
    codes->unsure_count = unsure_count;
}

/* In scratch memory. One tight pass finds where the guess is wrong, and only there is more done. */
static Codes make_codes(Encoder *encoder, const Coded *column, IdPlan plan) {
    uint32_t *wrong = TAKE(&encoder->scratch, uint32_t, column->known.count + 1);
    size_t count = list_wrong(encoder, column, plan, wrong);
    Codes codes = {TAKE(&encoder->scratch, uint64_t, count),
                   TAKE(&encoder->scratch, uint64_t, plan.guess < GUESS_ECHO ? 1 : count), wrong, 0,
                   0};
    if (plan.naming == FROM_OLDEST)
        name_wrong(column, FROM_OLDEST, count, &codes);
    else if (plan.naming == FROM_NEWEST)
        name_wrong(column, FROM_NEWEST, count, &codes);
    else
        name_wrong(column, BY_DISTANCE, count, &codes);
    return codes;
}

static void try_plan(Encoder *encoder, const Coded *column, IdPlan plan, IdPlan *best) {
    ArenaMark mark = encoder->scratch.top;
    Codes made = make_codes(encoder, column, plan);
    size_t sure = column->known.count - made.unsure_count;
    Price hits = uses_price(encoder, made.miss_count, sure) +
                 uses_price(encoder, sure - made.miss_count, sure);
    plan.price = hits + hits / 20 + sequence_price(encoder, made.misses, made.miss_count) +
                 sequence_price(encoder, made.unsure, made.unsure_count);
    plan.price += plan.guess == GUESS_BY_KEY ? parent_toll(encoder, plan.back, plan.price)
                  : plan.guess >= GUESS_ECHO ? BITS(16)
                                             : 0;
    plan.codes = made;
    if (plan.price < best->price)
        *best = plan;
    if (best->codes.positions != made.positions || is_thorough(encoder)) {
        best->codes = is_thorough(encoder) ? (Codes){0} : best->codes;
        release_to(&encoder->scratch, mark);
    }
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
    Survey survey = make_survey(encoder, column);
    Naming naming = survey.naming;
    /* These two are priced on all the counts already. */
    IdPlan best = {GUESS_LAST, naming, .price = survey.last_price};
    if (survey.none_price < best.price)
        best = (IdPlan){GUESS_NONE, FROM_OLDEST, .price = survey.none_price};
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
            try_plan(encoder, column, (IdPlan){.guess = GUESS_BY_KEY, naming, nominees[i].back},
                     &best);
        /* An echo holds its place through a common id, so it may do far better than the sample. */
        if (own < bar && is_close(encoder, own / 2, best.price))
            try_plan(encoder, column, (IdPlan){.guess = GUESS_ECHO, naming}, &best);
        if (own < bar && is_close(encoder, own, best.price))
            try_plan(encoder, column, (IdPlan){.guess = GUESS_BY_OWN, naming}, &best);
        /* A good guess leaves other values to be named than the survey saw. */
        bool is_in_doubt = best.guess >= GUESS_ECHO && encoder->effort.finalists > 1;
        Naming last = is_thorough(encoder) ? BY_DISTANCE : FROM_OLDEST, tried = best.naming;
        for (Naming other = FROM_OLDEST; other <= last && !encoder->is_trial; other++)
            if (other != tried && (is_in_doubt || is_thorough(encoder)))
                try_plan(encoder, column, (IdPlan){.guess = best.guess, other, best.back}, &best);
    }
    return best;
}

void write_ids(Encoder *encoder, Coded *column, IdPlan plan) {
    if (!column->before)
        return;
    ArenaMark mark = encoder->scratch.top;
    Codes made = plan.codes.positions ? plan.codes : make_codes(encoder, column, plan);
    write_flag(encoder, plan.guess | plan.naming << 3, 5);
    if (plan.guess == GUESS_BY_KEY)
        write_parent(encoder, plan.back, column);
    if (plan.guess >= GUESS_ECHO)
        write_count(encoder, made.unsure_count);
    write_sparse_sequence(encoder, made.misses, made.positions, made.miss_count,
                          column->known.count - made.unsure_count);
    write_sequence(encoder, &encoder->outputs[TREE], made.unsure, made.unsure_count);
    release_to(&encoder->scratch, mark);
}
