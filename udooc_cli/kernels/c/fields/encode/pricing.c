/* Prices each policy of each state on a sample of its values. */
#include "common/machine.h"
#include "fields/encode/model.h"

#define MOST_SAMPLES 1024u
#define MOST_SHAPE_SAMPLES 48u
#define MOST_SHAPE_SAMPLE_BYTES 2048u
#define TALLY_BITS 12u

typedef struct {
    uint32_t value, sources[SOURCE_COUNT];
    uint32_t holder;        /* another state whose register has the value, plus one; else 0 */
    uint32_t similar_state; /* whose register has the similar value */
} Sample;

typedef struct {
    Sample *samples;
    uint32_t count, room;
    uint32_t stride, wait; /* it takes a pair of neighbours in every `stride` values */
    uint32_t last, last_of_family;
    Vote before[3];
} Sampler;

/* Counts keys, and forgets them all at once. */
typedef struct {
    struct {
        uint64_t key;
        uint32_t round, count;
    } slots[1u << TALLY_BITS];
    uint32_t round;
} Tallies;

static uint32_t *tally(Tallies *tallies, uint64_t key) {
    size_t at = (size_t)(mix(key) >> (64 - TALLY_BITS));
    while (tallies->slots[at].round == tallies->round && tallies->slots[at].key != key)
        at = (at + 1) & low_mask(TALLY_BITS);
    if (tallies->slots[at].round != tallies->round)
        tallies->slots[at].key = key, tallies->slots[at].round = tallies->round,
        tallies->slots[at].count = 0;
    tallies->slots[at].count++;
    return &tallies->slots[at].count;
}

static void take_samples(Model *model, Sampler *samplers, uint32_t *holders) {
    const Items *items = &model->items;
    uint32_t similar[1u << SIMILAR_BITS] = {0}, back[3] = {0};
    for (size_t first = 0; first < items->count; first += window_stride(items))
        for (const Item *item = items->items + first,
                        *end = items->items + MIN(first + WINDOW_ITEMS, items->count);
             item < end; item++) {
            uint32_t value = item->value;
            if (value == NO_FIELD)
                continue;
            Sampler *sampler = &samplers[item->place];
            uint32_t *shared = &samplers[model->states[item->place].family].last_of_family;
            uint32_t *like =
                &similar[likeness(items->text + item->start, items->strings.items[value].length)];
            if (UNLIKELY(sampler->wait-- == 0) && sampler->count < sampler->room) {
                uint32_t holder = holders[value], *before = model->states[item->place].before;
                for (unsigned i = 0; i < 3; i++) {
                    vote(&sampler->before[i], back[i]);
                    before[i] = sampler->before[i].leader;
                }
                sampler->samples[sampler->count++] = (Sample){
                    value,
                    {sampler->last, *shared, samplers[*like].last, samplers[before[0]].last,
                     samplers[before[1]].last, samplers[before[2]].last},
                    samplers[holder].last == value && holder != item->place ? holder + 1 : 0,
                    *like};
                sampler->wait = sampler->count % 2 ? 0 : sampler->stride - 2;
            }
            holders[value] = item->place;
            back[2] = back[1], back[1] = back[0];
            sampler->last = *shared = value;
            *like = back[0] = item->place;
        }
}

typedef struct {
    Model *model;
    Tuning tuning;
    StateModel *state;
    const Sample *samples;
    uint32_t count;
    Tallies tallies;
    /* By sample. */
    uint32_t *value_counts[MOST_SAMPLES], *other_counts[MOST_SAMPLES];
    int32_t shaped[MOST_SAMPLES], spelled[MOST_SAMPLES];
    int32_t hole[MOST_SAMPLES];
} Pricer;

static const String *value_of(const Pricer *pricer, uint32_t sample) {
    return &pricer->model->items.strings.items[pricer->samples[sample].value];
}

/* How many first bytes three in four of the values share with the one before. */
static unsigned usual_prefix(const String **values, unsigned count) {
    unsigned with_length[MAX_SHAPE_BYTES + 1] = {0}, length = 0;
    for (unsigned i = 1; i < count; i++) {
        unsigned most = MIN(MIN(values[i]->length, values[i / 2]->length), MAX_SHAPE_BYTES),
                 shared = 0;
        while (shared < most && values[i]->text[shared] == values[i / 2]->text[shared])
            shared++;
        with_length[shared]++;
    }
    for (unsigned shorter = with_length[0]; count > 4 && 8 * shorter < count;)
        shorter += with_length[++length];
    return length;
}

