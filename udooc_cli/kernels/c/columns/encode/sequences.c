/* Choosing how to write a sequence of integers.
 *
 * An integer that is common is a symbol by itself. Any other is the symbol of its size class, and
 * its low bits are kept apart. rankings.c writes the symbols. No codeword is shorter than two bits,
 * so where one integer is most of the sequence, its runs are counted instead. */
#include "columns/encode/rankings.h"

/* A long sequence is priced on so many pieces of it. */
#define PRICED_PIECES 64u
/* A longer sequence always repays a ranking. */
#define LONGEST_SHORT 400u

/* Sequences that are nearly all zeros are common, and are passed over eight at a time. */
ALWAYS_INLINE void count_symbols_loop(const uint64_t *values, size_t count,
                                      uint32_t *restrict counts, uint16_t *restrict seen,
                                      size_t *seen_count) {
    size_t found = 0, zeros = 0;
    for (size_t start = 0; start < count; start += 8) {
        const uint64_t *v = values + start;
        if (start + 8 <= count && !(v[0] | v[1] | v[2] | v[3] | v[4] | v[5] | v[6] | v[7])) {
            zeros += 8;
            continue;
        }
        for (size_t i = 0, end = MIN(count - start, 8); i < end; i++) {
            unsigned symbol = finest_symbol(v[i]);
            seen[found] = (uint16_t)symbol;
            found += !counts[symbol]++;
        }
    }
    seen[found] = CLASS_COUNT;
    found += zeros && !counts[CLASS_COUNT];
    counts[CLASS_COUNT] += (uint32_t)zeros;
    *seen_count = found;
}

FOR_EACH_CPU(count_symbols,
             (const uint64_t *values, size_t count, uint32_t *counts, uint16_t *seen,
              size_t *found),
             (values, count, counts, seen, found))

ALWAYS_INLINE unsigned class_of(unsigned symbol) {
    return symbol < CLASS_COUNT ? symbol : size_class(symbol - CLASS_COUNT);
}

/* Whether an integer that has `uses` of the `total` in its class repays an entry of its own. */
static bool stands_alone(const Encoder *encoder, uint32_t uses, uint32_t total, unsigned low_bits) {
    if (uses < 3 || low_bits == 0)
        return false;
    Price saved = log_price(encoder, uses) - log_price(encoder, total) + BITS(low_bits);
    return uses * (saved - BITS(6) / 5) > BITS(9) || (2 * uses > total && uses > 8);
}

/* In scratch memory. */
static Histogram make_histogram(Encoder *encoder, const uint64_t *values, size_t count) {
    uint32_t *counts = encoder->by_symbol, totals[CLASS_COUNT] = {0}, rest[CLASS_COUNT];
    uint16_t *seen = TAKE(&encoder->scratch, uint16_t, MIN(count, SYMBOL_COUNT) + 1);
    size_t seen_count;
    unsigned class_end = 0;
    count_symbols(values, count, counts, seen, &seen_count);
    for (size_t i = 0; i < seen_count; i++) {
        unsigned class = class_of(seen[i]);
        totals[class] += counts[seen[i]];
        class_end = MAX(class_end, class + 1);
    }
    memcpy(rest, totals, class_end * sizeof *rest);
    Histogram histogram = {.symbols = TAKE(&encoder->scratch, Keyed, seen_count)};
    for (size_t i = 0; i < seen_count; i++) {
        uint32_t uses = counts[seen[i]], class = class_of(seen[i]);
        counts[seen[i]] = 0;
        if (seen[i] >= CLASS_COUNT &&
            stands_alone(encoder, uses, totals[class], low_bits_of(class))) {
            histogram.symbols[histogram.size++] = (Keyed){uses, seen[i]};
            rest[class] -= uses;
        }
    }
    for (unsigned class = 0; class < class_end; class++)
        if (rest[class]) {
            histogram.symbols[histogram.size++] = (Keyed){rest[class], class};
            histogram.low_bits += (uint64_t)rest[class] * low_bits_of(class);
        }
    for (size_t i = 0; i < histogram.size; i++)
        histogram.entropy += uses_price(encoder, histogram.symbols[i].key, count);
    histogram.price = histogram.entropy + histogram.entropy / 20 +
                      BITS(histogram.low_bits + ENTRY_BITS * histogram.size);
    return histogram;
}

Price sequence_price(Encoder *encoder, const uint64_t *values, size_t count) {
    ArenaMark mark = encoder->scratch.top;
    size_t priced = MIN(count, encoder->effort.priced / PRICED_PIECES * PRICED_PIECES);
    if (2 * priced < count) {
        uint64_t *some = TAKE(&encoder->scratch, uint64_t, priced);
        for (size_t i = 0, piece = priced / PRICED_PIECES; i < PRICED_PIECES; i++)
            memcpy(some + i * piece, values + i * count / PRICED_PIECES, piece * sizeof *some);
        values = some;
    } else
        priced = count;
    Histogram histogram = count ? make_histogram(encoder, values, priced) : (Histogram){0};
    release_to(&encoder->scratch, mark);
    Price entries = BITS(ENTRY_BITS * histogram.size);
    return (histogram.price - entries) * (Price)count / (Price)MAX(priced, 1) +
           entries * (priced < count ? 2 : 1);
}

/* The bits that the integers take one by one, under the best number of low bits. */
static uint64_t short_bits(const uint64_t *values, size_t count, unsigned *best) {
    uint32_t by_width[65] = {0};
    unsigned widest = 0;
    for (size_t i = 0; i < count; i++) {
        by_width[width_of(values[i])]++;
        widest = MAX(widest, width_of(values[i]));
    }
    /* Going down, `wider` integers have `excess` digits in all above the low bits. */
    uint64_t least = UINT64_MAX, wider = 0, excess = 0;
    for (unsigned low_bits = widest + 1; low_bits--;) {
        excess += wider;
        uint64_t bits = count * low_bits + 2 * excess + (count - wider) + 2 * width_of(low_bits);
        if (bits < least && low_bits < 64)
            least = bits, *best = low_bits;
        wider += by_width[low_bits];
    }
    return least;
}

