/* Nominating a column's parents from a sample.
 *
 * Each earlier column is linked so that any value leads to the last one with the same key. So one
 * sample shows at once what a guess from that parent would have been, with no pass over the column.
 * All candidates get a few samples, and only the best get the rest (successive halving). */
#include "columns/encode/encoder.h"

#define FIRST_SAMPLES 18u
/* A column gets a sample, and a candidate, for each so many bits that it costs without one. */
#define BITS_PER_SAMPLE 48
#define BITS_PER_PARENT 160
/* How far down the stack to look for columns that can serve, for each that is wanted. */
#define REACH 6u

/* The same sequence everywhere, which falls evenly however few of it are taken. */
static size_t scattered(size_t number, size_t count) {
    return (size_t)((uint64_t)(uint32_t)((number + 1) * 2654435769u) * count >> 32);
}

void choose_samples(const Encoder *encoder, const uint32_t *changes, size_t change_count,
                    size_t count, Price at_stake, Samples *samples) {
    size_t wanted = MIN((size_t)(at_stake / BITS(BITS_PER_SAMPLE)), encoder->effort.samples);
    size_t stays = count - 1 - change_count;
    samples->count = change_count ? MIN(MIN(MAX(wanted, FIRST_SAMPLES), MAX_SAMPLES), count) : 0;
    samples->changes = change_count;
    samples->stays = 16 * stays < count ? 0 : stays;
    for (size_t i = 0; i < samples->count; i++) {
        if (!samples_a_stay(samples, i)) {
            samples->at[i] = changes[scattered(i, change_count)];
            continue;
        }
        /* Before changes[k] lie changes[k] - 1 - k stays, so bisection finds any one of them. */
        size_t stay = scattered(i, stays), low = 0, high = change_count;
        while (low < high) {
            size_t middle = (low + high) / 2;
            if (changes[middle] - 1 - middle <= stay)
                low = middle + 1;
            else
                high = middle;
        }
        samples->at[i] = (uint32_t)(1 + stay + low);
    }
}

Price extrapolate(const Samples *samples, size_t count, const Price totals[2]) {
    size_t stays = samples->stays ? count / 3 : 0;
    return totals[0] * (Price)samples->changes / (Price)(count - stays) +
           totals[1] * (Price)samples->stays / (Price)MAX(stays, 1);
}

/* The last of `count` rows that is at most `row`, or else the first. The bisection has no branch.
 */
ALWAYS_INLINE uint32_t bisect(const uint32_t *rows, uint32_t count, uint32_t row) {
    uint32_t first = 0;
    for (; count > 1; count -= count / 2)
        first += rows[first + count / 2] <= row ? count / 2 : 0;
    return first;
}

static void sight(const Parent *child, const Coded *parent, const Samples *samples, size_t count,
                  Sighting *restrict sightings) {
    const uint32_t *rows = parent->known.rows, *before = parent->before;
    uint32_t parent_count = (uint32_t)parent->known.count;
    if (parent_count == child->count) {
        for (size_t i = 0; i < count; i++) {
            uint32_t at = samples->at[i];
            sightings[i] = (Sighting){at, at, before ? before[at] : NOWHERE};
        }
        return;
    }
    /* Two loops of short steps, so that the processor works on several samples at once. */
    bool is_every_row = parent->has_every_row;
    for (size_t i = 0; i < count; i++) {
        uint32_t at = samples->at[i], row = child->rows[at];
        sightings[i] =
            (Sighting){at, is_every_row ? row : bisect(rows, parent_count, row), NOWHERE};
    }
    for (Sighting *seen = sightings; before && seen < sightings + count; seen++)
        if (child->rows[seen->at - 1] >= rows[seen->beside])
            seen->keyed = seen->at - 1;
        else if (before[seen->beside] != NOWHERE) {
            uint32_t row = rows[before[seen->beside]];
            seen->keyed = child->rows[seen->at - 1] <= row ? seen->at - 1
                                                           : bisect(child->rows, seen->at, row);
        }
}

/* Keeps the cheapest `most`, in order. Of equals, the earlier stays ahead. */
static size_t admit(Nominee *nominees, size_t count, size_t most, Nominee nominee) {
    size_t at = count;
    for (; at > 0 && nominees[at - 1].price > nominee.price; at--)
        if (at < most)
            nominees[at] = nominees[at - 1];
    if (at < most)
        nominees[at] = nominee;
    return MIN(count + 1, most);
}

size_t nominate_parents(Encoder *encoder, const Parent *child, const Samples *samples, Judge *judge,
                        const void *column, Price bar, Nominee nominees[MAX_FINALISTS]) {
    Sighting sightings[MAX_SAMPLES];
    Nominee runners[2 * MAX_FINALISTS + 2];
    size_t runner_count = 0, count = 0, finalists = MIN(encoder->effort.finalists, MAX_FINALISTS);
    size_t first = MIN(MAX(samples->count / 6, FIRST_SAMPLES), samples->count);
    /* Where little is at stake, fewer are tried. */
    size_t wanted = MIN(encoder->effort.parents, (size_t)(bar / BITS(BITS_PER_PARENT)) + 1);
    size_t reach = child->rows && first ? MIN(encoder->stack_size, REACH * wanted) : 0;
    Price prices[MAX_WAYS];
    for (uint32_t back = 0, tried = 0; back < reach; back++) {
        /* The order of the root's templates is at the bottom, and is always worth a look. */
        if (tried >= wanted || back + 1 == reach)
            back = (uint32_t)encoder->stack_size - 1;
        const Coded *parent = parent_at(encoder, back);
        if ((!parent->before && !parent->known.numbers) || 4 * parent->known.count < child->count)
            continue;
        tried += parent->known.count == child->count ? 1 : 2;
        sight(child, parent, samples, first, sightings);
        judge(column, parent, sightings, first, samples, prices);
        Price least = MIN(MIN(prices[0], prices[1]), prices[2]);
        if (least < bar + bar / 4)
            runner_count =
                admit(runners, runner_count, 2 * finalists + 2, (Nominee){least, back, 0});
    }
    for (size_t i = 0; i < runner_count; i++) {
        uint32_t back = runners[i].back;
        sight(child, parent_at(encoder, back), samples, samples->count, sightings);
        judge(column, parent_at(encoder, back), sightings, samples->count, samples, prices);
        for (unsigned way = 0; way < MAX_WAYS; way++)
            if (prices[way] < bar)
                count = admit(
                    nominees, count, finalists,
                    (Nominee){prices[way] + parent_toll(encoder, back, prices[way]), back, way});
    }
    return count;
}

/* A reader of one column must read all its ancestors, so a long line of them is discouraged. */
Price parent_toll(const Encoder *encoder, uint32_t back, Price price) {
    return BITS(16 + 2 * bit_length(back)) +
           price * (1 + MIN(parent_at(encoder, back)->generation, 4)) / 128;
}

void write_parent(Encoder *encoder, uint32_t back, Coded *child) {
    write_count(encoder, back);
    child->generation = MAX(child->generation, parent_at(encoder, back)->generation + 1);
    if (encoder->depth == 1 && !encoder->note.parent)
        encoder->note.parent = (uint32_t)encoder->stack_size - back;
}