static int64_t price_shapes(Pricer *pricer, const String **values, unsigned count, unsigned kind) {
    uint32_t *counts[MOST_SHAPE_SAMPLES];
    unsigned fixed_bytes = pricer->state->fixed_bytes;
    int64_t price = 0;
    pricer->tallies.round++;
    for (unsigned i = 0; i < count; i++) {
        uint64_t shape = 0;
        for (unsigned at = 0; at < values[i]->length; at++) {
            uint8_t byte = values[i]->text[at];
            shape = shape * 0x10001B3 +
                    (at >= fixed_bytes && place_values(pricer->model, kind)[byte] != NOT_A_PLACE
                         ? 256
                         : byte);
        }
        counts[i] = tally(&pricer->tallies, shape);
    }
    for (unsigned i = 0; i < count; i++) {
        unsigned places = count_places(values[i], kind, fixed_bytes);
        int32_t whole = pricer->tuning.spelled_byte * values[i]->length + 8 * BIT;
        int32_t shape = *counts[i] > 1 ? use_price(&pricer->model->logs, count, *counts[i], 0)
                                       : whole - 3 * BIT * (int32_t)places;
        price += places ? shape + shape_price(kind, places) : whole;
    }
    return price;
}

/* Settles how the state's rare values become holes, if that beats spelling them. */
static void choose_shape(Pricer *pricer) {
    const String *values[MOST_SHAPE_SAMPLES];
    unsigned count = 0, stride = 2 * (pricer->count / (4 * MOST_SHAPE_SAMPLES)) + 2;
    int64_t best = 0;
    for (uint32_t i = 0, bytes = 0;
         i < pricer->count && count < MOST_SHAPE_SAMPLES && bytes < MOST_SHAPE_SAMPLE_BYTES;
         i += stride) {
        const String *value = value_of(pricer, i);
        bool repeats = count && value == values[count - 1];
        if (value->length <= MAX_SHAPE_BYTES && value->uses <= 8 + pricer->state->values / 256 &&
            !repeats)
            values[count++] = value, bytes += value->length;
    }
    StateModel *state = pricer->state;
    state->fixed_bytes = (uint8_t)usual_prefix(values, count);
    for (unsigned i = 0; i < count; i++)
        best +=
            pricer->tuning.spelled_byte * MAX(values[i]->length - state->fixed_bytes, 0) + 8 * BIT;
    for (unsigned kind = 0; count >= 2 && kind < KIND_COUNT; kind++) {
        if (!has_shape(kind))
            continue;
        int64_t price = price_shapes(pricer, values, count, kind);
        if (price < best)
            best = price, state->shape_kind = (uint8_t)kind;
    }
    /* Words are spelled in fewer bits than base 62 takes; ids have digits among their letters. And
     * values that are mostly other text seldom share a shape, even if a sample's do. */
    unsigned with_digits = 0, places = 0, bytes = 0;
    for (unsigned i = 0; i < count; i++) {
        with_digits += count_places(values[i], OP_DECIMAL, state->fixed_bytes) > 0;
        places += count_places(values[i], state->shape_kind, state->fixed_bytes);
        bytes += MAX(values[i]->length - state->fixed_bytes, 0);
    }
    if (2 * with_digits < count || 3 * places < bytes)
        state->shape_kind = OP_NOTHING;
}

static void price_values(Pricer *pricer) {
    StateModel *state = pricer->state;
    uint32_t lone = 0, distinct = 0;
    pricer->tallies.round++;
    for (uint32_t i = 0; i < pricer->count; i++)
        distinct +=
            *(pricer->value_counts[i] = tally(&pricer->tallies, pricer->samples[i].value)) == 1;
    for (uint32_t i = 0; i < pricer->count; i++)
        lone += *pricer->value_counts[i] == 1 ? 256 / MIN(value_of(pricer, i)->uses, 256) : 0;
    state->distinct = distinct + (uint32_t)((uint64_t)lone * (state->values - pricer->count) /
                                            pricer->count / 256);
    for (uint32_t i = 0; i < pricer->count; i++) {
        unsigned places = count_places(value_of(pricer, i), state->shape_kind, state->fixed_bytes);
        pricer->shaped[i] = shape_price(state->shape_kind, places);
        pricer->spelled[i] = string_price(pricer->model, state, value_of(pricer, i), places) /
                             (int32_t)MAX(value_of(pricer, i)->uses, 1);
    }
}