void write_short(Encoder *encoder, Output *output, const uint64_t *values, size_t count) {
    unsigned low_bits = 0;
    short_bits(values, count, &low_bits);
    write_integer(encoder, output, low_bits, 0);
    for (size_t i = 0; i < count; i++)
        write_integer(encoder, output, values[i], low_bits);
}

static void write_at_depth(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                           unsigned depth);

/* Where one integer has so many in a hundred, its runs always pay. */
#define USUAL_PERCENT 85

static void write_as_runs(Encoder *encoder, Output *output, uint64_t usual, const uint64_t *runs,
                          const uint64_t *others, size_t count, unsigned depth) {
    write_bits(encoder, output, RUNS, 2);
    write_integer(encoder, output, usual, 0);
    write_integer(encoder, output, count, 0);
    write_at_depth(encoder, output, runs, count, depth + 1);
    write_at_depth(encoder, output, others, count, depth + 1);
}

/* Writes the runs of the commonest integer, if that pays. */
static bool write_runs(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                       const Histogram *histogram, unsigned depth, bool at_any_price) {
    Keyed top = {0};
    for (size_t i = 0; i < histogram->size; i++)
        if (histogram->symbols[i].key > top.key && !low_bits_of(histogram->symbols[i].id))
            top = histogram->symbols[i];
    if (depth == MAX_RUN_DEPTH || 10 * top.key <= 3 * count)
        return false;
    uint64_t usual = least_of(top.id), run = 0;
    size_t unusual = count - top.key;
    uint64_t *restrict runs = TAKE(&encoder->scratch, uint64_t, unusual);
    uint64_t *restrict others = TAKE(&encoder->scratch, uint64_t, unusual);
    for (size_t i = 0, found = 0; found < unusual; i++) {
        runs[found] = i;
        found += values[i] != usual;
    }
    for (size_t i = 0; i < unusual; i++) {
        uint64_t at = runs[i];
        others[i] = values[at];
        runs[i] = at - run;
        run = at + 1;
    }
    if (!at_any_price && 100 * top.key < USUAL_PERCENT * count &&
        sequence_price(encoder, runs, unusual) + sequence_price(encoder, others, unusual) +
                BITS(RANKING_BITS) >
            histogram->price - histogram->entropy / 32)
        return false;
    write_as_runs(encoder, output, usual, runs, others, unusual, depth);
    return true;
}

/* Writes it with several sizes of group, and as runs, and keeps the smallest. */
static void write_smallest(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                           const Histogram *histogram, unsigned depth) {
    ArenaMark mark = encoder->scratch.top;
    uint64_t start = bits_in(output), least = UINT64_MAX;
    int best = SPARE_BITS;
    for (int spare_bits = SPARE_BITS - 4; spare_bits <= SPARE_BITS + 6; spare_bits += 2) {
        write_ranked(encoder, output, values, count, histogram, spare_bits);
        if (bits_in(output) < least)
            least = bits_in(output), best = spare_bits;
        rewind_to(output, start);
        release_to(&encoder->scratch, mark);
    }
    if (write_runs(encoder, output, values, count, histogram, depth, true) &&
        bits_in(output) < least)
        return;
    rewind_to(output, start);
    write_ranked(encoder, output, values, count, histogram, best);
}

static void write_at_depth(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                           unsigned depth) {
    size_t same = 0;
    while (same < count && values[same] == values[0])
        same++;
    if (same == count) {
        if (count) {
            write_bits(encoder, output, CONSTANT, 2);
            write_integer(encoder, output, values[0], 0);
        }
        return;
    }
    ArenaMark mark = encoder->scratch.top;
    Histogram histogram = make_histogram(encoder, values, count);
    unsigned low_bits;
    if (count <= LONGEST_SHORT &&
        BITS(short_bits(values, count, &low_bits)) < histogram.price + BITS(RANKING_BITS)) {
        write_bits(encoder, output, SHORT, 2);
        write_short(encoder, output, values, count);
    } else if (is_thorough(encoder) && !encoder->is_trial)
        write_smallest(encoder, output, values, count, &histogram, depth);
    else if (!write_runs(encoder, output, values, count, &histogram, depth, false))
        write_ranked(encoder, output, values, count, &histogram, SPARE_BITS);
    release_to(&encoder->scratch, mark);
}

void write_sequence(Encoder *encoder, Output *output, const uint64_t *values, size_t count) {
    write_at_depth(encoder, output, values, count, 0);
}

void write_sparse_sequence(Encoder *encoder, const uint64_t *others, const uint32_t *positions,
                           size_t other_count, size_t count) {
    Output *output = &encoder->outputs[TREE];
    if (other_count == count) {
        write_sequence(encoder, output, others, count);
    } else if (other_count && count > 64 && 100 * (count - other_count) >= USUAL_PERCENT * count) {
        uint64_t *runs = TAKE(&encoder->scratch, uint64_t, other_count);
        for (size_t i = 0; i < other_count; i++)
            runs[i] = positions[i] - (i ? positions[i - 1] + 1 : 0);
        write_as_runs(encoder, output, 0, runs, others, other_count, 0);
    } else {
        uint64_t *values = TAKE_ZEROED(&encoder->scratch, uint64_t, count);
        for (size_t i = 0; i < other_count; i++)
            values[positions[i]] = others[i];
        write_sequence(encoder, output, values, count);
    }
}