/* How often the whole state has what the sample has `count` times. */
static uint32_t scaled(const Pricer *pricer, uint32_t count) {
    return 1 + (uint32_t)((uint64_t)(count - 1) * (pricer->state->values - 1) /
                          MAX(pricer->count - 1, 1));
}

/* Choosing the value's operation, apart from spelling its string. */
static int32_t keep_price(const Pricer *pricer, uint32_t i) {
    uint32_t values = pricer->state->values;
    uint32_t count = *pricer->value_counts[i] > 1 ? scaled(pricer, *pricer->value_counts[i])
                                                  : values / pricer->count;
    return use_price(&pricer->model->logs, values, MIN(count, value_of(pricer, i)->uses),
                     pricer->tuning.keep_entry);
}

enum { RECALL_KEY = 1, BORROW_KEY, STEP_KEY };

/* Notes the operation that the policy offers in place of text. Returns whether it is a recall. */
static bool offer(Pricer *pricer, uint32_t i, unsigned policy) {
    const Sample *sample = &pricer->samples[i];
    uint32_t source = sample->sources[policy_source(policy)];
    uint64_t key = 0;
    Step step;
    pricer->hole[i] = NO_PRICE;
    if (policy == PLAIN_POLICY) {
        key = 0;
    } else if (source == sample->value) {
        key = RECALL_KEY;
    } else if (sample->holder && value_of(pricer, i)->length >= LEAST_BORROWED_BYTES &&
               policy_source(policy) <= FROM_SHARED) {
        key = (uint64_t)sample->holder << 3 | BORROW_KEY;
    } else if (policy_steps(policy) &&
               find_step(&pricer->model->items.strings, source, sample->value, &step)) {
        key = step.amount << 3 | (STEP_KEY + step.down);
        pricer->hole[i] = hole_price(&pricer->model->logs, step.amount);
    }
    uint64_t named = policy_source(policy) == FROM_SIMILAR ? sample->similar_state : 0;
    pricer->other_counts[i] = key ? tally(&pricer->tallies, key | named << 40) : NULL;
    pricer->value_counts[i] =
        key == RECALL_KEY ? NULL : tally(&pricer->tallies, (uint64_t)sample->value << 3);
    return key == RECALL_KEY;
}

static uint32_t in_whole_state(const Pricer *pricer, int64_t price) {
    return (uint32_t)MIN(price * pricer->state->values / pricer->count, INT32_MAX);
}

/* Telling `some` of `all` from the rest. */
static int64_t choice_price(const Model *model, uint32_t some, uint32_t all) {
    if (some == 0 || some == all)
        return 0;
    return (all * log2_of(&model->logs, all) - some * log2_of(&model->logs, some) -
            (all - some) * log2_of(&model->logs, all - some)) *
           BIT / LOG_ONE;
}

/* Every use of a string pays an equal share of spelling it, even a use that recalls it. Otherwise
 * a long string that happened to be sampled would tip the comparison of policies. */
static uint32_t price_policy(Pricer *pricer, unsigned policy) {
    uint32_t kept = 0, texts = 0, spellings = 0;
    int64_t price = 0, recalled_shares = 0;
    pricer->tallies.round++;
    for (uint32_t i = 0; i < pricer->count; i++)
        kept += !offer(pricer, i, policy);
    for (uint32_t i = 0; i < pricer->count; i++) {
        int32_t other = pricer->hole[i], share = pricer->spelled[i];
        if (pricer->other_counts[i])
            other = MIN(other, use_price(&pricer->model->logs, pricer->state->values,
                                         scaled(pricer, *pricer->other_counts[i]),
                                         pricer->tuning.step_entry));
        if (!pricer->value_counts[i]) {
            price += other, recalled_shares += share;
            continue;
        }
        int32_t keep = keep_price(pricer, i), shaped = pricer->shaped[i];
        int32_t with_recalls = (int32_t)MIN((int64_t)share * pricer->count / kept,
                                            share * (int64_t)value_of(pricer, i)->uses);
        bool is_spelled = keep + with_recalls <= MIN(shaped, other);
        price += is_spelled ? keep + share : MIN(shaped, other);
        spellings += is_spelled, texts += is_spelled || shaped <= other;
    }
    price += recalled_shares * spellings / MAX(kept, 1);
    /* Text and steps were each counted as if the other took none of their values. */
    return in_whole_state(pricer, price + choice_price(pricer->model, texts, kept) *
                                              policy_steps(policy) / 2);
}

static bool is_constant(const Sampler *sampler) {
    for (uint32_t i = 1; i < sampler->count; i++)
        if (sampler->samples[i].value != sampler->samples[0].value)
            return false;
    return true;
}

#define GLANCED_SAMPLES 24u
#define NO_STEP_BITS 24u

/* A rough cost of the steps from a source, on a few samples. */
static unsigned glance(const Pricer *pricer, Source source) {
    unsigned bits = 0;
    for (uint32_t i = 0; i < pricer->count; i += pricer->count / GLANCED_SAMPLES + 1) {
        Step step;
        const Sample *sample = &pricer->samples[i];
        bool steps =
            find_step(&pricer->model->items.strings, sample->sources[source], sample->value, &step);
        bits += steps ? MIN(bit_length(step.amount), NO_STEP_BITS) : NO_STEP_BITS;
    }
    return bits;
}

static bool shares_with_others(const Pricer *pricer) {
    for (uint32_t i = 0; i < pricer->count; i++)
        if (pricer->samples[i].sources[FROM_OWN] != pricer->samples[i].sources[FROM_SHARED])
            return true;
    return false;
}

/* Of the neighbours' registers, only the one that looks nearest is priced. */
static void price_state(Pricer *pricer, uint32_t *prices) {
    choose_shape(pricer);
    price_values(pricer);
    unsigned last =
        shares_with_others(pricer) ? stepping_policy(FROM_SHARED) : stepping_policy(FROM_OWN);
    for (unsigned policy = PLAIN_POLICY; policy <= last; policy++)
        prices[policy] = price_policy(pricer, policy);
    Source nearest = FROM_OWN;
    for (unsigned source = FROM_SIMILAR, least = glance(pricer, FROM_OWN); source < SOURCE_COUNT;
         source++) {
        /* The similar value is often one of the others, which need no register to be named. */
        unsigned bits = glance(pricer, source) + (source == FROM_SIMILAR ? GLANCED_SAMPLES / 2 : 0);
        if (bits < least)
            least = bits, nearest = source;
    }
    if (nearest != FROM_OWN)
        prices[stepping_policy(nearest)] = price_policy(pricer, stepping_policy(nearest));
}

static Status price_states(Model *model, const Sampler *samplers, uint32_t *prices) {
    Pricer *pricer = allocate_zeroed(sizeof *pricer);
    if (!pricer)
        return NO_MEMORY;
    for (uint32_t i = 0; i < model->items.state_count; i++, prices += PRICE_WORDS) {
        pricer->model = model, pricer->tuning = model->items.tuning,
        pricer->state = &model->states[i];
        pricer->samples = samplers[i].samples, pricer->count = samplers[i].count;
        for (unsigned policy = 0; policy < POLICY_COUNT; policy++)
            prices[policy] = policy == PLAIN_POLICY ? 0 : INT32_MAX;
        if (!is_constant(&samplers[i]))
            price_state(pricer, prices);
        prices[POLICY_COUNT] = model->states[i].values;
        memcpy(prices + POLICY_COUNT + 1, model->states[i].before, sizeof model->states[i].before);
        prices[POLICY_COUNT + 4] = model->states[i].example;
        prices[POLICY_COUNT + 5] = model->states[i].shape_kind;
    }
    free(pricer);
    return DONE;
}

Status price_policies(Model *model, uint32_t sample_size, uint32_t *prices) {
    Sampler *samplers = allocate_zeroed(model->items.state_count * sizeof *samplers);
    size_t total = 0;
    for (uint32_t i = 0; samplers && i < model->items.state_count; i++) {
        uint32_t values = model->states[i].seen;
        total += samplers[i].room =
            MIN(MIN(values, sample_size + model->states[i].values / 128), MOST_SAMPLES);
        /* Odd, so that the pairs do not fall in step with a period of the records. */
        samplers[i].stride = values > samplers[i].room ? (2 * values / samplers[i].room) | 1 : 2;
    }
    Sample *samples = allocate(total * sizeof *samples);
    uint32_t *holders = allocate_zeroed(model->items.strings.count * sizeof *holders);
    Status status = samplers && samples && holders ? DONE : NO_MEMORY;
    if (status == DONE) {
        for (uint32_t i = 0, used = 0; i < model->items.state_count; used += samplers[i++].room)
            samplers[i].samples = samples + used;
        take_samples(model, samplers, holders);
        status = price_states(model, samplers, prices);
    }
    free(holders);
    free(samples);
    free(samplers);
    return status;
}
